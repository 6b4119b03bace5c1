"""The job `check`: the evaluation of proposed designs against every limit, and their verification by simulation.

The study is the user's input file. A verification, which results call a proof, is a time-domain simulation and a run of
the machine's higher-fidelity model. A value is overruled where another source for the same input wins, as a formula
does over a table's column.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from objectives.machine import Batch
from synthesis import caps
from synthesis.errors import InputError
from synthesis.pipeline.finishing import finished, with_shortened
from synthesis.problem import Problem
from synthesis.problem.verification import Verifier
from synthesis.results.designs import Designs
from synthesis.results.findings import Unchecked
from synthesis.results.result import DataFrame, Result
from synthesis.study.designs import Proposals, designs_from_frame, read_designs
from synthesis.study.precedence import Overruled
from synthesis.study.study import Study

ALL_VERIFIED_UP_TO = 200
"""The most designs that are all verified. A simulation takes up to seconds, so a longer table has only its best
verified.
"""


def check(
    study: Study, designs: str | Path | DataFrame | None = None, *, fix: bool = False, sheet: str | None = None
) -> Result:
    """Check the study's own values, or each row of `designs`: a CSV or xlsx file, or a DataFrame in SI.

    With `fix`, each failing design gets the nearest one that passes, within the study's variables.
    `sheet` names the sheet of an xlsx file.
    """
    if fix and not study.variables:
        raise InputError(
            "`fix` may change only the variables, and the study has none. Give ranges under [variables].",
            study.document.place("variables"),
        )
    if sheet is not None and not isinstance(designs, str | Path):
        raise InputError("`sheet` names a sheet of an xlsx file. Give the file as `designs`.")
    if designs is None:
        table = Proposals(study, {}, np.zeros(1, np.intp))
    elif isinstance(designs, str | Path):
        table = read_designs(study, Path(designs), sheet)
    else:
        table = designs_from_frame(study, designs)
    study, size = table.study.with_units(table.units), len(table.rows)
    problem = Problem(study, table.values, "table")
    verifier = Verifier(problem)
    verifier.precompile()
    checked, best = _verified(verifier, table.values, problem.evaluate(table.values, size))
    result = Result(
        "check",
        study,
        with_shortened(verifier, table.values, checked),
        problem.supplied,
        size,
        best,
        study.settings.seed,
        rows=None if designs is None else table.rows,
        rejected=table.rejected,
        warnings=table.warnings,
        unchecked=_unverified(checked) if verifier.applies and size > ALL_VERIFIED_UP_TO else (),
        overruled=tuple(loss for loss in problem.precedence.overruled if _matters(loss, table.values, checked)),
    )
    return finished(_with_fixes(result, table.values) if fix else result, verifier)


def _matters(loss: Overruled, table: Batch, designs: Designs) -> bool:
    """Return whether an overruled value differs from what wins. A column of our own tables never does."""
    if loss.loser != "table" or loss.winner == "scenario":
        return True
    return not np.allclose(table[loss.name], designs.values[loss.name], rtol=1e-9, atol=0, equal_nan=True)


def _verified(verifier: Verifier, values: Batch, designs: Designs) -> tuple[Designs, int | None]:
    """Return the designs with their verifications, and the best design that has passed its own."""
    if len(designs) <= ALL_VERIFIED_UP_TO:
        designs = verifier.verified(values, designs, range(len(designs)))
    for _ in range(ALL_VERIFIED_UP_TO):
        if (best := _best(verifier.problem.study, designs)) is None:
            break
        if (designs := verifier.verified(values, designs, [best])).feasible[best]:
            return designs, best
    return designs, None


def _unverified(designs: Designs) -> tuple[Unchecked, ...]:
    """Return the "Not checked" item which says that only some designs of a long table were verified."""
    reason = f"Only {len(designs.verifications)} of these designs had their proof, in time and on a finer model."
    return (Unchecked("proof", f"{reason} Check at most {ALL_VERIFIED_UP_TO} designs at once to prove each."),)


def _best(study: Study, designs: Designs) -> int | None:
    """Return the best compromise among the designs that pass, by the rule of a search."""
    passing = np.flatnonzero(designs.feasible)
    if len(passing) < 2 or not study.objectives:
        return passing.item(0) if len(passing) else None
    from synthesis.search import fronts

    costs = np.column_stack([o.sign * designs.objectives[o.name].value[passing] for o in study.objectives])
    front = fronts.nondominated(costs)
    return int(passing[front[fronts.compromise(costs[front])]])


def _with_fixes(result: Result, table: Batch) -> Result:
    """Return the result with the nearest passing design, or None, for each design that fails."""
    from synthesis.search.postoptimal.repair import repair

    study, designs = result.study, result.designs
    failing = np.flatnonzero(~designs.feasible).tolist()
    caps.FIXES.enforce(len(failing), "`fix`")
    given = {name: designs.values[name] for name in study.varied if name in designs.values}
    given |= {name: table[name] for name in result.supplied}
    origins = dict.fromkeys(result.supplied, result.origin)
    fixes = {i: repair(study, {name: column[i : i + 1] for name, column in given.items()}, origins) for i in failing}
    return replace(result, fixes=fixes)
