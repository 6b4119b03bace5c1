"""Steady rotation over one turn, for any mechanism with one degree of freedom.

The torque balance F(φ, ω, α) = 0, with α = ω dω/dφ, is collocated at the Radau points of a grid and
solved for the periodic ω(φ) by Newton's method. See docs/solvers.md.

A machine hands in two functions. `poses_on(design, grid, known_edges, known)` returns whatever depends on the angle
alone, at each node of a grid, and may reuse the `known` poses of a coarser one.
`balance(design, poses, cell, node, speed, acceleration, share)` returns a Balance, with the load scaled by `share`.

φ is the crank's angle, ω its speed and α its acceleration. The grid divides the turn into cells, and a corner is an
edge at which the load has a kink or a jump. A `Turn` is (status, share, grid, poses, speed, acceleration); where the
accelerations are not known, the speeds stand in for them.
"""

import numpy as np

from objectives.numerics.compilation.kernels import jitable
from objectives.numerics.periodic.collocation import NODE_COUNT, on_nodes
from objectives.numerics.periodic.grid import error_ratios, refine
from objectives.numerics.periodic.newton import fill_accelerations, newton
from objectives.numerics.periodic.solution import (
    SOLVED,
    STALLED,
    UNRESOLVED,
    BalanceFunction,
    Design,
    Grid,
    Poses,
    PosesFunction,
    Turn,
)

_LOAD_GROWTH = 1.5  # the factor on the continuation's step in the load, after one that succeeded
_LEAST_LOAD_STEP = 1e-7  # ends the halving where the full load is just too much
_STALL_RESOLUTION = 200  # the share of the load that is too much is known to one part in so many
_SLACK = 10.0  # the factor on the tolerances under a part of the load, which only has to give a good guess
_MOST_REFINEMENTS = 24  # the most refinements of the grid, which bounds the cost of a hopeless design
_MOST_ADDED_CELLS = 4000  # the most cells in a grid, for the same reason, besides those for its corners
_CELLS_PER_CORNER = 4  # further cells allowed for each corner, as a measured load may have thousands


@jitable
def solve_turn(
    poses_on: PosesFunction, balance: BalanceFunction, design: Design, grid: Grid, poses: Poses, free_speed: float
) -> Turn:
    """Return the steady rotation, starting on a `first_grid` and its poses at `free_speed`, the speed without load.

    If the full load is too much for Newton's method, it is put on in steps (continuation). Where even short steps fail,
    the machine stalls, and the share reached says how badly.
    """
    speed = on_nodes(len(grid.corner))
    speed.T.fill(free_speed)
    reached = Turn(STALLED, 0.0, grid, poses, speed, speed)
    step = 1.0
    while True:
        share = min(1.0, reached.share + step)
        turn = _solve_at(poses_on, balance, design, reached, share)
        if turn.status == UNRESOLVED or (turn.status == SOLVED and share == 1):
            return turn
        if turn.status == SOLVED:
            reached, step = turn, _LOAD_GROWTH * step
        else:
            step = (share - reached.share) / 2
        if step < max((1 - reached.share) / _STALL_RESOLUTION, _LEAST_LOAD_STEP):
            return Turn(STALLED, reached.share, reached.grid, reached.poses, reached.speed, reached.speed)


@jitable
def _solve_at(poses_on: PosesFunction, balance: BalanceFunction, design: Design, start: Turn, share: float) -> Turn:
    """Solve under a share of the load from the guess `start`, and refine the grid until the error estimate passes."""
    grid, poses, speed = start.grid, start.poses, on_nodes(len(start.speed))
    most = _MOST_ADDED_CELLS
    for cell in range(len(speed)):
        most += _CELLS_PER_CORNER if grid.corner[cell] else 0
        for node in range(NODE_COUNT):
            speed[cell, node] = start.speed[cell, node]
    slack = 1.0 if share == 1 else _SLACK
    for _ in range(_MOST_REFINEMENTS):
        stiffness = np.empty(len(speed))
        if not newton(balance, design, Turn(SOLVED, share, grid, poses, speed, speed), stiffness):
            return Turn(STALLED, share, grid, poses, speed, speed)
        turn = Turn(SOLVED, share, grid, poses, speed, on_nodes(len(speed)))
        if not fill_accelerations(balance, design, turn):
            break
        excess, passed = error_ratios(turn, stiffness, slack)
        if passed:
            return turn
        if len(speed) > most:
            break
        grid, speed = refine(turn, stiffness, excess)
        poses = poses_on(design, grid, turn.grid.edges, poses)
    return Turn(UNRESOLVED, share, grid, poses, speed, speed)
