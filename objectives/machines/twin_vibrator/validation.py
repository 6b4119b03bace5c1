"""The validation of the twin vibrator's optional inputs, of which some need each other.

`known` maps each parameter that a study gives to its known values. The layout is the inputs that place the vibrators on
the body. `COMPANIONS` says which further inputs a study needs when it gains one, so that advice can name them all at
once. "Goods" are the bulk material on the deck.
"""

from objectives.machine import Batch, Companions, ValidationError, lacking, may_differ
from objectives.machines.screen.declarations import is_sprung
from objectives.machines.twin_vibrator.body import LAYOUT

COMPANIONS = (
    *(Companions(name, ("spring_half_span",), when=LAYOUT) for name in ("stiffness_y", "spring_wire_diameter")),
    Companions("goods_friction", ("force_angle",)),
)


def validate(known: Batch, model: str) -> ValidationError | None:
    """Return what is wrong with the combination of inputs, if anything."""
    if error := _validate_layout(known, model):
        return error
    if "goods_friction" in known and "force_angle" not in known:
        return ValidationError("goods_friction", 'conveying needs force_angle. Give it, like force_angle = "30 deg".')
    return None


def _validate_layout(known: Batch, model: str) -> ValidationError | None:
    """Refuse a layout that is given only in part, and inputs that have no effect without one."""
    whole = (*LAYOUT, "force_angle", *(("spring_half_span",) if is_sprung(known) else ()))
    missing = ", ".join(lacking(whole, known))
    if not missing:
        return None
    if given := [name for name in (*LAYOUT, "spring_half_span") if name in known]:
        fix = f"Give the whole layout, or leave out {', '.join(given)} to take the vibrators as in phase."
        return ValidationError(given[0], f"{given[0]} is part of the layout, which also needs {missing}. {fix}")
    if may_differ(known, "torque_mismatch", 0):
        cause = f"torque_mismatch acts on the synchronisation, which needs the layout: {missing}"
        return ValidationError("torque_mismatch", f"{cause}. Give those, or leave it out.")
    if model == "published":
        cause = f"the model published is about the rocking, which needs the layout: {missing}"
        return ValidationError("inertia", f'{cause}. Give those, or set model = "averaged".')
    return None
