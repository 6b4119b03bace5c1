"""Prepares a result for a report on one of its designs: rounded as printed, verified, and with that design's parts.

A result has its designs at their exact values, and `as_printed` at their rounded ones. `supplied` names the inputs that
differ between designs. A result may have been saved by an earlier release of the program, whose model may differ from
today's. `doubts` are the warnings that a simulation disagrees with the model.
"""

from dataclasses import replace

from objectives.machine import Batch
from synthesis.compat.stored_designs import agree, now_failing
from synthesis.pipeline.finishing import doubts, with_parts, with_rounded
from synthesis.problem import Problem
from synthesis.problem.unchecked import unchecked
from synthesis.problem.verification import Verifier
from synthesis.results.result import Result
from synthesis.study.study import RELEASE


def with_featured_design(result: Result, index: int, allow_unverified: bool = False) -> Result:
    """Return the result as it is printed, with the verification by simulation and the parts of the design at `index`.

    A search supplies those only for the design that it recommends. With `allow_unverified`, that design stays
    unverified if Ctrl-C has cut its verification short.
    """
    is_current, recommended = result.study.source.release == RELEASE, result.recommended or 0
    if is_current and index == recommended and (allow_unverified or index in result.designs.verifications):
        return result.as_printed
    supplied = {name: result.designs.values[name] for name in result.supplied}
    verifier, known = Verifier(Problem(result.study, supplied, result.origin)), doubts(result)
    shown = (result if is_current else _evaluated_again(result, index, verifier, supplied)).as_printed
    if index not in shown.designs.verifications:
        values = {name: shown.designs.values[name] for name in shown.supplied}
        own = verifier.verified(values, shown.designs, [index])
        shown = replace(shown, designs=own if is_current else shown.designs.with_verifications(own.verifications))
    warnings = (*(warning for warning in shown.warnings if warning not in known), *doubts(shown))
    shown = replace(shown, warnings=warnings, unchecked=shown.unchecked or unchecked(verifier.problem, shown.designs))
    return shown if index == recommended else with_parts(shown, index)


def _evaluated_again(result: Result, index: int, verifier: Verifier, values: Batch) -> Result:
    """Return an earlier release's result, whose inputs are `values`, after today's model has judged it.

    Its numbers stay the saved ones, which are those of the unrounded designs. It gains a warning if the design at
    `index` now fails. It gains rounded designs to print only if the model still gives those numbers and verdicts.
    """
    designs, today = result.designs, verifier.problem.evaluate(values, len(result.designs))
    if designs.feasible[index] and not today.feasible[index]:
        return replace(result, warnings=(*result.warnings, now_failing(today.failure(index))))
    if result.origin != "search" or not agree(designs.values, today.values):
        return result
    if not designs.rounded:  # the first release saved no rounded values
        printed = with_rounded(verifier, values, today.with_verifications(designs.verifications))[1]
    else:
        evaluated = verifier.evaluated_with({**values, **designs.rounded}, len(designs), {})
        printed = replace(evaluated, rounded=designs.rounded)
    if printed is None or (printed.feasible != designs.feasible).any():
        return result
    return with_parts(replace(result, printed=printed, confirmation=None), result.recommended or 0)
