"""Vectors of `WIDTH` floats for kernels, on which each operation is one SIMD instruction, or a few.

A kernel that runs the same equations from several starting points keeps each run in one lane of such vectors. They have
the operators + − × /, among themselves and with floats, and live in the rows of C-ordered arrays of the shape (rows,
`WIDTH`). LLVM's own vectoriser can't be relied on for this where the sizes of a system are known only at run time.

In plain Python a vector is a NumPy array. So there is no `+=`, which would change every other name for it too.
"""

import hashlib
import operator
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from objectives.machine import Array
from objectives.numerics.compilation.kernels import jitable

WIDTH = 16  # two registers of AVX-512, or four of AVX2: enough to hide the latency of one
Lanes = Array


@jitable
def rows_of_zeros(count: int) -> Array:
    """Return an array of so many vectors. It starts on a cache line, as a vector that straddles one is far slower."""
    spare = np.zeros((count + 1) * WIDTH)
    first = -(np.intp(spare.ctypes.data) // spare.itemsize) % WIDTH
    return spare[first : first + count * WIDTH].reshape((count, WIDTH))


def every(value: float) -> Lanes:
    """Return the vector with this value in every lane."""
    return np.full(WIDTH, value, dtype=np.float64)


def load(array: Array, row: int) -> Lanes:
    """Return a row of an array."""
    return np.array(array[row])


def store(array: Array, row: int, value: Lanes) -> None:
    """Write a vector into a row of an array."""
    array[row] = value


def least(a: Lanes | float, b: Lanes | float) -> Lanes:
    """Return the smaller in each lane. Where either is NaN, that is `b`."""
    return np.where(np.less(a, b), a, b)


def most(a: Lanes | float, b: Lanes | float) -> Lanes:
    """Return the larger in each lane. Where either is NaN, that is `b`."""
    return np.where(np.greater(a, b), a, b)


class _LanesType(types.Type):  # type: ignore[misc]
    """Numba's type of a vector."""


_LANES, _VECTOR = _LanesType("lanes"), ir.VectorType(ir.DoubleType(), WIDTH)
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _vector(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """Emit the code that puts a number in every lane. A vector stays as it is."""
    if kind == _LANES:
        return value
    zero, number = ir.Constant(ir.IntType(32), 0), context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(ir.Constant(_VECTOR, None), number, zero)
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(zero.type, WIDTH), None))


def _row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Emit the code for the address of a row, from the first two arguments of a call."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    first = builder.gep(data, [builder.mul(row, row.type(WIDTH))], inbounds=True)
    return builder.bitcast(first, _VECTOR.as_pointer())


def _has_rows(array: Any, row: Any) -> bool:
    return array == types.Array(types.float64, 2, "C") and isinstance(row, types.Integer)


def _define_binary(function: Callable[..., Any], emit: Callable[[Any, Any, Any], Any]) -> None:
    """Teach Numba a function of two vectors, of which one may be a number. `emit` takes the builder and both."""

    def typer(a: Any, b: Any) -> Any:
        is_valid = all(kind == _LANES or isinstance(kind, types.Float | types.Integer) for kind in (a, b))
        return _LANES if is_valid and _LANES in (a, b) else None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return emit(builder, *(_vector(context, builder, *own) for own in zip(signature.args, arguments, strict=True)))

    type_callable(function)(lambda context: typer)
    for kinds in ((_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)):
        lower_builtin(function, *kinds)(lower)


_FUSED = ("contract",)  # a product and a sum may become one instruction, as in all our kernels
_define_binary(operator.add, lambda builder, a, b: builder.fadd(a, b, flags=_FUSED))
_define_binary(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=_FUSED))
_define_binary(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=_FUSED))
_define_binary(operator.truediv, lambda builder, a, b: builder.fdiv(a, b))
_define_binary(least, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
_define_binary(most, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))

type_callable(every)(lambda context: lambda value: _LANES)
type_callable(load)(lambda context: lambda array, row: _LANES if _has_rows(array, row) else None)
type_callable(store)(lambda context: lambda array, row, value: types.none if _has_rows(array, row) else None)


@lower_builtin(every, types.Number)  # type: ignore[untyped-decorator]
def _lower_every(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _vector(context, builder, signature.args[0], arguments[0])


@lower_builtin(load, types.Array, types.Integer)  # type: ignore[untyped-decorator]
def _lower_load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_row(context, builder, signature, arguments), align=8)


@lower_builtin(store, types.Array, types.Integer, _LanesType)  # type: ignore[untyped-decorator]
def _lower_store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.store(arguments[2], _row(context, builder, signature, arguments), align=8)
    return context.get_dummy_value()


# A kernel's fingerprint does not reach the code that emits instructions, so these functions carry a hash of it.
for _function in (every, load, store, least, most):
    vars(_function)["compiled_as"] = hashlib.sha256(Path(__file__).read_bytes()).hexdigest()
