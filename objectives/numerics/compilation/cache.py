"""The disk cache of kernels, which are the functions that Numba compiles and Python calls.

Numba's own cache looks only at a kernel's file, so it misses a change in what the kernel calls. Here the key is a
fingerprint of all that the kernel reaches. This needs Numba's internals; where they have changed, nothing is cached.
"""

import contextlib
import hashlib
import os
import pickle
import subprocess
import uuid
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import caching, compiler, serialize
from numba.core.runtime import rtsys

from objectives.numerics.compilation.fingerprint import fingerprint
from objectives.numerics.compilation.notices import optional_cache

_DIGEST = hashlib.sha256().digest_size  # the bytes of the checksum at the start of a file


def install_cache(dispatcher: Any, options: object) -> None:
    """Give a Numba function, which is compiled with these options, a `KernelCache`."""
    if not isinstance(dispatcher._cache, caching.NullCache):
        raise TypeError("Numba's functions no longer hold their cache as they did")
    dispatcher._cache = KernelCache(dispatcher.py_func, options)


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """One kernel's files, one for each signature. A damaged, unreadable or unwritable one costs only a compilation."""

    def __init__(self, function: Callable[..., object], options: object) -> None:
        self._function, self._options = function, options
        self.writers: dict[Path, subprocess.Popen[bytes]] = {}  # the processes that are compiling a file

    @cached_property
    def _fingerprint(self) -> str:
        return fingerprint(self._function, self._options)

    def path(self, signature: Any, codegen: Any) -> Path:
        """Return the file for these argument types on this processor."""
        key = hashlib.sha256(repr((self._fingerprint, signature, codegen.magic_tuple())).encode()).hexdigest()
        folder = Path(numba.config.CACHE_DIR or platformdirs.user_cache_dir("synth-machines"))
        return folder / f"{self._function.__name__.strip('_')}-{key[:24]}.kernel"

    @optional_cache()
    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the compiled kernel, or None if there is no sound file. Wait for a process that is writing it."""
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

    @optional_cache()
    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Write the compiled kernel, with a checksum, so that its file appears whole or not at all."""
        if compiled.library.has_dynamic_globals:  # it holds addresses of this process
            return
        *result, environments = compiled._reduce()
        code = compiled.library.get_llvm_str()
        # Loading an environment imports its module, so only those that are named beyond their declaration are kept.
        used = [own for own in environments if code.count(own.env_name) > 1]
        content, path = serialize.dumps((*result, used)), self.path(signature, compiled.codegen)
        draft = path.with_suffix(f".{os.getpid()}-{uuid.uuid4().hex[:8]}")
        with contextlib.suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(path)
