"""Checks proposed designs against every limit."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from synthesis import caps
from synthesis.errors import InputError
from synthesis.jobs.confirm import confirmed
from synthesis.problem import Problem
from synthesis.result import DataFrame, Result
from synthesis.study.designs import designs_from_frame, read_designs
from synthesis.study.study import Study


def check(study: Study, designs: str | Path | DataFrame | None = None, *, fix: bool = False) -> Result:
    """Check the study's own values, or each row of `designs`: a CSV or xlsx file, or a DataFrame in SI.

    With `fix`, each failing design gets the nearest one that passes, within the study's variables.
    """
    if fix and not study.variables:
        raise InputError(
            "--fix may change only the variables, and the study has none. Give ranges under [variables].",
            study.document.place("variables"),
        )
    seed = study.settings.seed
    if designs is None:
        result = Result("check", study, Problem(study).evaluate({}, 1), (), 1, None, seed, warnings=study.warnings)
    else:
        table = (
            read_designs(study, Path(designs))
            if isinstance(designs, str | Path)
            else designs_from_frame(study, designs)
        )
        study, size = study.with_units(table.units), len(table.rows)
        problem = Problem(study, table.values)
        result = Result(
            "check",
            study,
            problem.evaluate(table.values, size),
            problem.supplied,
            size,
            None,
            seed,
            rows=table.rows,
            rejected=table.rejected,
            warnings=(*study.warnings, *table.warnings, *problem.warnings),
        )
    result = replace(result, recommended=_best(result))
    return confirmed(_with_fixes(result) if fix else result)


def _best(result: Result) -> int | None:
    """The balanced one of the designs that pass, by the rule of a search."""
    passing, objectives = np.flatnonzero(result.designs.feasible), result.study.objectives
    if len(passing) < 2 or not objectives:
        return passing.item(0) if len(passing) else None
    from synthesis.search import fronts

    costs = np.column_stack([o.sign * result.designs.objectives[o.name].value[passing] for o in objectives])
    front = fronts.undominated(costs)
    return int(passing[front[fronts.balanced(costs[front])]])


def _with_fixes(result: Result) -> Result:
    from synthesis.search.repair import repair

    study, designs = result.study, result.designs
    failing = np.flatnonzero(~designs.feasible).tolist()
    caps.FIXES.enforce(len(failing), "--fix")
    given = {name: designs.values[name] for name in result.design_names if name in designs.values}
    return replace(result, fixes={i: repair(study, {n: c[i : i + 1] for n, c in given.items()}) for i in failing})
