"""The model's values for the measured runs, for many sets of unknowns at once."""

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
_LEAST_SIZE = 1e-18  # of an unknown, as a share of its range: far below any that matters, so that zero has a step


class Runs:
    """The readings are flattened, output by output: `output` and `run` say whose each is. `x` has the unknowns last."""

    def __init__(self, study: Study, measured: Measurements, unknowns: Sequence[Continuous]) -> None:
        self.measured, self.names, self.outputs = measured, [v.name for v in unknowns], list(measured.readings)
        self.low, self.high = np.array([(v.low, v.high) for v in unknowns]).T
        table = np.array(list(measured.readings.values()))
        self.output, self.run = np.nonzero(~np.isnan(table))
        self.readings = table[self.output, self.run]
        self.given = np.array(list(measured.uncertainties.values()))[self.output, self.run]
        # The runs are of one machine in one state, whatever limits, scenarios and tolerances its design had.
        nominal = Precedence(study).nominal
        values = {name: value for name, value in nominal.fixed.items() if nominal.origins[name] != "default"}
        bare = replace(study, values=values, scenarios={}, tolerances=(), objectives=(), limits=())
        extents = {name: own for variable in unknowns for name, own in variable.extent.items()}
        self.problem = Problem(bare, {**extents, **measured.conditions}, "table")
        for name in (name for name in self.outputs if name in self.problem.absent):
            raise InputError(self.problem.absent[name], measured.name)
        self.noise, self.evaluations = self.problem.noise, 0

    def values(self, x: Array, names: Sequence[str]) -> Array:
        """As (sets, names, runs)."""
        count, parts = len(self.measured.rows), []
        for some in np.array_split(x, -(-len(x) * count // _ROWS_AT_ONCE)):
            batch = {name: np.tile(column, len(some)) for name, column in self.measured.conditions.items()}
            batch |= {name: np.repeat(column, count) for name, column in zip(self.names, some.T, strict=True)}
            found = self.problem.cases.run(batch, 0, np.zeros((len(some) * count, 0)))
            parts.append(np.stack([found[name].reshape(len(some), count) for name in names], axis=1))
        self.evaluations += len(x) * count
        return np.concatenate(parts)

    def predicted(self, x: Array) -> Array:
        return self.values(x, self.outputs)[:, self.output, self.run]

    def steps(self, x: Array, share: float) -> Array:
        """The first steps to try for a difference. Near zero they are too short, and the caller must lengthen them."""
        span = self.high - self.low
        return np.asarray(np.minimum(share * np.maximum(np.abs(x), _LEAST_SIZE * span), span / 4))

    @np.errstate(all="ignore")
    def slopes(self, x: Array, names: Sequence[str] | None = None) -> Array:
        """The Jacobian of the readings, or of these names in every run, with a column for each unknown.

        Neither an unknown's value nor its range tells how long a step it needs. So each step grows until round-off
        no longer matters, and each output takes the difference that agrees best with the next longer one.
        """
        step, longest, live = self.steps(x, self.noise ** (1 / 3) / 4), (self.high - self.low) / 4, np.arange(len(x))
        wanted = self.outputs if names is None else names
        read = np.full((len(wanted), len(self.measured.rows)), names is not None)
        if names is None:
            read[self.output, self.run] = True
        choices = [[StepChoice(self.noise) for _ in read] for _ in x]
        # An output that cancels to nothing still has the round-off of its terms, which are as large as its readings.
        scales = np.fmax(np.abs(self.readings), self.given)
        floors = [scales[self.output == self.outputs.index(n)].max() if n in self.outputs else 0.0 for n in wanted]
        while len(live):
            slopes, changes, sizes = read * self._differences(x, live, step[live], wanted)
            for row, k in enumerate(live):
                for j, choice in enumerate(choices[k]):
                    choice.offer(step[k], slopes[row, j], changes[row, j].max(), max(sizes[row, j].max(), floors[j]))
            growth = np.array([min(choice.growth for choice in choices[k]) for k in live])
            goes_on = np.isfinite(growth) & (step[live] < longest[live])
            step[live] = np.minimum(step[live] * growth, longest[live])
            live = live[goes_on]
        return np.array([np.array([choice.best for choice in own])[read] for own in choices]).T

    def _differences(self, x: Array, moved: Index, step: Array, names: Sequence[str]) -> Array:
        """The difference quotients, the values' changes in a step, and their sizes, each as (moved, names, runs).

        The quotients are exact for a parabola, also at a range's end.
        """
        centre = np.clip(x[moved], self.low[moved] + step, self.high[moved] - step) - x[moved]
        probes = np.concatenate([x + np.eye(len(x))[moved] * (centre + way * step)[:, None] for way in (-1, 0, 1)])
        below, middle, above = np.split(self.values(probes.clip(self.low, self.high), names), 3)
        step, centre = step[:, None, None], centre[:, None, None]
        central = (above - below) / (2 * step) - centre * (above - 2 * middle + below) / step**2
        one_sided = np.where(np.isnan(above), middle - below, above - middle) / step  # beside a design that fails
        slopes = np.where(np.isnan(central), one_sided, central)
        changes = np.fmax(np.abs(above - middle), np.abs(middle - below))
        return np.asarray(np.nan_to_num([slopes, changes, np.abs(middle)], posinf=0, neginf=0))
