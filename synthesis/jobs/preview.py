"""Evaluates a study's own design quickly enough to follow a slider: as `check` does, but with no verification."""

from dataclasses import replace

from objectives.machine import Array, Mask
from synthesis.pipeline.examination import Examined, described
from synthesis.problem import Problem
from synthesis.problem.parts import notes, parts_list
from synthesis.problem.unchecked import unchecked
from synthesis.problem.verification import Verifier
from synthesis.results.result import Result
from synthesis.study.study import Study


def preview(study: Study, curves: bool = True) -> tuple[Examined, bool]:
    """Return the design, with its `curves` if wanted, and whether `check` would still verify it by simulation."""
    verifier = Verifier(problem := Problem(study, {}, "table"))
    designs = problem.evaluate({}, 1)
    result = Result("check", study, designs, (), 1, 0 if designs.feasible[0] else None, study.settings.seed)
    result = replace(result, parts=parts_list(problem, {}), notes=notes(problem, {}, designs, 0))
    result = replace(result, unchecked=unchecked(problem, designs), warnings=study.warnings)
    examined = described(result, 0, verifier, curves)
    return examined, examined.moves and verifier.applies


def feasible_values(study: Study, name: str, values: Array) -> Mask:
    """Return for each of these values of one input whether the design meets every limit with it."""
    return Problem(study, {name: values}, "table").evaluate({name: values}, len(values)).feasible
