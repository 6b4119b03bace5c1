"""Local searches from random starts, and from the best designs with some of their values drawn afresh."""

import numpy as np

from objectives.machine import Array
from synthesis.search.archive import Archive
from synthesis.search.points import Points
from synthesis.search.progress import progress
from synthesis.search.refinement import Front
from synthesis.search.sqp.solver import Descent, Goal, descend

_MOST = 7
# For one objective, and for a front: the progress that counts, and the local searches in a row that may make none.
_SLIGHT = (1e-6, 2e-3)
_PATIENCE = (100, 15)


class Restarts:
    """`independent` has where each random start has ended, if that is feasible; there were `starts` of them."""

    def __init__(self, archive: Archive, rng: np.random.Generator) -> None:
        self._archive, self._rng, self._in_vain = archive, rng, 0
        self._waiting = np.empty((0, archive.space.size))
        self.starts, self.independent = 0, list[Points]()

    def step(self, until: float) -> None:
        archive, rng, space = self._archive, self._rng, self._archive.space
        if min(until, archive.budget) - archive.used < 4 * (len(space.continuous) + 1) or self._is_spent():
            return
        best = archive.best() if archive.used else archive.evaluate(space.sample(1, rng))
        # With little left, it is better that a few end than that many start.
        count = int(
            np.clip(
                min(until - archive.used, archive.remaining, archive.budget / 10) // (40 * (len(space.continuous) + 1)),
                2,
                _MOST,
            )
        )
        hops = int(0.3 * count)
        if len(self._waiting) < count:  # drawn many at once, so that they cover each range evenly
            self._waiting = space.sample(4 * _MOST, rng)
        drawn, self._waiting = np.split(self._waiting, [count - hops])
        fresh = np.concatenate([space.sample(2, rng)[:hops], drawn])
        near = best.x[rng.integers(len(best), size=hops)]
        redrawn = rng.random(near.shape) < 1 / space.size
        redrawn[np.arange(hops), rng.integers(space.size, size=hops)] = True
        fresh[:hops] = np.where(redrawn, fresh[:hops], near)
        descents = self._descents(fresh, best)
        descend(archive, descents, until)
        gained = not archive.found or progress(best, archive.best(), archive.typical) > _SLIGHT[best.costs.shape[1] > 1]
        self._in_vain = 0 if gained else self._in_vain + len(descents)
        for descent in descents[hops:]:
            self.starts += descent.ended
            self.independent += [descent.best] if descent.ended and descent.best else []

    def _is_spent(self) -> bool:
        """A local search's own work costs more than most models do, so it isn't repeated in vain for ever."""
        patience = _PATIENCE[self._archive.best().costs.shape[1] > 1] if self._in_vain else 1
        patience *= 1 + len(self._archive.space.discrete)  # each start tries only one set of choices
        return bool(self._in_vain >= patience * max(1.0, self._archive.budget / 20_000) ** 0.5)

    def _descents(self, starts: Array, best: Points) -> list[Descent]:
        archive, count = self._archive, best.costs.shape[1]
        if count > 1 and archive.found:
            front = Front(archive)
            targets = self._rng.dirichlet(np.ones(count), len(starts))
            return [front.towards(target, start, radius=0.3) for target, start in zip(targets, starts, strict=True)]
        sizes = np.where(archive.typical > 0, archive.typical, np.nan_to_num(np.abs(best.costs[0])))
        goal = Goal(1 / np.where(sizes > 0, sizes, 1.0)[:, None], np.zeros(1), 1e-8)
        return [Descent(archive, start, goal, 30 + 5 * len(archive.space.continuous)) for start in starts]
