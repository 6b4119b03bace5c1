"""The recovery of a search whose best designs fail on the higher-fidelity model, or in their time-domain simulation.

Designs are positions `x` in a unit box, of shape (designs, variables). A scorer returns their costs, to be minimised,
and their margins to the limits, which must not be negative. Both have the shape (designs, branches, columns). Branch 0
is the true score. The others are its smooth pieces, which a local search asks for with `branched`. An `Archive` calls a
scorer, counts the evaluations against a budget, and keeps the best designs. A front is a set of non-dominated designs.
"""

import math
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

_MOST_SIMULATIONS, _EVALUATIONS = 400, 3000
"""The most simulations, and the most evaluations of the model. They bound the time, as a simulation can take seconds.
"""
_POPULATION = 40
"""The evolution's population, which is small so that the simulations pay for several generations."""
_HALVINGS, _MOST_BISECTED = 10, 10
"""The steps of each bisection, which reach a thousandth of the way, and the most seeds that get a bisection."""
_FAILED_MARGIN = -1e-9
"""The margin of a design that fails in simulation. It is tiny, so that it ranks above one that breaks a limit."""
_AUGMENTATION = 1e-3
"""The weight of the sum of all costs in the Chebyshev function, so that a moved design is not dominated."""
_TOLERANCE, _ITERATIONS, _RADIUS = 1e-5, 10, 0.02
"""The tolerance, iterations and first trust radius of each local search, which starts close to its answer."""


def restore_feasibility(archive: Archive, front: Points, spread: Array | float) -> Points:
    """Return a front moved inside the archive's limits, which are stricter than those that it was found under.

    A design that still passes stays. From each other one, an SQP search minimises the largest rise of any cost (an
    augmented Chebyshev function). A rise is measured in `span`, that cost's range over the front. `spread`, its typical
    variation over random designs, only helps to scale a cost that is constant over the front.
    """
    scored, span = archive.evaluate(front.x), fronts.ideal_and_span(front.costs, spread)[1]
    weights = np.eye(len(span)) + _AUGMENTATION
    failing = front[~scored.feasible]
    goals = (Goal(weights / span[:, None], -(costs / span) @ weights, _TOLERANCE) for costs in failing.costs)
    searches = [LocalSearch(archive, x, goal, _ITERATIONS, _RADIUS) for x, goal in zip(failing.x, goals, strict=True)]
    points = Points.join([scored[scored.feasible], *solve(archive, searches, archive.budget)])
    return points[fronts.nondominated(points.costs)]


class _SimulatingScorer:
    """A scorer with one more margin, which is 1 unless a design fails in simulation.

    Only a design that meets its limits, and that no verified one dominates, is simulated, in the order of the first
    cost. Once the simulations are used up, such designs count as failed. Only branch 0 is returned.
    """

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


def search_by_simulation(
    space: Space, scorer: Scorer, works: Callable[[Array], Mask], seeds: Array, rng: np.random.Generator
) -> Points:
    """Return the best designs that meet their limits and also work in simulation. There may be none.

    `works` simulates positions, and `seeds` are the designs that were best before any simulation. A simulation says
    only yes or no, so evolution first finds designs that work. Bisection then closes in on each of a few evenly picked
    seeds, from the nearest design that works.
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

    for seed in seeds[:: math.ceil(len(seeds) / _MOST_BISECTED)] if archive.found else ():
        known = archive.best().x
        bisect(fails, known[np.square(known - seed).sum(axis=1).argmin()], seed, _HALVINGS)
    best = archive.best()[archive.best().feasible]
    return Points(best.x, best.costs, best.margins[:, :-1])
