"""Bisection, for compiled kernels and for plain Python."""

from collections.abc import Callable
from typing import Any, TypeVar

from objectives.machine import Array
from objectives.numerics.compilation.kernels import jitable

Bound = TypeVar("Bound", float, Array)


@jitable
def bisect(
    is_past: Callable[..., Any], low: Bound, high: Bound, halvings: int, args: tuple[Any, ...] = ()
) -> tuple[Bound, Bound]:
    """Return the interval, halved `halvings` times, in which `is_past(x, *args)` turns from false to true.

    It is taken to be false at `low` and true at `high`, and is never called there. The bounds must be finite.
    With arrays for bounds, and an array of truths from `is_past`, each element is bisected on its own.
    """
    for _ in range(halvings):
        middle = (low + high) / 2
        past = is_past(middle, *args)
        # Weights of 0 and 1 select exactly, and serve a number in a kernel as well as an array.
        low, high = past * low + (1 - past) * middle, past * middle + (1 - past) * high
    return low, high
