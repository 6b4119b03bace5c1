"""The nearest design that passes."""

import itertools
from collections.abc import Sequence

import numpy as np

from objectives.machine import Array, Batch
from synthesis.designs import Designs
from synthesis.problem import Problem
from synthesis.search.ledger import Ledger, Scores, where_scored
from synthesis.search.optimum import minimise
from synthesis.search.space import Space
from synthesis.study.study import Study
from synthesis.study.variables import Variable

_EVALUATIONS_A_VARIABLE = 700
_MOST_ROUNDED = 8
_NEEDLESS = 1e-3  # a change by less than this share of the whole move is tried without


def repair(study: Study, design: Batch) -> Designs | None:
    """`design` is a batch of one. The distance is the root sum of squares of each change over its range."""
    space = Space(study.variables)
    problem = Problem(study, list(dict.fromkeys([*design, *space.names])))

    def squared_changes(values: Batch) -> dict[str, Array]:
        changes = {}
        for variable in space.variables:
            names = [name for name in variable.extent if study.entries[name].is_number] or [variable.name]
            gaps = [(values[name] - design[name]) / (np.ptp(variable.extent[name]) or 1.0) for name in names]
            changes[variable.name] = np.mean(np.square(gaps), axis=0)
        return changes

    def score(x: Array, branched: bool) -> Scores:
        values = {name: np.repeat(column, len(x)) for name, column in design.items()} | space.decode(x)
        costs, margins = problem.score(values, len(x), branched)
        distance = np.sum(list(squared_changes(values).values()), axis=0)
        return where_scored(distance[:, None, None], costs), margins

    ledger = Ledger(space, score, _EVALUATIONS_A_VARIABLE * (space.size + 1), problem.noise)
    best = minimise(ledger, np.random.default_rng(study.settings.seed), space.snap(space.locate(design)))
    if not best.feasible[0]:
        return None
    values = dict(design) | space.decode(best.x)
    changes, start = squared_changes(values), space.locate(design)[0]
    for axis in space.continuous:
        name = space.variables[axis].name
        trial = values | {name: design[name]}
        small = changes[name][0] <= _NEEDLESS**2 * best.costs[0, 0] and 0 <= start[axis] <= 1
        if small and problem.evaluate(trial, 1).feasible[0]:
            values = trial
    moved = [space.variables[axis] for axis in space.continuous]
    return _rounded(problem, values, [v for v in moved if values[v.name][0] != design[v.name][0]])


def _rounded(problem: Problem, values: Batch, moved: Sequence[Variable]) -> Designs:
    """With the changed values rounded, each up or down, if that leaves a design that passes."""
    for digits in (5, 6, 8) if 0 < len(moved) <= _MOST_ROUNDED else ():
        ways = []
        for variable in moved:
            value, factor = values[variable.name].item(0), problem.study.units[variable.name].factor
            step = factor * 10 ** (np.floor(np.log10(abs(value) / factor or 1.0)) + 1 - digits)
            near = np.round(value / step)
            ways.append(
                (step * np.array([near, near + np.sign(value / step - near)])).clip(*variable.extent[variable.name])
            )
        grid = np.array(list(itertools.product(*ways)))
        batch = {name: np.repeat(column, len(grid)) for name, column in values.items()}
        designs = problem.evaluate(batch | {v.name: column for v, column in zip(moved, grid.T, strict=True)}, len(grid))
        if designs.feasible.any():
            return designs.take([int(designs.feasible.argmax())])
    return problem.evaluate(values, 1)
