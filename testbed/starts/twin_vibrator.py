"""The twin vibrator's verdict on its start, beside a simulation that shares no code with it."""

import math
import time
from typing import NamedTuple

import numba
import numpy as np
from scipy.integrate import odeint

import synthesis
from objectives.machine import Array, Batch, Mask, MotionError
from objectives.machines.twin_vibrator.transient import verify
from testbed.random_designs import one_of


@numba.njit  # type: ignore[untyped-decorator]
def _rates(state: Array, _: float, body: Array, axes: Array, rotor: Array) -> Array:
    """Newton's laws for (x, y, α, θ1, θ2), with the whole mass matrix. The rotors turn opposite ways."""
    me, inertia, speed, slope, mismatch, beta = rotor
    mass, rates = np.zeros((5, 5)), np.zeros(10)
    force = rates[5:]
    mass[3, 3] = mass[4, 4] = inertia
    for i in range(3):
        mass[i, i], force[i] = body[0, i], -body[1, i] * state[i] - body[2, i] * state[5 + i]
    for k, sense in enumerate((1, -1)):
        angle, rate = beta + sense * (state[3 + k] - math.pi / 2), state[8 + k]
        c, s, x, y = math.cos(angle), math.sin(angle), axes[k, 0], axes[k, 1]
        for i, (outward, forward) in enumerate(((c, -s), (s, c), (x * s - y * c, x * c + y * s))):
            mass[i, 3 + k] = mass[3 + k, i] = me * sense * forward
            force[i] += me * outward * rate**2
        force[3 + k] = slope * (speed - rate) + sense * mismatch / 2
    for k in range(5):  # elimination, as np.linalg.solve takes many seconds to compile
        for i in range(5):
            factor = mass[i, k] / mass[k, k] if i != k else 0.0
            force[i] -= factor * force[k]
            for j in range(5):
                mass[i, j] -= factor * mass[k, j]
    for i in range(5):
        rates[i], force[i] = state[5 + i], force[i] / mass[i, i]
    return rates


class Reference(NamedTuple):
    share: float  # of the speed, at the end
    in_step: bool


def reference(design: Batch) -> Reference:
    """LSODA from rest, for many times as long as the speed and the phase need."""
    v = {name: values.item() for name, values in design.items()}
    m = np.array([v["mass"], v["mass"], v["inertia"]])
    K = np.array([v["stiffness_x"], v["stiffness_y"], v["stiffness_y"] * v["spring_half_span"] ** 2])
    body = np.array([m, K, 2 * v["damping_ratio"] * np.sqrt(K * m)])
    across = np.array([1, -1]) * v["drive_half_spacing"] - v["force_offset"]
    axes = (1j * across - v["drive_distance"]) * np.exp(1j * v["force_angle"])
    names = ("unbalance", "rotor_inertia", "speed", "torque_slope", "torque_mismatch", "force_angle")
    me, inertia, speed, slope, *_ = rotor = np.array([v[name] for name in names])
    duration = max(3000 / speed, 15 * inertia / slope, 100 * slope * v["mass"] / (me * speed) ** 2)
    times, shared = np.linspace(0, duration, 6001), (body, np.c_[axes.real, axes.imag], rotor)
    first, second = odeint(_rates, np.zeros(10), times, shared, rtol=1e-10, atol=1e-6, mxstep=10**6)[4000:, 3:5].T
    share = np.ptp(first + second) / 2 / (duration / 3) / speed
    return Reference(share, bool(np.ptp(first - second) < 1))


class Trial(NamedTuple):
    within_limits: Mask
    proved: Mask
    share: Array
    in_step: Mask
    proof_seconds: Array
    reference_seconds: Array

    @property
    def passes(self) -> Mask:
        return self.within_limits & self.proved

    def starts(self, share: float = 0.95) -> Mask:
        return self.in_step & (self.share >= share)


def _is_proved(design: Batch) -> bool:
    try:
        return verify({**design, "deck_slope": np.zeros(1)}, "averaged").outcome.termination.works
    except MotionError:
        return False


def trial(batch: Batch) -> Trial:
    within = (synthesis.evaluate("twin-vibrator", batch).failure == "").to_numpy()
    rows = []
    for design in (one_of(batch, index) for index in range(len(within))):
        start = time.process_time()
        proved = _is_proved(design)
        between = time.process_time()
        rows.append((proved, *reference(design), between - start, time.process_time() - between))
    return Trial(within, *map(np.array, zip(*rows, strict=True)))
