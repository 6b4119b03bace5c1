"""The regression model of a fit: the study's values for the measured runs, as a function of the unknowns.

The study is the user's input file, and the unknowns are its variables, each with a range from `low` to `high` of width
`span`. A run's conditions are the inputs at which it was measured, and a reading is one output measured in it.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from objectives.machine import Array, Index
from synthesis.errors import InputError
from synthesis.fitting.step_choice import StepChoice
from synthesis.problem import Problem
from synthesis.study.measurements import Measurements
from synthesis.study.precedence import Precedence
from synthesis.study.study import Study
from synthesis.study.variables import Continuous

_ROWS_AT_ONCE = 100_000
"""The most rows in one batch of the model, which bounds its memory."""
_LEAST_SIZE = 1e-18
"""The least magnitude of an unknown in sizing its difference step, as a share of its range. It is far below any value
that matters, and only gives zero a step.
"""


class Runs:
    """The measured runs, and the model that predicts them. A run is one row of the user's table.

    The readings are in one flat array, output by output. For each, `output` and `run` give its indices, `stated` its
    stated uncertainty or NaN, and `sizes` the root mean square of its output's readings. `noise` is the model's
    relative round-off. A point `x` has a value for each of the unknowns' `names`; several points are rows.
    """

    def __init__(self, study: Study, measured: Measurements, unknowns: Sequence[Continuous]) -> None:
        self.measured, self.names, self.outputs = measured, [v.name for v in unknowns], list(measured.readings)
        self.low, self.high = np.array([(v.low, v.high) for v in unknowns]).T
        table = np.array(list(measured.readings.values()))
        self.output, self.run = np.nonzero(~np.isnan(table))
        self.readings = table[self.output, self.run]
        self.stated = np.array(list(measured.uncertainties.values()))[self.output, self.run]
        self.is_stated, self.span = ~np.isnan(self.stated), self.high - self.low
        rms = np.sqrt(np.bincount(self.output, np.square(self.readings)) / np.bincount(self.output))
        self.sizes: Array = np.where(rms > 0, rms, 1.0)[self.output]
        # The runs are of one machine in one state, whatever limits, scenarios and tolerances its design had.
        nominal = Precedence(study).nominal
        values = {name: value for name, value in nominal.fixed.items() if nominal.origins[name] != "default"}
        bare = replace(study, values=values, scenarios={}, tolerances=(), objectives=(), limits=())
        extents = {name: own for variable in unknowns for name, own in variable.extent.items()}
        self.problem = Problem(bare, {**extents, **measured.conditions}, "table")
        for name in (name for name in self.outputs if name in self.problem.absent):
            raise InputError(self.problem.absent[name], measured.name)
        self.noise, self.evaluations = self.problem.noise, 0

    def label(self, reading: int) -> tuple[int, str]:
        """Return a reading's row in the user's table, and the name of its output."""
        return int(self.measured.rows[self.run[reading]]), self.outputs[self.output[reading]]

    def values(self, x: Array, names: Sequence[str]) -> Array:
        """Return the model's values of these names, as (points, names, runs).

        The points are run in as many parts as keep each within about `_ROWS_AT_ONCE` rows.
        """
        count, parts = len(self.measured.rows), []
        for some in np.array_split(x, -(-len(x) * count // _ROWS_AT_ONCE)):
            batch = {name: np.tile(column, len(some)) for name, column in self.measured.conditions.items()}
            batch |= {name: np.repeat(column, count) for name, column in zip(self.names, some.T, strict=True)}
            found = self.problem.cases.run(batch, 0, np.zeros((len(some) * count, 0)))
            parts.append(np.stack([found[name].reshape(len(some), count) for name in names], axis=1))
        self.evaluations += len(x) * count
        return np.concatenate(parts)

    def predicted(self, x: Array) -> Array:
        """Return the model's value for each reading, as (points, readings)."""
        return self.values(x, self.outputs)[:, self.output, self.run]

    def first_steps(self, x: Array, share: float) -> Array:
        """Return difference steps that are a share of each value. Near zero the caller must lengthen them."""
        return np.asarray(np.minimum(share * np.maximum(np.abs(x), _LEAST_SIZE * self.span), self.span / 4))

    @np.errstate(all="ignore")
    def jacobian(self, x: Array, names: Sequence[str] | None = None) -> Array:
        """Return the Jacobian of the readings, or of these names in every run, with a column for each unknown.

        Neither an unknown's value nor its range tells how long a step it needs. So each step grows until round-off
        no longer matters, and each output takes the difference that agrees best with the next longer one.
        """
        step, longest, active = self.first_steps(x, self.noise ** (1 / 3) / 4), self.span / 4, np.arange(len(x))
        wanted = self.outputs if names is None else names
        read = np.full((len(wanted), len(self.measured.rows)), names is not None)
        if names is None:
            read[self.output, self.run] = True
        choices = [[StepChoice(self.noise) for _ in read] for _ in x]
        # An output that cancels to nothing still has the round-off of its terms, which are as large as its readings.
        scales = np.fmax(np.abs(self.readings), self.stated)
        floors = [scales[self.output == self.outputs.index(n)].max() if n in self.outputs else 0.0 for n in wanted]
        while len(active):
            slopes, changes, sizes = read * self._differences(x, active, step[active], wanted)
            for row, k in enumerate(active):
                for j, choice in enumerate(choices[k]):
                    choice.offer(step[k], slopes[row, j], changes[row, j].max(), max(sizes[row, j].max(), floors[j]))
            growth = np.array([min(choice.growth for choice in choices[k]) for k in active])
            goes_on = np.isfinite(growth) & (step[active] < longest[active])
            step[active] = np.minimum(step[active] * growth, longest[active])
            active = active[goes_on]
        return np.array([np.array([choice.best for choice in own])[read] for own in choices]).T

    def _differences(self, x: Array, moved: Index, step: Array, names: Sequence[str]) -> Array:
        """Return the difference quotients, the changes in one step and the values' sizes, each as (moved, names, runs).

        They are central differences. Near a bound the three points shift inwards, and stay exact for a parabola.
        """
        centre = np.clip(x[moved], self.low[moved] + step, self.high[moved] - step) - x[moved]
        points = np.concatenate([x + np.eye(len(x))[moved] * (centre + way * step)[:, None] for way in (-1, 0, 1)])
        below, middle, above = np.split(self.values(points.clip(self.low, self.high), names), 3)
        step, centre = step[:, None, None], centre[:, None, None]
        central = (above - below) / (2 * step) - centre * (above - 2 * middle + below) / step**2
        one_sided = np.where(np.isnan(above), middle - below, above - middle) / step  # beside a point with no value
        slopes = np.where(np.isnan(central), one_sided, central)
        changes = np.fmax(np.abs(above - middle), np.abs(middle - below))
        return np.asarray(np.nan_to_num([slopes, changes, np.abs(middle)], posinf=0, neginf=0))
