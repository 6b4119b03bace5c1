"""A local search's picture of the problem: tangent planes, and the curvature learnt from them.

A row is a cost or a limit, and lower is better in both. A row with a kink is the highest of its branches.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from objectives.machine import Array, Index


class Tangent(NamedTuple):
    """The values at a point as (branches, rows), and their slopes. Branch 0 is the row itself."""

    x: Array
    branch_values: Array
    branch_slopes: Array

    @property
    def values(self) -> Array:
        return np.asarray(self.branch_values[0])

    @property
    def slopes(self) -> Array:
        return np.asarray(self.branch_slopes[0])


class Planes(NamedTuple):
    """Each plane's value at the present point, its slopes, and the row and the branch that it belongs to."""

    values: Array
    slopes: Array
    rows: Index
    branches: Index


def tangent_of(x: Array, table: Array, shifts: Array) -> Tangent:
    """`table` is (the point and then its probes, branches, rows)."""
    values = np.where(np.isfinite(table).all(axis=0), table[0], np.nan)
    slopes = ((table[1:] - table[0]) / shifts[:, None, None]).transpose(1, 2, 0)
    if len(values) > 1:
        # Probes that cross a kink mix two slopes. The branch that holds at the point has the true one.
        for branch, row in zip(*np.nonzero((values == values[0]) & (slopes != slopes[0]).any(axis=2)), strict=True):
            slopes[0, row] = slopes[branch, row]
    return Tangent(x, values, slopes)


def planes_at(here: Tangent, others: Sequence[Tangent]) -> Planes:
    """The planes of the rows, of the branches below them, and of earlier points."""
    points = [here, *others]
    slopes = np.array([point.slopes for point in points])
    offsets = here.x - np.array([point.x for point in points])
    errors = np.array([point.values for point in points]) + np.einsum("prv,pv->pr", slopes, offsets) - here.values
    # A plane from elsewhere is lowered, more so from far away, so that it can't bar a real descent. One that
    # rises above its row shows a bend the other way, and says nothing about a kink.
    doubt = 0.02 * np.square(offsets).sum(axis=1)[:, None] * np.abs(slopes - here.slopes).sum(axis=2)
    kept = errors <= doubt
    values = here.values - np.maximum(np.abs(errors), doubt)

    own = (here.branch_slopes != here.slopes).any(axis=2) | (here.branch_values != here.values)
    below = own & (here.branch_values <= here.values)
    kept[1:] &= ~below.any(axis=0)  # branches say it better
    branches, branch_rows = np.nonzero(below)
    rows = np.nonzero(kept)[1]
    return Planes(
        np.concatenate([values[kept], here.branch_values[below]]),
        np.concatenate([slopes[kept], here.branch_slopes[below]]),
        np.concatenate([rows, branch_rows]),
        np.concatenate([np.zeros_like(rows), branches]),
    )


def updated_hessian(hessian: Array, planes: Planes, weights: Array, new: Tangent, earlier: Sequence[Tangent]) -> Array:
    """Powell's damped BFGS update, from the latest point that no hidden kink separates from the new one."""
    active = np.flatnonzero(weights)
    rows, weights = planes.rows[active], weights[active]
    for old in earlier:
        at = _same_branches(planes.branches[active], rows, old, new), rows
        move, turns = new.x - old.x, new.branch_slopes[at] - old.branch_slopes[at]
        bends, sizes = turns @ move, np.abs(turns).sum(axis=1)
        # On a smooth row the trapezoid rule nearly gives the change, and the slope turns along the move.
        rises = new.branch_values[at] - old.branch_values[at]
        misfit = np.abs(rises - (old.branch_slopes[at] + 0.5 * turns) @ move)
        smooth = (misfit <= 0.2 * np.abs(bends)) & (np.abs(bends) >= 0.003 * sizes * np.abs(move).max())
        turn, expected = weights @ turns, hessian @ move
        curvature, assumed = turn @ move, expected @ move
        if not ((smooth | (sizes <= 0.3 * np.abs(old.branch_slopes[at]).sum(axis=1))).all() and assumed > 1e-300):
            continue
        if curvature < 0.2 * assumed:
            share = 0.8 * assumed / (assumed - curvature)
            turn, curvature = share * turn + (1 - share) * expected, 0.2 * assumed
        updated = hessian + np.outer(turn, turn / curvature) - np.outer(expected, expected / assumed)
        return np.asarray(updated + np.eye(len(move)) * (1e-9 + 1e-11 * updated.trace()))
    return hessian


def _same_branches(branches: Index, rows: Index, old: Tangent, new: Tangent) -> Index:
    """For a row's own plane, the branch that held at the old point and has turned least since."""
    if len(old.branch_values) == 1:
        return branches
    turns = np.abs(new.branch_slopes[:, rows] - old.branch_slopes[:, rows]).sum(axis=2)
    held = (old.branch_values[:, rows] == old.values[rows]) & ~np.isnan(turns)
    return np.where(branches > 0, branches, np.where(held, turns, np.inf).argmin(axis=0))
