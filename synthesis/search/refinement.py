"""Moves designs onto the true front, reaches its ends, and spreads them evenly along it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from objectives.machine import Array, Index
from synthesis.search import fronts
from synthesis.search.archive import Archive
from synthesis.search.points import Points
from synthesis.search.sqp.solver import Descent, Goal, descend

# Each goal also counts the other costs by this much, so that none is left needlessly high.
_AUGMENT = 1e-4
# With three costs or more, two may pin a design that is needlessly bad in a third, and almost nothing
# dominates it. Such a design needs a firmer push, and until it has had one it must not count as the front.
_FIRM_AUGMENT = 0.02
_TOLERANCE = 2e-8
_ITERATIONS = 40


def _sound(unit_costs: Array) -> Index:
    """The rows that are a real trade-off, with the ends."""
    if unit_costs.shape[1] < 3:
        return fronts.worthwhile(unit_costs)
    return np.union1d(fronts.worthwhile(unit_costs, _FIRM_AUGMENT), fronts.worthwhile_ends(unit_costs))


class Refined(NamedTuple):
    """Designs that a local search has reached: the evenly spread ones, and others that may fill in."""

    even: Sequence[Points] = ()
    spare: Sequence[Points] = ()


class Front:
    """The best designs so far, with their costs scaled from 0 to 1, in the order of the first."""

    def __init__(self, archive: Archive) -> None:
        points = archive.best()
        points = points[_sound(fronts.scaled(points.costs, archive.typical))]
        self.archive, self.points = archive, points[np.argsort(points.costs[:, 0], kind="stable")]
        self.ideal, self.span = fronts.frame(self.points.costs, archive.typical)
        self.unit = self.scale(self.points.costs)
        self.count = len(self.span)

    def scale(self, costs: Array) -> Array:
        return (costs - self.ideal) / self.span

    def with_ends(self, designs: list[Points]) -> Array:
        return np.concatenate([self.unit[fronts.ends(self.unit)], *(self.scale(design.costs) for design in designs)])

    def towards(self, target: Array, start: Array | None = None, radius: float = 0.1) -> Descent:
        """Improve every cost alike, from a target in scaled costs."""
        weights = np.eye(self.count) + (_AUGMENT if self.count < 3 else _FIRM_AUGMENT)
        goal = Goal(weights / self.span[:, None], -(self.ideal / self.span + target) @ weights, _TOLERANCE)
        return Descent(self.archive, self.nearest(target) if start is None else start, goal, _ITERATIONS, radius)

    def to_end(self, cost: int, start: Array) -> Descent:
        weights = np.eye(self.count)[:, [cost]] + _AUGMENT
        goal = Goal(weights / self.span[:, None], -(self.ideal / self.span) @ weights, 1e-10)
        return Descent(self.archive, start, goal, 2 * _ITERATIONS)

    def nearest(self, target: Array) -> Array:
        return np.asarray(self.points.x[(self.unit - target).max(axis=1).argmin()])

    @property
    def along(self) -> Array:
        """For two costs: the distance along the front, as the sum of both changes."""
        return np.asarray(self.unit[:, 0] - self.unit[:, 1])

    def at(self, distances: Array) -> Array:
        return np.column_stack([np.interp(distances, self.along, column) for column in self.unit.T])

    def gaps(self, designs: int) -> Index:
        """For two costs: the designs after which the next one is farther than an even spacing would put it."""
        steps = np.diff(self.along)
        wide = np.zeros(len(steps), dtype=bool)
        for _ in range(3):
            wide = steps > 1.2 * max(steps[~wide].sum(), 0.2) / designs
        return np.flatnonzero(wide)


def explore(archive: Archive, designs: int, rng: np.random.Generator, until: float) -> None:
    """Reach the ends and a few places between them, from the best designs and from random ones."""
    space, first = archive.space, archive.used
    for share, tries in ((0.3, 3), (0.4, 0)):  # the second round has the scale that the first one found
        front = Front(archive)
        descents = [front.to_end(cost, front.points.x[row]) for cost, row in enumerate(fronts.ends(front.unit))]
        for cost, row in enumerate(fronts.ends(front.unit) if tries else ()):
            starts = np.concatenate(
                [space.sample(tries, rng), rng.permutation(space.neighbours(front.points.x[row]))[:8]]
            )
            descents += [front.to_end(cost, start) for start in starts]
        descend(archive, descents, first + share * (until - first))

    front = Front(archive)
    count = max(2, min(designs // 5, int(until - archive.used) // (30 * (len(space.continuous) + 1))))
    if front.count == 2:
        targets = front.at(np.linspace(front.along[0], front.along[-1], count + 2)[1:-1])
    else:
        targets = front.unit[fronts.thin(front.unit, count)]
    descents = [front.towards(target) for target in targets]
    for target, anywhere in zip(targets, space.sample(len(targets), rng), strict=True):
        nearby = rng.permutation(space.neighbours(front.nearest(target)))[:2]
        descents += [front.towards(target, start, radius=0.3) for start in (anywhere, *nearby)]
    descend(archive, descents, until)


def refine(archive: Archive, designs: int, until: float) -> Refined:
    """Evenly spread designs, each as far as its local search got."""
    front = Front(archive)
    early = archive.used + 0.3 * (until - archive.used)
    descend(archive, [front.to_end(c, front.points.x[row]) for c, row in enumerate(fronts.ends(front.unit))], early)
    if front.count == 2:
        probe_gaps(archive, designs, early)
        front = Front(archive)
        surveyed, targets = list[Points](), _even_targets(front, designs)
    else:
        surveyed = _survey(archive, designs, archive.used + 0.4 * (until - archive.used))
        front = Front(archive)
        targets = _surveyed_targets(front, surveyed, designs)
    ends = fronts.ends(front.unit)
    inner = [target for target in targets if np.abs(front.unit[ends] - target).max(axis=1).min() > 1e-9]
    descents = [front.towards(target, radius=0.05) for target in inner]
    descend(archive, descents, until)
    return Refined([descent.best for descent in descents if descent.best is not None], surveyed)


def probe_gaps(archive: Archive, designs: int, until: float) -> None:
    """Aim into each gap from both sides. That fills it, or else finds where the front's pieces end."""
    probed = np.empty((0, 2))
    for _ in range(10):
        front, descents = Front(archive), list[Descent]()
        gaps = front.gaps(designs)
        affordable = min(2 * designs, (until - archive.used) / (15 * (len(archive.space.continuous) + 1)))
        for row in gaps[np.argsort(-np.diff(front.along)[gaps], kind="stable")]:
            if len(descents) > affordable:
                break
            middle = front.points.costs[row : row + 2].mean(axis=0)
            if np.abs((probed - middle) / front.span).sum(axis=1).min(initial=1.0) > 0.1 / designs:
                probed = np.vstack([probed, middle])
                descents += [front.towards(front.scale(middle), start) for start in front.points.x[row : row + 2]]
        descend(archive, descents, until)


