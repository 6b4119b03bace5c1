"""The elastic press in steady running: shooting from the rigid solution, with Anderson's acceleration."""

import math

import numpy as np

from objectives.machine import Array
from objectives.machines.crank_press import mechanism
from objectives.machines.crank_press.mechanism import RETRACTED, Press, corners, free_speed, press_of, turning_inertia
from objectives.machines.crank_press.rigid import STROKE_RESULTS
from objectives.machines.crank_press.springs import (
    ANGLE,
    CRANK_SPEED,
    MOTOR_SPEED,
    STATES,
    momentum_weights,
    retracted_state,
    state_scales,
)
from objectives.machines.crank_press.stroke import Stroke, loads_along, run_stroke
from objectives.machines.crank_press.work import energy
from objectives.numerics.compilation.kernels import Record, Records, jitable, kernel
from objectives.numerics.periodic.collocation import extremes, integral, largest_size
from objectives.numerics.periodic.solution import SOLVED, STALLED, UNRESOLVED

FIELDS = (*mechanism.FIELDS, "start_speed", "start_acceleration")
RESULTS = (*STROKE_RESULTS, "peak_ram_deflection")

_TOLERANCE = 3e-4  # of each state's scale, in a step
_SETTLED = 20  # the miss over a stroke that counts as periodic, in steps' allowances
_ENERGY_TOLERANCE = 1e-5  # of the stroke's work, that may be left in the turning masses
_MOST_STROKES = 60
_MOST_STEPS = 12_000_000  # in all of a design's strokes
_MEMORY = 8


@kernel
def solve_all(designs: Records, results: Records, curve: Array) -> tuple[Array, Array, Array]:
    """Returns the last steady stroke, for its curves: its times, its states, and the loads along it."""
    times, states, loads = np.empty(0), np.empty((0, STATES)), np.empty((5, 0, 4))
    for i in range(len(designs)):
        press, result = press_of(designs[i], curve), results[i]
        if math.isnan(designs[i].start_speed):
            continue
        stroke = _periodic_stroke(press, designs[i])
        if stroke.status == SOLVED:
            times, states = np.array(stroke.times), stroke.states
            loads, power = loads_along(press, corners(press), stroke)
            _measure(times, loads, power, result)
            result.steady_running, result.convergence = result.min_speed / result.mean_speed, 1.0
        elif stroke.status == STALLED:
            result.steady_running = -1e-3
        else:
            result.convergence = -1.0
    return times, states, loads


@jitable
def _periodic_stroke(press: Press, design: Record) -> Stroke:
    edges, allowed = corners(press), _TOLERANCE * state_scales(press)
    start = retracted_state(press, design.start_speed, design.start_acceleration)
    weights = _weights(press, allowed)
    ends, misses = [start][:0], [start][:0]
    steps = 0
    for _ in range(_MOST_STROKES):
        stroke = run_stroke(press, edges, start, allowed)
        steps += len(stroke.times)
        if stroke.status == STALLED and len(ends) > 1:  # the guess overshot, so go on from a real motion
            start, ends, misses = ends[-1], ends[:0], misses[:0]
            continue
        if stroke.status != SOLVED:
            return stroke
        ends.append(_end(stroke))
        misses.append(_weigh(weights, ends[-1] - start))
        guess = _anderson(ends[-_MEMORY:], misses[-_MEMORY:])
        # With a heavy flywheel a small miss hides a large error, which the accelerated step shows.
        error = np.abs(_weigh(weights, guess - start))
        if len(ends) > 1 and np.abs(misses[-1]).max() < 1 and error[ANGLE] < 10:
            if _is_stable(press, start, ends[-1], allowed, weights):
                return stroke
            break
        drift, jump = misses[-1][ANGLE], _weigh(weights, guess - start)[ANGLE]
        # A step against the drift heads for an unstable motion, or for none: then let the press itself run.
        start = ends[-1] if drift * jump < 0 and abs(drift) > 100 else guess
        if steps > _MOST_STEPS:
            break
    slowing = len(misses) > 0 and misses[-1][ANGLE] < -100
    return Stroke(STALLED if slowing else UNRESOLVED, stroke.times, stroke.pieces, stroke.states)


@jitable
def _end(stroke: Stroke) -> Array:
    end: Array = stroke.states[-1].copy()
    end[ANGLE] = RETRACTED
    return end


@jitable
def _weights(press: Press, allowed: Array) -> Array:
    """A matrix from a miss in the states to misses that should each be below 1.

    The angle has none, so its row holds the miss in the drive's momentum, which ringing does not disturb.
    """
    weights = np.diag(1 / (_SETTLED * allowed))
    speed = free_speed(press)
    work = energy(press.work) + press.m * press.R * (abs(press.G) + press.R * speed**2)
    per_momentum = speed / (_ENERGY_TOLERANCE * work + 1e-12 * turning_inertia(press) * speed**2)
    for state, weight in enumerate(momentum_weights(press)):
        weights[ANGLE, state] = per_momentum * weight
    return weights


@jitable
def _weigh(weights: Array, miss: Array) -> Array:
    return np.asarray((weights * miss).sum(axis=1))


@jitable
def _anderson(ends: list[Array], misses: list[Array]) -> Array:
    """The blend of the last strokes' ends whose blended miss is least, by Gram and Schmidt's method."""
    guess, miss = ends[-1].copy(), misses[-1].copy()
    moves, changes = ends[:0], misses[:0]
    for k in range(len(ends) - 1, 0, -1):
        move, change = ends[k] - ends[k - 1], misses[k] - misses[k - 1]
        size = math.sqrt((change**2).sum())
        for j in range(len(moves)):
            share = (change * changes[j]).sum()
            move, change = move - share * moves[j], change - share * changes[j]
        length = math.sqrt((change**2).sum())
        if length > max(1e-3 * size, 0.0 if k == len(ends) - 1 else 0.5):  # the rest is the integrator's noise
            moves.append(move / length)
            changes.append(change / length)
            share = (miss * changes[-1]).sum()
            guess, miss = guess - share * moves[-1], miss - share * changes[-1]
    return guess


@jitable
def _is_stable(press: Press, start: Array, end: Array, allowed: Array, weights: Array) -> bool:
    """Whether a small loss of speed dies away. Shooting finds unstable motions as readily as stable ones."""
    offset = np.zeros(STATES)
    offset[MOTOR_SPEED : CRANK_SPEED + 1] = -1e-4 * start[MOTOR_SPEED : CRANK_SPEED + 1]
    first = last = math.sqrt((_weigh(weights, offset) ** 2).sum())
    for count in range(10):
        stroke = run_stroke(press, corners(press), start + offset, allowed)
        offset = _end(stroke) - end
        size = math.sqrt((_weigh(weights, offset) ** 2).sum())
        if stroke.status != SOLVED:
            return False
        if size < 2 or (count > 0 and size < min(first, last)):
            return True
        last = size
    return False


@jitable
def _measure(times: Array, loads: Array, power: Array, result: Record) -> None:
    speed, motor, shaft, ram, deflection = loads[0], loads[1], loads[2], loads[3], loads[4]
    result.mean_speed = 2 * math.pi / times[-1]
    result.min_speed, result.max_speed = extremes(speed)
    result.mean_power = integral(times, power) / times[-1]
    result.rms_torque = math.sqrt(integral(times, motor**2) / times[-1])
    result.peak_torque, result.peak_shaft_torque = largest_size(motor), largest_size(shaft)
    result.peak_acceleration, result.peak_ram_deflection = largest_size(ram), largest_size(deflection)
