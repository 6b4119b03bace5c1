"""The job `tune`: the search for the best design by one objective, compared with the textbook's design.

The textbook's design is the one that the machine's classical rule gives. The search runs Optuna trials, then evolution
if the problem needs it, and then a polish by local SQP searches. Where the study chooses among stock parts, such as
springs, it also tries each part that gives the wanted value. All designs go through one `Archive`, which counts the
evaluations against a budget and keeps the best, as positions `x` in the unit box `space`.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from objectives.machine import Array, Mask
from synthesis.errors import InputError
from synthesis.pipeline.interrupts import Steps, delivered
from synthesis.pipeline.search_result import conclude
from synthesis.pipeline.search_run import Options, Progress, Run
from synthesis.pipeline.stock_parts import MOST_CANDIDATES, Stock
from synthesis.problem import Problem
from synthesis.results.findings import TuningCurve
from synthesis.results.result import Result
from synthesis.search.archive import Archive
from synthesis.search.execution.trials import Trials
from synthesis.search.methods.evolution import Evolution
from synthesis.search.points import Points
from synthesis.search.strategy.optimum import enumerate_all, polish, reach_feasible
from synthesis.study.study import Study
from synthesis.study.variables import Continuous
from synthesis.textbook import stand_in, textbook_design, with_textbook_goal

_MOST_TRIALS = 300
"""The most Optuna trials, as each proposal costs more than the one before."""
_TRIALS_WITH_STOCK = 30
"""The most trials where there are stock parts, as trying those does better than more trials."""
_USUAL_TRIALS, _MOST_USUAL_TRIALS = 30, 200
"""The default trials are `_USUAL_TRIALS` × (variables + 1), up to `_MOST_USUAL_TRIALS`: enough to find the region."""
_EVOLUTION_EVALUATIONS, _LOCAL_GRADIENTS = 1500, 400
"""The default budget after the trials: evaluations for each variable with evolution, and gradients without."""
_LARGE_BUDGET = 4 * _MOST_TRIALS
"""The budget above which the trials leave enough for evolution too."""
_POPULATION, _SEEDS = 40, 10
"""The population, which is small as a tuning has few variables, and the best trials that are put into it."""
# Shares of the remaining budget. With stock parts, more is kept back for trying those.
_FEASIBILITY_SHARE, _EVOLUTION_SHARE = 0.3, 0.7
"""The shares for finding a feasible design, and for evolution."""
_STOCK_FIRST_SHARE, _STOCK_EVOLUTION_SHARE, _STOCK_LAST_SHARE = 0.15, 0.3, 0.4
"""The shares, with stock parts, for the first polish, for evolution and for the last polish."""
_CURVE_POINTS, _MOST_CURVES = 201, 6
"""The points of a curve, enough for a smooth chart, and the most curves, as many as fit a page."""
_EDGE_POINTS = (_CURVE_POINTS, 32, 32)  # ever finer grids, which find a band's edge to about 1/200,000 of the range
_BAND_POINTS = 21
"""The points that are added within the band, which may be too narrow for the curve's own."""
_BAND = 0.1  # the objective's relative loss at the edges of a curve's band


def tune(
    study: Study,
    *,
    seed: int | None = None,
    evaluations: int | None = None,
    folder: str | Path | None = None,
    resume: bool = False,
    scheduler: str | None = None,
    progress: Progress | None = None,
    raise_interrupt: bool = False,
) -> Result:
    """Find the optimum of a study with one objective. The arguments are those of `optimize`."""
    study, built = with_textbook_goal(study), not study.variables
    if len(study.objectives) > 1:
        raise InputError(
            f"tune takes one objective, and the study has {len(study.objectives)}. Keep one, or use synth optimize.",
            study.document.place("objectives"),
        )
    with Run("tune", study, Options(seed, evaluations, folder, resume, scheduler, progress)) as run:
        tuning = _Tuning(run)
        result = conclude(run, tuning.archive, tuning)
    result = Steps().attempt(lambda: _with_comparisons(run, result, built), lambda: replace(result, interrupted=True))
    return delivered(result, raise_interrupt)


def _with_comparisons(run: Run, result: Result, built: bool) -> Result:
    """Add the textbook's design, the objective's curve along each variable, and its value before tuning.

    That value is given only if `built`: the study has no variables of its own, and so describes an existing machine.
    """
    rule = textbook_design(run.study, result.inputs(0))
    result = replace(result, baseline=(rule and run.problem.evaluate(rule, 1)) or None)
    if result.recommended is None:
        return result
    result = replace(result, as_given=_as_given(run.study, result.supplied) if built else None)
    return replace(
        result, curves=tuple(_curve(run.problem, result, v) for v in run.study.free_continuous[:_MOST_CURVES])
    )


def _as_given(study: Study, tuned: tuple[str, ...]) -> float | None:
    """Return the objective with the study's own values of what was tuned, if they make a whole design."""
    if not any(name in study.values for name in tuned):
        return None
    try:
        designs = Problem(replace(study, variables=()), ()).evaluate({}, 1)
    except InputError:
        return None
    value = float(designs.objectives[study.objectives[0].name].value.item(0))
    return value if np.isfinite(value) else None