def _survey(archive: Archive, designs: int, until: float) -> list[Points]:
    """Refine a first set, and then its gaps. That shows where the front is: it may be a curve in a band of designs."""
    front, reached = Front(archive), list[Points]()
    targets = front.unit[fronts.thin(front.unit, designs)]
    for _ in range(4):
        descents = [front.towards(target) for target in targets]
        descend(archive, descents, until)
        reached += [descent.best for descent in descents if descent.best is not None]
        front = Front(archive)
        targets = fronts.gap_middles(front.with_ends(reached), max(1, designs // 6))
    return reached


def _surveyed_targets(front: Front, surveyed: list[Points], designs: int) -> Array:
    """Spread over the surveyed designs, and over those others that none of them nearly dominates."""
    known, open_rows = front.with_ends(surveyed), np.ones(len(front.unit), dtype=bool)
    for point in known:
        lag = front.unit - point
        open_rows &= (lag + 0.2 * lag.sum(axis=1, keepdims=True)).min(axis=1) < 0
    candidates = np.concatenate([known, front.unit[open_rows]])
    return candidates[fronts.thin(candidates, designs)]


def _even_targets(front: Front, designs: int) -> Array:
    gaps = front.gaps(designs)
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
    """The front to hand over: the ends and the refined designs, topped up from the best of the others.

    A refined design that some other design dominates gives way to it.
    """
    best = archive.best()
    if not refined.even:
        if len(archive.space.continuous):
            best = Front(archive).points
            best = best[fronts.distinct(fronts.scaled(best.costs, archive.typical))] if len(best) <= designs else best
        return best[fronts.thin(fronts.scaled(best.costs, archive.typical), designs)]
    pool = Points.join([*refined.even, *refined.spare, best])
    pool = pool[fronts.undominated(pool.costs)]
    pool = pool[fronts.worthwhile(fronts.scaled(pool.costs, archive.typical))]
    ideal, span = fronts.frame(pool.costs, archive.typical)
    unit = (pool.costs - ideal) / span
    if designs < unit.shape[1] + 1:
        return pool[fronts.thin(unit, designs)]

    def stand_ins(points: Sequence[Points]) -> Index:
        return np.array([(unit - (point.costs - ideal) / span).max(axis=1).argmin() for point in points], np.intp)

    chosen = fronts.ends(unit)
    for candidates in (*map(stand_ins, refined), _sound(unit), np.arange(len(unit))):
        rows = np.union1d(chosen, candidates)
        chosen = rows[fronts.farthest(unit[rows], designs, np.searchsorted(rows, chosen))]
    return pool[chosen]
