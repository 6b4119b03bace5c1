"""A study's own design without its proof, quickly enough to follow a slider. `check` gives the same, and proves it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from objectives.machine import Array, Mask
from synthesis.pipeline.examination import Examined
from synthesis.problem import Problem
from synthesis.problem.parts import notes, parts_list
from synthesis.problem.unchecked import unchecked
from synthesis.problem.verification import Verifier
from synthesis.results.result import Result
from synthesis.study.study import Study


def preview(study: Study, curves: bool = True) -> tuple[Examined, bool]:
    """The design, and whether a proof is still to come."""
    verifier = Verifier(problem := Problem(study, {}, "table"))
    designs = problem.evaluate({}, 1)
    result = Result("check", study, designs, (), 1, 0 if designs.feasible[0] else None, study.settings.seed)
    found = {
        "parts": parts_list(problem, {}),
        "notes": notes(problem, {}, designs, 0),
        "unchecked": unchecked(problem, designs),
    }
    moves, traces = verifier.moves(designs, 0), {}
    if curves and moves and study.machine and study.machine.describe:
        with np.errstate(all="ignore"):
            traces = dict(study.machine.describe(problem.nominal_inputs({}), problem.model))
    values = {name: column.item(0) for name, column in designs.values.items()}
    result = replace(result, warnings=study.warnings, **found)  # type: ignore[arg-type]
    return Examined(result, 0, values, moves, traces, {}, None), moves and verifier.applies


def feasible_values(study: Study, name: str, values: Array) -> Mask:
    """Whether the design meets every limit with each of these values for one input."""
    batch: Mapping[str, Array] = {name: values}
    return Problem(study, batch, "table").evaluate(batch, len(values)).feasible
