"""The adaptive grid of crank angles on which the periodic solver finds the speed ω(φ). See docs/solvers.md.

This makes the first grid, estimates each cell's error and splits the cells that fail. A corner is an angle at which the
load has a kink or a jump. A cell's stiffness is its width over the angle in which a disturbance dies away.

On each cell ω is a cubic, stored by its values at four nodes: the cell's start and three Radau points. A `Turn` holds
the grid, with ω and the acceleration α = ω dω/dφ as arrays of the shape (cells, 4). A cell's defect is the difference
between α and the cubic's own ω dω/dφ at its start, and its excess is its error over its allowance.
"""

import math

import numpy as np

from objectives.machine import Array
from objectives.numerics.compilation.kernels import inlined, jitable
from objectives.numerics.periodic.collocation import (
    END,
    MIDDLE,
    NODE_COUNT,
    NODES,
    START,
    end_curvatures,
    node_range,
    on_nodes,
    slope,
    value_at,
)
from objectives.numerics.periodic.solution import Grid, Turn

_FIRST_WIDTH = 2 * math.pi / 36  # rad; the first grid's cells: narrower ones cost more, and wider ones split more often
_INSET = 1e-11  # rad; a node is taken so far inside its cell, so that each side of a jump gets its own value

_ACCELERATION_TOLERANCE = 1e-3  # the relative tolerance on a cell's defect
_SPEED_TOLERANCE = 2e-3
"""The relative tolerance on the defect's work.

With `_ACCELERATION_TOLERANCE` it keeps the outputs to 1e-3, as the tests show against time-domain simulation.
"""
_SPREAD_TOLERANCE = 0.5  # the most that a cell's largest over its least speed may exceed 1: the period integrates 1/ω
_KINK_DEFECT = 0.08  # the defect in α that a kink stands for, over ω × width × the jump in curvature
_KINK_STIFFNESS = 4  # in a stiffer cell the curvature jumps by itself, and tells of no kink

_LAYER_STIFFNESS = 2
"""After a corner, the speed in a stiffer cell settles within a boundary layer, which gets cells of its own."""
_LAYER_DEPTHS = (0.8, 2.0, 3.8, 6.5, 12.0)  # the layer's edges, in angles of decay; its cells widen as it dies away
_LAYER_SHARE = 0.8  # the largest share of a cell that the layer may take, so that no sliver is left

_SPLIT_MARGIN = 1.3  # safety factor on the count of pieces that should just pass; the error goes with width³
_MOST_PIECES = 6  # the most pieces from one cell at a time, as the estimate is rough while the error is large


@jitable
def first_grid(corners: Array) -> Grid:
    """Return a coarse grid with an edge on each of the `corners`, which ascend through one turn, ends included."""
    edges, corner = [corners[0]], [True]
    for i in range(len(corners) - 1):
        width = corners[i + 1] - corners[i]
        pieces = math.ceil(width / _FIRST_WIDTH - 1e-9)
        for piece in range(1, pieces + 1):
            edges.append(corners[i] + width * piece / pieces)
            corner.append(piece == pieces)
    corner.pop()
    return Grid(np.array(edges), np.array(corner))


@inlined
def node_angle(edges: Array, cell: int, node: int) -> float:
    """Return the angle of one of a cell's collocation nodes."""
    width = edges[cell + 1] - edges[cell]
    inset = min(_INSET, 0.01 * width)
    return float(edges[cell] + inset + NODES[node] * (width - 2 * inset))


