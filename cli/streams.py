"""Safe writing to stdout and stderr, which may be closed, or in a code page that lacks our symbols."""

import codecs
import io
import logging
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TextIO

# Our own ASCII spellings, where anyascii's would mislead: 10⁻³ is not 10-3, nor is π a p.
_SPELLED = {"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "±": "+/-", "−": "-", "×": "x", "·": "*", "⋅": "*", "°": "deg"}
_SPELLED |= {"π": "pi", "Ω": "ohm", "µ": "u", "μ": "u", "√": "sqrt", "∞": "inf", "→": "->", "‰": "permille", "─": "-"}
_SPELLED |= {"Δ": "delta ", "φ": "phi", "ω": "omega", "ζ": "zeta", "θ": "theta", "ψ": "psi", "½": " 1/2", "¼": " 1/4"}
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"


def _spell(error: UnicodeError) -> tuple[str, int]:
    """Return an ASCII spelling of what a stream can't encode, and where to go on. This is a codec error handler."""
    from anyascii import anyascii

    assert isinstance(error, UnicodeEncodeError)
    text, start = error.object, error.start
    if text[start] in _SUPERSCRIPTS:
        end = len(text) - len(text[start:].lstrip(_SUPERSCRIPTS))
        return "^" + anyascii(text[start:end]), end
    return _SPELLED.get(text[start]) or anyascii(text[start]) or "?", start + 1


def prepare() -> None:
    """Make stdout and stderr accept any text. One that is missing is replaced by the null device."""
    codecs.register_error("synth-spell", _spell)
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: PTH123, SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="synth-spell")


def print_error(text: str) -> None:
    """Print on stderr. A failure is ignored, as a message that nobody reads must not change how the run ends."""
    with suppress(OSError):
        print(text, file=sys.stderr)


def flush_or_discard() -> None:
    """Flush stdout and stderr, or discard what can't be written. Else Python would retry and change the exit code."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            discard(stream)


def discard(stream: TextIO) -> None:
    """Point a stream's descriptor at the null device, so that what is left in its buffer can't fail again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def relay_log(name: str, level: int, receive: Callable[[logging.LogRecord], None]) -> logging.Logger:
    """Send the records of a logger, from this level up, to `receive` and nowhere else. Return the logger."""
    logger, handler = logging.getLogger(name), logging.Handler()
    handler.emit = receive  # type: ignore[method-assign, assignment]
    logger.handlers, logger.propagate = [handler], False
    logger.setLevel(level)
    return logger
