"""The last steps of every result: rounded values that can be built, and all that qualifies its verdict.

A `Verifier` checks designs by time-domain simulation and on the machine's higher-fidelity model, and its `strictest`
problem has the limits of both models. A batch has an array for each input, with a value for each design. A result's
`as_printed` has its designs at their rounded values.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from objectives.machine import Batch
from synthesis.problem import Problem
from synthesis.problem.parts import notes, parts_list
from synthesis.problem.unchecked import unchecked
from synthesis.problem.verification import Verifier
from synthesis.results.designs import Designs
from synthesis.results.result import Result
from synthesis.search.postoptimal.rounding import digits_of, rounded
from synthesis.study.precedence import warnings_of
from synthesis.study.variables import Continuous

TYPED_DIGITS = 7
"""The most significant digits of a value that is taken to be typed by someone, and so is printed as it is."""
_MOST_ROUNDED = 200
"""The most designs of a checked table that are rounded. A longer table is not worth the time."""


def finished(result: Result, verifier: Verifier, confirm: bool = True) -> Result:
    """Add the higher-fidelity model's values, the parts list, the notes, the warnings and what was not checked."""
    best = 0 if len(result.designs) == len(result.designs.verifications) == 1 else result.recommended
    confirmation = verifier.confirmation(result.as_printed.inputs(best)) if confirm and best is not None else None
    return replace(
        with_parts(result, result.recommended or 0),
        confirmation=confirmation,
        warnings=(*result.study.warnings, *result.warnings, *warnings_of(result.overruled), *doubts(result)),
        unchecked=unchecked(verifier.problem, result.designs, result.unchecked),
    )


def with_parts(result: Result, index: int) -> Result:
    """Add the parts list and the notes of one design, as it is printed."""
    study, shown = result.study, result.as_printed
    if not (study.machine and len(shown.designs)):
        return result
    design, run = shown.inputs(index), shown.designs.verifications.get(index)
    problem = Problem(study, design, result.origin)
    design = design | {name: np.array([peak]) for name, peak in (run.peaks if run else {}).items()}
    return replace(result, parts=parts_list(problem, design), notes=notes(problem, design, shown.designs, index))


def doubts(result: Result) -> list[str]:
    """Return a warning if designs work in simulation, but not quite as the model says."""
    doubted = [(i, run) for i, run in sorted(result.designs.verifications.items()) if run.works and run.differing]
    if not doubted:
        return []
    index, run = next((pair for pair in doubted if pair[0] == result.recommended), doubted[0])
    worst = max(run.differing, key=lambda comparison: abs(comparison.difference))
    which = "this design" if len(result.designs) == 1 else f"design {index}"
    which = which if result.rows is None else f"row {result.rows[index]}"
    others = f" The same goes for {len(doubted) - 1} more." if len(doubted) > 1 else ""
    return [
        f"The motion in time does not confirm the numbers of {which}: {worst.name} differs by "
        f"{100 * worst.difference:+.3g} %, where {100 * run.agreement:g} % is usual.{others}"
    ]


def with_rounded(verifier: Verifier, values: Batch, designs: Designs) -> tuple[Designs, Designs | None]:
    """Return a search's designs with their rounded values, and the designs at those values unless they are the same."""
    return _rounded(verifier, values, designs, verifier.problem.study.free_continuous)


def with_shortened(verifier: Verifier, values: Batch, designs: Designs) -> Designs:
    """Return checked designs with rounded values for those that a search wrote in full. The others stay as typed."""
    problem, study = verifier.problem, verifier.problem.study

    def is_long(name: str) -> bool:
        return bool((digits_of(designs.values[name] / study.units[name].factor) > TYPED_DIGITS).any())

    variables = [variable for variable in study.variables if isinstance(variable, Continuous)]
    if not study.variables and len(designs) == 1:
        names = (n for n in study.values if study.entries[n].is_number and n in problem.precedence.nominal.fixed)
        variables = [Continuous(name, -np.inf, np.inf) for name in names if is_long(name)]
    typed = {variable.name: designs.values[variable.name].copy() for variable in variables}
    variables = [v for v in variables if len(designs) <= _MOST_ROUNDED and is_long(v.name)]
    variables = [v for v in variables if not any(v.name in scenario for scenario in study.scenarios.values())]
    if variables:
        origins = {**problem.origins, **dict.fromkeys((v.name for v in variables), "repair")}
        verifier = Verifier(Problem(study, problem.samples, origins))  # type: ignore[arg-type]
        typed |= _rounded(verifier, values, designs, variables)[0].rounded
    return replace(designs, rounded=typed)


def _rounded(
    verifier: Verifier, values: Batch, designs: Designs, variables: Sequence[Continuous]
) -> tuple[Designs, Designs | None]:
    """Return the designs with their rounded values attached, and the designs evaluated at those values, if any.

    Only designs that pass are rounded. One keeps its exact values if the rounded ones fail a limit or their
    verification.
    """
    exact, rows = {v.name: designs.values[v.name] for v in variables}, np.flatnonzero(designs.feasible)
    if not (variables and len(rows)):
        return replace(designs, rounded=exact), None
    batch = {name: column[rows] for name, column in {**values, **exact}.items()}
    batch |= rounded(verifier.strictest, batch, len(rows), variables)
    verified = [k for k, row in enumerate(rows.tolist()) if row in designs.verifications]
    tried = verifier.verified(batch, verifier.problem.evaluate(batch, len(rows)), verified)
    found, passing = {name: column.copy() for name, column in exact.items()}, tried.feasible
    for name, column in found.items():
        column[rows[passing]] = batch[name][passing]
    verifications = {
        **designs.verifications,
        **{rows.item(k): run for k, run in tried.verifications.items() if passing[k]},
    }
    printed = verifier.evaluated_with({**values, **found}, len(designs), verifications)
    return replace(designs, rounded=found), replace(printed, rounded=found)
