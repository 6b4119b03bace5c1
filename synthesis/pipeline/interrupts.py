"""The handling of Ctrl-C: it cuts a step short, never costs what has been found, and always reaches the caller."""

import sys
import warnings
from collections.abc import Callable
from typing import TypeVar

from synthesis.results.result import Interrupted, Result

T = TypeVar("T")


def is_ctrl_c(error: BaseException | None) -> bool:
    """Return whether an error is Ctrl-C, which compiled code wraps in a SystemError."""
    return isinstance(error, KeyboardInterrupt) or (isinstance(error, SystemError) and is_ctrl_c(error.__cause__))


class Steps:
    """A sequence of steps that remembers whether any was cut short."""

    def __init__(self) -> None:
        self.interrupted = False

    def attempt(self, step: Callable[[], T], instead: Callable[[], T]) -> T:
        """Return the result of `step`, or on Ctrl-C that of `instead`, which must be quick."""
        try:
            return step()
        except BaseException as error:
            if not is_ctrl_c(error):
                raise
            self.interrupted = True
            return instead()


def delivered(result: Result, raise_interrupt: bool) -> Result:
    """Return a result to a public function's caller. If it was interrupted, warn or raise `Interrupted`."""
    if result.interrupted:
        if raise_interrupt:
            raise Interrupted(result)
        message = (
            f"{result.study.source.name}: Ctrl-C stopped the search, so this is only the best so far. "
            "To have Ctrl-C stop your program too, pass raise_interrupt=True."
        )
        # `warn` would speak only once for each line of the caller's, and so not in a loop's later turns.
        caller = sys._getframe(2)
        module = caller.f_globals.get("__name__", "")
        warnings.warn_explicit(message, UserWarning, caller.f_code.co_filename, caller.f_lineno, module)
    return result
