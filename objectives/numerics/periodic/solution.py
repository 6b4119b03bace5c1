"""The types that the periodic solver takes and gives: a crank's torque balance, and its motion over one turn.

The turn is divided into cells, each with four collocation nodes, and arrays over it have the shape (cells, 4). A pose
is whatever a machine computes from the crank's angle alone. `PosesFunction` and `BalanceFunction` are the two functions
that a machine hands in:

    poses_on(design, grid, known_edges, known_poses)
    balance(design, poses, cell, node, speed, acceleration, share)
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from objectives.machine import Array, Mask
from objectives.numerics.compilation.kernels import jitable
from objectives.numerics.periodic.collocation import NODE_COUNT, extremes, integral, on_nodes

# Numba specialises the solver on each machine's own named tuples.
Design = Any
Poses = Any  # a pose for each node of a grid, stored as suits the machine

SOLVED, STALLED, UNRESOLVED = 0, 1, 2  # the last means that the solver, and not the machine, has failed


class Balance(NamedTuple):
    """The torque of inertia plus load less drive, and its derivatives by the crank's speed and acceleration."""

    residual: float
    by_speed: float
    by_acceleration: float


class Grid(NamedTuple):
    """The cells into which one turn of the crank is divided, by the angles of their edges."""

    edges: Array
    corner: Mask  # whether the torque may have a kink or a jump at each cell's start


class Turn(NamedTuple):
    """The crank's speed and acceleration at the nodes of a grid.

    Only with `status` SOLVED is this the machine's motion. Otherwise it is that under `share` of the load.
    """

    status: int
    share: float
    grid: Grid
    poses: Poses
    speed: Array
    acceleration: Array


# A motion as plain arrays, for Python: the grid's edges, the speeds and the accelerations.
Shape = tuple[Array, Array, Array]

PosesFunction = Callable[[Design, Grid, Array, Poses], Poses]
BalanceFunction = Callable[[Design, Poses, int, int, float, float, float], Balance]


@jitable
def no_shape() -> Shape:
    """Return the arrays of a motion with no cells."""
    return np.empty(0), on_nodes(0), on_nodes(0)


@jitable
def speeds(turn: Turn) -> tuple[float, float, float]:
    """Return the mean speed, which is 2π over the period, then the least and the largest."""
    low, high = extremes(turn.speed)
    slowness = on_nodes(len(turn.speed))
    for node in range(1, NODE_COUNT):
        for cell in range(len(slowness)):
            slowness[cell, node] = 1 / turn.speed[cell, node]
    return 2 * math.pi / integral(turn.grid.edges, slowness), low, high
