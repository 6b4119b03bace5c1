"""One stroke of the elastic crank press, integrated by Dormand and Prince's method, and the loads along it.

A corner is a crank angle at which the force of the work has a kink or a jump. A step ends on each.

A `Drive` is the press under the force's formula between two corners. i and n are the speed ratios of the belt and the
gear, and the free speed is the crank's with the motor at its synchronous speed. `Loads` has five fields: the speed, the
motor's and the shaft's torques, and the ram's acceleration and deflection. A cubic is stored by its values at the four
`NODES` of a step.
"""

from typing import NamedTuple

import numpy as np

from objectives.machine import Array
from objectives.machines.crank_press.mechanism import Drive, Loads, Press, law_at_angle
from objectives.machines.crank_press.springs import ANGLE, BELT, FLYWHEEL_SPEED, STATES, elastic_rates
from objectives.numerics.compilation.kernels import inlined, jitable
from objectives.numerics.integration.breakpoints import crossing, segment_after, step_within
from objectives.numerics.integration.dormand_prince import STAGES, Stepper, step_factor, try_step
from objectives.numerics.periodic.collocation import NODES
from objectives.numerics.periodic.solution import SOLVED, STALLED, UNRESOLVED

_MOST_STEPS = 1_500_000  # bounds the time and the memory of one stroke
_LANDING = 1e-7  # rad; how near to a corner a step must end, which is less than the error of a step
_FIRST_STEP = 1e-4  # the first time step, in radians at the free speed; the error control soon lengthens it
_STALLED = 1e-3  # the share of the free speed that counts as a stall: a creeping press never quite reaches zero


class Stroke(NamedTuple):
    """The motion through one stroke, with an entry for its start and for each step's end."""

    status: int  # SOLVED, STALLED or UNRESOLVED
    times: list[float]
    segments: list[int]  # the index of the corner after which each step lies
    states: Array


@jitable
def _drive(press: Press, corners: Array, index: int) -> Drive:
    """Return the press under the law of the work's force between a corner and the next."""
    return Drive(press, law_at_angle(press, (corners[index] + corners[index + 1]) / 2))


@jitable
def run_stroke(press: Press, corners: Array, start: Array, allowed: Array) -> Stroke:
    """Integrate from the state `start` at the first corner to the last. `allowed` is each state's error in one step."""
    times, segments, states = [0.0], [0], np.empty((4096, STATES))
    state, rates = start.copy(), np.empty((STAGES, STATES))
    stepper = Stepper(STATES, allowed, np.empty(STATES), rates, np.ones(1))
    states[0], index, drive = state, 0, _drive(press, corners, 0)
    elastic_rates(drive, state, rates[0])
    segment, wanted = segment_after(corners, 0, _LANDING), _FIRST_STEP / press.free_speed
    for _ in range(_MOST_STEPS):
        reach = (segment.ahead - state[ANGLE]) / rates[0, ANGLE] if rates[0, ANGLE] > 0 else np.inf
        step, wanted = step_within(try_step, step_factor, elastic_rates, drive, state, stepper, segment, wanted, reach)
        if not step:
            break
        if len(times) == len(states):
            states = np.concatenate((states, np.empty_like(states)))
        for j in range(STATES):
            states[len(times), j], rates[0, j] = state[j], rates[-1, j]
        times.append(times[-1] + step)
        segments.append(index)
        if state[FLYWHEEL_SPEED] < _STALLED * press.n * press.free_speed:
            return Stroke(STALLED, times, segments, states[: len(times)])
        while crossing(segment, state[ANGLE]) != 0:
            index += crossing(segment, state[ANGLE])
            if index == len(corners) - 1:
                return Stroke(SOLVED, times, segments, states[: len(times)])
            segment, drive = segment_after(corners, index, _LANDING), _drive(press, corners, index)
            elastic_rates(drive, state, rates[0])
    return Stroke(UNRESOLVED, times, segments, states[: len(times)])


@jitable
def loads_along(press: Press, corners: Array, stroke: Stroke) -> tuple[Array, Array]:
    """Return the fields of Loads, as (fields, steps, 4), and the motor's power, each as a cubic on each step."""
    count = len(stroke.times) - 1
    table, power = np.empty((5, count, 4)), np.empty((count, 4))
    first, last, inner, spare = np.empty(STATES), np.empty(STATES), np.empty(STATES), np.empty(STATES)
    for cell in range(count):
        drive, step = _drive(press, corners, stroke.segments[cell + 1]), stroke.times[cell + 1] - stroke.times[cell]
        start, end = stroke.states[cell], stroke.states[cell + 1]
        _store_loads(press, table, power, cell, 0, elastic_rates(drive, start, first), first)
        _store_loads(press, table, power, cell, 3, elastic_rates(drive, end, last), last)
        for node in (1, 2):
            t = NODES[node]
            for j in range(STATES):  # Hermite's cubic
                rise = end[j] - start[j]
                inner[j] = start[j] + t * (
                    rise + (1 - t) * ((1 - t) * (step * first[j] - rise) - t * (step * last[j] - rise))
                )
            _store_loads(press, table, power, cell, node, elastic_rates(drive, inner, spare), spare)
    return table, power


@inlined
def _store_loads(press: Press, table: Array, power: Array, cell: int, node: int, loads: Loads, rates: Array) -> None:
    """Write the loads and the motor's power at one node of a step."""
    for field, value in enumerate(loads):
        table[field, cell, node] = value
    power[cell, node] = loads.motor_torque * press.i * (rates[BELT] + press.n * loads.speed)
