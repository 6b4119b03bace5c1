"""The curves of a fitted model between the measured runs, with their 95 % confidence bands, for the report.

A run is one row of the user's measurements, and its conditions are the inputs at which it was measured, such as the
speed. The unknowns are the fitted parameters. The bands come from their covariance, by linear propagation.
"""

from typing import NamedTuple

import numpy as np

from objectives.machine import Array
from synthesis.fitting.estimate import model_errors
from synthesis.fitting.runs import Runs
from synthesis.results.result import Result
from synthesis.study.measurements import Measurements

_POINTS = 101  # enough for a smooth line in a figure


class Curve(NamedTuple):
    """One output's value, `model`, and the half-width of its band, at each value `along` the runs' condition."""

    along: Array
    model: Array
    band: Array


def sole_condition(result: Result) -> str | None:
    """Return the name of the only input that differs between the runs, or None unless there is one such number."""
    assert result.fit
    varying = [name for name, values in result.fit.conditions.items() if len(set(values)) > 1]
    return varying[0] if len(varying) == 1 and not result.study.entries[varying[0]].choices else None


def curves(result: Result) -> dict[str, Curve]:
    """Return a curve for each measured output.

    There are none unless one continuous condition varies between the runs, and every unknown is determined.
    """
    assert result.fit
    study, fit, over = result.study, result.fit, sole_condition(result)
    if over is None or fit.unidentified or study.entries[over].is_whole:
        return {}
    along = np.linspace(min(fit.conditions[over]), max(fit.conditions[over]), _POINTS)
    conditions = {name: np.full(_POINTS, values[0]) for name, values in fit.conditions.items()} | {over: along}
    blank = {residual.name: np.ones(_POINTS) for residual in fit.residuals}  # stand-ins for readings
    unknowns = study.free_continuous
    runs = Runs(study, Measurements("the curve", np.arange(_POINTS), conditions, blank, blank, {}, ()), unknowns)
    x = np.array([result.designs.values[name].item(0) for name in runs.names])
    errors = np.array([fit.standard_errors[name] or 0.0 for name in runs.names])
    covariance = np.outer(errors, errors) * [[fit.correlations[a][b] or 0.0 for b in runs.names] for a in runs.names]
    bands = fit.coverage * model_errors(runs.jacobian(x), covariance).reshape(len(blank), -1)
    models = runs.values(x[None], runs.outputs)[0]
    return {name: Curve(along, models[k], bands[k]) for k, name in enumerate(runs.outputs)}
