"""The transport of bulk material ("goods") on a deck that vibrates along a line: its throw number, speed and power.

The material is one particle that slides and hops, as `particle` solves it. A batch has an array for each parameter,
with a value for each design, in SI. See docs/machines/conveying.md.

`stroke` is the deck's motion from peak to peak, `angle` is that motion's angle from the deck, `speed` its angular
frequency, and `slope` the deck's downhill slope.
"""

import math

import numpy as np

from objectives.components.conveying import particle
from objectives.machine import GRAVITY, Array, Batch, Mask, Series, Trace, lacking
from objectives.numerics.compilation.kernels import records, run_batch

FRICTION = ("goods_friction",)  # the inputs that a conveying speed needs
BED = ("deck_width", "bed_depth", "bulk_density")  # the further inputs that a capacity needs

_MOST_FRICTION = 1e6  # a cap on the coefficient: more changes the speed by under a millionth, and adds round-off
_ROUND_OFF = 1e-12
_NEARLY_ONE = 1 - 1e-9


def acceleration_ratio(stroke: Array, speed: Array) -> Array:
    """Return the peak acceleration of a harmonic motion with this peak-to-peak stroke, over g."""
    return stroke / 2 * speed**2 / GRAVITY


def throw_number(stroke: Array, angle: Array, speed: Array, slope: Array) -> Array:
    """Return the peak acceleration normal to the deck, over the part of gravity that is normal to it."""
    return stroke / 2 * speed**2 * np.abs(np.sin(angle)) / (GRAVITY * np.cos(slope))


def rough_power(batch: Batch, stroke: Array, speed: Array) -> Array:
    """Return the material's weight times the deck's peak speed: a high estimate of its power, on any path."""
    return batch.get("goods_mass", 0.0) * GRAVITY * stroke / 2 * speed


def _excess_slope(batch: Batch) -> Array:
    return np.abs(batch["deck_slope"]) - np.arctan(batch["goods_friction"])


def runs_away(batch: Batch) -> Mask:
    """Return where the deck is too steep for friction to hold the material."""
    return _excess_slope(batch) > _ROUND_OFF


def convey(batch: Batch, stroke: Array, angle: Array, speed: Array) -> dict[str, Array]:
    """Return the outputs of conveying by their own names, as far as their inputs are given."""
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
    """Return the particle's inputs, over the deck's peak acceleration. Opposite angles are one line of motion.

    `along` and `off` are the shares of the deck's motion along its surface and normal to it. `pull` and `weight` are
    gravity's components along the deck and onto it. Designs that are not to be `solved` get NaN.
    """
    friction = np.minimum(batch["goods_friction"], _MOST_FRICTION)
    gravity = GRAVITY / np.where(solved, acceleration, np.nan)
    angle, weight = angle % math.pi, gravity * np.cos(batch["deck_slope"])
    grip = _NEARLY_ONE * friction * weight  # at the angle of friction itself, any faster slip would repeat too
    pull = np.clip(gravity * np.sin(batch["deck_slope"]), -grip, grip)
    return {"along": np.cos(angle), "off": np.sin(angle), "pull": pull, "weight": weight, "friction": friction}


def curve(design: Batch, stroke: Array, speed: Array) -> dict[str, Trace]:
    """Return one design's conveying speed against the throw angle, if it has one."""
    if "goods_friction" not in design:
        return {}
    angles = np.radians(np.linspace(0, 90, 181))
    batch = {name: np.repeat(design[name], len(angles)) for name in (*FRICTION, "deck_slope", "conveying_factor")}
    speeds = convey(batch, stroke, angles, speed)["conveying_speed"]
    return {"conveying": {"throw_angle": Series(angles, "deg"), "conveying_speed": Series(speeds, "m/s")}}
