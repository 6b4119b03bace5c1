"""The text of fitted.toml: the fitted machine as a study that needs no other file.

A study is the program's TOML input, and a fit estimates its continuous variables from measurements. `fit.coverage` is
the factor from a standard error to the half-width of a 95 % interval.
"""

from dataclasses import replace

from synthesis.results.result import Result
from synthesis.study.study import Tolerance
from synthesis.study.writing import design_file

_INSIDE = 0.999
"""The share of the distance to a parameter's possible limit that a tolerance may use, so that it stays inside when it
is rounded to four digits.
"""
_NOTABLE_CUT = 1.01  # a tolerance that is cut by less than 1 % needs no remark


def fitted_file(result: Result) -> str:
    """Return the study with a fit's values, and with their 95 % confidence intervals as its tolerances.

    The tolerance of a value that is not determined reaches to the nearer end of its range.
    """
    assert result.fit
    study, fit, design = result.study, result.fit, result.inputs(0)
    remarks = ["The machine as built. The tolerances of the fitted values are their 95 % intervals.", *fit.remarks]
    remarks += [] if fit.explained else [f"DO NOT TRUST IT. The model does not explain the readings: {fit.misfit}."]
    tolerances = {tolerance.name: tolerance for tolerance in study.tolerances}
    for variable in study.free_continuous:
        name, value, error = variable.name, design[variable.name].item(0), fit.standard_errors[variable.name]
        half = min(value - variable.low, variable.high - value) if error is None else fit.coverage * error
        if parameter := study.entries[name].parameter:
            allowed = _INSIDE * min(value - parameter.range.low, parameter.range.high - value)
            if half > _NOTABLE_CUT * allowed:
                shown = study.show(name, half, 2)
                remarks.append(f"{name} may be off by {shown}, but its tolerance ends where it can't go on.")
            half = min(half, allowed)
        factor = study.units[name].factor
        tolerances[name] = Tolerance(name, float(f"{half / factor:.4g}") * factor, relative=False)
    as_built = replace(study, tolerances=tuple(tolerance for tolerance in tolerances.values() if tolerance.size > 0))
    return "".join(f"# {' '.join(remark.split())}\n" for remark in remarks) + design_file(as_built, design)
