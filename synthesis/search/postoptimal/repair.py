"""The repair of a design that fails: the search for the nearest one that passes.

The search minimises the distance from the given design, over the variables of the study (the user's input), mapped to
positions `x` in a unit box. A batch has an array for each input, with a value for each design. A design passes if it
meets every limit, also on the machine's higher-fidelity model and in its time-domain simulation, if it has those.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from objectives.machine import Array, Batch
from synthesis.problem import Problem
from synthesis.problem.verification import Verifier
from synthesis.results import verdict
from synthesis.results.designs import Designs
from synthesis.search.archive import Archive, Scores, nan_where_failed
from synthesis.search.points import Points
from synthesis.search.postoptimal.recovery import search_by_simulation
from synthesis.search.postoptimal.rounding import rounded
from synthesis.search.space import Space
from synthesis.search.strategy.optimum import minimise
from synthesis.study.precedence import Origin
from synthesis.study.study import Study
from synthesis.study.variables import Continuous

_EVALUATIONS_A_VARIABLE = 700
"""The evaluation budget for each variable: enough for a short evolution and its local searches."""
_LEEWAY = 5e-5
"""The largest relative change of a repaired value in rounding it."""
_NEEDLESS = 1e-3
"""The share of the whole distance below which a variable's change is undone, if the design passes without it."""


def repair(study: Study, design: Batch, origins: Mapping[str, Origin]) -> Designs | None:
    """Return the nearest design that passes, or None. `design` is a batch of one.

    The distance is the root sum of squares of each variable's change over its range.
    """
    space = Space(study.variables)
    verifier = Verifier(Problem(study, (), {**origins, **dict.fromkeys(space.names, "repair")}))
    problem, rng = verifier.strictest, np.random.default_rng(study.settings.seed)

    def squared_changes(values: Batch) -> dict[str, Array]:
        changes = {}
        for variable in space.variables:
            names = [name for name in variable.extent if study.entries[name].is_number] or [variable.name]
            gaps = [(values[name] - design[name]) / (np.ptp(variable.extent[name]) or 1.0) for name in names]
            changes[variable.name] = np.mean(np.square(gaps), axis=0)
        return changes

    def at(x: Array) -> dict[str, Array]:
        return {name: np.repeat(column, len(x)) for name, column in design.items()} | space.decode(x)

    def score(x: Array, branched: bool) -> Scores:
        values = at(x)
        costs, margins = problem.score(values, len(x), branched)
        distance = np.sum(list(squared_changes(values).values()), axis=0)
        return nan_where_failed(distance[:, None, None], costs), margins

    def tidied(best: Points) -> Iterator[Batch]:
        """Yield the best design's values: rounded, then with no needless change, then as they are."""
        values = at(best.x)
        changes, start = squared_changes(values), space.locate(design)[0]
        moved = []
        for axis, variable in enumerate(space.variables):
            if isinstance(variable, Continuous):
                trial = values | {variable.name: design[variable.name]}
                small = changes[variable.name][0] <= _NEEDLESS**2 * best.costs[0, 0] and 0 <= start[axis] <= 1
                if small and verdict.passes(*problem.score(trial, 1)).item():
                    values = trial
                else:
                    moved.append(variable)
        yield from (values | rounded(problem, values, 1, moved, _LEEWAY), values, at(best.x))

    def verified(best: Points) -> Designs | None:
        passing = (own for values in tidied(best) if (own := verifier.evaluate(values, 1)).feasible[0])
        return next(passing, None)

    archive = Archive(space, score, _EVALUATIONS_A_VARIABLE * (space.size + 1), problem.noise)
    if not (best := minimise(archive, rng, space.snap(space.locate(design)))).feasible[0]:
        return None
    if (fixed := verified(best)) is None:
        best = search_by_simulation(space, score, lambda x: verifier.evaluate(at(x), len(x)).feasible, best.x, rng)
        fixed = verified(best) if len(best) else None
    continuous = [variable.name for variable in space.variables if isinstance(variable, Continuous)]
    return fixed and replace(fixed, rounded={name: fixed.values[name] for name in continuous})
