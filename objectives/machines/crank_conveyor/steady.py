"""The crank conveyor's steady motion, in closed form.

A crank and a long rod push a trough, on rockers and springs, along a straight line: x = R sin φ. A batch maps each
parameter's name to an array with one value for each design, in SI units. "Goods" are the bulk material on the deck.

    M, k, c   the trough's mass, and the stiffness and damping of its springs
    R, φ, ω   the crank's length, its angle from mid-stroke, and its speed
    β, α      the angle of the motion from the deck, and the deck's downhill slope
    Z, δ      the dynamic stiffness k − M ω² + i c ω, and its angle; the rod's force is R |Z| sin(φ + δ)
    W         the weight along the motion that the springs can't carry
    r         the bearing's friction torque over its load
    p         the exponent of the bearing's life

See docs/machines/crank-conveyor.md.
"""

import math

import numpy as np

from objectives.components import bearing, conveying
from objectives.components.component import same_names
from objectives.components.conveying import transport
from objectives.machine import GRAVITY, Array, Batch, Series, Trace

CONVEYING = conveying.Conveying("", "conveying", uses_slope=True)
BEARINGS = bearing.Bearing(
    "bearing_",
    "eccentric bearing",
    connections=same_names("speed"),
    without=("count",),
    load="Steady load on each bearing that gives the same life as its varying load",
)
LOSSES = ("damping_ratio", "bearing_bore", "goods_mass")  # any of them gives a power

# The p-th root of the mean of |sin|^p, by Wallis's integral, for each kind of bearing.
_SINE_MEANS = np.array(
    [(math.gamma((p + 1) / 2) / (math.sqrt(math.pi) * math.gamma(p / 2 + 1))) ** (1 / p) for p in bearing.EXPONENTS]
)
_SINES = np.cos(np.pi * (np.arange(32) + 0.5) / 32)
"""sin φ at the midpoints of 32 steps of half a turn; a mean over them errs by less than 1e-5."""
_TURN = np.exp(2j * np.pi * np.arange(360) / 360)
_DESIGNS_AT_ONCE = 512  # bounds the memory of the arrays of designs by angles


def damping(batch: Batch) -> Array:
    """Return the viscous damping coefficient c."""
    return 2 * batch.get("damping_ratio", 0.0) * np.sqrt(batch["stiffness"] * batch["mass"])


def friction_arm(batch: Batch) -> Array:
    """Return the bearing's friction torque over its load."""
    return batch["bearing_friction"] * batch.get("bearing_bore", 0.0) / 2


def weight_along(batch: Batch) -> Array:
    """Return the part of the trough's weight that acts along its motion."""
    return batch["mass"] * GRAVITY * np.sin(batch["throw_angle"] - batch["deck_slope"])


def unsupported_weight(batch: Batch) -> Array:
    """Return the weight W that the springs can't carry, with the sign of the whole weight."""
    weight, most = weight_along(batch), batch["stiffness"] * batch["max_preload"]
    return weight - np.clip(weight, -most, most)


def _start_torque(spring: Array, W: Array, R: Array) -> Array:
    """Return the largest R (spring × sin φ + W) cos φ, whose sin φ solves a quadratic."""
    sin = 2 * spring / np.maximum(W + np.sqrt(W**2 + 8 * spring**2), 1e-300)
    return R * (spring * sin + W) * np.sqrt(1 - sin**2)


def _equivalent_load(amplitude: Array, W: Array, kind: Array) -> Array:
    """Return a bearing's equivalent load: the p-th root of the mean of |amplitude × sin φ + W|^p."""
    load, rows = amplitude * _SINE_MEANS[kind.astype(np.intp)], W > 0
    p = bearing.exponent(kind[rows])
    load[rows] = (np.abs(amplitude[rows] * _SINES[:, None] + W[rows]) ** p).mean(axis=0) ** (1 / p)
    return np.asarray(load)


def _dynamic_stiffness(batch: Batch) -> Array:
    """Return the complex dynamic stiffness Z that the rod works against."""
    omega = batch["speed"]
    return batch["stiffness"] - batch["mass"] * omega**2 + 1j * damping(batch) * omega


def _lever(theta: Array, delta: Array, R: Array, r: Array) -> Array:
    """Return the torque over the rod force's amplitude, where that force has the phase θ and leads the crank by δ."""
    return R * np.sin(theta) * np.cos(theta - delta) + r * np.abs(np.sin(theta))


