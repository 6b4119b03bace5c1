"""The static equilibrium of bodies on springs, which may follow a maker's curve, by Newton's method.

The coordinates u have unit mass, as in geometry.py, and `rows` give each place's extension along x′, y and z′, with z′
along its springs. The springs' energy is convex, so a search along each step finds the one equilibrium.
"""

from typing import NamedTuple

import numpy as np

from objectives.machine import Array, Index
from objectives.numerics.compilation.kernels import inlined, kernel
from objectives.numerics.linear import dot, factorise, substitute

MOST_IMBALANCE = 1e-6  # the share of the weight that may stay unheld, which is far above the round-off

_SETTLED = 1e-12  # the share of the weight that is left unheld when the iteration ends
_SOFTEST = 1e-13  # a stiffness added to every coordinate, over the trace, so that a free motion leaves it solvable
_LINEAR_STEPS, _CURVED_STEPS = 5, 60  # the most steps: linear springs need more than one only for that added stiffness
_HALVINGS = 20  # of a step that overshoots; Newton's next step then lands on the curves' right segments


class Places(NamedTuple):
    """The springs at each place, in arrays of the shape (designs, places). Rates are those of one spring at rest.

    `spans` has each place's first and last row in `curves`, which are equal for a spring with a fixed `rate`.
    """

    counts: Array
    rate: Array
    lateral_rate: Array
    spans: Index
    curves: Array  # rows of deflection and force


class Equilibrium(NamedTuple):
    """The state at rest. `imbalance` is the share of the weight that the springs can't hold."""

    sag: Array  # (designs, places) the compression along the axis
    rate: Array  # (designs, places) the slope of a spring's curve there
    forces: Array  # (designs, places, 3) the tension in one spring, along x′, y and z′
    u: Array  # (designs, coordinates)
    imbalance: Array  # (designs,)


@inlined
def _on_curve(curve: Array, sag: float) -> tuple[float, float]:
    """Return the force and the slope of a table with straight lines between its rows, and on past its ends."""
    low, high = 0, len(curve) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if curve[middle, 0] <= sag else (low, middle)
    slope = (curve[high, 1] - curve[low, 1]) / (curve[high, 0] - curve[low, 0])
    return curve[low, 1] + slope * (sag - curve[low, 0]), slope


@inlined
def _fill_residual(i: int, rows: Array, places: Places, load: Array, u: Array, found: Equilibrium, left: Array) -> None:
    """Fill `left` with the load that the springs of design i don't hold at u, and `found` with their state."""
    for j in range(len(u)):
        left[j] = load[j]
    for place in range(len(places.spans)):
        sag, rate, first, last = (
            -dot(rows[place, 2], u),
            places.rate[i, place],
            places.spans[place, 0],
            places.spans[place, 1],
        )
        force, rate = _on_curve(places.curves[first : last + 1], sag) if last > first else (rate * sag, rate)
        found.sag[i, place], found.rate[i, place] = sag, rate
        for axis in range(3):
            tension = -force if axis == 2 else places.lateral_rate[i, place] * dot(rows[place, axis], u)
            found.forces[i, place, axis] = tension
            for j in range(len(u)):
                left[j] -= places.counts[i, place] * tension * rows[place, axis, j]


@inlined
def fill_matrix(rows: Array, count: Array, along: Array, across: Array, matrix: Array) -> None:
    """Fill the stiffness or the damping matrix of places with `count` springs, whose coefficients are given."""
    for j in range(len(matrix)):
        for k in range(j + 1):
            total = 0.0
            for place in range(len(count)):
                sideways = rows[place, 0, j] * rows[place, 0, k] + rows[place, 1, j] * rows[place, 1, k]
                total += count[place] * (
                    along[place] * rows[place, 2, j] * rows[place, 2, k] + across[place] * sideways
                )
            matrix[j, k] = matrix[k, j] = total


@kernel
def _solve(all_rows: Array, places: Places, loads: Array, found: Equilibrium) -> None:
    """Fill `found` for each design."""
    size = loads.shape[1]
    matrix, pivots, work = np.empty((size, size)), np.empty(size, np.intp), np.empty((3, size))
    left, step, trial = work[0], work[1], work[2]
    for i in range(len(loads)):
        rows, load, weight, u = all_rows[i], loads[i], dot(loads[i], loads[i]), found.u[i]
        _fill_residual(i, rows, places, load, u, found, left)
        for _ in range(_CURVED_STEPS if len(places.curves) else _LINEAR_STEPS):
            if not dot(left, left) > _SETTLED**2 * weight:
                break
            fill_matrix(rows, places.counts[i], found.rate[i], places.lateral_rate[i], matrix)
            trace = 0.0
            for j in range(size):
                trace += matrix[j, j]
            for j in range(size):
                matrix[j, j], step[j] = matrix[j, j] + _SOFTEST * trace, left[j]
            factorise(matrix, pivots)
            substitute(matrix, pivots, step)
            share, change, descent = 1.0, 0.5, dot(left, step)
            for _ in range(_HALVINGS):
                for j in range(size):
                    trial[j] = u[j] + share * step[j]
                _fill_residual(i, rows, places, load, trial, found, left)
                slope = dot(left, step)
                if share == 1 and slope > -MOST_IMBALANCE * descent:
                    break
                share, change = share + (change if slope > 0 else -change), change / 2
            for j in range(size):
                u[j] = trial[j]
        found.imbalance[i] = np.sqrt(dot(left, left) / weight) if weight else 0.0


def equilibrium(rows: Array, places: Places, loads: Array) -> Equilibrium:
    """Return the state at rest under `loads`, of the shape (designs, coordinates). It is NaN where there is none."""
    shape = places.counts.shape
    found = Equilibrium(
        np.empty(shape), np.empty(shape), np.empty((*shape, 3)), np.zeros_like(loads), np.empty(len(loads))
    )
    _solve(rows, places, loads, found)
    for values in (found.sag, found.forces, found.u):
        values[~(found.imbalance <= MOST_IMBALANCE)] = np.nan
    return found
