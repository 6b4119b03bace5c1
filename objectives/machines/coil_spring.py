"""The machine `coil-spring`: one helical compression spring under a given cyclic load.

It is one component, declared as a machine of its own. A batch maps each parameter's name to an array with one value for
each design, in SI units. Sway is the lateral motion of one end, surge is a resonance of the coils, and the seating is
the end condition for buckling.

Conditions are values that only limits use. An omission is a subject that is listed as not checked, and a caveat is a
note for the builder. An output exists only if the inputs in its `needs` are given. `since` is the release that brought
a name.
"""

from constraints.limit import hard
from objectives.components.component import Declarations, optional, standalone
from objectives.components.spring import coil_spring, limits, notes
from objectives.components.spring.coil_spring import FORCES, LENGTH, ORDERING, OVERLOAD, SEATING, SPEED, SWAY
from objectives.components.spring.helix import Duty, coil_of, loaded
from objectives.components.spring.steel import MATERIALS
from objectives.machine import Array, Batch, Model, Omission, Output, Quantity, ValidationError, may_differ


def _evaluate(batch: Batch) -> dict[str, Array]:
    """Return the outputs of a batch of springs under their loads."""
    coil, speed = coil_of(batch), batch.get("speed")
    amplification = 1.0 if speed is None else coil.amplification(speed)
    sway = batch["side_amplitude"] if batch["side_amplitude"].any() else None
    forces = batch["min_force"], batch["max_force"]
    return loaded(coil, Duty(*forces, amplification, sway, batch["side_phase"], batch.get("overload_force")), speed)


def _validate(known: Batch) -> ValidationError | None:
    """Refuse a spring with no material, with its forces swapped, or with inputs that need a free length."""
    if "material" not in known:
        return ValidationError("material", f"coil-spring needs a material. Give one of {', '.join(MATERIALS)}.")
    least, most = known["min_force"], known["max_force"]
    if len(least) and len(most) and most.max() < least.min() * (1 - 1e-12):
        message = "max_force is below min_force. Swap them: both count as positive in compression."
        return ValidationError("max_force", message)
    sways = may_differ(known, "side_amplitude", 0)
    if "free_length" not in known and (sways or "seating" in known):
        name = "side_amplitude" if sways else "seating"
        return ValidationError(name, f"{name} needs free_length. Give that, or leave {name} out.")
    return coil_spring.validate_strength(known)


_MODEL = Model(
    "exact",
    _evaluate,
    "Round steel wire at room temperature, without corrosion, in a flat helix with closed ends. The forces "
    "are its rate times its travel. With a speed, its own mass adds to their swing as in a harmonic motion.",
)
_SPEED = optional("speed", "rpm", "Frequency of the load's cycle", usual=(0.1, 3000))
_DECLARATIONS = Declarations(
    parameters=(*ORDERING, SEATING, *FORCES, _SPEED, *SWAY, OVERLOAD),
    outputs=coil_spring.OUTPUTS,
    conditions=(
        *coil_spring.CONDITIONS,
        coil_spring.SURGE_RESERVE,
        coil_spring.OVERLOAD_BUCKLING,
        Quantity("force_order", "", "Largest force less the least, over the larger of them"),
        Output("overload_solid_ratio", "", "Solid ratio under the overload", needs=(*LENGTH, OVERLOAD.name), since=3),
    ),
    alternatives=coil_spring.ALTERNATIVES,
    limits=(
        *limits.limits(isolating=False),
        limits.OVERLOAD_BUCKLING,
        hard("force_order", "max_force is below min_force", min=0, quiet=True),
        hard("overload_solid_ratio", "the spring goes solid under its overload", max=1, quiet=True),
    ),
    omissions=(
        Omission("solid_ratio", "whether it goes solid or buckles", LENGTH),
        Omission("surge_ratio", "whether its coils surge", SPEED),
        Omission("service", "corrosion, heat, relaxation, shocks, and wear on its seats and guide"),
    ),
    caveats=(*notes.stress_notes((), "this spring"), *notes.seating_notes((), "this spring")),
    validate=_validate,
)

MACHINES = (standalone("coil-spring", "A helical compression spring under a cyclic load.", _MODEL, _DECLARATIONS),)
