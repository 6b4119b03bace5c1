"""A first size for a press's motor and flywheel, and the wheel as a thin rim. See docs/machines/flywheel.md.

A machine that has `flywheel_inertia` takes what is public here, and calls `evaluate_in`.
"""

import math
from dataclasses import replace

import numpy as np

from objectives.machine import (
    NON_NEGATIVE,
    Array,
    Batch,
    Machine,
    Model,
    Omission,
    Output,
    Parameter,
    Part,
    Quantity,
    Range,
    ValidationError,
)

PREFIX = "flywheel_"
CAST_IRON = 7200.0  # kg/m³, the usual density of grey cast iron
LEAST_SECTION = (4 / 100) ** 2  # the rim_section_ratio of a square whose side is a hundredth of the diameter

_RIM = (
    Parameter("rim_diameter", "mm", "mean, of the flywheel's rim", optional=True, usual=(0.03, 12)),
    Parameter("density", "kg/m^3", "of that rim; cast iron's 7200 if not given", optional=True, usual=(1e3, 2e4)),
)
_OF_RIM = (
    Output(
        "rim_mass",
        "kg",
        "of a thin rim that has all the flywheel's inertia",
        needs=("rim_diameter",),
        main=True,
        instead="rim_diameter",
    ),
    Output("rim_section", "mm^2", "the area of that rim's section", needs=("rim_diameter",)),
    Output("rim_section_ratio", "", "that area over (rim_diameter/4)²", needs=("rim_diameter",), since=3),
    Output("rim_speed", "m/s", "of that rim, at the mean speed", needs=("rim_diameter",)),
    Output("rim_stress", "MPa", "the hoop stress at that speed", needs=("rim_diameter",)),
)
_IN_A_MACHINE = {q.name: PREFIX + q.name for q in (*_RIM, *_OF_RIM)} | {"rim_mass": PREFIX + "mass"}
_DIAMETER = _IN_A_MACHINE["rim_diameter"]


def _rim(inertia: Array, speed: Array, diameter: Array, density: Array | float) -> dict[str, Array]:
    mass, v = inertia / (diameter / 2) ** 2, speed * diameter / 2
    section = mass / (density * math.pi * diameter)
    found = {"rim_mass": mass, "rim_section": section, "rim_section_ratio": section / (diameter / 4) ** 2}
    return found | {"rim_speed": v, "rim_stress": density * v**2}


def evaluate(batch: Batch) -> dict[str, Array]:
    E, T, speed = batch["work_per_stroke"], 2 * math.pi / batch["stroke_rate"], batch["speed"]
    share = batch["work_time"] / T
    swing = E * (1 - share)
    swing[share > 1] = math.nan
    inertia = swing / (batch["non_uniformity"] * speed**2)
    found = {"power": E / (batch["efficiency"] * T), "energy_swing": swing, "inertia": inertia, "work_share": share}
    if "rim_diameter" in batch:
        found |= _rim(inertia, speed, batch["rim_diameter"], batch.get("density", CAST_IRON))
    return found


def validation_error(known: Batch, prefix: str = PREFIX) -> ValidationError | None:
    density, diameter = prefix + "density", prefix + "rim_diameter"
    if density in known and diameter not in known:
        return ValidationError(density, f'{density} needs {diameter}. Give it, like {diameter} = "800 mm".')
    return None


def parameters(*, since: int = 1) -> tuple[Parameter, ...]:
    return tuple(replace(p, name=_IN_A_MACHINE[p.name], since=since) for p in _RIM)


def outputs(*, since: int = 1) -> tuple[Output, ...]:
    instead = f"{PREFIX}inertia, which for a thin rim is mass × diameter²/4"
    return tuple(
        replace(o, name=_IN_A_MACHINE[o.name], needs=(_DIAMETER,), since=max(since, o.since), instead=instead)
        for o in _OF_RIM
    )


def evaluate_in(batch: Batch, speed: Array) -> dict[str, Array]:
    """All of `outputs`, and `WIDTH`, if the rim is given. `speed` is the wheel's mean."""
    if _DIAMETER not in batch:
        return {}
    found = _rim(batch[PREFIX + "inertia"], speed, batch[_DIAMETER], batch.get(PREFIX + "density", CAST_IRON))
    ratio = found["rim_section_ratio"]
    width = np.where(ratio == 0, 100.0, np.sqrt(ratio / LEAST_SECTION))  # with no inertia there is no wheel
    return {_IN_A_MACHINE[name]: values for name, values in found.items()} | {WIDTH.name: width}


OMISSION = Omission(_IN_A_MACHINE["rim_speed"], "the speed and the size of the flywheel's rim", (_DIAMETER,))
UNCHECKED = "the flywheel's spokes, hub, key and balance"
WIDTH = Output(
    PREFIX + "rim_width",
    "",
    "the side of the rim's section over a hundredth of its diameter",
    needs=(_DIAMETER,),
    since=3,
)

# It names no machine, as `flywheel` only estimates the inertia that another machine is given.
PART = Part(
    "flywheel",
    (_DIAMETER,),
    lambda values: values[PREFIX + "inertia"] > 0,
    ordering={"inertia": PREFIX + "inertia"}
    | {name: _IN_A_MACHINE[name] for name in ("rim_diameter", "density", "rim_section", "rim_mass")},
    duty={},
    working={name: _IN_A_MACHINE[name] for name in ("rim_speed", "rim_stress")},
    hardest=("rim_speed", "max"),
)

MACHINE = Machine(
    "flywheel",
    "A part: a first size for a press's motor and flywheel, with or without a pause between strokes.",
    (
        Parameter("work_per_stroke", "J", "the energy that one job takes", usual=(0.5, 1e8)),
        Parameter("stroke_rate", "spm", "working strokes, with any pause counted in", usual=(1e-3, 300)),
        Parameter("work_time", "s", "in which that energy is spent", NON_NEGATIVE, default=0),
        Parameter("speed", "rpm", "the wheel's mean", usual=(1, 2000)),
        Parameter(
            "non_uniformity", "", "(largest − least speed) over the mean", Range(0, 2, above=True), usual=(1e-3, 0.5)
        ),
        Parameter("efficiency", "", "from the motor's shaft to the job", Range(0, 1, above=True), default=1),
        *_RIM,
    ),
    (
        Output("power", "kW", "that the motor must give", main=True, instead="work_per_stroke and stroke_rate"),
        Output("energy_swing", "J", "that the wheel gives in each job"),
        Output(
            "inertia",
            "kg*m^2",
            "that the wheel needs",
            main=True,
            instead="non_uniformity, the swing of speed that is allowed",
        ),
        *_OF_RIM,
    ),
    (Model("exact", evaluate, "The motor gives constant power. A thin rim has all the inertia, and carries itself."),),
    conditions=(Quantity("work_share", "", "work_time over the time of a stroke"),),
    validate=lambda known, model: validation_error(known, prefix=""),
    omissions=(
        replace(OMISSION, name="rim_speed", needs=("rim_diameter",)),
        Omission(
            "wheel",
            f"{UNCHECKED}; its shaft and bearings; and the motor's curve, heating and start, which crank-press checks",
        ),
    ),
)