def _longest_lever(delta: Array, R: Array, r: Array) -> Array:
    """Return the largest `_lever`, by Newton's method. It lies between its two terms' peaks, where it is concave."""
    theta = (2 * R * (math.pi / 4 + delta / 2) + r * math.pi / 2) / (2 * R + r)
    for _ in range(2 if r.any() else 0):
        slope = R * np.cos(2 * theta - delta) + r * np.cos(theta)
        theta = theta + slope / (2 * R * np.sin(2 * theta - delta) + r * np.sin(theta))
    return _lever(theta, delta, R, r)


def _max_torque(batch: Batch, force: Array) -> Array:
    """Return the largest torque without the material's part, within 2e-4. `force` is the rod's complex amplitude."""
    lever = np.outer(batch["crank_length"], _TURN.real)
    load = np.outer(force, _TURN).imag + unsupported_weight(batch)[:, None]
    return np.asarray((load * lever + friction_arm(batch)[:, None] * np.abs(load)).max(axis=1))


def evaluate(batch: Batch) -> dict[str, Array]:
    """Return all outputs and conditions of a batch of designs."""
    M, R, omega, k = batch["mass"], batch["crank_length"], batch["speed"], batch["stiffness"]
    beta, alpha, Z = batch["throw_angle"], batch["deck_slope"], _dynamic_stiffness(batch)
    found, W = CONVEYING.evaluate(batch, 2 * R, beta, omega), np.abs(unsupported_weight(batch))
    rod_force, r, goods_torque = R * np.abs(Z), friction_arm(batch), found.get("goods_power", 0.0) / omega
    found |= {
        "stroke": 2 * R,
        "throw_number": transport.throw_number(2 * R, beta, omega, alpha),
        "acceleration_ratio": transport.acceleration_ratio(2 * R, omega),
        "inertia_force": M * R * omega**2,
        "resonant_stiffness": M * omega**2,
        "tuning": k / (M * omega**2),
        "natural_frequency": np.sqrt(k / M),
        "spring_preload": weight_along(batch),
        "unsupported_weight": W,
        "rod_force": rod_force,
        "start_rod_force": k * R + W,
        "start_torque": _start_torque(k * R, W, R),
        "peak_torque": rod_force * _longest_lever(np.angle(Z), R, r) + goods_torque,
        "mean_power": (R**2 * Z.imag / 2 + r * 2 / math.pi * rod_force + goods_torque) * omega,
    }
    found["max_torque"], rows = found["peak_torque"].copy(), np.flatnonzero(W > 0)
    for own in np.array_split(rows, 1 + len(rows) // _DESIGNS_AT_ONCE):
        lifting = _max_torque({name: values[own] for name, values in batch.items()}, (R * Z)[own])
        found["max_torque"][own] = lifting + np.broadcast_to(goods_torque, W.shape)[own]
    if "starting_torque" in batch:
        found["start_utilisation"] = found["start_torque"] / batch["starting_torque"]
    if "rated_power" in batch:
        found["power_utilisation"] = found["mean_power"] / batch["rated_power"]
    found["bearing_start_load"] = found["start_rod_force"] / batch["bearing_count"]
    if "bearing_load_rating" in batch:
        found["bearing_start_ratio"] = found["bearing_start_load"] / batch["bearing_load_rating"]
    load = _equivalent_load(rod_force, W, batch["bearing_kind"]) / batch["bearing_count"]
    return found | BEARINGS.evaluate(batch, load, omega)


def describe(design: Batch, model: str) -> dict[str, Trace]:
    """Return one design's loads over a turn, its loads against the stiffness, and its conveying curve."""
    R, found = design["crank_length"], evaluate(design)
    phi = np.linspace(0, 2 * math.pi, 361)
    delta, goods_torque = np.angle(_dynamic_stiffness(design)), found.get("goods_power", 0.0) / design["speed"]
    force = found["rod_force"] * np.sin(phi + delta)
    torque = found["rod_force"] * _lever(phi + delta, delta, R, friction_arm(design)) + goods_torque
    k = np.linspace(0, 1, 301) * max(1.5 * found["resonant_stiffness"].item(), 1.1 * design["stiffness"].item())
    sprung = {**design, "stiffness": k}
    return {
        "turn": {"crank_angle": Series(phi, "deg"), "rod_force": Series(force, "N"), "torque": Series(torque, "N*m")},
        "tuning": {
            "stiffness": Series(k, "N/mm"),
            "rod_force": Series(R * np.abs(_dynamic_stiffness(sprung)), "N"),
            "start_torque": Series(_start_torque(k * R, np.abs(unsupported_weight(sprung)), R), "N*m"),
        },
        **transport.curve(design, 2 * R, design["speed"]),
    }
