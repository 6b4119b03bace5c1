"""Finds, for a tuning, the stock part that gives a wanted value, such as the coil spring with a given stiffness.

Many parts give the same value, each in a narrow band of its fine adjustment, so a search alone would meet few of them.
Here the stock sizes are enumerated, and the fine adjustment of each is computed.

A `StandIn` describes such a part. It `gives` the wanted value, and `names` are its inputs. `matching` computes the fine
adjustment, which is among `sets`. `fitting` computes the sizes in `fills`, which follow from the others.
"""

import numpy as np

from objectives.machine import Array, Batch, StandIn
from synthesis.pipeline.search_run import Run
from synthesis.search.archive import Archive
from synthesis.search.points import Points
from synthesis.search.space import Space

MOST_CANDIDATES = 2500  # the parts tried at once, which bounds their cost in evaluations
_BUDGET_SHARES = 3
"""The divisor of the remaining evaluations that limits one round, so that the search can go on after it."""
_TIE = 1e-6  # objectives within this relative distance count as equal


class Stock:
    """The stock parts among which a run's variables choose. `archive` evaluates designs, and keeps the best.

    Designs are held as positions `x`, from 0 to 1 along one axis for each variable.
    """

    def __init__(self, run: Run, part: StandIn, archive: Archive) -> None:
        self._run, self._part, self._archive, variables = run, part, archive, run.space.variables
        axes = {v.name: axis for axis, v in enumerate(variables) if len(v.extent) == 1}
        self._fine = [(name, axes[name]) for name in part.sets if name in axes][:1]  # the fine adjustment
        self._fills = [(name, axes[name]) for name in part.fills if name in axes]  # sizes that follow from the others
        computed, names = {axis for _, axis in self._fine + self._fills}, set(part.names)
        self._listed = [k for k, v in enumerate(variables) if v.count and k not in computed and names & set(v.extent)]

    def candidates(self, design: Batch) -> Points | None:
        """Evaluate the design with each stock part that gives the same value as its own, within the budget."""
        run, space = self._run, self._run.space
        cases = self._in_scenarios(design)
        wanted, most = cases[self._part.gives].item(0), min(MOST_CANDIDATES, self._archive.remaining // _BUDGET_SHARES)
        if not (most and wanted > 0):
            return None
        x = space.snap(space.locate(design))
        if self._listed:
            listed = Space([space.variables[axis] for axis in self._listed])
            few = listed.combinations <= most
            choices = listed.enumerate(0, int(listed.combinations)) if few else listed.sample(most, run.rng)
            x = np.repeat(x, len(choices), axis=0)
            x[:, self._listed] = choices
        for name, axis in self._fine:
            position = self._position(axis, self._part.matching(self._inputs(x), wanted)[name])
            x[:, axis] = position
            if not len(x := space.snap(x[(position >= 0) & (position <= 1)])):
                return None
        for name, axis in self._fills:
            position = self._position(axis, self._part.fitting(self._inputs(x), cases)[name])
            x[:, axis] = np.where(np.isfinite(position), position, x[:, axis])
            x = space.snap(x)
        return self._archive.evaluate(x)

    def choice(self) -> Points:
        """Return the best design. Among equally good parts, the least value of `least`, such as the mass, decides."""
        space = self._run.space
        candidates = self.candidates(space.decode(self._archive.best().x))
        best = self._archive.best()
        if candidates is None or not self._archive.found:
            return best
        cost = best.costs.item(0)
        equal = candidates[candidates.feasible & (candidates.costs[:, 0] <= cost + _TIE * abs(cost))]
        if not len(equal):
            return best
        designs = self._run.problem.evaluate(space.decode(equal.x), len(equal))
        return equal[[int(designs.values[self._part.least].argmin())]]

    def _position(self, axis: int, values: Array) -> Array:
        """Return the positions of one variable's values on its axis."""
        variable = self._run.space.variables[axis]
        return variable.locate({variable.name: values})

    def _inputs(self, x: Array) -> Batch:
        """Return the inputs of the designs at `x`, in the first scenario and without tolerances."""
        shifts = np.zeros((len(x), len(self._run.study.tolerances)))
        return self._run.problem.cases.run(self._run.space.decode(x), 0, shifts, True)

    def _in_scenarios(self, design: Batch) -> Batch:
        """Return the inputs and outputs of one design, with a row for each scenario."""
        cases, shifts = self._run.problem.cases, np.zeros((1, len(self._run.study.tolerances)))
        runs = [cases.run(design, k, shifts) for k in range(len(cases.labels))]
        return {name: np.concatenate([own[name] for own in runs if name in own]) for name in runs[0]}
