"""The outputs of the tumbler (a Schatz mixer whose container may be longer than its forks) in steady rotation.

The distance between its shafts changes in a turn, so one shaft rides on a slider, which a rod and a rocker join to the
frame at a knee. A batch maps each parameter's name to an array with one value for each design, in SI units. The source
paper is cited in docs/machines/tumbler.md.

lF and lC are the lengths of a fork and of the container, la is the slider's stroke, and b the length of both rod and
rocker. c is the distance from the rocker's pivot to the slider, with the drive stretched and then folded. α and θ are
the pressure angles at the slider and at the rocker.
"""

import math
from collections.abc import Mapping

import numpy as np

from objectives.machine import Array, Batch, Series, Trace
from objectives.machines.tumbler import loop

JAMMING_ANGLE = math.radians(60)  # the pressure angle beyond which the drive is taken to jam
_ROUND_OFF = 1e-12  # lengths that differ by less were given as equal, in different units


def length_ratio(batch: Batch) -> Array:
    """Return λ, the container's length over the fork's. It is exactly 1 for the ordinary Schatz mixer."""
    ratio = batch["container_length"] / batch["fork_length"]
    return np.where(np.abs(ratio - 1) <= _ROUND_OFF, 1.0, ratio)


def shaft_distances(batch: Batch) -> tuple[Array, Array, Array]:
    """Return the least and the largest distance between the shafts, and their difference without cancellation.

    They are NaN for a container that is shorter than its fork.
    """
    lF, ratio = batch["fork_length"], length_ratio(batch)
    lC = np.where(ratio > 1, batch["container_length"], np.where(ratio == 1, lF, np.nan))
    near = np.sqrt(lC**2 + 2 * lF**2)
    far = np.where(ratio == 1, near, np.sqrt(lC * (2 * lF + lC)))
    return near, far, 2 * lF * (lC - lF) / (near + far)


def evaluate(batch: Batch) -> dict[str, Array]:
    """Return each design's outputs. Those of a part that can't be assembled are NaN."""
    lF, b, reach = batch["fork_length"], batch["link_length"], batch["reach"]
    ratio = length_ratio(batch)
    near, far, la = shaft_distances(batch)
    c = np.where((la < reach) & (reach < 2 * b), [reach, reach - la], np.nan)
    alpha = np.arccos(c / (2 * b))
    non_uniformity, centre, slider = loop.peaks(np.where(ratio >= 1, ratio, np.nan))
    return {
        "min_shaft_distance": near,
        "max_shaft_distance": far,
        "slider_stroke": la,
        "rocker_pressure_angle": np.abs(np.pi / 2 - 2 * alpha).max(axis=0),
        "slider_pressure_angle": alpha[1],
        "min_knee_height": b * np.sin(alpha[0]),
        "max_knee_height": b * np.sin(alpha[1]),
        "knee_travel": la / 2,
        "non_uniformity": non_uniformity,
        "peak_container_acceleration": centre * lF * batch["speed"] ** 2,
        "peak_slider_acceleration": slider * lF * batch["speed"] ** 2,
        "container_assembly": ratio,
        "stroke_assembly": la / reach,
        "link_size": b / lF,
        "reach_assembly": reach / (2 * b),
    }


def smallest_drive(batch: Batch, highest: Mapping[str, float]) -> dict[str, Array]:
    """Return the paper's smallest slider-rocker drive that keeps the pressure angles within `highest`.

    The rocker's angle is at its limit with the drive stretched, and the slider's with it folded.
    """
    theta = highest.get("rocker_pressure_angle", JAMMING_ANGLE)
    stretched = math.pi / 4 - theta / 2
    folded = min(highest.get("slider_pressure_angle", JAMMING_ANGLE), math.pi / 4 + theta / 2)
    *_, la = shaft_distances(batch)
    reach = la / (1 - math.cos(folded) / math.cos(stretched) if folded > stretched else np.nan)
    return {"link_length": reach / (2 * math.cos(stretched)), "reach": reach}


def describe(design: Batch, model: str) -> dict[str, Trace]:
    """Return one design's motion over a turn of the drive shaft, as a table for its figures."""
    lF, step = design["fork_length"].item(), np.pi / 360
    pose = loop.pose_at(length_ratio(design), step * np.arange(-2, 723, dtype=np.float64))
    drive, driven = np.unwrap(np.angle(pose.drive)), np.unwrap(np.angle(pose.driven))
    rates, inner = loop.rates(drive, driven, pose, step), np.s_[..., 0, 2:-2]
    scale = lF * design["speed"].item() ** 2
    turn = {
        "drive_angle": Series(drive[inner], "deg"),
        "driven_angle": Series(driven[inner], "deg"),
        "shaft_distance": Series(lF * pose.distance[inner], "mm"),
        "speed_ratio": Series(rates.speed_ratio[0], ""),
        **{f"centre_{axis}": Series(lF * values, "mm") for axis, values in zip("xyz", pose.centre[inner], strict=True)},
        "container_acceleration": Series(scale * rates.centre_acceleration[0], "m/s^2"),
        "slider_acceleration": Series(scale * rates.slider_acceleration[0], "m/s^2"),
    }
    return {"turn": turn}
