"""Keeps stdout for the JSON alone under --json. What a library or a machine file prints then goes to stderr."""

import os
import sys
from collections.abc import Iterable
from contextlib import redirect_stdout
from typing import TextIO

import typer

from cli.streams import discard

_reserved: list[TextIO] = []  # the real stdout, once --json has taken it


def reserve(context: typer.Context, as_json: bool) -> bool:
    """Redirect stdout to stderr if --json is given. As the flag's callback, this covers the whole of the command."""
    if as_json:
        stream = sys.stdout
        if sys.__stdout__ is not None and stream is sys.__stdout__:
            # Compiled code and child processes write to the descriptor, some only on exit, so it is never put back.
            sys.stdout.flush()
            stream = os.fdopen(os.dup(1), "w", encoding=sys.stdout.encoding, errors=sys.stdout.errors)
            os.dup2(2, 1)
        _reserved[:] = [stream]
        context.with_resource(redirect_stdout(sys.stderr))
    return as_json


def write_json(parts: Iterable[str]) -> None:
    """Write the pieces of a JSON text to the reserved stdout."""
    [stream] = _reserved
    try:
        stream.writelines(parts)
        stream.flush()
    except OSError:
        discard(stream)
        raise
