"""Numba for the hot solvers: the decorators, and batches over all cores."""

import logging
import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable

from objectives.machine import Array, Batch
from objectives.numerics.compilation.cache import KernelCache
from objectives.numerics.compilation.linking import PartCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# Structured arrays carry designs into a kernel and results out of it; their fields exist only at run time.
Record = Any
Records = Any

# No "nnan" or "ninf": failed designs are told by their NaNs.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "arcp"}, "no_cfunc_wrapper": True}
_MOST_IN_A_CHUNK = 4096


@cache
def say_compiling() -> None:
    """Says once why the first run is slow."""
    logging.getLogger("synth").info("Compiling the solver. This happens once, and takes up to a minute.")


class _CompilationNotice(event.Listener):  # type: ignore[misc]
    """Logs each of our functions as it is compiled, and an empty line after a kernel. A terminal shows them."""

    def on_start(self, compilation: Any) -> None:
        function = compilation.data["dispatcher"].py_func
        if "compiled_as" in vars(function):
            say_compiling()
            logging.getLogger("synth.compiling").debug(function.__name__.strip("_"))

    def on_end(self, compilation: Any) -> None:
        if vars(compilation.data["dispatcher"].py_func).get("compiled_as") == "kernel":
            logging.getLogger("synth.compiling").debug("")


event.register("numba:compile", _CompilationNotice())


def jitable(function: Function) -> Function:
    """A plain Python function that kernels may also call, or be handed as an argument."""
    vars(function)["compiled_as"] = "jitable"
    return cast(Function, register_jitable(pipeline_class=PartCompiler, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Like `jitable`, for a function that is called at every point of a hot loop. It can't allocate."""
    vars(function)["compiled_as"] = "inlined"
    return cast(
        Function, register_jitable(pipeline_class=PartCompiler, forceinline=True, _nrt=False, **_OPTIONS)(function)
    )


def kernel(function: Function) -> Function:
    """An entry point: compiled on its first call, and kept on disk."""
    vars(function)["compiled_as"] = "kernel"
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    dispatcher._cache = KernelCache(function, (_OPTIONS["error_model"], sorted(_OPTIONS["fastmath"])))
    return cast(Function, dispatcher)


def records(batch: Batch, fields: Sequence[str]) -> Records:
    """The batch as one record a design. An absent parameter is NaN."""
    size = next(len(batch[name]) for name in fields if name in batch)
    rows = blank(size, fields)
    for name in fields:
        if name in batch:
            rows[name] = batch[name]
    return rows


def record(design: Batch, fields: Sequence[str]) -> Record:
    """A batch of one as a record, for calling a kernel's functions from Python."""
    return records(design, fields).view(np.recarray)[0]


def run_batch(
    solve: Callable[..., object], designs: Records, fields: Sequence[str], *shared: object, grain: int = 32
) -> dict[str, Array]:
    """Call `solve(designs, results, *shared)` on all cores, in chunks of at least `grain` designs.

    Designs don't affect each other, so the results are the same for any number of threads.
    """
    results = blank(len(designs), fields)
    count = threads()
    size = min(max(grain, -(-len(designs) // (2 * count))), _MOST_IN_A_CHUNK)

    def run(start: int) -> None:
        solve(designs[start : start + size], results[start : start + size], *shared)

    solve(designs[:0], results[:0], *shared)  # compiles on this thread, where Ctrl-C is heard
    starts = range(0, len(designs), size)
    if count == 1 or len(starts) < 2:
        _exhaust(map(run, starts))
    else:
        _exhaust(_pool(count, os.getpid()).map(run, starts))
    return {name: results[name].copy() for name in fields}


def threads() -> int:
    return int(numba.get_num_threads())


def blank(size: int, fields: Sequence[str]) -> Records:
    return np.full(size * len(fields), np.nan).view([(name, np.float64) for name in fields])


def _exhaust(calls: Iterable[None]) -> None:
    for _ in calls:
        pass


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """Keyed on the process too, because a forked child inherits the pool without its threads."""
    return ThreadPoolExecutor(threads, thread_name_prefix=f"synth-{process}")
