"""How far a front is from the true one. Each objective is scaled by the true front's span."""

from typing import NamedTuple

import numpy as np

from objectives.machine import Array


class Quality(NamedTuple):
    behind: float  # the most by which a true point beats a returned one in every objective
    hole: float  # the most by which a true point beats its best returned one in some objective
    ends: float  # the most by which the best returned value of an objective falls short


def quality(found: Array, true: Array) -> Quality:
    span = np.ptp(true, axis=0)
    lead = (found[:, None] - true[None]) / span
    return Quality(
        max(0.0, float(lead.min(axis=2).max())),
        max(0.0, float(lead.max(axis=2).min(axis=0).max())),
        max(0.0, float(((found.min(axis=0) - true.min(axis=0)) / span).max())),
    )
