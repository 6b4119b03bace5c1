"""The vibrating table's kinematics, tabulated at the nodes of the periodic solver's grid.

The solver divides one turn of the crank into cells, each with `NODE_COUNT` collocation nodes, and evaluates the torque
balance at every node in each Newton step. A `Pose` is the part of that work which depends on the crank's angle φ alone,
and so is done once for a grid: sin φ and cos φ, the derivatives by φ of the load's position (X, Y), the rods' slopes,
the friction's lever arms, the inertia J with its derivative, and that of the potential energy V. A `Table` has one
design's constants.

`poses` has the shape (fields of `Pose`, nodes, cells), and `directions` the shape (2, nodes, cells). The cell is the
last index so that the compiler can vectorise a loop over the cells (SIMD). An inner loop, a slice or a call of the
library's sine would prevent that, which is why the fields are copied one by one, and the sine is a polynomial.
"""

import math

import numpy as np

from objectives.machine import Array
from objectives.machines.vibrating_table.mechanism import Pose, Table, balance, pose_of
from objectives.numerics.compilation.kernels import inlined, jitable
from objectives.numerics.periodic.collocation import NODE_COUNT
from objectives.numerics.periodic.grid import node_angle
from objectives.numerics.periodic.solution import Balance, Grid

_FIELD_COUNT = len(Pose._fields)
# Taylor's series of sin(x)/x and of cos x in x². They reach round-off for |x| ≤ π/2.
_SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(11))
_COSINE = tuple((-1) ** n / math.factorial(2 * n) for n in range(11))


@inlined
def _polynomial(c: tuple[float, ...], y: float) -> float:
    """Return the polynomial in y with the eleven coefficients `c`, by Horner's rule."""
    tail = c[5] + y * (c[6] + y * (c[7] + y * (c[8] + y * (c[9] + y * c[10]))))
    return c[0] + y * (c[1] + y * (c[2] + y * (c[3] + y * (c[4] + y * tail))))


@inlined
def sine_and_cosine(angle: float) -> tuple[float, float]:
    """Return the sine and the cosine of an angle from 0 to 2π, without a call of the library.

    The angle is first reduced to x, its distance from the nearest of 0, π and 2π.
    """
    middle = abs(angle - math.pi) < math.pi / 2
    x = angle - (math.pi if middle else 2 * math.pi if angle > math.pi else 0.0)
    sign = -1.0 if middle else 1.0
    return sign * x * _polynomial(_SINE, x * x), sign * _polynomial(_COSINE, x * x)


@jitable
def directions_on(grid: Grid) -> Array:
    """Return sin φ and cos φ at a grid's nodes, by node and cell."""
    cells = len(grid.corner)
    directions = np.empty((2, NODE_COUNT, cells))
    for node in range(directions.shape[1]):
        for cell in range(cells):
            directions[0, node, cell], directions[1, node, cell] = sine_and_cosine(node_angle(grid.edges, cell, node))
    return directions


@jitable
def poses_in(table: Table, directions: Array) -> Array:
    """Return the poses at the angles whose sines and cosines are `directions`."""
    cells = directions.shape[2]
    poses = np.empty((_FIELD_COUNT, NODE_COUNT, cells))
    for node in range(directions.shape[1]):
        for cell in range(cells):
            _store(poses, cell, node, pose_of(table, directions[0, node, cell], directions[1, node, cell]))
    return poses


@jitable
def poses_on(table: Table, grid: Grid, known_edges: Array, known: Array) -> Array:
    """Return the poses on a refined grid.

    The solver also passes the coarser grid's `known_edges` and its `known` poses, for reuse. They are ignored, as to
    compute all poses is quicker than to pick those out.
    """
    return poses_in(table, directions_on(grid))


@inlined
def _store(poses: Array, cell: int, node: int, pose: Pose) -> None:
    """Write a pose into the array, at one node."""
    poses[0, node, cell] = pose.s
    poses[1, node, cell] = pose.c
    poses[2, node, cell] = pose.dX
    poses[3, node, cell] = pose.dY
    poses[4, node, cell] = pose.ddX
    poses[5, node, cell] = pose.ddY
    poses[6, node, cell] = pose.tan_theta
    poses[7, node, cell] = pose.tan_psi
    poses[8, node, cell] = pose.lift_arm
    poses[9, node, cell] = pose.push_arm
    poses[10, node, cell] = pose.J
    poses[11, node, cell] = pose.dJ
    poses[12, node, cell] = pose.dV


@inlined
def stored(poses: Array, cell: int, node: int) -> Pose:
    """Return the pose at one node."""
    return Pose(
        s=poses[0, node, cell],
        c=poses[1, node, cell],
        dX=poses[2, node, cell],
        dY=poses[3, node, cell],
        ddX=poses[4, node, cell],
        ddY=poses[5, node, cell],
        tan_theta=poses[6, node, cell],
        tan_psi=poses[7, node, cell],
        lift_arm=poses[8, node, cell],
        push_arm=poses[9, node, cell],
        J=poses[10, node, cell],
        dJ=poses[11, node, cell],
        dV=poses[12, node, cell],
    )


@inlined
def balance_at(
    table: Table, poses: Array, cell: int, node: int, speed: float, acceleration: float, share: float
) -> Balance:
    """Return the torque balance at one node, as the periodic solver asks for it.

    That is the residual of the equation of motion at the crank's `speed` and `acceleration`, with its derivatives by
    both. `share` scales the weights and the friction, for load continuation.
    """
    return balance(table, stored(poses, cell, node), speed, acceleration, share)
