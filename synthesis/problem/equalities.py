"""Equality constraints: a limit whose two bounds are equal, or nearly so, is met to a stated precision.

Each of its bounds gets a slack, which is the share of its size by which it may be missed.
"""

from dataclasses import replace

from constraints.limit import Bound, Limit
from synthesis.study.study import Study
from synthesis.study.variables import Continuous

PRECISION = 1e-6
"""The precision of an equality, relative to its size: far finer than anything is built to, and far above round-off."""
_NOISE_FACTOR = 1000  # on a noisy model the precision is this many times the noise, so that a search can still hit it

_AIM = 0.02
"""The share of the slack that a search may use. The rest is left for rounding the values that are printed."""


def with_precision(study: Study, limit: Limit, noise: float) -> Limit:
    """Return the limit, with slack on both bounds if it is an equality. `noise` is the model's relative scatter.

    Whole numbers and catalogues either hit a value or miss it, so a study of only those gets no slack.
    """
    low, high = limit.bound("min"), limit.bound("max")
    exact = study.variables and not any(isinstance(variable, Continuous) for variable in study.variables)
    if low is None or high is None or exact or "hard" in (low.kind, high.kind):
        return limit
    precision, half = max(PRECISION, _NOISE_FACTOR * noise) * max(low.size, high.size), (high.value - low.value) / 2
    if half >= precision:
        return limit
    return replace(limit, bounds=tuple(replace(bound, slack=(precision - half) / bound.size) for bound in (low, high)))


def aimed_at(bound: Bound) -> Bound:
    """Return the bound that a search aims at, which for an equality has only a part of the slack."""
    return replace(bound, slack=_AIM * bound.slack) if bound.slack else bound
