"""A best-first neighbourhood search of whole numbers and catalogues, which remembers the designs that it has tried.

A new design is a good one moved by a step or two, or by the difference between two other good ones. Such a move keeps
what they share, such as a ratio of teeth, where a step of one variable alone would spoil it.

Designs are positions in a unit box, in which each variable has equal levels, and a step is one level. The `Archive`,
which other methods share, evaluates them, counts those `used` of its `budget`, and keeps the best. `until` is the value
of `used` at which to stop. The parents are the first designs of the elite, and the leader is one of its best.
"""

from itertools import islice

import numpy as np

from objectives.machine import Array, Index
from synthesis.search.archive import Archive
from synthesis.search.methods.selection import is_new, survivors
from synthesis.search.points import Points
from synthesis.study.variables import Listed, level

_BATCHES, _BATCH_SIZES = 200, (20, 500)
"""The batches in the budget, and the range of their size. Small ones follow the best closely, and large ones run
faster.
"""
_BATCHES_PER_STEP = 4
"""The batches in one turn, after which other methods get theirs."""
_CONTINUOUS_LEVELS = 50
"""The levels into which a continuous range is divided. The local search does the rest."""
_FIRST_PARENTS, _MOST_PARENTS = 200, 1000
"""The first and the largest number of parents. It grows once most moves from the present ones have been tried."""
_EXHAUSTED, _SAMPLED, _WIDENING = 75, 100, 1.05
"""If more than `_EXHAUSTED` of `_SAMPLED` moves have been tried, the number of parents grows by the factor `_WIDENING`.
"""
_KEPT_PER_PARENT = 1.5
"""The elite's size over the number of parents, so that there are designs for that number to grow into."""
_LEADERS = 50
"""On a Pareto front, the number of best designs from which the leader is drawn. All its neighbours are tried."""
_REMEMBERED = 300_000
"""The most tried designs to remember, which bounds the memory."""
_GREEDY = 0.1
"""The share of parents that are drawn with a bias to the best. More would search one valley only."""
_NEAR, _LOCAL = 12, 0.9
"""The share `_LOCAL` of the differences is taken among the `_NEAR` nearest designs, as a difference suits only its
region.
"""
_BY_DIFFERENCE = 0.9
"""The share of moves that are differences. Plain steps are mostly covered by the leader's neighbours."""
_STEPS, _STEPPED = (-2, -1, -1, -1, 1, 1, 1, 2), (1.5, 2.5)
"""The steps from which a plain move draws, mostly single ones, and the mean numbers of variables that it changes."""
_DRAWS = 6
"""The moves that are drawn for each wanted design, as many have been tried already."""


class NeighbourhoodSearch:
    """A search that keeps an elite of good designs, sorted best first, and tries moves from them."""

    def __init__(self, archive: Archive, rng: np.random.Generator) -> None:
        self._archive, self._space, self._rng = archive, archive.space, rng
        self._batch = int(np.clip(archive.budget // _BATCHES, *_BATCH_SIZES))
        self._levels = np.array([variable.count or _CONTINUOUS_LEVELS for variable in archive.space.variables])
        self._tried, self._parents = set[bytes](), float(_FIRST_PARENTS)
        self._elite: Points | None = None

    def step(self, until: float) -> None:
        """Take in the archive's best designs, and try a few batches of moves."""
        archive, rng, most = self._archive, self._rng, _BATCHES_PER_STEP * self._batch
        if len(self._tried) > _REMEMBERED:
            self._tried.clear()
        until = min(until, archive.used + most)
        if self._elite is None and archive.left(until):
            self._keep(archive.evaluate(self._untried(self._space.sample(2 * self._batch, rng), until)))
        if self._elite is None:
            return
        best = archive.best()
        self._keep(best[[row for row, x in enumerate(best.x[:_FIRST_PARENTS]) if is_new(x.tobytes(), self._tried)]])
        while archive.left(until):
            moves = self._moves((elite := self._elite)[: int(self._parents)])
            if sum(x.tobytes() in self._tried for x in moves[:_SAMPLED]) > _EXHAUSTED:
                self._parents = min(_MOST_PARENTS, _WIDENING * self._parents)
            leader = elite.x[0 if elite.costs.shape[1] == 1 else rng.integers(min(_LEADERS, len(elite)))]
            moves = np.concatenate([rng.permutation(self._space.neighbours(leader))[:most], moves])
            if not len(x := self._untried(moves, min(until, archive.used + self._batch))):
                return
            self._keep(archive.evaluate(x))

    def _keep(self, points: Points) -> None:
        """Add evaluated designs to the elite, and drop the worst beyond its size."""
        points = points if self._elite is None else Points.join([self._elite, points])
        self._elite = survivors(points, min(_MOST_PARENTS, int(_KEPT_PER_PARENT * self._parents)))

    def _untried(self, x: Array, until: float) -> Array:
        """Return the first positions that are new, as many as may be evaluated, and note them as tried."""
        rows = (row for row in range(len(x)) if is_new(x[row].tobytes(), self._tried))
        return x[list(islice(rows, self._archive.left(until)))]

    def _ranks(self, kept: int, count: int) -> Index:
        """Draw parents' ranks. Most are drawn evenly, some so that the best ten come as often as the next ninety."""
        draws, greedy = self._rng.random(count), self._rng.random(count) < _GREEDY
        return np.where(greedy, (kept + 1) ** draws - 1, kept * draws).astype(np.intp)

    def _triples(self, parents: Points, count: int) -> tuple[Array, Array, Array]:
        """Draw parents a, b and c. Mostly c is near to a, and b to c, so that b − c still holds at a."""
        from scipy.spatial import KDTree

        places = parents.x * self._levels
        near = KDTree(places).query(places, list(range(1, min(_NEAR, len(parents)) + 1)))[1]
        a, b, c = (self._ranks(len(parents), count) for _ in range(3))
        local, picks = self._rng.random(count) < _LOCAL, self._rng.integers(near.shape[1], size=(2, count))
        c = np.where(local, near[a, picks[0]], c)
        return parents.x[a], parents.x[np.where(local, near[c, picks[1]], b)], parents.x[c]

    def _moves(self, parents: Points) -> Array:
        """Return candidate positions, each a parent moved by a difference or by some steps."""
        rng, size, count = self._rng, self._space.size, _DRAWS * self._batch
        base, first, second = self._triples(parents, count)
        by_difference = rng.random((count, 1)) < _BY_DIFFERENCE
        some = rng.random((count, size)) < rng.choice(_STEPPED, (count, 1)) / size
        steps = np.where(some, rng.choice(_STEPS, (count, size)), 0) / self._levels
        moved = base + np.where(by_difference, first - second, steps)
        for axis, variable in enumerate(self._space.variables):
            if isinstance(variable, Listed):  # its rows are in no order, so the move is made among their values
                a, b, c = (variable.places[level(x[:, axis], variable.count)] for x in (base, first, second))
                near = variable.nearest(np.where(by_difference, a + b - c, a), _NEAR)
                rows = near[np.arange(count), np.where(by_difference[:, 0], 0, rng.integers(near.shape[1], size=count))]
                moved[:, axis] = np.where(moved[:, axis] == base[:, axis], base[:, axis], (rows + 0.5) / variable.count)
        return self._space.snap(moved)
