"""The recovery of a search whose best designs fail on the higher-fidelity model, or in their simulation."""

from collections.abc import Callable

import numpy as np

from objectives.machine import Array, Mask
from synthesis.results import verdict
from synthesis.search import fronts
from synthesis.search.archive import Archive, Scorer, Scores
from synthesis.search.methods.evolution import Evolution
from synthesis.search.points import Points
from synthesis.search.space import Space
from synthesis.search.sqp.solver import Goal, LocalSearch, solve

_MOST_SIMULATIONS, _EVALUATIONS = 400, 3000  # bound the time; a simulation takes up to a few seconds
_POPULATION = 40  # small, so that those simulations pay for several generations
_HALVINGS, _MOST_BISECTED = 10, 10  # a thousandth of the way between two designs, for so many of the seeds
_FAILED_MARGIN = -1e-9  # of a design that fails in simulation: nearer to passing than one that breaks a limit
_AUGMENTATION = 1e-3  # the weight of the other costs, so that a moved design is not dominated
_TOLERANCE, _ITERATIONS, _RADIUS = 1e-5, 10, 0.02  # of each local search, which starts beside its answer


def moved_within(archive: Archive, front: Points, spread: Array | float) -> Points:
    """Return the front moved within the archive's stricter limits. Each design gives up as little as it can."""
    scored, span = archive.evaluate(front.x), fronts.ideal_and_span(front.costs, spread)[1]
    weights = np.eye(len(span)) + _AUGMENTATION
    failing = front[~scored.feasible]
    goals = (Goal(weights / span[:, None], -(costs / span) @ weights, _TOLERANCE) for costs in failing.costs)
    searches = [LocalSearch(archive, x, goal, _ITERATIONS, _RADIUS) for x, goal in zip(failing.x, goals, strict=True)]
    points = Points.join([scored[scored.feasible], *solve(archive, searches, archive.budget)])
    return points[fronts.nondominated(points.costs)]


class _SimulatingScorer:
    """A scorer with one more margin: whether a design that could join the front works in simulation."""

    def __init__(self, scorer: Scorer, works: Callable[[Array], Mask]) -> None:
        self._scorer, self._works = scorer, works
        self._verified: list[Array] = []
        self.simulations_left = _MOST_SIMULATIONS

    def __call__(self, x: Array, branched: bool) -> Scores:
        costs, margins = self._scorer(x, False)
        margin = np.ones((len(x), 1, 1))
        rows = np.flatnonzero(verdict.passes(costs[:, 0], margins[:, 0]))
        for row in rows[np.argsort(costs[rows, 0, 0], kind="stable")]:
            if any((known <= costs[row, 0]).all() for known in self._verified):
                continue
            self.simulations_left -= 1
            if self.simulations_left >= 0 and self._works(x[row : row + 1])[0]:
                self._verified.append(costs[row, 0])
            else:
                margin[row] = _FAILED_MARGIN
        return costs, np.dstack([margins, margin])


def working(
    space: Space, scorer: Scorer, works: Callable[[Array], Mask], seeds: Array, rng: np.random.Generator
) -> Points:
    """Return the best designs that also work in simulation, if any. `seeds` are the best by their numbers alone.

    A simulation says only yes or no, so evolution finds some that work, and bisection closes in on the seeds.
    """
    from objectives.numerics.roots import bisect  # it imports Numba, which a study of formulas seldom needs

    simulating = _SimulatingScorer(scorer, works)
    archive = Archive(space, simulating, _EVALUATIONS, noise=0.0)
    archive.evaluate(seeds)
    evolution = Evolution(archive, _POPULATION, rng, archive.best().x[: _POPULATION // 2])
    while archive.remaining and simulating.simulations_left > _HALVINGS * _MOST_BISECTED:
        evolution.run(archive.used + _POPULATION)

    def fails(x: Array) -> bool:
        return not archive.evaluate(space.snap(x[None])).feasible[0]

    for refuted in seeds[:: -(-len(seeds) // _MOST_BISECTED)] if archive.found else ():
        known = archive.best().x
        bisect(fails, known[np.square(known - refuted).sum(axis=1).argmin()], refuted, _HALVINGS)
    best = archive.best()[archive.best().feasible]
    return Points(best.x, best.costs, best.margins[:, :-1])
