"""Best-first search of whole numbers and catalogues, which remembers the designs that it has tried.

A new design is a good one moved by a step or two, or by the difference between two other good ones. Such a move keeps
what they share, such as a ratio of teeth, where a step of one variable alone would spoil it.
"""

import numpy as np

from objectives.machine import Array, Index
from synthesis.search.archive import Archive
from synthesis.search.methods.selection import survivors
from synthesis.search.points import Points
from synthesis.study.variables import Listed, level

_KEPT = 1000
_PARENTS = 200  # at first; more once most moves from them have been tried
_EXHAUSTED = 75  # moves of a hundred that have been tried
_REMEMBERED = 300_000
_GREEDY = 0.1
_NEAR = 12
_DRAWS = 6  # for each design that is wanted


class Lattice:
    def __init__(self, archive: Archive, rng: np.random.Generator) -> None:
        self._archive, self._space, self._rng = archive, archive.space, rng
        self._batch = int(np.clip(archive.budget // 200, 20, 500))
        self._levels = np.array([variable.count or 50 for variable in archive.space.variables])
        self._tried: set[bytes] = set()
        self._good: Points | None = None
        self._reach = float(_PARENTS)

    def step(self, until: float) -> None:
        archive = self._archive
        if len(self._tried) > _REMEMBERED:
            self._tried.clear()
        until = int(min(until, archive.budget, archive.used + 4 * self._batch))
        if self._good is None and until > archive.used:
            self._keep(archive.evaluate(self._untried(self._space.sample(2 * self._batch, self._rng), until)))
        if self._good is not None:
            best = archive.best()
            self._keep(best[[row for row, x in enumerate(best.x[:_PARENTS]) if self._is_new(x)]])
        while self._good is not None and archive.used < int(until):
            moves = self._moves(self._good[: int(self._reach)])
            if sum(x.tobytes() in self._tried for x in moves[:100]) > _EXHAUSTED:
                self._reach = min(_KEPT, 1.05 * self._reach)
            leader = self._good.x[0 if self._good.costs.shape[1] == 1 else self._rng.integers(min(50, len(self._good)))]
            moves = np.concatenate([self._rng.permutation(self._space.neighbours(leader))[: self._batch * 4], moves])
            if not len(x := self._untried(moves, min(until, archive.used + self._batch))):
                return
            self._keep(archive.evaluate(x))

    def _keep(self, points: Points) -> None:
        points = points if self._good is None else Points.join([self._good, points])
        self._good = survivors(points, min(_KEPT, int(1.5 * self._reach)))

    def _is_new(self, x: Array) -> bool:
        known = len(self._tried)
        self._tried.add(x.tobytes())
        return len(self._tried) > known

    def _untried(self, x: Array, until: float) -> Array:
        rows: list[int] = []
        for row in range(len(x)):
            if len(rows) >= int(until) - self._archive.used:
                break
            rows += [row] * self._is_new(x[row])
        return x[rows]

    def _parents(self, kept: int, count: int) -> Index:
        """Ranks. Most are drawn evenly, and some so that the best ten come as often as the next ninety."""
        draws, greedy = self._rng.random(count), self._rng.random(count) < _GREEDY
        return np.where(greedy, (kept + 1) ** draws - 1, kept * draws).astype(np.intp)

    def _triples(self, good: Points, count: int) -> tuple[Array, Array, Array]:
        """Good designs a, b and c. Mostly c is near to a, and b to c, so that b − c still holds at a."""

        from scipy.spatial import KDTree

        places = good.x * self._levels
        near = KDTree(places).query(places, list(range(1, min(_NEAR, len(good)) + 1)))[1]
        a, b, c = (self._parents(len(good), count) for _ in range(3))
        local, picks = self._rng.random(count) < 0.9, self._rng.integers(near.shape[1], size=(2, count))
        c = np.where(local, near[a, picks[0]], c)
        return good.x[a], good.x[np.where(local, near[c, picks[1]], b)], good.x[c]

    def _moves(self, good: Points) -> Array:
        rng, size, count = self._rng, self._space.size, _DRAWS * self._batch
        base, first, second = self._triples(good, count)
        by_difference = rng.random((count, 1)) < 0.9
        some = rng.random((count, size)) < rng.choice([1.5, 2.5], (count, 1)) / size
        steps = some * rng.choice([-2, -1, -1, -1, 1, 1, 1, 2], (count, size)) / self._levels
        moved = base + np.where(by_difference, first - second, steps)
        for axis, variable in enumerate(self._space.variables):
            if isinstance(variable, Listed):  # its rows are in no order, so the move is made among their values
                a, b, c = (variable.places[level(x[:, axis], variable.count)] for x in (base, first, second))
                alike = variable.nearest(np.where(by_difference, a + b - c, a), _NEAR)
                rows = alike[np.arange(count), ~by_difference[:, 0] * rng.integers(alike.shape[1], size=count)]
                moved[:, axis] = np.where(moved[:, axis] == base[:, axis], base[:, axis], (rows + 0.5) / variable.count)
        return self._space.snap(moved)
