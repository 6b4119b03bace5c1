"""The fitted model between the measured runs, with its 95 % band."""

from typing import NamedTuple

import numpy as np

from objectives.machine import Array
from synthesis.fitting.runs import Runs
from synthesis.results.findings import Fit
from synthesis.results.result import Result
from synthesis.study.measurements import Measurements
from synthesis.study.variables import Continuous

_POINTS = 101


class Curve(NamedTuple):
    """`band` is half of the model's interval at each value of the condition, `along`."""

    along: Array
    model: Array
    band: Array


def sole_condition(result: Result) -> str | None:
    """The one condition that differs between the runs, if it is a number."""
    assert result.fit
    varying = [name for name, values in result.fit.conditions.items() if len(set(values)) > 1]
    return varying[0] if len(varying) == 1 and not result.study.entries[varying[0]].choices else None


def curves(result: Result) -> dict[str, Curve]:
    """For each output that was read. There are none over a count, or where an unidentified value would shape them."""
    assert result.fit
    study, fit, over = result.study, result.fit, sole_condition(result)
    if over is None or fit.unidentified or ((parameter := study.entries[over].parameter) and parameter.whole):
        return {}
    along = np.linspace(min(fit.conditions[over]), max(fit.conditions[over]), _POINTS)
    conditions = {name: np.full(_POINTS, values[0]) for name, values in fit.conditions.items()} | {over: along}
    blank = {residual.name: np.ones(_POINTS) for residual in fit.residuals}
    unknowns = [variable for variable in study.free_variables if isinstance(variable, Continuous)]
    runs = Runs(study, Measurements("the curve", np.arange(_POINTS), conditions, blank, blank, {}, ()), unknowns)
    x = np.array([result.designs.values[name].item(0) for name in runs.names])
    slopes = runs.slopes(x)
    variances = np.einsum("rp,pq,rq->r", slopes, _covariance(fit, runs.names), slopes).reshape(len(blank), -1)
    models, bands = runs.values(x[None], runs.outputs)[0], fit.coverage * np.sqrt(variances.clip(0))
    return {name: Curve(along, models[k], bands[k]) for k, name in enumerate(runs.outputs)}


def _covariance(fit: Fit, names: list[str]) -> Array:
    errors = np.array([fit.standard_errors[name] or 0.0 for name in names])
    return np.asarray(np.outer(errors, errors) * [[fit.correlations[a][b] or 0.0 for b in names] for a in names])