class _Tuning:
    """The search of a tuning: Optuna finds the region, and a local search the optimum in it."""

    def __init__(self, run: Run) -> None:
        size, asked = run.space.size, run.settings.evaluations
        self._run = run
        usual = min(_MOST_USUAL_TRIALS, _USUAL_TRIALS * (size + 1))
        self._count = min(_MOST_TRIALS, -(-asked // 2)) if asked else usual
        # With discrete choices a local search can't finish the job, so evolution gets a share.
        self._evolves = bool(len(run.space.discrete)) or (asked or 0) > _LARGE_BUDGET
        if part := stand_in(run.study):
            self._count = min(self._count, _TRIALS_WITH_STOCK)
        searching = _EVOLUTION_EVALUATIONS * size if self._evolves else _LOCAL_GRADIENTS * (size + 1)
        budget = self._count + searching + (3 * MOST_CANDIDATES if part else 0)
        self.archive: Archive = run.open_archive(asked or budget, journal=False)
        self._stock = part and Stock(run, part, self.archive)
        self._chosen: Points | None = None
        journal = run.checkpoint.trials if run.checkpoint else None
        self._trials = Trials(run.problem, self.archive, run.settings.seed, journal)

    def run(self) -> None:
        """Run the trials, unless they have been run, and then enumerate the designs or search among them."""
        archive, space = self.archive, self._run.space
        self._chosen = None
        if not archive.used:
            rule = textbook_design(self._run.study, space.decode(np.full((1, space.size), 0.5)))
            first = None if rule is None else space.snap(space.locate(rule))[0]
            self._trials.run(int(min(self._count, space.combinations)), first)
            if self._stock and rule and space.combinations > archive.remaining:
                self._stock.candidates(rule)
        if not enumerate_all(archive):
            self._search()
        if self._stock:
            self._chosen = self._stock.choice()
        if archive.found:
            self._trials.add_refined(self.front())

    def _search(self) -> None:
        """Find a feasible design if there is none, and improve it by stock parts, evolution and local searches."""
        archive, space, rng = self.archive, self._run.space, self._run.rng

        def leaders(count: int) -> Array:
            """Return the best positions. The trials know nothing of the stock parts, so the archive's best is added."""
            trials = self._trials.leaders(count)
            return np.concatenate([archive.best().x, trials]) if self._stock else trials

        if not archive.found:
            starts = np.concatenate([leaders(2), space.sample(2, rng)])
            reach_feasible(archive, starts, archive.after(_FEASIBILITY_SHARE))
        if self._stock:
            polish(archive, archive.best().x, archive.after(_STOCK_FIRST_SHARE))
            self._stock.candidates(space.decode(archive.best().x))
        if self._evolves:
            share = _STOCK_EVOLUTION_SHARE if self._stock else _EVOLUTION_SHARE
            Evolution(archive, _POPULATION, rng, leaders(_SEEDS)).run(archive.after(share))
        until = archive.after(_STOCK_LAST_SHARE) if self._stock else archive.budget
        polish(archive, np.concatenate([archive.best().x, self._trials.leaders(3)[1:]]), until)

    def front(self) -> Points:
        """Return the best design so far, or the stock part that was chosen."""
        return self.archive.best() if self._chosen is None else self._chosen


def _curve(problem: Problem, result: Result, variable: Continuous) -> TuningCurve:
    """Return the objective against one variable, with the band in which it stays near its best."""
    [objective], best = problem.study.objectives, result.inputs(0)
    least = result.designs.objectives[objective.name].value.item(0)

    def along(values: Array) -> tuple[Array, Mask, Mask]:
        """Return the objective at these values, which of them are feasible, and which are in the band."""
        batch = {name: np.repeat(column, len(values)) for name, column in best.items()} | {variable.name: values}
        designs = problem.evaluate(batch, len(values))
        measure = designs.objectives[objective.name].value
        near_best = objective.sign * (measure - least) <= _BAND * abs(least)
        return measure, designs.feasible, designs.feasible & near_best

    def edge(outer: float) -> float:
        """Close in on the first value, going outwards from the best, that is out of the band."""
        inner = best[variable.name].item(0)
        for points in _EDGE_POINTS:
            values = np.linspace(inner, outer, points)
            outside = np.flatnonzero(~along(values)[2][1:])
            if not len(outside):
                return outer
            inner, outer = values.item(outside[0]), values.item(outside[0] + 1)
        return float(inner)

    band = edge(variable.low), edge(variable.high)
    even = variable.decode(np.linspace(0, 1, _CURVE_POINTS))[variable.name]
    values = np.unique(np.concatenate([even, np.linspace(*band, _BAND_POINTS), best[variable.name]]))
    return TuningCurve(variable.name, values, *along(values)[:2], band)