@jitable
def error_ratios(turn: Turn, stiffness: Array, slack: float) -> tuple[Array, bool]:
    """Return each cell's error over its allowance, which `slack` multiplies, and whether all cells pass.

    A cubic meets the equation at its Radau points but not at its start, so its defect there measures its error. That
    defect must be small beside the accelerations, and its work small beside both the swing of the kinetic energy and
    what is left of it at the slowest point.
    """
    edges, speed = turn.grid.edges, turn.speed
    low, high = node_range(speed)
    least, largest = node_range(turn.acceleration)
    allowed_defect = slack * _ACCELERATION_TOLERANCE * (high**2 + max(-least, largest))
    allowed_work = slack * _SPEED_TOLERANCE * low * min(low, high - low + 1e-9 * low)
    excess, kinks = np.empty(len(speed)), np.empty(len(edges))
    _fill_kinks(turn, stiffness, kinks)
    failures = 0
    for cell in range(len(speed)):
        width = edges[cell + 1] - edges[cell]
        start, middle, end = speed[cell, START], speed[cell, MIDDLE], speed[cell, END]
        defect = abs(turn.acceleration[cell, START] - start * slope(speed, cell, START) / width)
        # A kink can hide from the defect, but then it shows as a jump in curvature.
        defect = max(defect, _KINK_DEFECT * start * width * max(kinks[cell], kinks[cell + 1]))
        reach = width / max(1.0, stiffness[cell])
        spread = (max(start, max(middle, end)) / min(start, min(middle, end)) - 1) / _SPREAD_TOLERANCE
        excess[cell] = max(max(defect / allowed_defect, defect * reach / allowed_work), spread * spread * spread)
        failures += not excess[cell] <= 1  # without a branch, for vector registers
    return excess, failures == 0


@inlined
def _fill_kinks(turn: Turn, stiffness: Array, kinks: Array) -> None:
    """Fill `kinks` with the jump in the speed's curvature at each edge, or zero where that tells of no kink."""
    (edges, corner), last = turn.grid, len(stiffness) - 1
    before = end_curvatures(turn.speed, last)[1] / (edges[last + 1] - edges[last]) ** 2
    stiffness_before = stiffness[last]
    for cell in range(len(stiffness)):
        start, end = end_curvatures(turn.speed, cell)
        scale = 1 / (edges[cell + 1] - edges[cell]) ** 2
        is_kink = not corner[cell] and max(stiffness_before, stiffness[cell]) < _KINK_STIFFNESS
        kinks[cell] = abs(scale * start - before) if is_kink else 0.0
        before, stiffness_before = scale * end, stiffness[cell]
    kinks[last + 1] = kinks[0]


@jitable
def refine(turn: Turn, stiffness: Array, excess: Array) -> tuple[Grid, Array]:
    """Return a grid in which the cells whose `excess` is above 1 are split, and the speeds interpolated on it."""
    old, count = turn.grid.edges, 0
    ends = np.empty((len(_LAYER_DEPTHS) + _MOST_PIECES) * len(excess))  # of each piece, as a fraction of its cell
    for cell in range(len(excess)):
        if excess[cell] > 1 and turn.grid.corner[cell] and stiffness[cell] > _LAYER_STIFFNESS:
            for depth in _LAYER_DEPTHS:
                if depth < _LAYER_SHARE * stiffness[cell]:
                    ends[count], count = depth / stiffness[cell], count + 1
        elif excess[cell] > 1:
            pieces = math.ceil(min(float(_MOST_PIECES), _SPLIT_MARGIN * excess[cell] ** (1 / 3)))
            for piece in range(1, pieces):
                ends[count], count = piece / pieces, count + 1
        ends[count], count = 1.0, count + 1

    edges, corner, speed = np.empty(count + 1), np.empty(count, np.bool_), on_nodes(count)
    floor = 0.5 * node_range(turn.speed)[0]  # a cubic may dip below zero near a stall
    cell, start = 0, 0.0
    for i in range(count):
        edges[i] = old[cell] + start * (old[cell + 1] - old[cell])
        corner[i] = turn.grid.corner[cell] and start == 0
        for node in range(1, NODE_COUNT):
            speed[i, node] = max(floor, value_at(turn.speed, cell, start + NODES[node] * (ends[i] - start)))
        cell, start = (cell + 1, 0.0) if ends[i] == 1 else (cell, ends[i])
    edges[count] = old[-1]
    for i in range(count):
        speed[i, START] = speed[i - 1, END]
    return Grid(edges, corner), speed
