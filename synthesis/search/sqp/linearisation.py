"""The local model of an SQP search: linearisations of the costs and constraints, and a quasi-Newton Hessian.

A row is one function of the variables x, a cost or a constraint, and lower is better in both. A kink is a place where a
row's gradient jumps. A row with a known kink, such as max(a, b), is the highest of its smooth branches a and b, which
are evaluated with it. Kinks that hide inside a machine's model are modelled by cutting planes, the linearisations at
earlier points, as in a bundle method.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from objectives.machine import Array, Index

_LOCALITY = 0.02
"""The factor by which an earlier point's plane is lowered with its squared distance, so that it can't bar a descent."""
_MOST_MISFIT = 0.2
"""The largest error of the trapezoid rule for a row's change over a step s, as a share of |Δg·s|, where Δg is the
change of the row's gradient. The rule is exact for a quadratic, so a larger error shows a kink.
"""
_LEAST_ALIGNMENT = 0.003
"""The least |Δg·s| / (‖Δg‖₁ ‖s‖∞) of a smooth row. At a kink, the gradient can change at right angles to the step."""
_SLIGHT_CHANGE = 0.3
"""The ratio ‖Δg‖₁ / ‖g‖₁ up to which a change does no harm to the Hessian, even if it comes from a kink."""
_DAMPING = 0.2
"""The least sᵀy / sᵀBs in Powell's damping, which keeps the Hessian B positive definite."""
_RIDGE, _RELATIVE_RIDGE = 1e-9, 1e-11
"""A constant and a share of the trace, both added to the Hessian's diagonal so that round-off can't make it singular.
"""


class Linearisation(NamedTuple):
    """The rows' values and gradients at the point `x`.

    `branch_values` has the shape (branches, rows), and `branch_gradients` (branches, rows, variables). Branch 0 is the
    row itself.
    """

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
    """Return the linearisation at `x` by one-sided finite differences.

    `table` has the shape (1 + variables, branches, rows): the values at `x`, and then with each variable alone changed
    by its entry in `shifts`.
    """
    values = np.where(np.isfinite(table).all(axis=0), table[0], np.nan)
    gradients = ((table[1:] - table[0]) / shifts[:, None, None]).transpose(1, 2, 0)
    if len(values) > 1:
        # A difference across a kink mixes two gradients. The branch that is active at the point has the true one.
        for branch, row in np.argwhere((values == values[0]) & (gradients != gradients[0]).any(axis=2)):
            gradients[0, row] = gradients[branch, row]
    return Linearisation(x, values, gradients)


def planes_at(here: Linearisation, bundle: Sequence[Linearisation]) -> Planes:
    """Return the planes of the rows at a point, of the branches below them, and of the earlier points in `bundle`.

    An earlier point's plane passes below its row at `here`, by its linearisation error or by the locality term,
    whichever is larger.
    """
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
    """Return the Hessian B of the Lagrangian after Powell's damped BFGS update.

    The update is from the first of the `earlier` points (latest first) that no hidden kink separates from the `new`
    one. With no such point, B is unchanged. Only the planes with a non-zero Lagrange multiplier count. As in Nocedal
    and Wright, Numerical Optimization, section 18.3, `s` is the step, `y` the change of the Lagrangian's gradient, `Bs`
    the change that B predicts, and `sy` and `sBs` are the measured and the predicted curvature, sᵀy and sᵀBs.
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
        y, Bs = multipliers @ changes, hessian @ s
        sy, sBs = y @ s, Bs @ s
        if (smooth | (sizes <= _SLIGHT_CHANGE * np.abs(gradients).sum(axis=1))).all() and sBs > 1e-300:
            if sy < _DAMPING * sBs:
                theta = (1 - _DAMPING) * sBs / (sBs - sy)
                y, sy = theta * y + (1 - theta) * Bs, _DAMPING * sBs
            updated = hessian + np.outer(y, y / sy) - np.outer(Bs, Bs / sBs)
            return np.asarray(updated + np.eye(len(s)) * (_RIDGE + _RELATIVE_RIDGE * updated.trace()))
    return hessian


def _same_branches(branches: Index, rows: Index, old: Linearisation, new: Linearisation) -> Index:
    """Return the branch on which to compare each plane's gradients at `old` and `new`.

    A branch's plane keeps its branch. A row's own plane gets, of the branches that were active at `old`, the one whose
    gradient has changed least.
    """
    if len(old.branch_values) == 1:
        return branches
    changes = np.abs(new.branch_gradients[:, rows] - old.branch_gradients[:, rows]).sum(axis=2)
    was_active = (old.branch_values[:, rows] == old.values[rows]) & ~np.isnan(changes)
    return np.where(branches > 0, branches, np.where(was_active, changes, np.inf).argmin(axis=0))
