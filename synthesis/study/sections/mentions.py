"""The names that a study's text uses, as they are spelt, before any of them is known."""

import re
from dataclasses import dataclass

from synthesis import caps
from synthesis.study.document import Document, fold
from synthesis.study.units.parsing import normalise

# Numbers, quantities in brackets and functions are matched too, so that no part of them is taken for a name.
_WORD = re.compile(r"\[[^][]*]|[0-9.]+(?:[eE][+-]?[0-9]+)?|[^\W\d]\w*+\s*+\(|([^\W\d]\w*)")


@dataclass(frozen=True)
class Mentions:
    used: frozenset[str]  # by formulas, objectives, limits and tolerances
    given: frozenset[str]  # as formulas, variables and constants

    @property
    def needed(self) -> frozenset[str]:
        """Those that must come from elsewhere."""
        return self.used - self.given


def mentions_of(document: Document) -> Mentions:
    used = {key for section in ("objectives", "constraints", "tolerances") for key in document.section(section)}
    for raw in document.section("formulas").values():
        texts = [text for key, text in raw.items() if fold(key) == "formula"] if isinstance(raw, dict) else [raw]
        for text in texts:
            used.update(filter(None, _WORD.findall(normalise(str(text)[: caps.FORMULA_LENGTH.most]))))
    given = (key for section in ("formulas", "variables", "constants") for key in document.section(section))
    return Mentions(frozenset(used), frozenset(given))
