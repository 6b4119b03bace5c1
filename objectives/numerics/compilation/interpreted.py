"""Makes functions that were written for Numba behave the same in plain Python, under `NUMBA_DISABLE_JIT=1`.

Compiled code reads a structured array's fields as attributes, and follows IEEE 754: it gives NaN or infinity where
Python raises ZeroDivisionError or ValueError. NumPy's floats do that too, so they replace Python's. A structured array
that a kernel makes itself needs a dtype of `np.record`, which gives its elements those attributes.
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


def use_ieee_math(function: Callable[..., Any]) -> None:
    """Replace `math`, in the whole of a function's module, by a version that raises no errors."""
    if function.__globals__.get("math") is math:
        function.__globals__["math"] = _IEEE_MATH


def as_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return a function that gets its arguments as a compiled one would, and warns of no overflow or NaN."""

    @wraps(function)
    def call(*args: Any, **named: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*_as_compiled(args), **{name: _as_compiled(value) for name, value in named.items()})

    return call
