"""Plain-text formats that all reports share: tables of strings, percentages and counts."""

from collections.abc import Sequence
from typing import NamedTuple


class Grid(NamedTuple):
    """A small table of strings, with a header row."""

    header: tuple[str, ...]
    rows: Sequence[tuple[str, ...]]


def printable(text: str) -> str:
    """Replace control characters by spaces: they would steer a terminal, and SVG does not allow them."""
    return "".join(char if char.isprintable() or char == "\n" else " " for char in text)


def percent(share: float, signed: bool = False) -> str:
    """Return a fraction as a percentage with up to two decimals, or a dash for NaN."""
    if share != share:
        return "–"
    if abs(share) >= 100:
        return f"{'below -' if share < 0 else 'over '}10000 %"
    places = 0 if abs(share) >= 1 else 1 if abs(share) >= 0.01 else 2
    return f"{round(100 * share, places) + 0.0:{'+' if signed else ''}.{places}f} %"


def count(number: int, noun: str) -> str:
    """Return a number with its noun, as in "1 row" or "1,200 rows"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def change(old: float, new: float) -> str:
    """Return the relative change from `old`, which is not zero, to `new`, as a signed percentage."""
    return percent(new / old - 1, signed=True)
