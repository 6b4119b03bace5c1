"""Keeps compiled kernels on disk.

Numba's own cache looks only at a kernel's file, so it misses a change in what the kernel calls. Here the key is
made of all the code and the constants that the kernel reaches, in whichever package they are.
"""

import contextlib
import enum
import hashlib
import os
import pickle
import re
import subprocess
import sys
import types
import uuid
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.core import caching, compiler, serialize
from numba.core.runtime import rtsys
from numba.core.typing.templates import builtin_registry
from numba.np.ufunc.dufunc import DUFunc

from objectives.numerics.compilation.linking import uses

_DIGEST = hashlib.sha256().digest_size
_ADDRESS = re.compile(" at 0x[0-9a-fA-F]+")  # in a repr; it differs in each process
_STANDARD_LIBRARY = str(Path(contextlib.__file__).parent) + os.sep


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """A file for each signature. One that is damaged, or can't be read or written, costs only a compilation."""

    def __init__(self, function: Callable[..., object], options: object) -> None:
        self._function, self._options = function, options
        self.writers: dict[Path, subprocess.Popen[bytes]] = {}  # the processes that are compiling a file

    @cached_property
    def _fingerprint(self) -> str:
        parts = (*_reached(self._function, set()), repr(self._options), numba.__version__, np.__version__, sys.version)
        return hashlib.sha256("\n".join(parts).encode()).hexdigest()

    def path(self, signature: Any, codegen: Any) -> Path:
        key = hashlib.sha256(repr((self._fingerprint, signature, codegen.magic_tuple())).encode()).hexdigest()
        folder = Path(numba.config.CACHE_DIR or platformdirs.user_cache_dir("synth-machines"))
        return folder / f"{self._function.__name__.strip('_')}-{key[:24]}.kernel"

    def load_overload(self, signature: Any, context: Any) -> Any:
        path = self.path(signature, context.codegen())
        if path in self.writers:
            self.writers[path].wait()
        try:
            content = path.read_bytes()
        except OSError:
            return None
        if hashlib.sha256(content[_DIGEST:]).digest() != content[:_DIGEST]:
            return None
        rtsys.initialize(context)  # all that finished code needs; the compiler's tables take far longer to load
        return compiler.CompileResult._rebuild(context, *pickle.loads(content[_DIGEST:]))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # it holds addresses of this process
            return
        *result, environments = compiled._reduce()
        code = compiled.library.get_llvm_str()
        used = [own for own in environments if uses(code, own.env_name)]  # loading one imports its module
        content, path = serialize.dumps((*result, used)), self.path(signature, compiled.codegen)
        draft = path.with_suffix(f".{os.getpid()}-{uuid.uuid4().hex[:8]}")
        with contextlib.suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(path)


def _reached(value: object, seen: set[object], names: tuple[str, ...] = ()) -> Iterator[str]:
    """A value as text, with all that it refers to. `names` are those that may be looked up in it, if it is a module."""
    if isinstance(value, DUFunc):
        yield repr(value.types if value._frozen else ())
        value = value._dispatcher
    if isinstance(value, types.FunctionType):
        yield from _function(value, seen)
    elif isinstance(value, types.ModuleType):
        if not _is_library(vars(value)) and (value, names) not in seen:
            seen.add((value, names))  # while inside it, as modules may import each other
            yield from _reached(tuple(getattr(value, name, None) for name in names), seen, names)
            seen.remove((value, names))
    elif isinstance(function := getattr(value, "py_func", None), types.FunctionType):
        if "compiled_as" not in vars(function):
            yield from _reached((getattr(value, "targetoptions", None), getattr(value, "locals", None)), seen)
            yield repr(() if getattr(value, "_can_compile", True) else getattr(value, "nopython_signatures", ()))
        yield from _function(function, seen)
    elif isinstance(value, type):
        yield from _class(value, seen)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {value.tobytes().hex()}"
    elif isinstance(value, tuple):
        yield from getattr(value, "_fields", ())
        for item in value:
            yield from _reached(item, seen, names)
    elif isinstance(value, dict):
        yield from _reached(tuple(value.items()), seen) if _is_new(value, seen) else ()
    elif isinstance(value, set | frozenset):
        yield repr(sorted(value, key=repr))
    else:
        yield repr(value) if isinstance(value, str | bytes | float | int) else _ADDRESS.sub("", repr(value))


def _is_new(value: object, seen: set[object]) -> bool:
    new = id(value) not in seen
    seen.add(id(value))
    return new


def _is_library(scope: dict[str, Any]) -> bool:
    """Whether a module's globals are of NumPy, Numba or the standard library, whose versions stand for their code."""
    package, file = str(scope.get("__name__")).partition(".")[0], scope.get("__file__") or ""
    if package in sys.stdlib_module_names:  # a user's module may have such a name
        return not file.endswith(".py") or file.startswith(_STANDARD_LIBRARY)
    return package in ("numpy", "numba", "llvmlite")


def _function(function: types.FunctionType, seen: set[object]) -> Iterator[str]:
    mark, scope = vars(function).get("compiled_as"), function.__globals__
    yield f"{function.__module__}.{function.__qualname__} {mark}"
    # Our own kernels call only marked functions. Any other is here because a record's field has its name.
    if not mark and (_is_library(scope) or str(scope.get("__name__")).startswith("objectives.")):
        return
    if _is_new(function, seen):
        bound = (function.__defaults__, *map(_contents, function.__closure__ or ()))
        yield from _reached(bound, seen, function.__code__.co_names)
        yield from _code(function.__code__, scope, seen)
        yield from _reached(() if mark else _overloads(function), seen)


def _contents(cell: types.CellType) -> object:
    with contextlib.suppress(ValueError):  # it is empty
        return cell.cell_contents
    return None


def _overloads(function: types.FunctionType) -> tuple[object, ...]:
    """What Numba's `overload` and `register_jitable` have it compile for a function, and with which options."""
    kinds = (kind for value, kind in builtin_registry.globals if value is function)
    templates = (template for kind in kinds for template in getattr(kind, "templates", ()))
    return tuple(getattr(own, name, None) for own in templates for name in ("_overload_func", "_jit_options"))


def _class(kind: type, seen: set[object]) -> Iterator[str]:
    yield f"{kind.__module__}.{kind.__qualname__} {getattr(kind, '_fields', '')}"
    yield repr(getattr(kind, "_field_defaults", ""))
    if issubclass(kind, enum.Enum):
        yield repr(list(kind))
    elif compiled := getattr(kind, "class_type", None):  # a jitclass
        yield from _reached((compiled.struct, compiled.jit_methods, compiled.jit_props), seen)


def _code(code: types.CodeType, scope: dict[str, object], seen: set[object]) -> Iterator[str]:
    yield f"{code.co_code.hex()} {code.co_names} {code.co_varnames}"
    for constant in code.co_consts:
        yield from _code(constant, scope, seen) if isinstance(constant, types.CodeType) else _reached(constant, seen)
    for name in code.co_names:
        if name in scope:
            yield from _reached(scope[name], seen, code.co_names)
