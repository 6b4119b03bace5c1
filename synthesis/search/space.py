"""The design space: the variables of an optimisation, mapped onto a unit box.

A position `x` has a row for each design, and a column from 0 to 1 for each variable. A discrete variable divides its
column into equal levels. A wide range, of many decades, is logarithmic in its lowest part and linear above it.

A variable's `count` is its number of levels, or 0 if it is continuous. A `Listed` one chooses from a list or from the
rows of a catalogue. `BY_DECADES` is the position at which a wide range turns from logarithmic to linear.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from objectives.machine import Array, Batch
from synthesis.problem.fidelity import Scored
from synthesis.study.variables import BY_DECADES, Continuous, Listed, Variable, level

_SIMILAR_ROWS = 25
"""The number of a catalogue's nearest rows that count as neighbours. Each may cost a local search."""
_LINEAR_SAMPLES = 0.6  # the share of a sample that takes wide ranges linearly; the user may have meant either scale


class Space:
    """The unit box of some variables.

    `continuous` and `discrete` list its axes. `stencil` is the number of evaluations in one finite-difference gradient,
    and `combinations` the number of designs, which is infinite if any variable is continuous.
    """

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.variables, self.size = tuple(variables), len(variables)
        self.names = [name for variable in variables for name in variable.extent]
        self.continuous = np.flatnonzero([not variable.count for variable in variables])
        self.discrete = np.flatnonzero([variable.count for variable in variables])
        self.stencil = len(self.continuous) + 1
        self._wide = {k: v for k, v in enumerate(variables) if isinstance(v, Continuous) and v.logarithmic}
        self.combinations = math.inf if len(self.continuous) else math.prod(v.count for v in variables)

    def decode(self, x: Array) -> dict[str, Array]:
        """Return the values in SI, by name, at some positions."""
        columns = zip(self.variables, map(np.ascontiguousarray, x.T), strict=True)
        return {name: values for variable, column in columns for name, values in variable.decode(column).items()}

    def locate(self, values: Batch) -> Array:
        """Return the positions of some values, which lie outside the box if those are out of range."""
        return np.column_stack([variable.locate(values) for variable in self.variables])

    def snap(self, x: Array) -> Array:
        """Return the positions clipped to the box, with each discrete variable at the middle of its level."""
        x = np.clip(x, 0.0, 1.0)
        for axis in self.discrete:
            count = self.variables[axis].count
            x[:, axis] = (level(x[:, axis], count) + 0.5) / count
        return x

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """Return a Latin hypercube sample. Some of its designs take the wide ranges linearly, and some by decades."""
        strata = np.argsort(rng.random((count, self.size)), axis=0)
        x = (strata + rng.random((count, self.size))) / count
        if wide := list(self._wide):
            linear = rng.random((count, 1)) < _LINEAR_SAMPLES
            x[:, wide] = np.where(linear, BY_DECADES + (1 - BY_DECADES) * x, self.by_decades(x))[:, wide]
        return self.snap(x)

    def by_decades(self, x: Array) -> Array:
        """Return the positions for coordinates in which each wide range is logarithmic throughout."""
        columns = zip(self.variables, x.T, strict=True)
        return np.column_stack([v.by_decades(column) if isinstance(v, Continuous) else column for v, column in columns])

    def linear_coordinates(self, start: Array) -> tuple[Array, Callable[[Array], Array]]:
        """Return a start in coordinates in which wide ranges are linear throughout, and the map back to positions.

        Without them a local search could slip into the lowest decades, where every gradient vanishes. A range that
        starts there is left as it is.
        """
        wide = [(axis, v, v.high - v.low) for axis, v in self._wide.items() if start[axis] >= BY_DECADES]
        start = start.copy()
        for axis, variable, span in wide:
            start[axis] = (variable.decode(start[[axis]])[variable.name].item() - variable.low) / span

        def to_positions(x: Array) -> Array:
            for axis, variable, span in wide:
                x[:, axis] = np.clip(variable.locate({variable.name: variable.low + span * x[:, axis]}), 0, 1)
            return x

        return start, to_positions

    def enumerate(self, start: int, stop: int) -> Array:
        """Return the combinations from `start` up to `stop` of a wholly discrete space."""
        counts = np.array([variable.count for variable in self.variables])
        strides = np.cumprod(counts) // counts
        return np.asarray((np.arange(start, stop)[:, None] // strides % counts + 0.5) / counts)

    def scorer(self, problem: Scored) -> Callable[[Array, bool], tuple[Array, Array]]:
        """Return the function that gives a problem's costs and margins at positions."""
        return lambda x, branched: problem.score(self.decode(x), len(x), branched)

    def neighbours(self, x: Array) -> Array:
        """Return the positions that differ from one in a single discrete variable: by a step, or by a similar row."""
        found = []
        for axis in self.discrete:
            variable = self.variables[axis]
            here = int(x[axis] * variable.count)
            others = np.arange(max(0, here - 1), min(variable.count, here + 2))
            if isinstance(variable, Listed):
                others = variable.nearest(variable.places[[here]], _SIMILAR_ROWS)[0]
            for other in others[others != here].tolist():
                found.append(x.copy())
                found[-1][axis] = (other + 0.5) / variable.count
        return np.array(found).reshape(-1, self.size)
