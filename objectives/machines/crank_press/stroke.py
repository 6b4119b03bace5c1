"""One stroke of the elastic press, by Dormand and Prince's 5(4) pair, with a step ending on each corner of the job."""

from typing import NamedTuple

import numpy as np

from objectives.machine import Array
from objectives.machines.crank_press.mechanism import Loads, Press, free_speed, law_at_angle
from objectives.machines.crank_press.springs import ANGLE, BELT, FLYWHEEL_SPEED, STATES, elastic_rates
from objectives.machines.crank_press.work import Law
from objectives.numerics.compilation.kernels import inlined, jitable
from objectives.numerics.periodic.collocation import NODES
from objectives.numerics.periodic.solution import SOLVED, STALLED, UNRESOLVED

_STAGES = np.array(
    [
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])

_MOST_STEPS = 1_500_000
_LANDING = 1e-7  # how near to a corner, in radians, a step must end
_REBOUND = 1e-5  # how far the crank must spring back over a corner to undo it, so that it can't chatter there


class Stroke(NamedTuple):
    """A row for each step's end. A step's `piece` is the corner after which it lies."""

    status: int
    times: list[float]
    pieces: list[int]
    states: Array


@inlined
def _law(press: Press, corners: Array, piece: int) -> Law:
    return law_at_angle(press, (corners[piece] + corners[piece + 1]) / 2)


@inlined
def _try_step(press: Press, law: Law, state: Array, step: float, slopes: Array, end: Array, allowed: Array) -> float:
    """Fills `end` and all of `slopes` but the first. Returns the error over its allowance."""
    for stage in range(6):
        for j in range(STATES):
            end[j] = state[j]
        for earlier in range(stage + 1):
            weight = step * _STAGES[stage, earlier]
            for j in range(STATES):
                end[j] += weight * slopes[earlier, j]
        elastic_rates(press, law, end, slopes[stage + 1])
    total = 0.0
    for j in range(STATES):
        error = 0.0
        for stage in range(7):
            error += _ERROR[stage] * slopes[stage, j]
        total += (step * error / allowed[j]) ** 2
    return float(np.sqrt(total))


@jitable
def run_stroke(press: Press, corners: Array, start: Array, allowed: Array) -> Stroke:
    """From the first corner to the last. `allowed` is each state's error in one step."""
    times, pieces, states = [0.0], [0], np.empty((4096, STATES))
    state, end, slopes = start.copy(), np.empty(STATES), np.empty((7, STATES))
    states[0], piece, law = state, 0, _law(press, corners, 0)
    elastic_rates(press, law, state, slopes[0])
    wanted, last_error = 1e-4 / free_speed(press), 1.0
    for _ in range(_MOST_STEPS):
        gap = corners[piece + 1] - state[ANGLE]
        step = min(wanted, gap / slopes[0, ANGLE]) if slopes[0, ANGLE] > 0 else wanted
        error = _try_step(press, law, state, step, slopes, end, allowed)
        if not error <= 1:
            wanted = step * (max(0.2, 0.9 * error**-0.2) if error < np.inf else 0.2)
            continue
        if step == wanted:  # Gustafsson's rule, which keeps the step steady where stability limits it
            error = max(error, 1e-4)
            wanted, last_error = step * min(4.0, 0.9 * error**-0.17 * last_error**0.04), error
        behind, ahead = corners[piece] - _REBOUND if piece else -np.inf, corners[piece + 1]
        while not behind - _LANDING <= end[ANGLE] <= ahead + _LANDING and step > 0:
            step *= ((ahead if end[ANGLE] > ahead else behind) - state[ANGLE]) / (end[ANGLE] - state[ANGLE])
            _try_step(press, law, state, step, slopes, end, allowed)
        for j in range(STATES):
            state[j], slopes[0, j] = end[j], slopes[6, j]
        if len(times) == len(states):
            states = np.concatenate((states, np.empty_like(states)))
        for j in range(STATES):
            states[len(times), j] = state[j]
        times.append(times[-1] + step)
        pieces.append(piece)
        if state[FLYWHEEL_SPEED] < 1e-3 * press.n * free_speed(press):
            return Stroke(STALLED, times, pieces, states[: len(times)])
        before = piece
        while state[ANGLE] > corners[piece + 1] - _LANDING:
            piece += 1
            if piece == len(corners) - 1:
                return Stroke(SOLVED, times, pieces, states[: len(times)])
        while piece and state[ANGLE] < corners[piece] - _REBOUND + _LANDING:
            piece -= 1
        if piece != before:
            law = _law(press, corners, piece)
            elastic_rates(press, law, state, slopes[0])
    return Stroke(UNRESOLVED, times, pieces, states[: len(times)])


@jitable
def loads_along(press: Press, corners: Array, stroke: Stroke) -> tuple[Array, Array]:
    """The fields of Loads, and the motor's power, each as a cubic on each step: (fields, steps, 4)."""
    count = len(stroke.times) - 1
    table, power = np.empty((5, count, 4)), np.empty((count, 4))
    first, last, inner, spare = np.empty(STATES), np.empty(STATES), np.empty(STATES), np.empty(STATES)
    for cell in range(count):
        law, step = _law(press, corners, stroke.pieces[cell + 1]), stroke.times[cell + 1] - stroke.times[cell]
        start, end = stroke.states[cell], stroke.states[cell + 1]
        _note(press, table, power, cell, 0, elastic_rates(press, law, start, first), first)
        _note(press, table, power, cell, 3, elastic_rates(press, law, end, last), last)
        for node in (1, 2):
            t = NODES[node]
            for j in range(STATES):  # Hermite's cubic
                rise = end[j] - start[j]
                inner[j] = start[j] + t * (
                    rise + (1 - t) * ((1 - t) * (step * first[j] - rise) - t * (step * last[j] - rise))
                )
            _note(press, table, power, cell, node, elastic_rates(press, law, inner, spare), spare)
    return table, power


@inlined
def _note(press: Press, table: Array, power: Array, cell: int, node: int, loads: Loads, rates: Array) -> None:
    for field, value in enumerate(loads):
        table[field, cell, node] = value
    power[cell, node] = loads.motor_torque * press.i * (rates[BELT] + press.n * loads.speed)
