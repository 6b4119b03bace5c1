"""The engine's messages name the arguments of its functions. For the command line, these become its flags."""

import re

_FLAGS = {"overrides": "set", "folder": "out", "machine": "machine-file", "settings": "start"}
_SAME = ("over", "resume", "fix", "seed", "evaluations", "scheduler", "duration", "design", "designs", "sheet")
_ARGUMENT = re.compile(f"`({'|'.join((*_FLAGS, *_SAME))})`")


def with_flags(message: str) -> str:
    return _ARGUMENT.sub(lambda match: f"--{_FLAGS.get(match[1], match[1])}", message)
