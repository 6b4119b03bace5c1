"""Multistart: local searches from random designs, and from the best designs with some of their values drawn afresh.

Designs are positions in a unit box. The `Archive`, which other methods share, evaluates them, counts those `used` of
its `budget`, and keeps the best. `until` is the value of `used` at which to stop. Costs are the objectives, and a
stencil is the evaluations of one finite-difference gradient.
"""

import numpy as np

from objectives.machine import Array
from synthesis.search.archive import Archive
from synthesis.search.points import Points
from synthesis.search.progress import progress, slight
from synthesis.search.sqp.scalarisation import WIDE_RADIUS, Front
from synthesis.search.sqp.solver import Goal, LocalSearch, solve

_MOST_AT_ONCE, _STEP_SHARE = 7, 0.1
"""The most searches in one turn, and the share of the budget that they are sized for, so that other methods get a turn.
"""
_LEAST_GRADIENTS = 4
"""The gradients that a local search needs to be of any use."""
_USUAL_GRADIENTS = 40
"""The gradients that a local search usually needs to end. A few searches that end beat many that only start."""
_PERTURBED = 0.3
"""The share of searches that start from a perturbed best design. Only the others are independent evidence of
convergence.
"""
_DRAWN_AT_ONCE = 4 * _MOST_AT_ONCE
"""The starts in one Latin hypercube sample, so that successive turns cover each range evenly."""
_OPTIMUM_PATIENCE, _FRONT_PATIENCE = 100, 15
"""The searches in a row without progress after which to give up: for one optimum, and for a Pareto front, which has
evolution to rely on.
"""
_USUAL_BUDGET = 20_000
"""The budget above which that patience grows with the budget's square root."""


class Restarts:
    """A multistart search.

    `starts` counts the searches from random designs that ran to their end, and `reached` has the best design of each of
    those that became feasible.
    """

    def __init__(self, archive: Archive, rng: np.random.Generator) -> None:
        self._archive, self._rng, self._in_vain = archive, rng, 0
        self._waiting = np.empty((0, archive.space.size))
        self.starts, self.reached = 0, list[Points]()

    def step(self, until: float) -> None:
        """Run a few local searches side by side."""
        archive, rng, space = self._archive, self._rng, self._archive.space
        if archive.left(until) < _LEAST_GRADIENTS * space.stencil or self._has_stagnated():
            return
        best = archive.best() if archive.used else archive.evaluate(space.sample(1, rng))
        allowance = min(archive.left(until), _STEP_SHARE * archive.budget)
        count = int(np.clip(allowance // (_USUAL_GRADIENTS * space.stencil), 2, _MOST_AT_ONCE))
        perturbed = int(_PERTURBED * count)
        if len(self._waiting) < count:
            self._waiting = space.sample(_DRAWN_AT_ONCE, rng)
        drawn, self._waiting = np.split(self._waiting, [count - perturbed])
        fresh, near = space.sample(2, rng)[:perturbed], best.x[rng.integers(len(best), size=perturbed)]
        redrawn = rng.random(near.shape) < 1 / space.size
        redrawn[np.arange(perturbed), rng.integers(space.size, size=perturbed)] = True
        searches = self._searches(np.concatenate([np.where(redrawn, fresh, near), drawn]), best)
        solve(archive, searches, until)
        gained = not archive.found or progress(best, archive.best(), archive.cost_spread) > slight(best)
        self._in_vain = 0 if gained else self._in_vain + len(searches)
        self.starts += sum(search.ended for search in searches[perturbed:])
        self.reached += [search.best for search in searches[perturbed:] if search.ended and search.best]

    def _has_stagnated(self) -> bool:
        """Return whether to give up, as a local search's own work costs more than most models do."""
        if not self._in_vain:
            return False
        patience = _FRONT_PATIENCE if self._archive.best().costs.shape[1] > 1 else _OPTIMUM_PATIENCE
        patience *= 1 + len(self._archive.space.discrete)  # each start tries only one set of choices
        return bool(self._in_vain >= patience * max(1.0, self._archive.budget / _USUAL_BUDGET) ** 0.5)

    def _searches(self, starts: Array, best: Points) -> list[LocalSearch]:
        """Return a search from each start: to a random place on the front if there is one, or for the least costs."""
        archive, count = self._archive, best.costs.shape[1]
        if count > 1 and archive.found:
            front, targets = Front(archive), self._rng.dirichlet(np.ones(count), len(starts))
            return [front.towards(target, start, WIDE_RADIUS) for target, start in zip(targets, starts, strict=True)]
        sizes = np.where(archive.cost_spread > 0, archive.cost_spread, np.nan_to_num(np.abs(best.costs[0])))
        return [LocalSearch(archive, start, Goal.sum_over(np.where(sizes > 0, sizes, 1.0))) for start in starts]
