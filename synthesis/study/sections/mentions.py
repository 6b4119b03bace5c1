"""Finds the names in a study's text, as they are spelt, before it is known what any of them means."""

import re
from dataclasses import dataclass

from synthesis import caps
from synthesis.study.document import Document, fold
from synthesis.study.units.parsing import normalise

# Numbers, quantities in brackets and functions are matched too, so that no part of them is taken for a name.
_WORD = re.compile(r"\[[^][]*]|[0-9.]+(?:[eE][+-]?[0-9]+)?|[^\W\d]\w*+\s*+\(|([^\W\d]\w*)")


@dataclass(frozen=True)
class Mentions:
    """The names that a study uses, and those that it defines."""

    used: frozenset[str]  # by formulas, objectives, limits and tolerances
    given: frozenset[str]  # as formulas, variables and constants


def mentions_of(document: Document) -> Mentions:
    """Return the names in the document."""
    used = {key for section in ("objectives", "constraints", "tolerances") for key in document.section(section)}
    for raw in document.section("formulas").values():
        texts = [text for key, text in raw.items() if fold(key) == "formula"] if isinstance(raw, dict) else [raw]
        for text in texts:
            used.update(filter(None, _WORD.findall(normalise(str(text)[: caps.FORMULA_LENGTH.most]))))
    given = (key for section in ("formulas", "variables", "constants") for key in document.section(section))
    return Mentions(frozenset(used), frozenset(given))


def is_in_text(document: Document, heading: str) -> bool:
    """Return whether a heading occurs in the study's formulas, objectives or limits, even as a piece of a word."""
    return fold(heading) in str([document.section(key) for key in ("formulas", "objectives", "constraints")]).casefold()
