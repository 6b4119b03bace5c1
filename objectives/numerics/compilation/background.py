"""Compilation of Numba kernels in other processes, into the disk cache, while this one works on what comes first.

Nothing depends on them: where one fails or is interrupted, its kernel is compiled on its first call as usual.

A kernel is a compiled function that Python calls. Its `_cache` is a `cache.KernelCache`, which waits for the process in
its `writers` before it reads that file.
"""

import atexit
import contextlib
import os
import pickle
import subprocess
import sys
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numba

from objectives.numerics.compilation.kernels import threads
from objectives.numerics.compilation.notices import optional_cache, say_compiling

# A new interpreter, since multiprocessing would run a script that has no main guard again.
_PROGRAM = """
import gc, importlib, pickle, sys
gc.disable()
sys.path[:], folder, module, name, signature = pickle.load(sys.stdin.buffer)
import numba
numba.config.CACHE_DIR = folder
getattr(importlib.import_module(module), name).compile(pickle.loads(signature))
"""


def compile_ahead(calls: Iterable[partial[Any]]) -> None:
    """Start a process for each kernel that is not compiled yet, unless there is only one thread or no cache.

    Each of the `calls` is a kernel with arguments of the types that it will get. None of them is made.
    """
    if threads() == 1:
        return
    for call in calls:
        kernel: Any = call.func
        with optional_cache(), contextlib.suppress(OSError):
            signature = tuple(map(numba.typeof, call.args))
            path = kernel._cache.path(signature, kernel.targetctx.codegen())
            if signature in kernel.overloads or path in kernel._cache.writers or path.exists():
                continue
            path.parent.mkdir(parents=True, exist_ok=True)
            if sys.executable and not hasattr(sys, "frozen") and os.access(path.parent, os.W_OK):
                kernel._cache.writers[path] = _start(kernel, signature, path.parent)
                say_compiling()


def _start(kernel: Any, signature: tuple[Any, ...], folder: Path) -> subprocess.Popen[bytes]:
    """Start a process that compiles a kernel into `folder`, and that ends with this one at the latest."""
    job = sys.path, str(folder), kernel.py_func.__module__, kernel.py_func.__name__, pickle.dumps(signature)
    # With -P, no file in the user's folder can pass for a standard module.
    command, silent = [sys.executable, "-P", "-c", _PROGRAM], subprocess.DEVNULL
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=silent, stderr=silent)
    atexit.register(_end, process)
    assert process.stdin
    with process.stdin:
        pickle.dump(job, process.stdin)
    return process


def _end(process: subprocess.Popen[bytes]) -> None:
    """Kill a compiling process, and wait for it to go."""
    process.kill()
    process.wait()
