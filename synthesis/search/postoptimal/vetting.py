"""Goes on from designs that their finer model, or their run in time, refutes."""

from collections.abc import Callable

import numpy as np

from objectives.machine import Array, Mask
from synthesis.results import verdict
from synthesis.search import fronts
from synthesis.search.archive import Archive, Scorer, Scores
from synthesis.search.methods.evolution import Evolution
from synthesis.search.points import Points
from synthesis.search.space import Space
from synthesis.search.sqp.solver import Descent, Goal, descend

_MOST_PROOFS = 400
_EVALUATIONS = 3000
_HALVINGS = 10
_MOST_HALVED = 10


def moved_within(archive: Archive, front: Points, typical: Array | float) -> Points:
    """`ledger` has stricter limits than the front had. Each design that breaks them gives up as little as it can."""
    scored, span = archive.evaluate(front.x), fronts.frame(front.costs, typical)[1]
    weights = np.eye(len(span)) + 1e-3
    descents = [
        Descent(archive, x, Goal(weights / span[:, None], -(costs / span) @ weights, 1e-5), iterations=10, radius=0.02)
        for x, costs in zip(front.x[~scored.feasible], front.costs[~scored.feasible], strict=True)
    ]
    descend(archive, descents, archive.budget)
    points = Points.join([scored[scored.feasible], *(descent.best for descent in descents if descent.best)])
    return points[fronts.undominated(points.costs)]


class _Gate:
    """A scorer with one more margin: whether the design works in time. Only one that could join the front is run."""

    def __init__(self, scorer: Scorer, works: Callable[[Array], Mask]) -> None:
        self._scorer, self._works = scorer, works
        self._proven: list[Array] = []
        self.proofs_left = _MOST_PROOFS

    def __call__(self, x: Array, branched: bool) -> Scores:
        costs, margins = self._scorer(x, False)
        gate = np.ones((len(x), 1, 1))
        rows = np.flatnonzero(verdict.passes(costs[:, 0], margins[:, 0]))
        for row in rows[np.argsort(costs[rows, 0, 0], kind="stable")]:
            if any((known <= costs[row, 0]).all() for known in self._proven):
                continue
            self.proofs_left -= 1
            if self.proofs_left >= 0 and self._works(x[row : row + 1])[0]:
                self._proven.append(costs[row, 0])
            else:
                gate[row] = -1e-9  # nearer to passing than a design that breaks a limit
        return costs, np.dstack([margins, gate])


def working(
    space: Space, scorer: Scorer, works: Callable[[Array], Mask], seeds: Array, rng: np.random.Generator
) -> Points:
    """The best designs that also work in time, which may be none. `seeds` are the best by their numbers alone.

    A run in time says only yes or no, so evolution finds some that work, and halving closes in on the seeds.
    """
    gate = _Gate(scorer, works)
    archive = Archive(space, gate, _EVALUATIONS, noise=0.0)
    archive.evaluate(seeds)
    evolution = Evolution(archive, 40, rng, archive.best().x[:20])
    while archive.remaining and gate.proofs_left > _HALVINGS * _MOST_HALVED:
        evolution.run(archive.used + 40)
    for refuted in seeds[:: -(-len(seeds) // _MOST_HALVED)] if archive.found else ():
        known = archive.best().x
        good = known[np.square(known - refuted).sum(axis=1).argmin()]
        for _ in range(_HALVINGS):
            middle = archive.evaluate(space.snap((good + refuted)[None] / 2))
            good, refuted = (middle.x[0], refuted) if middle.feasible[0] else (good, middle.x[0])
    best = archive.best()[archive.best().feasible]
    return Points(best.x, best.costs, best.margins[:, :-1])
