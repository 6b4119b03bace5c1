"""Log messages that tell the user why a run is slow to start: what Numba is compiling, and if it can't be kept.

This project's decorators mark each function with the attribute `compiled_as`. A kernel is one that Python calls.
"""

import contextlib
import logging
from collections.abc import Iterator
from functools import cache
from typing import Any

import numba


@cache
def say_compiling() -> None:
    """Say once why the first run is slow."""
    logging.getLogger("synth").info("Compiling the solver. This happens once, and takes up to a minute.")


@cache
def _say_uncached() -> None:
    message = "Compiled code can't be kept on disk with Numba %s, so each run compiles the solver again."
    logging.getLogger("synth").warning(message, numba.__version__)


@contextlib.contextmanager
def optional_cache() -> Iterator[None]:
    """Turn any failure of the disk cache into one warning. A function that this decorates then returns None."""
    try:
        yield
    except Exception:
        logging.getLogger("synth.cache").debug("The cache of compiled code failed.", exc_info=True)
        _say_uncached()


with contextlib.suppress(Exception):  # if Numba's events have changed, only the progress display is lost
    from numba.core import event

    class _CompilationNotice(event.Listener):  # type: ignore[misc]
        """A listener that logs each of our functions as it is compiled, for a terminal's progress bar."""

        def on_start(self, compilation: Any) -> None:
            """Log the function's name."""
            with contextlib.suppress(AttributeError, KeyError):
                if hasattr(function := compilation.data["dispatcher"].py_func, "compiled_as"):
                    say_compiling()
                    logging.getLogger("synth.compiling").debug(function.__name__.strip("_"))

        def on_end(self, compilation: Any) -> None:
            """Log an empty line after a whole kernel."""
            with contextlib.suppress(AttributeError, KeyError):
                if compilation.data["dispatcher"].py_func.compiled_as == "kernel":
                    logging.getLogger("synth.compiling").debug("")

    event.register("numba:compile", _CompilationNotice())
