"""Newton's method for a crank's periodic speed ω(φ), collocated on a fixed grid of angles. See docs/solvers.md.

Each cell's unknowns are eliminated (condensation), which leaves a cyclic chain that is solved in one pass. `balance`
gives the residual of the machine's torque balance at a node, with its derivatives.
"""

import math

from objectives.machine import Array
from objectives.numerics.compilation.kernels import inlined, jitable
from objectives.numerics.periodic.collocation import DERIVATIVE, END, START, node_range, nodes_of, on_nodes, slope
from objectives.numerics.periodic.solution import BalanceFunction, Design, Turn

_TOLERANCE = 5e-5  # on a step, as a share of the speed; the error left is about its square
_NEXT_TOLERANCE = 0.1 * _TOLERANCE  # on the next step, if they go on shrinking at this rate; it is only an estimate
_MOST_STEPS = 25  # beyond this, a smaller share of the load is the better way on
_MOST_FALL = 0.7  # the share by which a speed may fall in one step, which keeps it positive
_RISE_WEIGHT = 0.3  # a rise is less dangerous, and counts only so much against that share
_MOST_SHORTENED = 5  # steps that had to be cut: more mean that the speed is heading for zero
_CONVERGING = 0.3  # a step above this share of the speed says nothing of the rate of convergence
_STANDSTILL = 1e-4  # a least speed below this share of the largest counts as a stall
_NEUTRAL = 1 + 1e-12  # a disturbance's factor over a turn, which a huge flywheel brings within round-off of 1
_NEGLIGIBLE = 1e-200  # a smaller factor is taken as zero, as subnormal numbers are slow

_Three = tuple[float, float, float]  # a value at each of a cell's Radau points
_BY_START: _Three = tuple((-DERIVATIVE[1:, START]).tolist())  # the right-hand side for a unit step at a cell's start


@jitable
def newton(balance: BalanceFunction, design: Design, turn: Turn, stiffness: Array) -> bool:
    """Improve the turn's speeds in place, and fill `stiffness`. Return whether they converged on a stable rotation."""
    speed = turn.speed
    change, gain = on_nodes(len(speed)), on_nodes(len(speed))
    relative = gain  # which is spent once the turn is closed
    shortened, last_size = 0, 0.0
    for _ in range(_MOST_STEPS):
        _condense_cells(balance, design, turn, change, gain, stiffness)
        multiplier = _close_turn(change, gain)
        for node in range(nodes_of(speed)):
            for cell in range(len(speed)):
                relative[cell, node] = change[cell, node] / speed[cell, node]
        fall, rise = node_range(relative)
        if not (math.isfinite(multiplier) and math.isfinite(change[0, START])):
            return False
        length = min(1.0, _MOST_FALL / max(-fall, _RISE_WEIGHT * rise))
        for node in range(nodes_of(speed)):
            for cell in range(len(speed)):
                speed[cell, node] += length * change[cell, node]
        size = max(-fall, rise)
        if size < _TOLERANCE or size**2 < _NEXT_TOLERANCE * min(last_size, _CONVERGING):
            low, high = node_range(speed)
            return abs(multiplier) < _NEUTRAL and low > _STANDSTILL * high
        shortened, last_size = shortened + 1 if length < 1 else shortened, size
        if shortened > _MOST_SHORTENED:
            return False
    return False


@inlined
def _condense_cells(
    balance: BalanceFunction, design: Design, turn: Turn, change: Array, gain: Array, stiffness: Array
) -> None:
    """Write each cell's Newton step as `change + gain × the step at the cell's start`.

    `stiffness` is the cell's width over the angle within which a disturbance of the speed dies away.
    """
    edges, poses, speed = turn.grid.edges, turn.poses, turn.speed
    for node in range(1, nodes_of(speed)):
        for cell in range(len(speed)):
            width = edges[cell + 1] - edges[cell]
            omega, rise = speed[cell, node], slope(speed, cell, node) / width
            torque = balance(design, poses, cell, node, omega, omega * rise, turn.share)
            scale = width / (torque.by_acceleration * omega)
            change[cell, node] = -scale * torque.residual
            gain[cell, node] = scale * (torque.by_speed + torque.by_acceleration * rise)
    for cell in range(len(speed)):
        diagonal, right = _at_points(gain, cell), _at_points(change, cell)
        stiffness[cell] = abs(diagonal[0])
        _set_points(change, cell, _solve_cell(diagonal, right))
        _set_points(gain, cell, _solve_cell(diagonal, _BY_START))


@inlined
def _solve_cell(diagonal: _Three, right: _Three) -> _Three:
    """Return the x of (DERIVATIVE[1:, 1:] + diag(diagonal)) x = right, by Cramer's rule."""
    a, b, c = DERIVATIVE[1, 1] + diagonal[0], DERIVATIVE[1, 2], DERIVATIVE[1, 3]
    d, e, f = DERIVATIVE[2, 1], DERIVATIVE[2, 2] + diagonal[1], DERIVATIVE[2, 3]
    g, h, i = DERIVATIVE[3, 1], DERIVATIVE[3, 2], DERIVATIVE[3, 3] + diagonal[2]
    p, q, r = right
    scale = 1 / (a * (e * i - f * h) + b * (f * g - d * i) + c * (d * h - e * g))
    return (
        scale * (p * (e * i - f * h) + q * (c * h - b * i) + r * (b * f - c * e)),
        scale * (p * (f * g - d * i) + q * (a * i - c * g) + r * (c * d - a * f)),
        scale * (p * (d * h - e * g) + q * (b * g - a * h) + r * (a * e - b * d)),
    )


@inlined
def _close_turn(change: Array, gain: Array) -> float:
    """Solve the cyclic chain of cells in place. Return the Floquet multiplier: a disturbance's factor over a turn."""
    drift, multiplier = 0.0, 1.0
    for cell in range(len(change)):
        drift = change[cell, END] + gain[cell, END] * drift
        multiplier *= gain[cell, END]
        if abs(multiplier) < _NEGLIGIBLE:
            multiplier = 0.0
    first = start = drift / (1 - multiplier)
    for cell in range(len(change)):
        change[cell, START] = start
        for node in range(1, END + 1):
            change[cell, node] += gain[cell, node] * start
        start = change[cell, END]
    change[-1, END] = first
    return multiplier


@inlined
def fill_accelerations(balance: BalanceFunction, design: Design, turn: Turn) -> bool:
    """Fill the turn's accelerations from its speeds, and from the balance just after a corner of the load.

    Return False if friction outweighs inertia at a corner, where the motion is then not unique.
    """
    (edges, corner), speed, alpha = turn.grid, turn.speed, turn.acceleration
    for node in range(1, nodes_of(speed)):
        for cell in range(len(speed)):
            alpha[cell, node] = speed[cell, node] * slope(speed, cell, node) / (edges[cell + 1] - edges[cell])
    for cell in range(len(speed)):
        alpha[cell, START] = alpha[cell - 1, END]
        if corner[cell]:
            for _ in range(2):  # the balance is linear in α, but for the signs of its friction
                torque = balance(design, turn.poses, cell, START, speed[cell, START], alpha[cell, START], turn.share)
                alpha[cell, START] -= torque.residual / torque.by_acceleration
                if torque.by_acceleration <= 0:
                    return False
    return True


@inlined
def _at_points(values: Array, cell: int) -> _Three:
    return values[cell, 1], values[cell, 2], values[cell, 3]


@inlined
def _set_points(values: Array, cell: int, three: _Three) -> None:
    values[cell, 1], values[cell, 2], values[cell, 3] = three
