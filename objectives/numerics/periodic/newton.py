"""Newton's method for a crank's periodic speed ω(φ), collocated on a fixed grid of angles. See docs/solvers.md.

One turn of the crank's angle φ is divided into cells. On each, ω is a cubic, stored by its values at four nodes: the
cell's START, and three Radau points of which the last is its END. So all arrays have the shape (cells, 4), and a cell's
START repeats the END of the one before. `DERIVATIVE` is the differentiation matrix of a cell of width 1. A `Turn` holds
the grid, ω, the acceleration α = ω dω/dφ, the machine's kinematics at the nodes (`poses`), and the `share` of the load
that is applied, for load continuation.

The equations are the machine's torque balance at each Radau point. `balance` gives its residual, and its derivatives by
ω and α, for the constants in `design`. A Newton step has two stages:

1. Static condensation. A cell's three equations give the step at its Radau points as `change + sensitivity × s`, where
s is the step at its START.
2. Periodicity. Chained round the turn, these give the step at the last END as `offset + multiplier × s`, where s is now
the step at the first START. The two are equal, which fixes s and then all the rest.

The multiplier is the Floquet multiplier, and the rotation is stable if its magnitude is below 1. See docs/solvers.md.
"""

import math

from objectives.machine import Array
from objectives.numerics.compilation.kernels import inlined, jitable
from objectives.numerics.periodic.collocation import DERIVATIVE, END, START, node_range, nodes_of, on_nodes, slope
from objectives.numerics.periodic.solution import BalanceFunction, Design, Turn

_TOLERANCE = 5e-5  # the relative step below which Newton's method has converged; the error left is about its square
_NEXT_TOLERANCE = 0.1 * _TOLERANCE  # the same for the predicted next step; tighter, as that is only an estimate
_MOST_STEPS = 25  # the most Newton steps; beyond them, a smaller share of the load is the better way on
_MOST_FALL = 0.7  # the share by which a speed may fall in one step, which keeps it positive
_RISE_WEIGHT = 0.3  # the weight of a rise in speed against `_MOST_FALL`, as a rise is less dangerous than a fall
_MOST_SHORTENED = 5  # the most steps that may be damped: more mean that the speed is heading for zero
_CONVERGING = 0.3  # a step above this share of the speed says nothing of the rate of convergence
_STANDSTILL = 1e-4  # a least speed below this share of the largest counts as a stall
_NEUTRAL = 1 + 1e-12  # the largest stable multiplier, as a huge flywheel brings it within round-off of 1
_NEGLIGIBLE = 1e-200  # a smaller multiplier is taken as zero, as subnormal numbers are slow

_Three = tuple[float, float, float]  # a value at each of a cell's Radau points
_BY_START: _Three = tuple((-DERIVATIVE[1:, START]).tolist())  # the right-hand side for a unit step at a cell's start


@jitable
def newton(balance: BalanceFunction, design: Design, turn: Turn, stiffness: Array) -> bool:
    """Improve the turn's speeds in place, and fill `stiffness`. Return whether they converged on a stable rotation.

    `stiffness` gets each cell's width over the angle within which a disturbance of the speed dies away.
    """
    speed = turn.speed
    change, sensitivity = on_nodes(len(speed)), on_nodes(len(speed))
    relative = sensitivity  # the relative steps reuse this array, which is free after `_close_turn`
    shortened, last_size = 0, 0.0
    for _ in range(_MOST_STEPS):
        _condense_cells(balance, design, turn, change, sensitivity, stiffness)
        multiplier = _close_turn(change, sensitivity)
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
    balance: BalanceFunction, design: Design, turn: Turn, change: Array, sensitivity: Array, stiffness: Array
) -> None:
    """Write each cell's Newton step as `change + sensitivity × the step at the cell's start`.

    `stiffness` is the cell's width over the angle within which a disturbance of the speed dies away.
    """
    edges, poses, speed = turn.grid.edges, turn.poses, turn.speed
    for node in range(1, nodes_of(speed)):
        for cell in range(len(speed)):
            width = edges[cell + 1] - edges[cell]
            omega, gradient = speed[cell, node], slope(speed, cell, node) / width
            torque = balance(design, poses, cell, node, omega, omega * gradient, turn.share)
            scale = width / (torque.by_acceleration * omega)
            change[cell, node] = -scale * torque.residual
            sensitivity[cell, node] = scale * (torque.by_speed + torque.by_acceleration * gradient)
    for cell in range(len(speed)):
        diagonal, right = _at_points(sensitivity, cell), _at_points(change, cell)
        stiffness[cell] = abs(diagonal[0])
        _set_points(change, cell, _solve_cell(diagonal, right))
        _set_points(sensitivity, cell, _solve_cell(diagonal, _BY_START))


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
def _close_turn(change: Array, sensitivity: Array) -> float:
    """Solve the cyclic chain of cells in place. Return the Floquet multiplier: a disturbance's factor over a turn."""
    offset, multiplier = 0.0, 1.0
    for cell in range(len(change)):
        offset = change[cell, END] + sensitivity[cell, END] * offset
        multiplier *= sensitivity[cell, END]
        if abs(multiplier) < _NEGLIGIBLE:
            multiplier = 0.0
    first = start = offset / (1 - multiplier)
    for cell in range(len(change)):
        change[cell, START] = start
        for node in range(1, END + 1):
            change[cell, node] += sensitivity[cell, node] * start
        start = change[cell, END]
    change[-1, END] = first
    return multiplier


@inlined
def fill_accelerations(balance: BalanceFunction, design: Design, turn: Turn) -> bool:
    """Fill the turn's accelerations from its speeds, and from the balance just after a corner of the load.

    A corner is an angle at which the load has a kink or a jump, so that α may jump there.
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
    """Return a cell's values at its three Radau points."""
    return values[cell, 1], values[cell, 2], values[cell, 3]


@inlined
def _set_points(values: Array, cell: int, three: _Three) -> None:
    """Set a cell's values at its three Radau points."""
    values[cell, 1], values[cell, 2], values[cell, 3] = three
