"""Finds a sheet's header, which may take several rows, and the name and unit of each column."""

import re
from collections.abc import Callable
from itertools import islice, zip_longest
from typing import NamedTuple

from synthesis.errors import InputError
from synthesis.study.tables.cells import Cell, Row, Sheet, cell_at, fault, is_numeric
from synthesis.study.units.parsing import parse_unit

_HEADING = re.compile(r"([^\[(,/]*?)\s*(?:\[(.*)\]|\((.*)\)|(?:[,/]| in )(.*))?", re.DOTALL)
_NO_UNIT = ("", "-", "–", "—", "1")
HEADER_WITHIN = 100


class Column(NamedTuple):
    position: int
    name: str
    unit: str


class Header(NamedTuple):
    number: int
    end: int  # the number of its last row
    columns: tuple[Column, ...]


def find_header(sheet: Sheet, is_known: Callable[[str], bool], first_release: bool = False) -> Header | None:
    """It is the row with the most known names. With none, it is the last row of text above the numbers."""
    filled = ((number, row) for number, row in enumerate(sheet, 1) if row and not is_comment(row, first_release))
    rows = list(islice(filled, HEADER_WITHIN))
    start = _header_index([row for _, row in rows], is_known) if rows else None
    if start is None:
        return None
    number, names = rows[start]
    end, below = number, [(n, row) for n, row in rows[start + 1 :] if row != names]
    if not first_release:
        if start and not any(map(is_numeric, rows[start - 1][1])):
            names = _with_upper(names, rows[start - 1][1], is_known)
        while below and _is_lower(below[0][1], names, is_known):
            end, lower = below.pop(0)
            names = [_joined(a, b, is_known) for a, b in zip_longest(names, lower, fillvalue="")]
    columns = [Column(i, *_split_heading(str(cell))) for i, cell in enumerate(names) if cell != ""]
    units = _own_cells(below[0][1], names) if below else []
    if units and _is_unit_row(units) and (first_release or not _is_part(units, below[-1][1])):
        end = below[0][0]
        columns = [c._replace(unit=c.unit or _bare_unit(str(cell_at(units, c.position)))) for c in columns]
    return Header(number, end, tuple(columns))


def on_one_line(text: str, is_known: Callable[[str], bool]) -> str:
    """A heading without its line breaks. A break may stand for a space, split a name, or come before a bare unit."""
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    spaced = " ".join(lines)
    if len(lines) < 2 or len(text) >= 200 or _names(spaced, is_known):
        return spaced
    for joined in ("".join(lines), "".join(line.removesuffix("-") for line in lines)):
        if _names(joined, is_known):
            return joined
    name = on_one_line("\n".join(lines[:-1]), is_known)
    return f"{name} [{lines[-1]}]" if is_known(name) and _is_unit_row(lines[-1:]) else spaced


def changed_unit(row: Row, header: Header) -> tuple[Column, str] | None:
    """A column that a later row heads again with another unit, and that unit."""
    for column in header.columns:
        cell = cell_at(row, column.position)
        if isinstance(cell, str) and column.name and cell.startswith(column.name):
            name, unit = _split_heading(cell)
            if name == column.name and unit and unit != column.unit and _is_unit_row([unit]):
                return column, unit
    return None


def is_comment(row: Row, first_release: bool = False) -> bool:
    return len(row) == 1 and str(row[0]).startswith("#") and (first_release or not fault(row[0]))


def _names(cell: Cell, is_known: Callable[[str], bool]) -> bool:
    return cell != "" and is_known(_split_heading(str(cell))[0])


def _own_cells(row: Row, above: Row) -> Row:
    """Without those that are merged with the cell above."""
    return ["" if cell == cell_at(above, i) else cell for i, cell in enumerate(row)]


def _is_part(row: Row, last: Row) -> bool:
    """`A, 1` reads as amperes and no unit, but here no unit stands over numbers."""
    return "1" in row and not any(_bare_unit(str(cell)) and is_numeric(cell_at(last, i)) for i, cell in enumerate(row))


def _with_upper(names: Row, upper: Row, is_known: Callable[[str], bool]) -> Row:
    """A known name may stand a row higher, over a gap or over its unit."""
    found = {_split_heading(str(cell))[0] for cell in names}
    return [
        _joined(top, cell, is_known)
        if _names(top, is_known) and _split_heading(str(top))[0] not in found and _is_unit_row([cell])
        else cell
        for top, cell in zip_longest(upper, names, fillvalue="")
    ]


def _is_lower(row: Row, names: Row, is_known: Callable[[str], bool]) -> bool:
    """Whether the row goes on with the header's names."""
    if any(is_numeric(cell) or fault(cell) for cell in row):
        return False
    own = _own_cells(row, names)
    return any(len(str(cell)) > 1 and _names(cell, is_known) for cell in own) or (own != row and not _is_unit_row(own))


def _joined(upper: Cell, lower: Cell, is_known: Callable[[str], bool]) -> Cell:
    if upper == "" or _names(lower, is_known):
        return lower
    if _is_unit_row([lower]):
        unit = _bare_unit(str(lower))
        return f"{upper} [{unit}]" if unit and not _split_heading(str(upper))[1] else upper
    return upper if _names(upper, is_known) else lower


def _header_index(rows: list[Row], is_known: Callable[[str], bool]) -> int | None:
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
    match = _HEADING.fullmatch(heading.lstrip("# ").replace("+/-", "±")) if len(heading) < 200 else None
    if match is None:
        return heading, ""
    return match[1], _bare_unit(match[2] or match[3] or match[4] or "")


def _bare_unit(text: str) -> str:
    text = text.strip()
    unit = text[1:-1].strip() if text[:1] + text[-1:] in ("[]", "()") else text
    return "" if unit in _NO_UNIT or unit.casefold() in ("unit", "units") else unit


def _is_unit_row(row: Row) -> bool:
    """No cell starts with a number, and most of those that are filled are units."""
    labels = [_bare_unit(str(cell)) for cell in row]
    if any(is_numeric(label) and not label.startswith("1/") for label in labels) or ("1" in row and not any(labels)):
        return False
    readable = 0
    for label in filter(None, labels):
        try:
            parse_unit(label)
        except InputError as error:
            readable += "ambiguous" in error.message
        else:
            readable += 1
    return 2 * readable >= sum(map(bool, labels)) and all(isinstance(cell, str) for cell in row)
