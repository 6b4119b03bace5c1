"""The variables of a study as a unit box."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from objectives.machine import Array, Batch
from synthesis.problem.fidelity import Scored
from synthesis.study.variables import BY_DECADES, Continuous, Listed, Variable, level

_ALIKE = 25


class Space:
    def __init__(self, variables: Sequence[Variable]) -> None:
        self.variables = tuple(variables)
        self.names = [name for variable in variables for name in variable.extent]
        self.size = len(variables)
        self.continuous = np.flatnonzero([not variable.count for variable in variables])
        self.discrete = np.flatnonzero([variable.count for variable in variables])
        self._wide = [k for k, v in enumerate(variables) if isinstance(v, Continuous) and v.logarithmic]
        self.combinations = math.inf if len(self.continuous) else math.prod(v.count for v in variables)

    def decode(self, x: Array) -> dict[str, Array]:
        values: dict[str, Array] = {}
        for variable, position in zip(self.variables, x.T, strict=True):
            values |= variable.decode(np.ascontiguousarray(position))
        return values

    def locate(self, values: Batch) -> Array:
        return np.column_stack([variable.locate(values) for variable in self.variables])

    def snap(self, x: Array) -> Array:
        """Into the box, with each discrete variable at the middle of its level."""
        x = np.clip(x, 0.0, 1.0)
        for axis in self.discrete:
            count = self.variables[axis].count
            x[:, axis] = (level(x[:, axis], count) + 0.5) / count
        return x

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """A Latin hypercube. Of its designs, some take the wide ranges evenly, and some by decades."""
        strata = np.argsort(rng.random((count, self.size)), axis=0)
        x = (strata + rng.random((count, self.size))) / count
        if self._wide:
            even = rng.random((count, 1)) < 0.6
            x[:, self._wide] = np.where(even, BY_DECADES + (1 - BY_DECADES) * x, self.by_decades(x))[:, self._wide]
        return self.snap(x)

    def by_decades(self, x: Array) -> Array:
        columns = zip(self.variables, x.T, strict=True)
        return np.column_stack([v.by_decades(column) if isinstance(v, Continuous) else column for v, column in columns])

    def straightened(self, start: Array) -> tuple[Array, Callable[[Array], Array]]:
        """For a local search: its start, and the way back to positions, with each wide range taken evenly throughout.

        Else it could slip into the lowest decades, where nothing has a slope. A range that starts there is left so.
        """
        axes = [(axis, v) for axis, v in enumerate(self.variables) if axis in self._wide and start[axis] >= BY_DECADES]
        wide = [(axis, v, v.high - v.low) for axis, v in axes if isinstance(v, Continuous)]
        start = start.copy()
        for axis, variable, span in wide:
            start[axis] = (variable.decode(start[[axis]])[variable.name].item() - variable.low) / span

        def bent(x: Array) -> Array:
            for axis, variable, span in wide:
                x[:, axis] = np.clip(variable.locate({variable.name: variable.low + span * x[:, axis]}), 0, 1)
            return x

        return start, bent

    def enumerate(self, start: int, stop: int) -> Array:
        """These of all the combinations of a wholly discrete space."""
        rest, columns = np.arange(start, stop), []
        for variable in self.variables:
            rest, levels = np.divmod(rest, variable.count)
            columns.append((levels + 0.5) / variable.count)
        return np.column_stack(columns)

    def scorer(self, scored: Scored) -> Callable[[Array, bool], tuple[Array, Array]]:
        return lambda x, branched: scored.score(self.decode(x), len(x), branched)

    def neighbours(self, x: Array) -> Array:
        """The positions that differ from `x` in one discrete variable: by a step, or by a row that is alike."""
        found = []
        for axis in self.discrete:
            variable = self.variables[axis]
            here = int(x[axis] * variable.count)
            others = np.arange(max(0, here - 1), min(variable.count, here + 2))
            if isinstance(variable, Listed):
                others = variable.nearest(variable.places[[here]], _ALIKE)[0]
            for other in others.tolist():
                if other != here:
                    found.append(x.copy())
                    found[-1][axis] = (other + 0.5) / variable.count
        return np.array(found).reshape(-1, self.size)
