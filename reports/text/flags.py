"""Turns the function arguments that the engine's messages name, in backticks, into flags of the command line."""

import re

_RENAMED = {"overrides": "set", "folder": "out", "machine": "machine-file", "settings": "start"}
_SAME = ("over", "resume", "fix", "seed", "evaluations", "scheduler", "duration", "design", "designs", "sheet")
_ARGUMENT = re.compile(f"`({'|'.join((*_RENAMED, *_SAME))})`")


def with_flags(message: str) -> str:
    """Return the message with each argument replaced by its flag: `folder` becomes --out, and `seed` becomes --seed."""
    return _ARGUMENT.sub(lambda match: f"--{_RENAMED.get(match[1], match[1])}", message)
