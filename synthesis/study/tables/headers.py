"""Finds the header of a sheet (a grid of cells), and the name and unit of each of its columns.

A heading is a name with an optional unit, such as `speed [rpm]`. A header may stand below a title, and may take several
rows, of which the last may hold only units.

`rules` are the reading rules of the program's release that wrote the input, and are by default today's.
"""

import re
from collections.abc import Callable
from itertools import islice, zip_longest
from typing import NamedTuple

from synthesis.study.rules import CURRENT, Rules
from synthesis.study.tables.cells import Cell, Row, Sheet, cell_at, fault, is_numeric, unbracketed
from synthesis.study.units.parsing import is_unit

_HEADING = re.compile(r"([^\[(,/]*?)\s*(?:\[(.*)\]|\((.*)\)|(?:[,/]| in )(.*))?", re.DOTALL)
_NO_UNIT = ("", "-", "–", "—", "1")
HEADER_WITHIN = 100  # rows in which a header is looked for: room for a title block, but not for all the data
_LONGEST_HEADING = 200  # characters; a longer cell is prose, and is not split

IsKnown = Callable[[str], bool]  # whether a heading's name is one that the reader of the table looks for


class Column(NamedTuple):
    """A column of a table: its position from 0, and the name and unit in its heading."""

    position: int
    name: str
    unit: str


class Header(NamedTuple):
    """A table's header: where it is in the sheet, and its columns."""

    number: int  # the number of the row that has its names, counted from 1
    end: int  # the number of its last row
    columns: tuple[Column, ...]


def find_header(sheet: Sheet, is_known: IsKnown, rules: Rules = CURRENT) -> Header | None:
    """Return the sheet's header, or None if it has none."""
    filled = ((number, row) for number, row in enumerate(sheet, 1) if row and not is_comment(row, rules))
    rows = list(islice(filled, HEADER_WITHIN))
    start = _header_index([row for _, row in rows], is_known) if rows else None
    if start is None:
        return None
    number, names = rows[start]
    end, below = number, [(n, row) for n, row in rows[start + 1 :] if row != names]
    if rules.joins_header_rows:
        if start and not any(map(is_numeric, rows[start - 1][1])):
            names = _with_upper(names, rows[start - 1][1], is_known)
        while below and _continues_header(below[0][1], names, is_known):
            end, lower = below.pop(0)
            names = [_joined(a, b, is_known) for a, b in zip_longest(names, lower, fillvalue="")]
    columns = [Column(i, *_split_heading(str(cell))) for i, cell in enumerate(names) if cell != ""]
    units = _own_cells(below[0][1], names) if below else []
    if units and _is_unit_row(units) and not (rules.joins_header_rows and _is_data_row(units, below[-1][1])):
        end = below[0][0]
        columns = [c._replace(unit=c.unit or _bare_unit(str(cell_at(units, c.position)))) for c in columns]
    return Header(number, end, tuple(columns))


def on_one_line(text: str, is_known: IsKnown) -> str:
    """Return a heading without its line breaks, each of which may be a space, split a name, or precede a unit."""
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    spaced = " ".join(lines)
    if len(lines) < 2 or len(text) >= _LONGEST_HEADING or _is_name(spaced, is_known):
        return spaced
    for joined in ("".join(lines), "".join(line.removesuffix("-") for line in lines)):
        if _is_name(joined, is_known):
            return joined
    name = on_one_line("\n".join(lines[:-1]), is_known)
    return f"{name} [{lines[-1]}]" if is_known(name) and _is_unit_row(lines[-1:]) else spaced


def changed_unit(row: Row, header: Header) -> tuple[Column, str] | None:
    """Return a column that a later row heads again with another unit, and that unit, if there is one."""
    for column in header.columns:
        cell = cell_at(row, column.position)
        if isinstance(cell, str) and column.name and cell.startswith(column.name):
            name, unit = _split_heading(cell)
            if name == column.name and unit and unit != column.unit and _is_unit_row([unit]):
                return column, unit
    return None


def is_comment(row: Row, rules: Rules) -> bool:
    """Return whether the row is one cell that starts with #, and is no spreadsheet's error such as #REF!."""
    return len(row) == 1 and str(row[0]).startswith("#") and not (rules.checks_cells and fault(row[0]))


