"""Compares the designs that an earlier release saved with what today's models and limits make of them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from objectives.machine import Batch
from synthesis.problem.verification import Verifier
from synthesis.results.designs import Designs
from synthesis.results.result import Result

_AGREEMENT = 1e-6  # relative: far below the digits that a report prints

# Takes the designs' inputs and the designs. The second of its results is the designs evaluated at rounded inputs.
Rounder = Callable[[Verifier, Batch, Designs], tuple[Designs, Designs | None]]


def reconciled(result: Result, index: int, verifier: Verifier, with_rounded: Rounder) -> Result:
    """Return an earlier release's result, ready for a report on the design at `index`.

    Its numbers stay the saved ones, which are those of the unrounded designs. It gains a warning if today's limits fail
    that design. It gains rounded designs to print only if today's model still gives those numbers and verdicts.
    """
    designs, values = result.designs, {name: result.designs.values[name] for name in result.supplied}
    today = verifier.problem.evaluate(values, len(designs))
    if designs.feasible[index] and not today.feasible[index]:
        warning = f"An earlier version of synth passed this design. This one FAILS it: {today.failure(index)}."
        return replace(result, warnings=(*result.warnings, f"{warning} Run the study again."))
    if result.origin != "search" or not _agree(designs, today):
        return result
    if not designs.rounded:  # the first release saved no rounded values
        printed = with_rounded(verifier, values, today.with_proofs(designs.proofs))[1]
    else:
        evaluated = verifier.evaluated_with({**values, **designs.rounded}, len(designs), {})
        printed = replace(evaluated, rounded=designs.rounded)
    if printed is None or (printed.feasible != designs.feasible).any():
        return result
    return replace(result, printed=printed, confirmation=None)


def _agree(saved: Designs, today: Designs) -> bool:
    """Return whether each value that both have is the same."""
    shared = (name for name in saved.values if name in today.values and not np.isnan(today.values[name]).all())
    return all(np.allclose(saved.values[n], today.values[n], _AGREEMENT, atol=0, equal_nan=True) for n in shared)
