"""The matching of a table's column headings to the names of known quantities, and the detection of misspelt ones."""

from collections.abc import Callable, Collection, Iterable

from synthesis.errors import closest
from synthesis.study.document import fold
from synthesis.study.entries import match_name, underscored

_MIN_SIMILARITY = 0.8
"""The least difflib ratio of a misspelling. A match stops the run, so it must be closer than a mere suggestion."""


def match_headings(headings: Iterable[str], names: Collection[str]) -> dict[str, str]:
    """Return the name that each heading matches. A name that matches exactly takes no heading in another case."""
    found = {heading: name for heading in headings if (name := match_name(heading, names))}
    exact = {name for heading, name in found.items() if underscored(heading) == name}
    return {heading: name for heading, name in found.items() if underscored(heading) == name or name not in exact}


def match_subjects(headings: Collection[str], names: Collection[str], subject: Callable[[str], str]) -> dict[str, str]:
    """Return the name that each heading matches, where one such as "stroke ±" follows that of its `subject`."""
    plain = [heading for heading in headings if subject(heading) == heading]
    subjects = {heading: subject(heading) for heading in headings if subject(heading) != heading}
    found = match_headings(plain, names)
    known = match_headings((own for own in subjects.values() if own not in plain), names) | found
    return found | {heading: known[own] for heading, own in subjects.items() if own in known}


def misspelt(
    heading: str, names: Iterable[str], present: Collection[str], cutoff: float = _MIN_SIMILARITY
) -> str | None:
    """Return the name without a column that an unknown heading was probably meant to be, or None.

    `present` are the names that have a column. A sibling of one of those, as force_x is of force_z, can be a
    misspelling only of another sibling.
    """
    absent = [name for name in names if name not in present]
    if any(_are_siblings(heading, name) for name in present):
        absent = [name for name in absent if _are_siblings(heading, name)]
    return closest(fold(heading), absent, cutoff)


def _are_siblings(one: str, other: str) -> bool:
    """Return whether two names differ in one character at most, apart from letter case."""
    one, other = fold(one), fold(other)
    return len(one) == len(other) and sum(a != b for a, b in zip(one, other, strict=True)) <= 1
