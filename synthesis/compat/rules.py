"""The rules by which earlier releases read a study, so that the copy in a saved result gives the same values."""

import re
from collections.abc import Callable, Sequence

from synthesis.study.document import Document, fold
from synthesis.study.entries import Entry
from synthesis.study.rules import CURRENT, Rules
from synthesis.study.sections.mentions import is_in_text
from synthesis.study.tables.cells import Row
from synthesis.study.tables.totals import Totals
from synthesis.study.units.quantities import Notation

_TOTAL = re.compile(r"(?:grand )?(?:totals?|sum|summe|average):?", re.IGNORECASE)


def rules_of(release: int) -> Rules:
    """Return the rules of the release with this number, counted from 1."""
    second = Rules(column_name=_name_by_substring)
    first = second._replace(
        reviews_formulas=False,
        checks_cells=False,
        joins_header_rows=False,
        requires_used_columns=False,
        find_totals=_total_in_last_row,
    )
    return {1: first, 2: second}.get(release, CURRENT)


def _name_by_substring(heading: str, document: Document, existing: Callable[[str], Entry | None]) -> str | None:
    """Return the name that a catalogue's column sets: a known one, or any piece of the study's formulas and goals."""
    if entry := existing(heading) or existing(fold(heading)):
        return entry.name
    return (heading if heading.isidentifier() else fold(heading)) if is_in_text(document, heading) else None


def _total_in_last_row(rows: Sequence[Row], _: Notation) -> Totals:
    """Return the last row of a table as its only total, if one of its cells says so."""
    is_total = len(rows) > 1 and any(_TOTAL.fullmatch(str(cell)) for cell in rows[-1])
    return Totals({len(rows) - 1} if is_total else set(), set())
