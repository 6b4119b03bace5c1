"""Confirms a design on its machine's finer model, where the study gives what that model needs."""

from dataclasses import replace

from synthesis.errors import InputError
from synthesis.findings import Confirmation
from synthesis.problem import Problem
from synthesis.result import Result


def confirm(result: Result, index: int) -> Confirmation | None:
    study = result.study
    finer = study.machine.model(study.model).finer if study.machine and study.model else None
    if finer is None or not result.designs.feasible[index]:
        return None
    try:
        problem = Problem(study, result.inputs(index), finer)
    except InputError:  # the finer model lacks its parameters
        return None
    return Confirmation(finer, problem.evaluate(result.inputs(index), 1))


def confirmed(result: Result) -> Result:
    """With its recommended design confirmed, and a warning if that fails."""
    if result.recommended is None or (confirmation := confirm(result, result.recommended)) is None:
        return result
    failure = confirmation.design.failure(0)
    warning = (
        f"On the finer model, {confirmation.model}, this design fails: {failure}. "
        f'Set model = "{confirmation.model}" to work on that one.'
    )
    return replace(result, confirmation=confirmation, warnings=result.warnings + (warning,) * bool(failure))
