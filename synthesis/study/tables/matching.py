"""Which name each heading of a table stands for, and which one it may be a misspelling of."""

from collections.abc import Callable, Collection, Iterable

from synthesis.errors import closest
from synthesis.study.document import fold
from synthesis.study.entries import match_name, underscored


def match_headings(headings: Iterable[str], names: Collection[str]) -> dict[str, str]:
    """The name of each heading that has one. A name with a column in its own letter case takes no other."""
    found = {heading: name for heading in headings if (name := match_name(heading, names))}
    exact = {name for heading, name in found.items() if underscored(heading) == name}
    return {heading: name for heading, name in found.items() if underscored(heading) == name or name not in exact}


def match_subjects(headings: Collection[str], names: Collection[str], subject: Callable[[str], str]) -> dict[str, str]:
    """As `match_headings`, where a heading such as `stroke ±` goes with the column of its `subject`."""
    plain = [heading for heading in headings if subject(heading) == heading]
    subjects = {heading: subject(heading) for heading in headings if subject(heading) != heading}
    found = match_headings(plain, names)
    known = match_headings((own for own in subjects.values() if own not in plain), names) | found
    return found | {heading: known[own] for heading, own in subjects.items() if own in known}


def misspelt(heading: str, names: Iterable[str], present: Collection[str], cutoff: float) -> str | None:
    """The name without a column that a spare heading was probably meant to be.

    A sibling of a name that is `present`, as force_x is of force_z, can be a slip only for another sibling.
    """
    absent = [name for name in names if name not in present]
    if any(_are_siblings(heading, name) for name in present):
        absent = [name for name in absent if _are_siblings(heading, name)]
    return closest(fold(heading), absent, cutoff)


def _are_siblings(one: str, other: str) -> bool:
    """Whether they differ in one character at most, apart from letter case."""
    one, other = fold(one), fold(other)
    return len(one) == len(other) and sum(a != b for a, b in zip(one, other, strict=True)) <= 1
