"""Which of the press's optional parameters go together."""

import numpy as np

from objectives.components import flywheel
from objectives.components.motor import CIRCUIT, NAMEPLATE, rated_frequency
from objectives.machine import Batch, Companions, ValidationError
from objectives.machines.crank_press.mechanism import DAMPINGS, DRIVE, STIFFNESSES

_OF_DRIVE = (
    *DRIVE,
    *NAMEPLATE,
    *CIRCUIT,
    "rated_torque",
    "rated_frequency",
    "flywheel_rim_diameter",
    *STIFFNESSES,
    *DAMPINGS,
)
COMPANIONS = tuple(Companions(name, nonzero=("flywheel_inertia",)) for name in (*STIFFNESSES, *DAMPINGS))


def validate(known: Batch, model: str) -> ValidationError | None:
    springs = _springs(known) if model == "elastic" else None
    return _drive(known) or _work(known) or flywheel.validation_error(known) or springs


def _drive(known: Batch) -> ValidationError | None:
    if not (given := [name for name in _OF_DRIVE if name in known]):
        return None
    if missing := [name for name in (*DRIVE, "ram_mass") if name not in known]:
        missing += [] if any(name in known for name in (*NAMEPLATE, *CIRCUIT)) else NAMEPLATE
        return ValidationError(
            given[0],
            f"crank-press needs a value for {', '.join(missing)}, as {given[0]} is part of its drive. Give each one, "
            "or leave the whole drive out for the crank's torque by statics.",
        )
    return _motor(known)


def _motor(known: Batch) -> ValidationError | None:
    circuit, nameplate = ([name for name in names if name in known] for names in (CIRCUIT, NAMEPLATE))
    if circuit and nameplate:
        return ValidationError(
            nameplate[0] if len(nameplate) < len(NAMEPLATE) else circuit[0],
            f"the motor is given both by its circuit ({circuit[0]}) and by its nameplate ({nameplate[0]}). Keep one. "
            "To check the heating of a motor given by its circuit, give rated_torque: rated power over rated speed.",
        )
    if nameplate and "rated_torque" in known:
        return ValidationError(
            "rated_torque",
            "rated_torque is for a motor given by its circuit. A nameplate's is rated_power over rated_speed, "
            "so remove it.",
        )
    if circuit and "rated_frequency" in known:
        return ValidationError(
            "rated_frequency",
            "rated_frequency is for a motor given by its nameplate. For a circuit on an inverter, give the "
            "line_voltage at that supply_frequency, and remove it.",
        )
    if not circuit and not nameplate:
        return ValidationError(
            "pole_pairs", f"the motor is not described. Give {', '.join(NAMEPLATE)}, or else {', '.join(CIRCUIT)}."
        )
    if missing := [name for name in (CIRCUIT if circuit else NAMEPLATE) if name not in known]:
        kind = "circuit" if circuit else "nameplate"
        return ValidationError((circuit or nameplate)[0], f"the motor's {kind} lacks {', '.join(missing)}. Add that.")
    fixed = [
        known[name] for name in ("pole_pairs", "rated_speed", "supply_frequency", "rated_frequency") if name in known
    ]
    if nameplate and all(values.size == 1 for values in fixed):
        field = (rated_frequency(known) / known["pole_pairs"]).item()
        if known["rated_speed"].item() >= field:
            return ValidationError(
                "rated_speed",
                f"rated_speed must be below the field's speed, which is {field * 30 / np.pi:.0f} rpm. Give the speed "
                "under load, and check pole_pairs: a 4-pole motor has 2. On an inverter, give rated_frequency.",
            )
    return None


def _work(known: Batch) -> ValidationError | None:
    sizes = [name for name in ("work_force", "work_energy") if name in known]
    if "work_curve" in known:
        distance, force = known["work_curve"].T
        if given := [name for name in (*sizes, "work_travel") if name in known]:
            return ValidationError(given[0], f"the work is given both by work_curve and by {given[0]}. Keep one.")
        if distance.min() < 0:
            return ValidationError(
                "work_curve", "work_curve has a negative distance. Measure it back from dead centre."
            )
        if np.trapezoid(force, distance) < 0:
            return ValidationError(
                "work_curve", "work_curve gives energy back. Give a force that resists the ram as positive."
            )
    elif not sizes:
        return ValidationError(
            "work_force",
            "the work is not given. Give work_force and work_travel, or work_energy and work_travel, or work_curve. "
            "To idle, give work_force = 0.",
        )
    elif len(sizes) > 1:
        return ValidationError("work_energy", "the work is given both by work_force and by work_energy. Keep one.")
    elif "work_travel" not in known and (known[sizes[0]].any() or not known[sizes[0]].size):
        return ValidationError(sizes[0], f'{sizes[0]} needs work_travel. Give it, like work_travel = "6 mm".')
    return None


def _springs(known: Batch) -> ValidationError | None:
    for name in (*STIFFNESSES, *DAMPINGS, "flywheel_inertia"):
        if name not in known or (known[name].size and (known[name] <= 0).all()):
            why = ": undamped, it never settles" if name in DAMPINGS else ""
            return ValidationError(
                name, f'the model elastic needs {name} above zero{why}. Give it, or set model = "rigid".'
            )
    return None
