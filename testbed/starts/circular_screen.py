"""The circular screen's verdict on its start and stop, beside a simulation that shares no code with it."""

import math
import time
from typing import NamedTuple

import numba
import numpy as np

import synthesis
from objectives.machine import Array, Batch, Mask
from objectives.machines.circular_screen.transient import verify
from testbed.random_designs import one_of


@numba.njit  # type: ignore[untyped-decorator]
def _accelerations(state: Array, machine: tuple[float, ...], powered: bool) -> tuple[float, ...]:
    """Newton's laws, with the unbalance at the angle φ from straight down."""
    M, kx, ky, zeta, me, J, speed, slope, starting, coasting = machine
    x, y, phi, dx, dy, dphi = state[0], state[1], state[2], state[3], state[4], state[5]
    sin, cos = math.sin(phi), math.cos(phi)
    Fx = me * dphi**2 * sin - kx * x - 2 * zeta * math.sqrt(kx * M) * dx
    Fy = -me * dphi**2 * cos - ky * y - 2 * zeta * math.sqrt(ky * M) * dy
    torque = min(starting - coasting, slope * (speed - dphi)) if powered else -coasting * math.tanh(dphi / 0.1)
    ddphi = (torque - me * 9.80665 * sin - me * (Fx * cos + Fy * sin) / M) / (J - me**2 / M)
    return (Fx - me * cos * ddphi) / M, (Fy - me * sin * ddphi) / M, ddphi


@numba.njit  # type: ignore[untyped-decorator]
def _run(start: Array, machine: tuple[float, ...], powered: bool, h: float, steps: int) -> Array:
    """Heun's method of order three, in 63 steps a turn."""
    states, stage = np.empty((steps, 6)), start.copy()
    state, first, rates = start.copy(), np.empty(6), np.empty(6)
    for k in range(steps):
        for number in range(3):
            rates[0], rates[1], rates[2] = stage[3], stage[4], stage[5]
            rates[3], rates[4], rates[5] = _accelerations(stage, machine, powered)
            for i in range(6):
                if number == 0:
                    first[i] = rates[i]
                stage[i] = state[i] + h * ((number + 1) / 3 * rates[i] if number < 2 else (first[i] + 3 * rates[i]) / 4)
        for i in range(6):
            states[k, i] = state[i] = stage[i]
    return states


class Reference(NamedTuple):
    share: float  # of the speed, at the end of the start
    rise: float
    drop: float
    start_travel: float
    stop_travel: float


def reference(design: Batch, kx: float, ky: float) -> Reference:
    """From rest, for many times as long as the start needs, and then to a standstill."""
    v = {"coast_torque": 0.0, "kx": kx, "ky": ky} | {name: values.item() for name, values in design.items()}
    names = "mass kx ky damping_ratio unbalance rotor_inertia speed torque_slope starting_torque coast_torque"
    machine, momentum = tuple(float(v[name]) for name in names.split()), v["rotor_inertia"] * v["speed"]

    step = 0.1 / v["speed"]
    up = _run(np.zeros(6), machine, True, step, round((15 + 10 * momentum / v["starting_torque"]) / step))
    share, start_travel = up[-len(up) // 5 :, 5].mean() / v["speed"], np.abs(up[:, 1]).max()
    if "coast_torque" not in design:
        return Reference(share, up[:, 1].max(), -up[:, 1].min(), start_travel, math.nan)
    steps = round((2 + 1.2 * momentum / v["coast_torque"]) / step)
    down = np.concatenate([_run(state, machine, False, step, steps)[:, 1] for state in up[-63::7]])  # over one turn
    y = np.append(up[:, 1], down)
    return Reference(share, y.max(), -y.min(), start_travel, np.abs(down).max())


class Trial(NamedTuple):
    within_limits: Mask
    proved: Mask
    works: Mask
    start_ratio: Array  # our travel over the reference's, where both start
    stop_ratio: Array
    proof_seconds: Array
    reference_seconds: Array


def trial(batch: Batch) -> Trial:
    """Only the start and the stop are judged."""
    table, rows = synthesis.evaluate("circular-screen", batch), []
    within = (table.swing_ratio <= 1) & (table.resonance_load <= 1) & (table.speed_drop <= 0.05)
    up = down = np.full(len(table), np.inf)
    if "spring_count" in batch:
        within &= (table.lift_off_ratio <= 1) & (table.passage_solid_ratio <= 1)
        up = table.static_sag.to_numpy()
        down = batch["spring_free_length"] - table.spring_solid_length.to_numpy() - up
    for k, ours in table.iterrows():
        design, start = one_of(batch, k) | {"deck_slope": np.zeros(1)}, time.process_time()
        proved = verify(design, "exact").outcome.termination.works
        between = time.process_time()
        true = reference(design, ours.total_stiffness_x, ours.total_stiffness_y)
        starts = true.share >= 0.95
        ratios = np.array([ours.start_travel / true.start_travel, ours.get("stop_travel", np.nan) / true.stop_travel])
        works = starts and true.rise <= up[k] and true.drop <= down[k]
        ratios *= 1 if starts and ours.resonance_load <= 1 else np.nan
        rows.append((proved, works, *ratios, between - start, time.process_time() - between))
    return Trial(within.to_numpy(), *map(np.array, zip(*rows, strict=True)))
