"""The fitted machine as a study that stands alone."""

from dataclasses import replace

from synthesis.results.result import Result
from synthesis.study.study import Tolerance
from synthesis.study.variables import Continuous
from synthesis.study.writing import design_file


def fitted_file(result: Result) -> str:
    """Its tolerances are the 95 % intervals. An unidentified value gets as much of its range as it can."""
    assert result.fit
    study, fit, design = result.study, result.fit, result.inputs(0)
    remarks = ["The machine as built. The tolerances of the fitted values are their 95 % intervals.", *fit.remarks]
    remarks += [] if fit.explained else [f"DO NOT TRUST IT. The model does not explain the readings: {fit.misfit}."]
    tolerances = {tolerance.name: tolerance for tolerance in study.tolerances}
    for variable in (variable for variable in study.free_variables if isinstance(variable, Continuous)):
        name, value, error = variable.name, design[variable.name].item(0), fit.standard_errors[variable.name]
        half = min(value - variable.low, variable.high - value) if error is None else fit.coverage * error
        if parameter := study.entries[name].parameter:
            room = 0.999 * min(value - parameter.range.low, parameter.range.high - value)
            if half > 1.01 * room:
                remarks.append(
                    f"{name} may be off by {study.show(name, half, 2)}, but its tolerance ends where it can't go on."
                )
            half = min(half, room)
        tolerances[name] = Tolerance(
            name, float(f"{half / study.units[name].factor:.4g}") * study.units[name].factor, False
        )
    as_built = replace(study, tolerances=tuple(tolerance for tolerance in tolerances.values() if tolerance.size > 0))
    return "".join(f"# {' '.join(remark.split())}\n" for remark in remarks) + design_file(as_built, design)
