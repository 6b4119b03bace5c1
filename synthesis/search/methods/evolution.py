"""NSGA-II on plain arrays, from pymoo's operators.

pymoo's own loop keeps an object for each design, which costs more than the physics does.
"""

import numpy as np
from pymoo.config import Config
from pymoo.operators.crossover.sbx import cross_sbx
from pymoo.operators.mutation.pm import mut_pm

from objectives.machine import Array
from synthesis.search.archive import Archive
from synthesis.search.methods.selection import survivors
from synthesis.search.points import Points

Config.warnings["not_compiled"] = False  # it would print to stdout

_REMEMBERED = 100_000
_PATIENCE = 25  # generations without a better design, after which a search for one optimum starts afresh


class Evolution:
    def __init__(self, archive: Archive, size: int, rng: np.random.Generator, seeds: Array | None = None) -> None:
        self.archive, self.space, self.size, self.rng = archive, archive.space, size, rng
        self._brood = max(
            size, min(1500, (archive.budget - 15_000) // 60)
        )  # a large budget takes larger batches, not more
        self._tried: set[bytes] = set()
        self._stale = 0
        first = self.space.sample(size, rng)
        if seeds is not None:
            first[: len(seeds)] = self.space.snap(seeds)[:size]
        self.population = survivors(archive.evaluate(self._untried(first)[: max(1, archive.remaining)]), size)

    def step(self, until: float) -> None:
        """A front's population first takes in what other methods have found."""
        if self.archive.found and len(best := self.archive.best()) > 1:
            self.adopt(best[self.rng.permutation(len(best))[: 2 * self.size]])
        self.run(min(until, self.archive.used + max(self.size, self.archive.budget / 25)))

    def run(self, until: float) -> None:
        """Breed until the ledger has used that many evaluations."""
        while (count := min(self._brood, int(min(until, self.archive.budget)) - self.archive.used)) > 0:
            if self._stale > _PATIENCE:
                self.population, self._stale = self.population[:0], 0
            x = self._offspring() if len(self.population) else self.space.sample(self.size, self.rng)
            leader = self.population[:1]
            self.adopt(self.archive.evaluate(self._untried(x)[:count]))
            if leader.costs.shape == (1, 1) and leader.feasible[0]:
                gain = leader.costs[0, 0] - self.population.costs[0, 0]
                self._stale = 0 if gain > 1e-4 * abs(leader.costs[0, 0]) else self._stale + 1

    def adopt(self, points: Points) -> None:
        self.population = survivors(Points.join([self.population, points]), self.size)

    def _offspring(self) -> Array:
        """Half by simulated binary crossover, and half by differential steps, which follow slanted valleys."""
        rng, size, count = self.rng, self.space.size, self._brood
        pairs = (count + 3) // 4
        x, low, high = self.population.x, np.zeros(size), np.ones(size)

        def winners(*shape: int) -> Array:  # the population is sorted, best first
            return np.asarray(x[rng.integers(len(x), size=(2, *shape)).min(axis=0)])

        half = np.full((pairs, 1), 0.5)
        crossed = cross_sbx(winners(2, pairs), low, high, np.full((pairs, 1), 15.0), half, half, random_state=rng)
        base = winners(count - 2 * pairs)
        first, second = x[rng.integers(len(x), size=(2, len(base)))]
        moved = rng.random(base.shape) < rng.choice([0.3, 0.95], size=(len(base), 1))
        stepped = base + moved * rng.uniform(0.3, 0.9, (len(base), 1)) * (first - second)
        children = np.clip(np.concatenate([crossed.reshape(-1, size), stepped]), 0, 1)

        chance = np.where(np.arange(count) < 2 * pairs, 1.0, 0.2) * min(0.5, 1 / size)
        children = mut_pm(children, low, high, np.full(count, 20.0), chance, False, random_state=rng)
        for axis in self.space.discrete:  # a small mutation would seldom reach the next row of a short list
            redrawn = rng.random(count) < 0.1 / size
            children[redrawn, axis] = rng.random(redrawn.sum())
        return self.space.snap(children)

    def _untried(self, x: Array) -> Array:
        """Move each design that has been tried, ever farther, until it is new."""
        if len(self._tried) > _REMEMBERED:
            self._tried.clear()
        if not len(self.space.discrete) and len(x) > self.size:  # repeats are then too rare to pay for the look
            return x
        steps = np.array([1 / variable.count if variable.count else 0.01 for variable in self.space.variables])
        rows = np.arange(len(x))
        for attempt in range(12):
            repeats = []
            for row in rows:
                if (key := x[row].tobytes()) in self._tried:
                    repeats.append(row)
                self._tried.add(key)
            if not repeats:
                break
            rows = np.array(repeats)
            x[rows] = self.space.snap(x[rows] + steps * self.rng.normal(0, 0.7 * 1.3**attempt, (len(rows), len(steps))))
        return x
