"""Goods on a vibrating deck: how fast they travel, and the power that they take.

A machine that conveys declares `parameters`, `outputs`, `conditions`, `CAVEATS` and `OMISSION`, and calls `validate`
and `convey`. One that knows only the goods' mass declares `load` and `load_power`, and calls `rough_power`.
"""

import math
from dataclasses import replace

import numpy as np

from objectives.components.conveying import charts, particle
from objectives.machine import (
    GRAVITY,
    NON_NEGATIVE,
    Array,
    Batch,
    Caveat,
    Machine,
    Mask,
    Model,
    Omission,
    Output,
    Parameter,
    Range,
    Series,
    Trace,
    ValidationError,
    lacking,
)
from objectives.numerics.compilation.kernels import records, run_batch

FRICTION = ("goods_friction",)
BED = ("deck_width", "bed_depth", "bulk_density")
NOISE = 1e-12  # for `Model.noise`; the speed itself has kinks, and steps where the hops change their pattern

_MOST_FRICTION = 1e6  # more changes the speed by under a millionth, and only adds round-off
_ROUND_OFF = 1e-12
_GOODS = "of the goods on the deck, for the power that they take"

THROW_ANGLE = Parameter(
    "throw_angle", "deg", "of the line of motion, from the deck; past 90° it conveys backwards", Range(0, math.pi)
)
SLOPE = Parameter("deck_slope", "deg", "positive is downhill", Range(-math.pi / 2, math.pi / 2), default=0)
THROW_NUMBER = Output("throw_number", "", "peak acceleration off the deck over gravity's; above 1 goods hop", main=True)
ACCELERATION = Output("acceleration_ratio", "", "the peak acceleration over g", main=True)
UNCHECKED = "deep beds, fines, moisture and the deck's wear"

HARD_SHAKING = Caveat(
    "acceleration",
    "The acceleration is above 7 g, which is more than most such machines are built for. Confirm the structure and the "
    "drive with their makers.",
    when=lambda values: values.get("acceleration_ratio", 0) > 7,
)
_ESTIMATE = Caveat(
    "conveying",
    "The conveying speed is an estimate for one particle, better for sliding than for hopping. It knows nothing of "
    "deep beds, fines or moisture: set conveying_factor from a test with your goods.",
    FRICTION,
)
_HOPPING = Caveat(
    "long_hops",
    "Above a throw number of 3.3 a hop lasts more than a turn. The conveying speed then jumps with small changes of "
    "stroke or speed, and real goods bounce irregularly.",
    FRICTION,
    lambda values: values.get("throw_number", 0) > math.hypot(1, math.pi),
)
_FAST = Caveat(
    "fast_goods",
    "The conveying speed is above 1 m/s, which few vibrating conveyors reach. Don't rely on it without a test.",
    FRICTION,
    lambda values: abs(values.get("conveying_speed", 0)) > 1,
)
_BACKWARDS = Caveat(
    "backwards",
    "The goods travel backwards, towards the feed end.",
    FRICTION,
    lambda values: values["conveying_speed"] < 0,
)
CAVEATS = (_ESTIMATE, _HOPPING, _FAST, _BACKWARDS)
ROUGH_POWER = Caveat(
    "goods_power",
    "The power that the goods take is a rough estimate, on the high side: their weight times the deck's peak speed.",
    ("goods_mass",),
    lambda values: "goods_friction" not in values,
)
EMPTY = Omission(
    "empty",
    "the machine without its goods, which moves further and starts harder. Give goods_coupling, and add a scenario "
    "with goods_mass = 0",
    when=("goods_mass",),
    unless_zero="goods_mass",
)
OMISSION = Omission("conveying", "whether the goods are conveyed, and how fast", FRICTION)


def parameters(since: int = 1, goods: str = _GOODS) -> tuple[Parameter, ...]:
    declared = (
        Parameter("goods_friction", "", "coefficient between the goods and the deck", NON_NEGATIVE, optional=True),
        SLOPE,
        Parameter("conveying_factor", "", "measured conveying speed over the model's", default=1, usual=(0.2, 2)),
        Parameter("deck_width", "mm", "of the bed of goods", optional=True, usual=(0.02, 6)),
        Parameter("bed_depth", "mm", "of the goods on the deck", optional=True, usual=(1e-3, 1.5)),
        Parameter("bulk_density", "kg/m^3", "of the goods as they lie", optional=True, usual=(20, 8000)),
        load(goods),
    )
    return tuple(replace(parameter, since=since) for parameter in declared)


def load(description: str) -> Parameter:
    return Parameter("goods_mass", "kg", description, NON_NEGATIVE, optional=True)


def load_power(since: int = 1) -> Output:
    return Output("goods_power", "kW", "the deck's mean work on the goods", needs=("goods_mass",), since=since)


def outputs(since: int = 1) -> tuple[Output, ...]:
    return (
        Output("conveying_speed", "m/s", "the goods' mean, along the deck", needs=FRICTION, main=True, since=since),
        Output("capacity", "t/h", "mass of goods conveyed", needs=(*FRICTION, *BED), main=True, since=since),
        load_power(since),
    )


def conditions(since: int = 1) -> tuple[Output, ...]:
    return (
        Output("excess_slope", "deg", "the deck's slope less the angle of friction", needs=FRICTION, since=since),
        Output("goods_throw_number", "", "the throw number under the goods", needs=FRICTION, since=3),
    )


