"""The rigid crank press's poses, which are all that depends on the crank's angle, at the nodes of the solver's grid.

They are stored as an array by cell, node and field.
"""

import numpy as np

from objectives.machine import Array
from objectives.machines.crank_press.mechanism import Pose, Press, balance, pose_at
from objectives.numerics.compilation.kernels import inlined, jitable
from objectives.numerics.periodic.collocation import END, NODE_COUNT, START
from objectives.numerics.periodic.grid import node_angle
from objectives.numerics.periodic.solution import Balance, Grid

_FIELD_COUNT = len(Pose._fields)


@inlined
def stored(poses: Array, cell: int, node: int) -> Pose:
    """Return the pose at one node."""
    return Pose(
        poses[cell, node, 0], poses[cell, node, 1], poses[cell, node, 2], poses[cell, node, 3], poses[cell, node, 4]
    )


@jitable
def poses_on(press: Press, grid: Grid, known_edges: Array, known: Array) -> Array:
    """Return the poses on a grid. Cells that are also in `known_edges` keep their `known` poses."""
    edges, corner = grid
    poses, old = np.empty((len(corner), NODE_COUNT, _FIELD_COUNT)), 0
    for cell in range(len(corner)):
        while old + 1 < len(known) and known_edges[old] < edges[cell]:
            old += 1
        kept = len(known) > 0 and known_edges[old] == edges[cell] and known_edges[old + 1] == edges[cell + 1]
        for node in range(NODE_COUNT):
            if kept:
                pose = stored(known, old, node)
            elif node == START and not corner[cell]:
                pose = stored(poses, cell - 1, END)
            else:
                pose = pose_at(press, node_angle(edges, cell, node))
            for field in range(_FIELD_COUNT):
                poses[cell, node, field] = pose[field]
    return poses


@inlined
def balance_at(
    press: Press, poses: Array, cell: int, node: int, speed: float, acceleration: float, share: float
) -> Balance:
    """Return the torque balance at one node, as the periodic solver asks for it."""
    return balance(press, stored(poses, cell, node), speed, acceleration, share)
