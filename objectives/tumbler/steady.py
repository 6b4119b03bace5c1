"""The tumbler's outputs, with its slider-rocker drive, and the paper's smallest drive."""

import math
from collections.abc import Mapping

import numpy as np

from objectives.machine import Array, Batch, Series, Trace
from objectives.tumbler import loop

JAMMING_ANGLE = math.radians(60)


def shaft_distances(batch: Batch) -> tuple[Array, Array]:
    """The least and the largest. A container no longer than its fork has none."""
    lF, lC = batch["fork_length"], batch["container_length"]
    lC = np.where(lC > lF, lC, np.nan)
    return np.sqrt(lC**2 + 2 * lF**2), np.sqrt(lC * (2 * lF + lC))


def evaluate(batch: Batch) -> dict[str, Array]:
    lF, b, reach = batch["fork_length"], batch["link_length"], batch["reach"]
    ratio = batch["container_length"] / lF
    near, far = shaft_distances(batch)
    la = 2 * lF * (batch["container_length"] - lF) / (near + far)  # far − near, without its cancellation
    c = np.where((la < reach) & (reach < 2 * b), [reach, reach - la], np.nan)
    alpha = np.arccos(c / (2 * b))
    non_uniformity, centre, slider = loop.peaks(np.where(ratio > 1, ratio, np.nan))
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
        "reach_assembly": reach / (2 * b),
    }


def smallest_drive(batch: Batch, highest: Mapping[str, float]) -> dict[str, Array]:
    """The rocker's angle is at its limit with the drive stretched, and the slider's with it folded."""
    theta = highest.get("rocker_pressure_angle", JAMMING_ANGLE)
    stretched = math.pi / 4 - theta / 2
    folded = min(highest.get("slider_pressure_angle", JAMMING_ANGLE), math.pi / 4 + theta / 2)
    near, far = shaft_distances(batch)
    reach = (far - near) / (1 - math.cos(folded) / math.cos(stretched) if folded > stretched else np.nan)
    return {"link_length": reach / (2 * math.cos(stretched)), "reach": reach}


def describe(design: Batch, model: str) -> dict[str, Trace]:
    lF, step = design["fork_length"].item(), np.pi / 360
    pose = loop.pose_at(design["container_length"] / lF, step * np.arange(-2, 723, dtype=np.float64))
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
