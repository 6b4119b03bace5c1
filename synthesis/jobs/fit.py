"""Fits a study's unknowns to readings from the machine as built."""

from pathlib import Path

import numpy as np

from objectives.machine import Array
from synthesis.errors import InputError
from synthesis.fitting import search
from synthesis.fitting.estimate import Estimate, first_scatter, settled
from synthesis.fitting.runs import Runs
from synthesis.fitting.summary import summary
from synthesis.pipeline.finishing import finished
from synthesis.problem import Problem
from synthesis.problem.verification import Verifier
from synthesis.results.findings import Fit
from synthesis.results.result import DataFrame, Result
from synthesis.study.measurements import read_measurements
from synthesis.study.precedence import Precedence
from synthesis.study.study import Study
from synthesis.study.variables import Continuous

# The runs that the global search may evaluate, and the steps of each finish.
_FOR_FORMULAS, _FOR_MACHINES, _FOR_SLOW_MODELS = (20_000_000, 2000), (30_000, 40), (2000, 15)
_FOR_ONE_UNKNOWN = 1500


def fit(study: Study, measured: str | Path | DataFrame, *, sheet: str | None = None) -> Result:
    """Find the values of the study's variables that best explain `measured`: a CSV or xlsx file, or a DataFrame in SI.

    The result's one design has those values, and its `fit` says how far they can be trusted.
    """
    unknowns, table = _unknowns(study), read_measurements(study, measured, sheet)
    study = study.with_units(table.units)
    runs = Runs(study, table, unknowns)
    _check_count(runs)
    x, found = estimated(study, runs)

    # A condition that the study has no value for is taken from the last run.
    given = Precedence(study).nominal.origins
    design = {name: values[-1:] for name, values in table.conditions.items() if given.get(name, "default") == "default"}
    design |= {name: x[[k]] for k, name in enumerate(runs.names)}
    verifier = Verifier(Problem(study, design, "table"))
    designs = verifier.evaluate(design, 1)
    result = Result(
        "fit",
        study,
        designs,
        tuple(design),
        runs.evaluations,
        0,
        study.settings.seed,
        warnings=table.warnings,
        fit=found,
    )
    return finished(result, verifier)


def estimated(study: Study, runs: Runs) -> tuple[Array, Fit]:
    """The unknowns' values and how far they can be trusted, before any proof."""
    effort, most = _FOR_FORMULAS if study.machine is None else _FOR_MACHINES if runs.noise < 1e-9 else _FOR_SLOW_MODELS
    if study.machine:  # few unknowns have few valleys
        effort = min(effort, _FOR_ONE_UNKNOWN * len(runs.names) ** 2)
    scatter = first_scatter(runs)
    rivals = search.candidates(runs, 1 / scatter, np.random.default_rng(study.settings.seed), effort)
    best = settled(runs, rivals[0], scatter, most)
    for k in np.flatnonzero(np.isnan(best.model)).tolist():
        cause = (
            f"no values within the ranges give this run a {runs.outputs[runs.output[k]]}, as when the machine stalls"
        )
        raise InputError(
            f"{cause}. Check its conditions, and widen the ranges.",
            f"{runs.measured.name}, row {runs.measured.rows[runs.run[k]]}",
        )
    if best.idle.any():  # they would else stay wherever the search happened to start
        middle = Estimate(runs, np.where(best.idle, (runs.low + runs.high) / 2, best.x), best.scatter)
        best = middle if np.allclose(middle.model, best.model, rtol=1e-6, atol=0) else best
    return best.x, summary(study, best, rivals, most)


def _unknowns(study: Study) -> list[Continuous]:
    if not study.free_variables:
        example = "name = { min = 0, max = 0.3 }"
        raise InputError(
            f"there is no unknown to fit. Give each a range here, like {example}.", study.document.place("variables")
        )
    for variable in study.free_variables:
        place = study.document.place("variables", variable.name)
        if not isinstance(variable, Continuous):
            raise InputError(
                f"{variable.name} is discrete, and a fit needs continuous unknowns. Give it the value of the machine "
                f"as "
                "built, with `overrides` or in place of this line, or a range with no step.",
                place,
            )
        if any(variable.name in scenario for scenario in study.scenarios.values()):
            raise InputError(f"{variable.name} is an unknown, so no scenario can set it. Remove it there.", place)
    return [variable for variable in study.free_variables if isinstance(variable, Continuous)]


def _check_count(runs: Runs) -> None:
    count, unknowns, sure = len(runs.readings), len(runs.names), not np.isnan(runs.given).any()
    if count < unknowns + (not sure):
        raise InputError(
            f"too few readings: {unknowns} unknown{'s need' if unknowns > 1 else ' needs'} at least "
            f"{unknowns + (not sure)}, "
            f"and it has {count}. Add runs, or read more outputs in each, or fix some unknowns"
            + ", or give each reading's uncertainty in a column NAME ±" * (count == unknowns)
            + ".",
            runs.measured.name,
        )
