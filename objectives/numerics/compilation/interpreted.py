"""Makes functions that were written for Numba behave the same in plain Python, under `NUMBA_DISABLE_JIT=1`.

Compiled code reads a structured array's fields as attributes, and follows IEEE 754: it gives NaN or infinity where
Python raises ZeroDivisionError or ValueError. NumPy's floats do that too, so they replace Python's.
"""

import math
from collections.abc import Callable
from functools import partial, wraps
from types import SimpleNamespace
from typing import Any

import numpy as np


def _as_compiled(value: Any) -> Any:
    """Return a value as compiled code sees it: with NumPy's floats for Python's, and with fields as attributes."""
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_as_compiled, value))
    if isinstance(value, np.ndarray) and value.dtype.names:
        return value.view(np.recarray)
    return np.float64(value) if isinstance(value, float) else value


def _ieee_call(name: str, *args: float) -> Any:
    """Call a function of `math`. Outside its domain or its range, call NumPy's of the same name."""
    try:
        return _as_compiled(getattr(math, name)(*args))
    except (ValueError, OverflowError):
        return getattr(np, name, lambda *_: np.float64("nan"))(*args)


_IEEE_MATH = SimpleNamespace(
    **{
        name: partial(_ieee_call, name) if callable(value) else _as_compiled(value)
        for name, value in vars(math).items()
    }
)


class _NumPy:
    """NumPy, except that the fields of a new structured array are attributes."""

    def __getattr__(self, name: str) -> Any:
        return (lambda *args, **named: _as_compiled(np.empty(*args, **named))) if name == "empty" else getattr(np, name)


def adapt_module(function: Callable[..., Any]) -> None:
    """Replace `math` and `np`, in the whole of a function's module, by versions that act as in compiled code."""
    for name, module, stand_in in (("math", math, _IEEE_MATH), ("np", np, _NumPy())):
        if function.__globals__.get(name) is module:
            function.__globals__[name] = stand_in


def as_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return a function that gets its arguments as a compiled one would, and warns of no overflow or NaN."""

    @wraps(function)
    def call(*args: Any, **named: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*_as_compiled(args), **{name: _as_compiled(value) for name, value in named.items()})

    return call
