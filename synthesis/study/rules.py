"""The rules for reading a study that have changed between releases of the program.

The defaults hold for every new study. A saved result keeps a copy of its study, which must be read as it was then;
`synthesis.compat.rules` has the rules for those.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from synthesis.study.document import Document
from synthesis.study.entries import Entry
from synthesis.study.tables.cells import Row
from synthesis.study.tables.totals import Totals, find_totals
from synthesis.study.units.quantities import Notation


class Rules(NamedTuple):
    """How formulas and tables are read. A catalogue is a table of stock parts, of which a search chooses one row."""

    reviews_formulas: bool = True  # look for confused turns and radians, and for lb or kg that are meant as forces
    checks_cells: bool = True  # refuse a spreadsheet's error in a heading or a label, and a header with changed units
    joins_header_rows: bool = True  # a table's header may take several rows
    requires_used_columns: bool = True  # a catalogue's column that the study uses must hold numbers
    find_totals: Callable[[Sequence[Row], Notation], Totals] = find_totals
    # Replaces the usual matching of a catalogue's headings to names. It is given a heading, the study's text and a
    # look-up of the names known so far, and returns the name that the column sets, or None.
    column_name: Callable[[str, Document, Callable[[str], Entry | None]], str | None] | None = None


CURRENT = Rules()