def validate(given: Batch, slope_is_used: bool = False) -> ValidationError | None:
    """Refuses inputs that would be ignored. `slope_is_used` if the machine itself reads `deck_slope`."""
    if (bed := [name for name in BED if name in given]) and (missing := lacking((*FRICTION, *BED), given)):
        return ValidationError(
            bed[0], f"the capacity also needs {' and '.join(missing)}. Give that, or leave {bed[0]} out."
        )
    neutral = {"conveying_factor": 1} | ({} if slope_is_used else {"deck_slope": 0})
    for name, value in neutral.items():
        if "goods_friction" not in given and name in given and not (len(given[name]) and np.all(given[name] == value)):
            return ValidationError(
                name, f"{name} acts only on the conveying. Give goods_friction too, or leave it out."
            )
    return None


def acceleration_ratio(stroke: Array, speed: Array) -> Array:
    return np.asarray(stroke / 2 * speed**2 / GRAVITY)


def throw_number(stroke: Array, angle: Array, speed: Array, slope: Array) -> Array:
    return np.asarray(stroke / 2 * speed**2 * np.abs(np.sin(angle)) / (GRAVITY * np.cos(slope)))


def rough_power(batch: Batch, stroke: Array, speed: Array) -> Array:
    """The goods' weight times the deck's peak speed: on the high side, for a path of any shape. Zero without goods."""
    return np.asarray(batch.get("goods_mass", 0.0) * GRAVITY * stroke / 2 * speed)


def _excess_slope(batch: Batch) -> Array:
    return np.asarray(np.abs(batch["deck_slope"]) - np.arctan(batch["goods_friction"]))


def runs_away(batch: Batch) -> Mask:
    return np.asarray(_excess_slope(batch) > _ROUND_OFF)


def convey(batch: Batch, stroke: Array, angle: Array, speed: Array) -> dict[str, Array]:
    """Those of `outputs` and `conditions` that the batch has the inputs for. `angle` is from the deck."""
    if "goods_friction" not in batch:
        return {"goods_power": rough_power(batch, stroke, speed)} if "goods_mass" in batch else {}
    friction, peak = batch["goods_friction"], stroke / 2 * speed
    held = ~runs_away(batch)
    # Nothing moves goods without friction, nor those on a deck that stands still.
    idle = held & ((friction == 0) | (peak == 0))
    means = run_batch(
        particle.solve, records(_deck(batch, peak * speed, angle, held & ~idle), particle.DECK), particle.RESULTS
    )
    travel, power = (np.where(idle, 0.0, means[name]) for name in particle.RESULTS)
    found = {"excess_slope": _excess_slope(batch), "conveying_speed": batch["conveying_factor"] * peak * travel}
    found["goods_throw_number"] = throw_number(stroke, angle, speed, batch["deck_slope"])
    if not lacking(BED, batch):
        found["capacity"] = found["conveying_speed"] * batch["deck_width"] * batch["bed_depth"] * batch["bulk_density"]
    if "goods_mass" in batch:
        found["goods_power"] = batch["goods_mass"] * peak**2 * speed * power
    return found


def _deck(batch: Batch, acceleration: Array, angle: Array, solved: Mask) -> Batch:
    """The accelerations over the deck's peak one. An angle and its opposite are the same line of motion."""
    friction, gravity = (
        np.minimum(batch["goods_friction"], _MOST_FRICTION),
        GRAVITY / np.where(solved, acceleration, np.nan),
    )
    angle, weight = angle % math.pi, gravity * np.cos(batch["deck_slope"])
    grip = (1 - 1e-9) * friction * weight  # at the angle of friction itself, any faster slip would repeat too
    pull = np.clip(gravity * np.sin(batch["deck_slope"]), -grip, grip)
    return {"along": np.cos(angle), "off": np.sin(angle), "pull": pull, "weight": weight, "friction": friction}


def curve(design: Batch, stroke: Array, speed: Array) -> dict[str, Trace]:
    """One design's conveying speed against the throw angle, if it has one."""
    if "goods_friction" not in design:
        return {}
    angles = np.radians(np.linspace(0, 90, 181))
    batch = {name: np.repeat(design[name], len(angles)) for name in (*FRICTION, "deck_slope", "conveying_factor")}
    speeds = convey(batch, stroke, angles, speed)["conveying_speed"]
    return {"conveying": {"throw_angle": Series(angles, "deg"), "conveying_speed": Series(speeds, "m/s")}}


def _evaluate(batch: Batch) -> dict[str, Array]:
    motion = batch["stroke"], batch["throw_angle"], batch["speed"]
    found = convey(batch, *motion)
    shaking = acceleration_ratio(batch["stroke"], batch["speed"])
    return found | {"throw_number": found["goods_throw_number"], "acceleration_ratio": shaking}


def _always(output: Output) -> Output:
    return replace(output, needs=tuple(need for need in output.needs if need not in FRICTION))


MACHINE = Machine(
    "conveying",
    "Goods that slide or hop along a vibrating deck: their speed, and the capacity.",
    (
        Parameter("stroke", "mm", "of the deck, peak to peak", usual=(5e-5, 0.3)),
        THROW_ANGLE,
        Parameter("speed", "rpm", "of the vibration", usual=(5, 1000)),
        *(replace(p, optional=False) if p.name in FRICTION else p for p in parameters()),
    ),
    (THROW_NUMBER, *map(_always, outputs()), replace(ACCELERATION, main=False, since=3)),
    (
        Model(
            "exact",
            _evaluate,
            "The goods are one point mass with Coulomb friction, which lands without bouncing. The deck is rigid, and "
            "moves harmonically along a straight line.",
            noise=NOISE,
        ),
    ),
    conditions=tuple(map(_always, conditions())),
    validate=lambda given, model: validate(given),
    describe=lambda design, model: curve(design, design["stroke"], design["speed"]),
    charts=charts.CHARTS,
    omissions=(Omission("goods", f"{UNCHECKED}; the goods' load on the deck and its drive"),),
    caveats=(*CAVEATS, HARD_SHAKING),
)
