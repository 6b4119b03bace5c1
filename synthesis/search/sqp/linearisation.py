"""The local model of an SQP search: linearisations of the costs and constraints, and a quasi-Newton Hessian.

A row is a cost or a constraint, and lower is better in both. A row with a known kink is the highest of its smooth
branches. Hidden kinks are modelled by cutting planes from earlier points, as in a bundle method.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from objectives.machine import Array, Index

_LOCALITY = 0.02  # lowers an earlier point's plane with its distance squared, so that it can't bar a real descent
_MOST_MISFIT = 0.2  # of a row's curvature along a move; on a smooth row the trapezoid rule nearly gives the change
_LEAST_ALIGNMENT = 0.003  # of the gradient's change with the move; at a kink it can turn across the move
_SLIGHT_CHANGE = 0.3  # of the gradient; less does no harm to the Hessian, even if it comes from a kink
_DAMPING = 0.2  # Powell's least share of the assumed curvature, which keeps the Hessian positive definite
_RIDGE, _RELATIVE_RIDGE = 1e-9, 1e-11  # added to its diagonal, so that round-off does not make it singular


class Linearisation(NamedTuple):
    """The values at a point as (branches, rows), and their gradients. Branch 0 is the row itself."""

    x: Array
    branch_values: Array
    branch_gradients: Array

    @property
    def values(self) -> Array:
        """The value of each row."""
        return np.asarray(self.branch_values[0])

    @property
    def jacobian(self) -> Array:
        """The gradient of each row."""
        return np.asarray(self.branch_gradients[0])


class Planes(NamedTuple):
    """Cutting planes: each one's value at the current point, its gradient, and the row and branch that it models."""

    values: Array
    gradients: Array
    rows: Index
    branches: Index


def linearise(x: Array, table: Array, shifts: Array) -> Linearisation:
    """Return the linearisation by one-sided differences. `table` is (the point and then its probes, branches, rows)."""
    values = np.where(np.isfinite(table).all(axis=0), table[0], np.nan)
    gradients = ((table[1:] - table[0]) / shifts[:, None, None]).transpose(1, 2, 0)
    if len(values) > 1:
        # Probes that cross a kink mix two gradients. The branch that is active at the point has the true one.
        for branch, row in np.argwhere((values == values[0]) & (gradients != gradients[0]).any(axis=2)):
            gradients[0, row] = gradients[branch, row]
    return Linearisation(x, values, gradients)


def planes_at(here: Linearisation, bundle: Sequence[Linearisation]) -> Planes:
    """Return the planes of the rows at a point, of the branches below them, and of the earlier points in `bundle`."""
    points = [here, *bundle]
    gradients = np.array([point.jacobian for point in points])
    offsets = here.x - np.array([point.x for point in points])
    errors = np.array([point.values for point in points]) + np.einsum("prv,pv->pr", gradients, offsets) - here.values
    lowering = _LOCALITY * np.square(offsets).sum(axis=1)[:, None] * np.abs(gradients - here.jacobian).sum(axis=2)
    kept = errors <= lowering  # a plane that rises above its row shows concavity, and says nothing about a kink
    values = here.values - np.maximum(np.abs(errors), lowering)

    distinct = (here.branch_gradients != here.jacobian).any(axis=2) | (here.branch_values != here.values)
    below = distinct & (here.branch_values <= here.values)
    kept[1:] &= ~below.any(axis=0)  # known branches model a kink better
    (branches, branch_rows), rows = np.nonzero(below), np.nonzero(kept)[1]
    return Planes(
        np.concatenate([values[kept], here.branch_values[below]]),
        np.concatenate([gradients[kept], here.branch_gradients[below]]),
        np.concatenate([rows, branch_rows]),
        np.concatenate([np.zeros_like(rows), branches]),
    )


def updated_hessian(
    hessian: Array, planes: Planes, multipliers: Array, new: Linearisation, earlier: Sequence[Linearisation]
) -> Array:
    """Return the Hessian of the Lagrangian after Powell's damped BFGS update.

    The update is from the latest point that no hidden kink separates from the new one. `s` is the move and `y` the
    change of the gradient, as in Nocedal and Wright, Numerical Optimization, section 18.3.
    """
    active = np.flatnonzero(multipliers)
    rows, multipliers = planes.rows[active], multipliers[active]
    for old in earlier:
        at = _same_branches(planes.branches[active], rows, old, new), rows
        s, gradients = new.x - old.x, old.branch_gradients[at]
        changes = new.branch_gradients[at] - gradients
        curvatures, sizes = np.abs(changes @ s), np.abs(changes).sum(axis=1)
        misfit = np.abs(new.branch_values[at] - old.branch_values[at] - (gradients + 0.5 * changes) @ s)
        smooth = (misfit <= _MOST_MISFIT * curvatures) & (curvatures >= _LEAST_ALIGNMENT * sizes * np.abs(s).max())
        y, expected = multipliers @ changes, hessian @ s
        curvature, assumed = y @ s, expected @ s
        if (smooth | (sizes <= _SLIGHT_CHANGE * np.abs(gradients).sum(axis=1))).all() and assumed > 1e-300:
            if curvature < _DAMPING * assumed:
                theta = (1 - _DAMPING) * assumed / (assumed - curvature)
                y, curvature = theta * y + (1 - theta) * expected, _DAMPING * assumed
            updated = hessian + np.outer(y, y / curvature) - np.outer(expected, expected / assumed)
            return np.asarray(updated + np.eye(len(s)) * (_RIDGE + _RELATIVE_RIDGE * updated.trace()))
    return hessian


def _same_branches(branches: Index, rows: Index, old: Linearisation, new: Linearisation) -> Index:
    """Return each plane's branch. A row's own plane gets that which was active at `old` and has changed least."""
    if len(old.branch_values) == 1:
        return branches
    changes = np.abs(new.branch_gradients[:, rows] - old.branch_gradients[:, rows]).sum(axis=2)
    was_active = (old.branch_values[:, rows] == old.values[rows]) & ~np.isnan(changes)
    return np.where(branches > 0, branches, np.where(was_active, changes, np.inf).argmin(axis=0))
