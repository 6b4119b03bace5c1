"""Steady rotation over one turn, for any mechanism with one degree of freedom.

The torque balance F(φ, ω, α) = 0, with α = ω dω/dφ, is collocated at the Radau points of a grid and
solved for the periodic ω(φ) by Newton's method. See docs/solvers.md.

A machine hands in two functions. `pose(design, angle)` returns whatever depends on the angle alone, and
`balance(design, pose, speed, acceleration, share)` returns a Balance, with the load scaled by `share`.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from objectives.collocation import NODES, SLOPES, curvature_jump, extremes, integral, node_range, slope, value_at
from objectives.compiled import inlined, jitable
from objectives.machine import Array, Mask

# Numba specialises the solver on each machine's own named tuples.
Design = Any
Pose = Any

SOLVED, STALLED, UNRESOLVED = 0, 1, 2

_FIRST_WIDTH = 2 * math.pi / 36
_ACCELERATION_TOLERANCE = 1e-3
_SPEED_TOLERANCE = 2e-3
_NEWTON_TOLERANCE = 5e-5
_MOST_ADDED_CELLS = 4000
_STANDSTILL = 1e-4  # a least speed below this share of the largest counts as a stall


class Balance(NamedTuple):
    """Inertia plus load less drive, and its derivatives."""

    residual: float
    by_speed: float
    by_acceleration: float


class Grid(NamedTuple):
    edges: Array
    corner: Mask  # whether the torque may have a kink or a jump at each cell's start


class Turn(NamedTuple):
    """Only with `status` SOLVED is this the motion. Otherwise it is that under `share` of the load."""

    status: int
    share: float
    grid: Grid
    poses: list[Pose]  # four a cell
    speed: Array
    acceleration: Array


# A motion as plain arrays, for Python: the grid's edges, the speeds and the accelerations.
Shape = tuple[Array, Array, Array]

PoseFunction = Callable[[Design, float], Pose]
BalanceFunction = Callable[[Design, Pose, float, float, float], Balance]


@jitable
def solve_turn(pose: PoseFunction, balance: BalanceFunction, design: Design, corners: Array, free_speed: float) -> Turn:
    """`corners` ascend through one whole turn, ends included. `free_speed` is the speed without load.

    If the full load is too much for Newton's method, it is put on in steps. Where even short steps
    fail, the machine stalls, and the share reached says how badly.
    """
    grid = _first_grid(corners)
    speed = np.full((len(grid.corner), 4), free_speed)
    poses = _poses(pose, design, grid, corners[:1], [pose(design, corners[0])])
    reached = Turn(STALLED, 0.0, grid, poses, speed, speed)
    step = 1.0
    while True:
        share = min(1.0, reached.share + step)
        turn = _attempt(pose, balance, design, reached, share)
        if turn.status == UNRESOLVED or (turn.status == SOLVED and share == 1):
            return turn
        if turn.status == SOLVED:
            reached, step = turn, 1.5 * step
        else:
            step = (share - reached.share) / 2
        if step < max((1 - reached.share) / 200, 1e-7):
            return Turn(STALLED, reached.share, reached.grid, reached.poses, reached.speed, reached.speed)


@jitable
def no_shape() -> Shape:
    return np.empty(0), np.empty((0, 4)), np.empty((0, 4))


@jitable
def speeds(turn: Turn) -> tuple[float, float, float]:
    """The mean speed, which is 2π over the period, then the least and the largest."""
    low, high = extremes(turn.speed)
    return 2 * math.pi / integral(turn.grid.edges, 1 / turn.speed), low, high


@jitable
def _first_grid(corners: Array) -> Grid:
    edges, corner = [corners[0]], [True]
    for i in range(len(corners) - 1):
        width = corners[i + 1] - corners[i]
        pieces = math.ceil(width / _FIRST_WIDTH - 1e-9)
        for piece in range(1, pieces + 1):
            edges.append(corners[i] + width * piece / pieces)
            corner.append(piece == pieces)
    corner.pop()
    return Grid(np.array(edges), np.array(corner))


@jitable
def _poses(pose: PoseFunction, design: Design, grid: Grid, known_edges: Array, known: list[Pose]) -> list[Pose]:
    """Cells that are also in `known_edges` keep their `known` poses."""
    edges, corner = grid
    poses, old = [known[0]] * (4 * len(corner)), 0
    for cell in range(len(corner)):
        start, width = edges[cell], edges[cell + 1] - edges[cell]
        while old + 2 < len(known_edges) and known_edges[old] < start:
            old += 1
        kept = len(known_edges) > 1 and known_edges[old] == start and known_edges[old + 1] == edges[cell + 1]
        hair = min(1e-11, 0.01 * width)  # each side of a jump gets its own value
        for node in range(4):
            if kept:
                poses[4 * cell + node] = known[4 * old + node]
            elif node == 0 and not corner[cell]:
                poses[4 * cell] = poses[4 * cell - 1]
            else:
                poses[4 * cell + node] = pose(design, start + hair + NODES[node] * (width - 2 * hair))
    return poses


@jitable
def _attempt(pose: PoseFunction, balance: BalanceFunction, design: Design, start: Turn, share: float) -> Turn:
    """Solve from a guess, and refine the grid until the error estimate passes."""
    grid, poses, speed = start.grid, start.poses, start.speed.copy()
    most = _MOST_ADDED_CELLS + 4 * np.count_nonzero(grid.corner)
    slack = 1.0 if share == 1 else 10.0  # a step on the way only has to be a good guess
    for _ in range(24):
        stiffness = np.empty(len(speed))
        if not _newton(balance, design, Turn(SOLVED, share, grid, poses, speed, speed), stiffness):
            return Turn(STALLED, share, grid, poses, speed, speed)
        turn = Turn(SOLVED, share, grid, poses, speed, np.empty_like(speed))
        if not _fill_accelerations(balance, design, turn):
            break
        excess = _error_ratios(turn, stiffness, slack)
        if excess.max() <= 1:
            return turn
        if len(speed) > most:
            break
        grid, speed = _refine(turn, stiffness, excess)
        poses = _poses(pose, design, grid, turn.grid.edges, poses)
    return Turn(UNRESOLVED, share, grid, poses, speed, speed)


@jitable
def _newton(balance: BalanceFunction, design: Design, turn: Turn, stiffness: Array) -> bool:
    """Improve the speeds in place. True if they converged on a stable rotation."""
    speed = turn.speed
    change, gain = np.empty_like(speed), np.empty_like(speed)
    shortened, last_size = 0, 0.0
    for _ in range(25):
        _condense_cells(balance, design, turn, change, gain, stiffness)
        multiplier = _close_turn(change, gain)
        fall, rise = node_range(change / speed)
        if not (math.isfinite(multiplier) and math.isfinite(change[0, 0])):
            return False
        length = min(1.0, 0.7 / max(-fall, 0.3 * rise))  # speeds stay positive
        for cell in range(len(speed)):
            for node in range(4):
                speed[cell, node] += length * change[cell, node]
        size = max(-fall, rise)
        # The second test is the size of the next step, if they go on shrinking at this rate.
        if size < _NEWTON_TOLERANCE or size**2 < 0.1 * _NEWTON_TOLERANCE * min(last_size, 0.3):
            low, high = node_range(speed)
            return abs(multiplier) < 1 + 1e-12 and low > _STANDSTILL * high
        shortened, last_size = shortened + (length < 1), size
        if shortened > 5:
            return False
    return False


@jitable
def _condense_cells(
    balance: BalanceFunction, design: Design, turn: Turn, change: Array, gain: Array, stiffness: Array
) -> None:
    """Write each cell's Newton step as `change + gain × the step at the cell's start`.

    `stiffness` is the cell's width over the angle within which a disturbance of the speed dies away.
    """
    edges, poses, speed = turn.grid.edges, turn.poses, turn.speed
    for cell in range(len(speed)):
        width = edges[cell + 1] - edges[cell]
        for node in range(1, 4):
            omega, rise = speed[cell, node], slope(speed, cell, node) / width
            torque = balance(design, poses[4 * cell + node], omega, omega * rise, turn.share)
            scale = width / (torque.by_acceleration * omega)
            change[cell, node] = -scale * torque.residual
            gain[cell, node] = scale * (torque.by_speed + torque.by_acceleration * rise)
        diagonal = gain[cell, 1], gain[cell, 2], gain[cell, 3]
        stiffness[cell] = abs(diagonal[0])
        right = change[cell, 1], change[cell, 2], change[cell, 3]
        change[cell, 1], change[cell, 2], change[cell, 3] = _solve_cell(diagonal, right)
        right = -SLOPES[1, 0], -SLOPES[2, 0], -SLOPES[3, 0]
        gain[cell, 1], gain[cell, 2], gain[cell, 3] = _solve_cell(diagonal, right)


@inlined
def _solve_cell(diagonal: tuple[float, float, float], right: tuple[float, float, float]) -> tuple[float, float, float]:
    """Cramer's rule for (SLOPES[1:, 1:] + diag(diagonal)) x = right."""
    a, b, c = SLOPES[1, 1] + diagonal[0], SLOPES[1, 2], SLOPES[1, 3]
    d, e, f = SLOPES[2, 1], SLOPES[2, 2] + diagonal[1], SLOPES[2, 3]
    g, h, i = SLOPES[3, 1], SLOPES[3, 2], SLOPES[3, 3] + diagonal[2]
    p, q, r = right
    scale = 1 / (a * (e * i - f * h) + b * (f * g - d * i) + c * (d * h - e * g))
    return (
        scale * (p * (e * i - f * h) + q * (c * h - b * i) + r * (b * f - c * e)),
        scale * (p * (f * g - d * i) + q * (a * i - c * g) + r * (c * d - a * f)),
        scale * (p * (d * h - e * g) + q * (b * g - a * h) + r * (a * e - b * d)),
    )


@jitable
def _close_turn(change: Array, gain: Array) -> float:
    """Solve the cyclic chain of cells in place. Returns the factor on a disturbance over one turn."""
    drift, multiplier = 0.0, 1.0
    for cell in range(len(change)):
        drift = change[cell, 3] + gain[cell, 3] * drift
        multiplier *= gain[cell, 3]
        if abs(multiplier) < 1e-200:  # subnormal numbers are slow
            multiplier = 0.0
    first = start = drift / (1 - multiplier)
    for cell in range(len(change)):
        change[cell, 0] = start
        for node in range(1, 4):
            change[cell, node] += gain[cell, node] * start
        start = change[cell, 3]
    change[-1, 3] = first
    return multiplier


@jitable
def _fill_accelerations(balance: BalanceFunction, design: Design, turn: Turn) -> bool:
    """False if friction outweighs inertia at a corner, where the motion is then not unique."""
    (edges, corner), speed, alpha = turn.grid, turn.speed, turn.acceleration
    for cell in range(len(speed)):
        for node in range(1, 4):
            alpha[cell, node] = speed[cell, node] * slope(speed, cell, node) / (edges[cell + 1] - edges[cell])
    for cell in range(len(speed)):
        alpha[cell, 0] = alpha[cell - 1, 3]
        if corner[cell]:
            for _ in range(2):
                torque = balance(design, turn.poses[4 * cell], speed[cell, 0], alpha[cell, 0], turn.share)
                alpha[cell, 0] -= torque.residual / torque.by_acceleration
                if torque.by_acceleration <= 0:
                    return False
    return True


@jitable
def _error_ratios(turn: Turn, stiffness: Array, slack: float) -> Array:
    """Each cell's error over its allowance.

    A cubic meets the equation at its Radau points but not at its start, so its miss there measures its
    error. That miss must be small beside the accelerations, and its work small beside both the swing of
    the kinetic energy and what is left of it at the slowest point.
    """
    edges, speed = turn.grid.edges, turn.speed
    low, high = node_range(speed)
    least, largest = node_range(turn.acceleration)
    allowed_miss = slack * _ACCELERATION_TOLERANCE * (high**2 + max(-least, largest))
    allowed_work = slack * _SPEED_TOLERANCE * low * min(low, high - low + 1e-9 * low)
    excess = np.empty(len(speed))
    for cell in range(len(speed)):
        width = edges[cell + 1] - edges[cell]
        start, middle, end = speed[cell, 0], speed[cell, 2], speed[cell, 3]
        miss = abs(turn.acceleration[cell, 0] - start * slope(speed, cell, 0) / width)
        for edge in (cell, (cell + 1) % len(speed)):  # a kink can hide from the miss, but not from both
            if not turn.grid.corner[edge] and max(stiffness[edge - 1], stiffness[edge]) < 4:
                miss = max(miss, 0.08 * start * width * curvature_jump(edges, speed, edge))
        reach = width / max(1.0, stiffness[cell])
        spread = max(start, middle, end) / min(start, middle, end) - 1  # the period integrates 1/ω
        excess[cell] = max(miss / allowed_miss, miss * reach / allowed_work, (2 * spread) ** 3)
    return excess


@jitable
def _refine(turn: Turn, stiffness: Array, excess: Array) -> tuple[Grid, Array]:
    """Split the cells that fail, and carry the speeds over to the new grid."""
    old = turn.grid.edges
    pieces = [(0, 0.0, 0.0)][:0]  # cell, and the fractions of it at which a piece starts and ends
    for cell in range(len(excess)):
        start, count = 0.0, 1
        if excess[cell] > 1 and turn.grid.corner[cell] and stiffness[cell] > 2:
            # After a corner the speed settles within a thin layer, which gets cells of its own.
            for depth in (0.8, 2.0, 3.8, 6.5, 12.0):
                if depth < 0.8 * stiffness[cell]:
                    pieces.append((cell, start, depth / stiffness[cell]))
                    start = depth / stiffness[cell]
        elif excess[cell] > 1:
            count = math.ceil(min(6.0, 1.3 * excess[cell] ** (1 / 3)))
        for piece in range(count):
            pieces.append((cell, start + (1 - start) * piece / count, start + (1 - start) * (piece + 1) / count))

    edges, corner = np.full(len(pieces) + 1, old[-1]), np.empty(len(pieces), np.bool_)
    speed = np.empty((len(pieces), 4))
    floor = 0.5 * node_range(turn.speed)[0]
    for i, (cell, start, end) in enumerate(pieces):
        edges[i] = old[cell] + start * (old[cell + 1] - old[cell])
        corner[i] = turn.grid.corner[cell] and start == 0
        for node in range(1, 4):
            speed[i, node] = max(floor, value_at(turn.speed, cell, start + NODES[node] * (end - start)))
    for i in range(len(pieces)):
        speed[i, 0] = speed[i - 1, 3]
    return Grid(edges, corner), speed
