"""An evolutionary search: NSGA-II (Deb, Pratap, Agarwal and Meyarivan), with some offspring by differential evolution.

It uses pymoo's crossover and mutation, but keeps its population as plain arrays of positions in the unit box. pymoo's
own loop keeps an object for each design, which costs more than the physics does.

The `Archive`, which other methods share, evaluates designs, counts those `used` of its `budget`, and keeps the best.
`until` is the value of `used` at which to stop. Costs are the objectives, to be minimised.
"""

import numpy as np

from objectives.machine import Array
from synthesis.search.archive import Archive
from synthesis.search.methods.operators import crossed, mutated
from synthesis.search.methods.selection import is_new, survivors
from synthesis.search.points import Points

_SMALLEST_POPULATION = 8
"""The smallest population, which gives two pairs of parents and four differential steps."""
_LARGE_BUDGET, _BATCHES, _LARGEST_BATCH = 15_000, 60, 1500
"""The budget above `_LARGE_BUDGET` is divided by `_BATCHES` to give the offspring of a generation, if that exceeds the
population, up to `_LARGEST_BATCH`. Larger batches take less time for each design.
"""
_STEPS = 25
"""The number of turns into which the budget is divided, so that other methods get theirs."""
_PATIENCE, _LEAST_GAIN = 25, 1e-4
"""After `_PATIENCE` generations with a relative gain below `_LEAST_GAIN`, the search for one optimum restarts."""
_CROSSOVER_RATES = (0.3, 0.95)
"""The two crossover rates CR of differential evolution. A low one suits separable variables, and a high one coupled."""
_SCALE_FACTORS = (0.3, 0.9)
"""The range of the differential weight F, which is drawn for each child, as no one value suits all problems."""
_DIFFERENTIAL_MUTATION = 0.2
"""The factor on the mutation rate of a differential child, which a mutation would throw out of its valley."""
_REDRAWS = 0.1
"""A child's chance to have a discrete variable redrawn, times the number of variables. A small mutation would seldom
reach the next row of a short list.
"""
_REMEMBERED = 100_000
"""The most tried designs to remember, which bounds the memory."""
_CONTINUOUS_STEP = 0.01
"""The share of a continuous range that counts as one level in perturbing a repeated design."""
_ATTEMPTS, _FIRST_MOVE, _GROWTH = 12, 0.7, 1.3
"""The attempts to make a repeated design new, the first perturbation's standard deviation in levels, and its growth
with each attempt. It starts below one level, to stay near, and grows to a dozen.
"""


def population_size(archive: Archive, generations: int, largest: int) -> int:
    """Return the size of population, within limits, for which the archive's budget pays so many generations."""
    return max(_SMALLEST_POPULATION, min(largest, archive.budget // generations))


class Evolution:
    """A `population` of `size` designs, sorted best first. It starts as a random sample, with any `seeds` in it."""

    def __init__(self, archive: Archive, size: int, rng: np.random.Generator, seeds: Array | None = None) -> None:
        self.archive, self.space, self.size, self.rng = archive, archive.space, size, rng
        self._batch = max(size, min(_LARGEST_BATCH, (archive.budget - _LARGE_BUDGET) // _BATCHES))
        self._tried, self._stagnant = set[bytes](), 0
        first = self.space.sample(size, rng)
        if seeds is not None:
            first[: len(seeds)] = self.space.snap(seeds)[:size]
        self.population = survivors(archive.evaluate(self._untried(first)[: max(1, archive.remaining)]), size)

    def step(self, until: float) -> None:
        """Breed for one turn. For a front, the population first takes in what other methods have found."""
        if self.archive.found and len(best := self.archive.best()) > 1:
            self._admit(best[self.rng.permutation(len(best))[: 2 * self.size]])
        self.run(min(until, self.archive.used + max(self.size, self.archive.budget / _STEPS)))

    def run(self, until: float) -> None:
        """Breed until the archive has used that many evaluations."""
        while count := min(self._batch, self.archive.left(until)):
            if self._stagnant > _PATIENCE:
                self.population, self._stagnant = self.population[:0], 0
            x = self._offspring() if len(self.population) else self.space.sample(self.size, self.rng)
            leader = self.population[:1]
            self._admit(self.archive.evaluate(self._untried(x)[:count]))
            if leader.costs.shape == (1, 1) and leader.feasible[0]:
                gain = leader.costs[0, 0] - self.population.costs[0, 0]
                self._stagnant = 0 if gain > _LEAST_GAIN * abs(leader.costs[0, 0]) else self._stagnant + 1

    def _admit(self, points: Points) -> None:
        """Add evaluated designs to the population, and keep the best `size` of all."""
        self.population = survivors(Points.join([self.population, points]), self.size)

    def _offspring(self) -> Array:
        """Return a batch of children, with polynomial mutation.

        Half come from simulated binary crossover, and half from differential steps (Storn and Price), which follow
        slanted valleys.
        """
        rng, size, count, x = self.rng, self.space.size, self._batch, self.population.x
        pairs = (count + 3) // 4

        def winners(*shape: int) -> Array:  # of binary tournaments; the population is sorted, best first
            return np.asarray(x[rng.integers(len(x), size=(2, *shape)).min(axis=0)])

        children = crossed(winners(2, pairs), rng).reshape(-1, size)
        base = winners(count - 2 * pairs)
        first, second = x[rng.integers(len(x), size=(2, len(base)))]
        moved = rng.random(base.shape) < np.take(_CROSSOVER_RATES, rng.integers(2, size=(len(base), 1)))
        stepped = np.where(moved, base + rng.uniform(*_SCALE_FACTORS, (len(base), 1)) * (first - second), base)
        children = np.clip(np.concatenate([children, stepped]), 0, 1)

        rates = np.where(np.arange(count) < 2 * pairs, 1, _DIFFERENTIAL_MUTATION)
        spared = rng.random(children.shape) >= rates[:, None]
        children = np.where(spared, children, mutated(children, min(0.5, 1 / size), rng))
        for axis in self.space.discrete:
            redrawn = rng.random(count) < _REDRAWS / size
            children[redrawn, axis] = rng.random(redrawn.sum())
        return self.space.snap(children)

    def _untried(self, x: Array) -> Array:
        """Return the positions, with each that has been tried before perturbed, ever more, until it is new."""
        if len(self._tried) > _REMEMBERED:
            self._tried.clear()
        if not len(self.space.discrete) and len(x) > self.size:  # repeats are then too rare to pay for the look
            return x
        steps = np.array([1 / v.count if v.count else _CONTINUOUS_STEP for v in self.space.variables])
        rows = list(range(len(x)))
        for attempt in range(_ATTEMPTS):
            keys = np.ascontiguousarray(x[rows]).view(f"V{x[0].nbytes}").ravel().tolist()  # their bytes, in one call
            if not (rows := [row for row, key in zip(rows, keys, strict=True) if not is_new(key, self._tried)]):
                break
            moves = self.rng.normal(0, _FIRST_MOVE * _GROWTH**attempt, (len(rows), len(steps)))
            x[rows] = self.space.snap(x[rows] + steps * moves)
        return x
