"""Compares the designs that an earlier release saved with what today's models and limits make of them."""

import numpy as np

from objectives.machine import Batch

_AGREEMENT = 1e-6  # relative: far below the digits that a report prints


def agree(saved: Batch, today: Batch) -> bool:
    """Return whether today's model still gives the saved values, as far as it has them."""
    shared = (name for name in saved if name in today and not np.isnan(today[name]).all())
    return all(np.allclose(saved[name], today[name], _AGREEMENT, atol=0, equal_nan=True) for name in shared)


def now_failing(failure: str) -> str:
    """Return the warning for a design that passed then, and has this failure today."""
    return f"An earlier version of synth passed this design. This one FAILS it: {failure}. Run the study again."