def _is_name(cell: Cell, is_known: IsKnown) -> bool:
    """Return whether the cell is a heading with a known name."""
    return cell != "" and is_known(_split_heading(str(cell))[0])


def _own_cells(row: Row, above: Row) -> Row:
    """Return the row with those cells emptied that repeat the cell above, as merged cells do."""
    return ["" if cell == cell_at(above, i) else cell for i, cell in enumerate(row)]


def _is_data_row(row: Row, last: Row) -> bool:
    """Return whether a row that could be one of units is data.

    `A, 1` reads as amperes and no unit, but it is data if none of its units stands over a number of the `last` row.
    """
    return "1" in row and not any(_bare_unit(str(cell)) and is_numeric(cell_at(last, i)) for i, cell in enumerate(row))


def _with_upper(names: Row, upper: Row, is_known: IsKnown) -> Row:
    """Return the header's cells with the known names that stand a row higher, over a gap or over their unit."""
    found = {_split_heading(str(cell))[0] for cell in names}
    return [
        _joined(top, cell, is_known)
        if _is_name(top, is_known) and _split_heading(str(top))[0] not in found and _is_unit_row([cell])
        else cell
        for top, cell in zip_longest(upper, names, fillvalue="")
    ]


def _continues_header(row: Row, names: Row, is_known: IsKnown) -> bool:
    """Return whether the row continues the header's names."""
    if any(is_numeric(cell) or fault(cell) for cell in row):
        return False
    own = _own_cells(row, names)
    has_name = any(len(str(cell)) > 1 and _is_name(cell, is_known) for cell in own)
    return has_name or (own != row and not _is_unit_row(own))


def _joined(upper: Cell, lower: Cell, is_known: IsKnown) -> Cell:
    """Return the one heading that two cells make, of which one stands above the other."""
    if upper == "" or _is_name(lower, is_known):
        return lower
    if _is_unit_row([lower]):
        unit = _bare_unit(str(lower))
        return f"{upper} [{unit}]" if unit and not _split_heading(str(upper))[1] else upper
    return upper if _is_name(upper, is_known) else lower


def _header_index(rows: list[Row], is_known: IsKnown) -> int | None:
    """Return the index of the row with the most known names, or else that of the names just above the numbers."""

    def score(row: Row) -> int:
        if sum(map(is_numeric, row)) * 2 >= len(row):  # a line of data, or a note such as "load_mass, 120"
            return 0
        return sum(is_known(_split_heading(cell)[0]) for cell in set(row) if isinstance(cell, str))

    scores = [score(row) for row in rows]
    if max(scores):
        return scores.index(max(scores))
    data = next(
        (i for i, row in enumerate(rows) if i and sum(map(is_numeric, row)) >= min(2, len(row)) <= len(rows[i - 1])),
        len(rows),
    )
    if any(map(is_numeric, rows[data - 1])):
        return None
    return data - 2 if data > 1 and len(rows[data - 2]) > 1 and _is_unit_row(rows[data - 1]) else data - 1


def _split_heading(heading: str) -> tuple[str, str]:
    """Return the name and the unit of a heading."""
    match = _HEADING.fullmatch(heading.lstrip("# ").replace("+/-", "±")) if len(heading) < _LONGEST_HEADING else None
    if match is None:
        return heading, ""
    return match[1], _bare_unit(match[2] or match[3] or match[4] or "")


def _bare_unit(text: str) -> str:
    """Return a unit without its brackets, or nothing for a placeholder such as a dash."""
    unit = unbracketed(text)
    return "" if unit in _NO_UNIT or unit.casefold() in ("unit", "units") else unit


def _is_unit_row(row: Row) -> bool:
    """Return whether no cell starts with a number, and at least half of those that are filled are units."""
    labels = [_bare_unit(str(cell)) for cell in row]
    if any(is_numeric(label) and not label.startswith("1/") for label in labels) or ("1" in row and not any(labels)):
        return False
    return 2 * sum(map(is_unit, labels)) >= sum(map(bool, labels)) and all(isinstance(cell, str) for cell in row)
