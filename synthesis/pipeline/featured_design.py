"""A result as it is handed over with one of its designs featured: as printed, proven, and with that design's parts."""

from dataclasses import replace

import numpy as np

from synthesis.pipeline.finishing import doubts, with_parts, with_rounded
from synthesis.problem import Problem
from synthesis.problem.unchecked import unchecked
from synthesis.problem.verification import Verifier
from synthesis.results.designs import Designs
from synthesis.results.result import Result
from synthesis.study.study import RELEASE


def featuring(result: Result, index: int, in_haste: bool = False) -> Result:
    """A search proves only the design that it recommends, and lists only that one's parts.

    `in_haste` leaves out a proof of that design which Ctrl-C has cut short.
    """
    is_current = result.study.source.release == RELEASE
    if is_current and index == (result.recommended or 0) and (in_haste or index in result.designs.proofs):
        return result.as_printed
    supplied = {name: result.designs.values[name] for name in result.supplied}
    verifier, known = Verifier(Problem(result.study, supplied, result.origin)), doubts(result)
    shown = (result if is_current else _from_earlier_release(result, index, verifier)).as_printed
    if index not in shown.designs.proofs:
        values = {name: shown.designs.values[name] for name in shown.supplied}
        proven = verifier.proven(values, shown.designs, [index])
        shown = replace(shown, designs=proven if is_current else shown.designs.with_proofs(proven.proofs))
    warnings = (*(warning for warning in shown.warnings if warning not in known), *doubts(shown))
    shown = replace(shown, warnings=warnings, unchecked=shown.unchecked or unchecked(verifier.problem, shown.designs))
    return shown if index == (result.recommended or 0) else with_parts(shown, index)


def _from_earlier_release(result: Result, index: int, verifier: Verifier) -> Result:
    """Its numbers stay the stored ones, and are those of the exact designs. Today's limits may be stricter.

    Its designs are shown rounded only if today's model still gives those numbers and verdicts.
    """
    designs, values = result.designs, {name: result.designs.values[name] for name in result.supplied}
    today = verifier.problem.evaluate(values, len(designs))
    if designs.feasible[index] and not today.feasible[index]:
        warning = f"An earlier version of synth passed this design. This one FAILS it: {today.failure(index)}."
        return replace(result, warnings=(*result.warnings, f"{warning} Run the study again."))
    if result.origin != "search" or not _agree(designs, today):
        return result
    if not designs.rounded:  # the first release stored none
        printed = with_rounded(verifier, values, today.with_proofs(designs.proofs))[1]
    else:
        printed = replace(
            verifier.evaluated_with({**values, **designs.rounded}, len(designs), {}), rounded=designs.rounded
        )
    if printed is None or (printed.feasible != designs.feasible).any():
        return result
    return with_parts(replace(result, printed=printed, confirmation=None), result.recommended or 0)


def _agree(stored: Designs, today: Designs) -> bool:
    shared = (name for name in stored.values if name in today.values and not np.isnan(today.values[name]).all())
    return all(
        np.allclose(stored.values[name], today.values[name], rtol=1e-6, atol=0, equal_nan=True) for name in shared
    )
