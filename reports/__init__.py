"""Turns results into text, tables, figures, drawings and HTML. It computes no physics. Its public API is `write`."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from reports.output import write

__all__ = ["write"]


def __getattr__(name: str) -> object:
    """Import `write` on first use, so that importing a light module of this package does not load the engine."""
    if name != "write":
        raise AttributeError(f"module 'reports' has no attribute {name!r}")
    from reports.output import write

    return write
