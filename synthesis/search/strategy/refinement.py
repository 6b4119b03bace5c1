"""Local searches that move designs onto the true Pareto front, reach its extremes, and spread them evenly along it.

A target is a point in normalised costs, from which a local search improves every cost alike. `designs` is the number
wanted on the front, and `until` the total of evaluations at which the archive must stop.

The `Archive` evaluates designs and keeps the best. A `Front` is a snapshot of those: `unit` has their `count` costs
(objectives) normalised from 0 to 1, `extremes` the row that is best in each, and `along` each one's distance along a
front of two costs. A stencil is the evaluations of one gradient. With three costs or more, a survey is a first pass of
local searches that shows where the front lies.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from objectives.machine import Array, Index
from synthesis.search import fronts
from synthesis.search.archive import Archive
from synthesis.search.points import Points
from synthesis.search.sqp.scalarisation import WIDE_RADIUS, Front, trade_offs
from synthesis.search.sqp.solver import LocalSearch, solve

_EXTREME_ROUNDS = ((0.3, 3), (0.4, 0))
"""For each round of searches for the extremes: the share of the exploration at which it ends, and its random starts.
The second round works on the scale that the first has found.
"""
_EXTREME_NEIGHBOURS, _TARGET_NEIGHBOURS = 8, 2
"""The discrete neighbours that are further starts for an extreme, and for a target, of which there are more."""
_DESIGNS_PER_TARGET = 5
"""The wanted designs for each target of the exploration, which only outlines the front."""
_TARGET_GRADIENTS, _GAP_GRADIENTS = 30, 15
"""The gradients allowed for a target, and for a search into a gap, so that no more searches start than can end."""
_EXTREMES_SHARE, _SURVEY_SHARE = 0.3, 0.4
"""The shares of the refinement for the extremes, and of the rest for the survey. The final targets get what is left."""
_FINAL_RADIUS = 0.05
"""The first trust radius for the final targets. It is small, as each has a design close to it by then."""
_WIDE_GAP = 1.2
"""The least width of a gap, in even spacings. A narrower one is only uneven spacing."""
_LEAST_LENGTH = 0.2
"""The least normalised length that a front is taken to have, as it may be made of single points."""
_GAP_ROUNDS, _SURVEY_ROUNDS = 10, 4
"""The rounds of searches into gaps, and those of a survey. Each round splits the gaps that the last one left."""
_SAME_GAP = 0.1
"""The distance between two gaps' middles, in even spacings, within which they are one gap, which is searched once."""
_DESIGNS_PER_GAP = 6
"""The wanted designs for each target in a survey's later rounds, which must cost little beside its first."""
_NEARLY_DOMINATED = 0.2
"""The gain on a surveyed design, for each unit lost, below which a design may only be lagging behind the front."""


class Refined(NamedTuple):
    """Designs that a local search has reached: the evenly spread ones, and others that may fill in."""

    even: Sequence[Points] = ()
    spare: Sequence[Points] = ()


