"""A hash of all the code and constants that a compiled function reaches, in whichever package they are.

It is the key under which the compiled code is cached, so it must change whenever that code would. NumPy, Numba and the
standard library count by their versions.

This project's decorators mark a function with the attribute `compiled_as`, and a kernel is such a function that Python
calls. `seen` holds what has been visited, so that cycles end.
"""

import contextlib
import enum
import hashlib
import os
import re
import sys
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.typing.templates import builtin_registry
from numba.extending import is_jitted, register_jitable
from numba.np.ufunc.dufunc import DUFunc

_ADDRESS = re.compile(" at 0x[0-9a-fA-F]+")  # in a repr; it differs in each process
_STANDARD_LIBRARY = str(Path(contextlib.__file__).parent) + os.sep
_REGISTERED = register_jitable(lambda: None)  # shows whether overloads can still be found


def fingerprint(*values: object) -> str:
    """Return a hash of the values and of all that they refer to. Raise an error if Numba may hide some of that."""
    if not (found := _overloads(_REGISTERED)) or None in found:
        raise LookupError("Numba's overloads are not where they were")
    parts = (*_value_text(values, set()), numba.__version__, np.__version__, sys.version)
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()


def _value_text(value: Any, seen: set[object], names: tuple[str, ...] = ()) -> Iterator[str]:
    """Yield a value as text, with all that it refers to. In a module, only the `names` are looked up."""
    if isinstance(value, DUFunc):
        yield repr(value.types if value._frozen else ())
        value = value._dispatcher
    if isinstance(value, types.FunctionType):
        yield from _function_text(value, seen)
    elif isinstance(value, types.ModuleType):
        if not _is_library(vars(value)) and (value, names) not in seen:
            seen.add((value, names))  # while inside it, as modules may import each other
            yield from _value_text(tuple(getattr(value, name, None) for name in names), seen, names)
            seen.remove((value, names))
    elif is_jitted(value) or isinstance(getattr(value, "py_func", None), types.FunctionType):
        if "compiled_as" not in vars(value.py_func):
            yield from _value_text((value.targetoptions, value.locals), seen)
            yield repr(() if getattr(value, "_can_compile", False) else getattr(value, "nopython_signatures", ()))
        yield from _function_text(value.py_func, seen)
    elif isinstance(value, type):
        yield from _class_text(value, seen)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {value.tobytes().hex()}"
    elif isinstance(value, tuple):
        yield from getattr(value, "_fields", ())
        for item in value:
            yield from _value_text(item, seen, names)
    elif isinstance(value, dict):
        yield from _value_text(tuple(value.items()), seen) if _is_new(value, seen) else ()
    elif isinstance(value, set | frozenset):
        yield repr(sorted(value, key=repr))
    else:
        yield repr(value) if isinstance(value, str | bytes | float | int) else _ADDRESS.sub("", repr(value))


def _is_new(value: object, seen: set[object]) -> bool:
    """Return whether a value is not yet in `seen`, and add it."""
    new = id(value) not in seen
    seen.add(id(value))
    return new


def _is_library(scope: dict[str, Any]) -> bool:
    """Return whether a module's globals are of NumPy, Numba or the standard library."""
    package, file = str(scope.get("__name__")).partition(".")[0], scope.get("__file__") or ""
    if package in sys.stdlib_module_names:  # a user's module may have such a name
        return not file.endswith(".py") or file.startswith(_STANDARD_LIBRARY)
    return package in ("numpy", "numba", "llvmlite")


def _function_text(function: types.FunctionType, seen: set[object]) -> Iterator[str]:
    """Yield a function as text: its name, defaults, closure, code and overloads."""
    mark, scope = vars(function).get("compiled_as"), function.__globals__
    yield f"{function.__module__}.{function.__qualname__} {mark}"
    # Our own kernels call only marked functions. Any other is here because a record's field has its name.
    if not mark and (_is_library(scope) or str(scope.get("__name__")).startswith("objectives.")):
        return
    if _is_new(function, seen):
        bound = (function.__defaults__, *map(_contents, function.__closure__ or ()))
        yield from _value_text(bound, seen, function.__code__.co_names)
        yield from _code_text(function.__code__, scope, seen)
        yield from _value_text(() if mark else _overloads(function), seen)


def _contents(cell: types.CellType) -> object:
    """Return what a closure's cell holds, or None."""
    with contextlib.suppress(ValueError):  # it is empty
        return cell.cell_contents
    return None


def _overloads(function: types.FunctionType) -> tuple[object, ...]:
    """Return what Numba's `overload` and `register_jitable` have it compile for a function, with the options."""
    kinds = (kind for value, kind in builtin_registry.globals if value is function)
    templates = (template for kind in kinds for template in getattr(kind, "templates", ()))
    return tuple(getattr(own, name, None) for own in templates for name in ("_overload_func", "_jit_options"))


def _class_text(kind: type, seen: set[object]) -> Iterator[str]:
    """Yield a class as text: a named tuple's fields, an enumeration's members, or a jitclass's methods."""
    yield f"{kind.__module__}.{kind.__qualname__} {getattr(kind, '_fields', '')}"
    yield repr(getattr(kind, "_field_defaults", ""))
    if issubclass(kind, enum.Enum):
        yield repr(list(kind))
    elif compiled := getattr(kind, "class_type", None):  # a jitclass
        yield from _value_text((compiled.struct, compiled.jit_methods, compiled.jit_props), seen)


def _code_text(code: types.CodeType, scope: dict[str, object], seen: set[object]) -> Iterator[str]:
    """Yield bytecode as text, with its constants and the globals that it names."""
    yield f"{code.co_code.hex()} {code.co_names} {code.co_varnames}"
    for value in code.co_consts:
        yield from _code_text(value, scope, seen) if isinstance(value, types.CodeType) else _value_text(value, seen)
    for name in code.co_names:
        if name in scope:
            yield from _value_text(scope[name], seen, code.co_names)