def explore(archive: Archive, designs: int, rng: np.random.Generator, until: float) -> None:
    """Reach the front's extremes and a few places between them, from the best designs and from random ones."""
    space, first = archive.space, archive.used
    for share, tries in _EXTREME_ROUNDS:
        front = Front(archive)
        searches = [front.to_extreme(cost) for cost in range(front.count)]
        for cost, row in enumerate(front.extremes if tries else ()):
            anywhere, nearby = space.sample(tries, rng), rng.permutation(space.neighbours(front.points.x[row]))
            searches += [front.to_extreme(cost, start) for start in (*anywhere, *nearby[:_EXTREME_NEIGHBOURS])]
        solve(archive, searches, first + share * (until - first))

    front, affordable = Front(archive), int(until - archive.used) // (_TARGET_GRADIENTS * space.stencil)
    count = max(2, min(designs // _DESIGNS_PER_TARGET, affordable))
    if front.count == 2:
        targets = front.at(np.linspace(front.along[0], front.along[-1], count + 2)[1:-1])
    else:
        targets = front.unit[fronts.thin(front.unit, count)]
    searches = [front.towards(target) for target in targets]
    for target, anywhere in zip(targets, space.sample(len(targets), rng), strict=True):
        nearby = rng.permutation(space.neighbours(front.nearest(target)))[:_TARGET_NEIGHBOURS]
        searches += [front.towards(target, start, WIDE_RADIUS) for start in (anywhere, *nearby)]
    solve(archive, searches, until)


def refine(archive: Archive, designs: int, until: float) -> Refined:
    """Return evenly spread designs, each as near to the true front as its local search got."""
    front, early = Front(archive), archive.used + _EXTREMES_SHARE * (until - archive.used)
    solve(archive, [front.to_extreme(cost) for cost in range(front.count)], early)
    if front.count == 2:
        probe_gaps(archive, designs, early)
        surveyed, targets = list[Points](), _even_targets(front := Front(archive), designs)
    else:
        surveyed = _survey(archive, designs, archive.used + _SURVEY_SHARE * (until - archive.used))
        targets = _surveyed_targets(front := Front(archive), surveyed, designs)
    inner = [target for target in targets if np.abs(front.unit[front.extremes] - target).max(axis=1).min() > 1e-9]
    return Refined(solve(archive, [front.towards(target, radius=_FINAL_RADIUS) for target in inner], until), surveyed)


def probe_gaps(archive: Archive, designs: int, until: float) -> None:
    """Aim into each gap in a front of two costs from both sides. That fills it, or finds where its pieces end."""
    probed = np.empty((0, 2))
    for _ in range(_GAP_ROUNDS):
        front, searches = Front(archive), list[LocalSearch]()
        gaps = _gaps(front, designs)
        affordable = min(2 * designs, (until - archive.used) / (_GAP_GRADIENTS * archive.space.stencil))
        for row in gaps[np.argsort(-np.diff(front.along)[gaps], kind="stable")]:
            if len(searches) > affordable:
                break
            middle = front.points.costs[row : row + 2].mean(axis=0)
            if np.abs((probed - middle) / front.span).sum(axis=1).min(initial=1.0) > _SAME_GAP / designs:
                probed = np.vstack([probed, middle])
                searches += [front.towards(front.normalise(middle), start) for start in front.points.x[row : row + 2]]
        solve(archive, searches, until)


def _gaps(front: Front, designs: int) -> Index:
    """Return the rows of a front of two costs after which the next lies farther than an even spacing would put it."""
    steps = np.diff(front.along)
    wide = np.zeros(len(steps), dtype=bool)
    for _ in range(3):  # the spacing depends on the gaps, which are no part of the front's length
        wide = steps > _WIDE_GAP * max(steps[~wide].sum(), _LEAST_LENGTH) / designs
    return np.flatnonzero(wide)


def _with_extremes(front: Front, reached: list[Points]) -> Array:
    """Return the normalised costs of the front's extremes and of some other designs."""
    return np.concatenate([front.unit[front.extremes], *(front.normalise(design.costs) for design in reached)])


def _survey(archive: Archive, designs: int, until: float) -> list[Points]:
    """Refine a first set, and then its gaps. That shows where the front is: it may be a curve in a band of designs."""
    front, reached = Front(archive), list[Points]()
    targets = front.unit[fronts.thin(front.unit, designs)]
    for _ in range(_SURVEY_ROUNDS):
        reached += solve(archive, [front.towards(target) for target in targets], until)
        front = Front(archive)
        targets = fronts.gap_middles(_with_extremes(front, reached), max(1, designs // _DESIGNS_PER_GAP))
    return reached


def _surveyed_targets(front: Front, surveyed: list[Points], designs: int) -> Array:
    """Return targets spread over the surveyed designs, and over those others that none of them nearly dominates."""
    known, open_rows = _with_extremes(front, surveyed), np.ones(len(front.unit), dtype=bool)
    for point in known:
        lag = front.unit - point
        open_rows &= (lag + _NEARLY_DOMINATED * lag.sum(axis=1, keepdims=True)).min(axis=1) < 0
    candidates = np.concatenate([known, front.unit[open_rows]])
    return candidates[fronts.thin(candidates, designs)]


def _even_targets(front: Front, designs: int) -> Array:
    """Return targets spaced evenly on each piece of a front of two costs. A piece needs three, on average."""
    gaps = _gaps(front, designs)
    if len(gaps) > designs // 3 or designs < 3:
        return front.unit[fronts.thin(front.unit, designs)]
    starts, stops = front.along[np.append(0, gaps + 1)], front.along[np.append(gaps, -1)]
    counts = np.ones(len(starts), dtype=int)
    for _ in range(designs - len(counts)):
        counts[((stops - starts) / (counts - 0.5)).argmax()] += 1
    pieces = [np.linspace(start, stop, count) for start, stop, count in zip(starts, stops, counts, strict=True)]
    pieces[-1][-1] = stops[-1]
    return front.at(np.concatenate(pieces))


def select(archive: Archive, designs: int, refined: Refined) -> Points:
    """Return the final front: the extremes and the refined designs, topped up from the best of the others.

    A refined design that some other design dominates gives way to it.
    """
    best, spread = archive.best(), archive.cost_spread
    if not refined.even:
        if len(archive.space.continuous):
            best = Front(archive).points
            best = best[fronts.distinct(fronts.normalised(best.costs, spread))] if len(best) <= designs else best
        return best[fronts.thin(fronts.normalised(best.costs, spread), designs)]
    pool = Points.join([*refined.even, *refined.spare, best])
    pool = pool[fronts.nondominated(pool.costs)]
    pool = pool[fronts.proper(fronts.normalised(pool.costs, spread))]
    ideal, span = fronts.ideal_and_span(pool.costs, spread)
    unit = (pool.costs - ideal) / span
    if designs < unit.shape[1] + 1:
        return pool[fronts.thin(unit, designs)]

    def nearest_rows(points: Sequence[Points]) -> Index:
        return np.array([(unit - (point.costs - ideal) / span).max(axis=1).argmin() for point in points], np.intp)

    chosen = fronts.extremes(unit)
    for candidates in (*map(nearest_rows, refined), trade_offs(unit), np.arange(len(unit))):
        rows = np.union1d(chosen, candidates)
        chosen = rows[fronts.farthest(unit[rows], designs, np.searchsorted(rows, chosen))]
    return pool[chosen]
