"""Turns a sheet (a grid of cells) into a table of named columns, and reads a column's cells as values in SI.

`is_known` says whether a heading names a quantity that the caller wants, and serves to find the header. An `Entry`
declares such a quantity, with its dimension and its range or choices. A row's index counts the rows of data from 0, and
its number counts the file's rows from 1.
"""

import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from objectives.machine import Array
from synthesis.errors import InputError, Place, at, quoted
from synthesis.study.entries import Entry
from synthesis.study.rules import CURRENT, Rules
from synthesis.study.tables.cells import (
    Cell,
    Row,
    Sheet,
    cell_at,
    fault,
    is_numeric,
    letter,
    listed,
    listed_rows,
    starts_with_figure,
)
from synthesis.study.tables.headers import Column, IsKnown, changed_unit, find_header, is_comment
from synthesis.study.units.dimension import Unit
from synthesis.study.units.parsing import parse_unit
from synthesis.study.units.quantities import LARGEST_VALUE, Notation, decimal_mark, read_quantity

_SIMPLE = re.compile(r"-?\d+(\.\d*)?([eE][+-]?\d+)?", re.ASCII)
_SAMPLED_ROWS = 2000  # about so many rows, evenly spread, decide the decimal mark, so that a long table stays quick


class Values(NamedTuple):
    """A column in SI, with the unit that it was written in. A row that has an error is NaN, and has its message."""

    values: Array
    unit: Unit | None
    errors: dict[int, str]


@dataclass(frozen=True)
class Table:
    """The rows of data below a header, without comments and totals. `name` is the file's, for messages."""

    name: str
    header_row: int
    columns: tuple[Column, ...]
    numbers: tuple[int, ...]  # each row's number in the file
    rows: tuple[Row, ...]
    notation: Notation  # which of point and comma is its decimal mark
    unused: tuple[str, ...] = ()  # phrases that name the sheets and rows left out
    remarks: tuple[str, ...] = ()  # sentences on how it was read
    shown: Mapping[tuple[int, int], str] = field(default_factory=dict)  # a number's formatted text, by row and position

    def unused_warnings(self, used: Collection[Column]) -> list[str]:
        """Return the one warning that names the sheets, rows and columns that are not used, if there are any."""
        named = {column.position for column in self.columns}
        gaps = (i for i in range(max(map(len, self.rows))) if i not in named)
        spare = [quoted(column.name or column.unit) for column in self.columns if column not in used]
        spare += [f"{letter(i)} (no name)" for i in gaps if any(cell_at(row, i) != "" for row in self.rows)]
        line = _sentences((*self.unused, *listed("column", spare)), self.remarks)
        return [f"{self.name}: {line}"] if line else []

    def place(self, index: int | None = None) -> Place:
        """Return the place of the row at `index`, or else that of the header."""
        return _row(self.name, self.header_row if index is None else self.numbers[index])

    def refuse(self, errors: Iterable[tuple[int, str]]) -> None:
        """Raise the first of these errors, if there are any. Each has the index of its row."""
        for index, message in errors:
            raise InputError(message, self.place(index))

    def cells(self, column: Column) -> list[Cell]:
        """Return the column's cells, one for each row."""
        return [cell_at(row, column.position) for row in self.rows]

    def labels(self, column: Column) -> list[Cell]:
        """Return the column's cells as the spreadsheet shows them, where a format makes a label such as A012 of 12."""
        cells = zip(self.numbers, self.cells(column), strict=True)
        return [self.shown.get((number, column.position), cell) for number, cell in cells]

    def is_numeric(self, column: Column) -> bool:
        """Return whether most of the column's cells start with a number."""
        return 2 * sum(map(starts_with_figure, self.labels(column))) > len(self.rows)

    def overlong_rows(self) -> Iterator[tuple[int, str]]:
        """Return an error for each row whose numbers run past the header, so that its columns may have slipped."""
        width = self.columns[-1].position + 1
        message = "it has more values than the header has names. Look for a decimal comma, or name the column."
        return (
            (i, message) for i, row in enumerate(self.rows) if len(row) > width and any(map(is_numeric, row[width:]))
        )

    def read(self, column: Column, entry: Entry | None) -> Values:
        """Return a column's values. `entry` says what the column must hold; without one, the column's own unit does."""
        wanted = entry.declared if entry else None
        cells = self.cells(column)
        if entry and entry.choices and self.shown:
            choices, pairs = set(entry.choices), zip(self.labels(column), cells, strict=True)
            cells = [label if label in choices else cell for label, cell in pairs]
        with at(self.place(), column.name):
            implied = parse_unit(column.unit, wanted) if column.unit and not (entry and entry.choices) else None
            needs_unit = wanted is not None and (wanted.dimension or wanted.is_angle)
            if wanted and needs_unit and implied is None and all(map(_is_bare, cells)) and any(cells):
                raise InputError(f'it needs a unit. Head the column "{column.name} [{wanted.label}]".')
        wanted = wanted or implied
        factor = implied.factor if implied else None if needs_unit else 1.0
        found = Values(np.full(len(cells), np.nan), implied, {})
        for index, cell in enumerate(cells):
            try:
                if cell == "":
                    raise InputError("the cell is empty. Fill it in.")
                if entry and entry.choices:
                    found.values[index] = entry.choose(cell)
                elif factor is not None and self._is_simple(cell) and abs(si := float(cell) * factor) < LARGEST_VALUE:
                    found.values[index] = si
                else:
                    found.values[index], unit = read_quantity(cell, wanted, self.notation, implied)
                    if found.unit is None and unit is not None:
                        found, wanted = found._replace(unit=unit), wanted or unit
            except InputError as error:
                found.errors[index] = f"{column.name}: {fault(cell) or error.message}"
                if len(self.columns) > 1 and len(row := self.rows[index]) == 1 and not starts_with_figure(row[0]):
                    found.errors[index] += " If the row is a note, start it with #."
        if entry is None and implied is None and found.unit is not None:
            bare = [i for i, cell in enumerate(cells) if _is_bare(cell) and found.values[i]]
            found.errors.update(dict.fromkeys(bare, f"{column.name}: it needs a unit, as in the other rows."))
        if entry is not None:
            for index in np.flatnonzero(~entry.allows(found.values) & ~np.isnan(found.values)).tolist():
                found.errors[index] = f"{column.name}: {entry.range_error(found.values[index], found.unit)}"
        found.values[list(found.errors)] = math.nan
        return found

    def _is_simple(self, cell: Cell) -> bool:
        """Return whether float() reads the cell rightly, which is much faster than the general reader."""
        return not isinstance(cell, str) or (self.notation.endswith("point") and _SIMPLE.fullmatch(cell) is not None)


def find_table(sheet: Sheet, name: str, is_known: IsKnown, advice: str, rules: Rules = CURRENT) -> Table:
    """Return the table in a sheet, wherever its header is. `advice` tells the user how to head it, if that fails."""
    rows = [(number, row) for number, row in enumerate(sheet, 1) if row]
    comments = {number for number, row in rows if is_comment(row, rules)}
    if len(rows) == len(comments):
        raise InputError(f"the table is empty. {advice}", name)
    header = find_header(sheet, is_known, rules)
    if header is None:
        raise InputError(f"it has no header row. {advice}", name)
    names = sheet[header.number - 1]
    for position, cell in enumerate(names if rules.checks_cells else ()):
        if cause := fault(cell):
            raise InputError(f"the heading of column {letter(position)}: {cause}", _row(name, header.number))
    skipped = comments | {number for number, row in rows if row == names}
    body = [line for line in rows if line[0] > header.end and line[0] not in skipped]
    if not body:
        raise InputError("it has a header but no rows. Add a row of values below it.", name)
    for number, row in body if rules.checks_cells else ():
        if not any(map(starts_with_figure, row)) and (changed := changed_unit(row, header)):
            cause = f"it heads {changed[0].name} again, in {changed[1]}, but the rows below would be read as those"
            raise InputError(f"{cause} above. Give each block a file of its own, or one unit.", _row(name, number))
    numbers, cells = zip(*body, strict=True)
    known = [column for column in header.columns if is_known(column.name)] or list(header.columns)
    totals = rules.find_totals(cells, _notation(cells, known, sheet.semicolons))
    above = (n for n, row in enumerate(sheet[: header.number - 1], 1) if len(row) > 1 and any(map(is_numeric, row)))
    unused = (
        *sheet.unused,
        *listed_rows(above, "above the header"),
        *listed_rows((number for number in skipped if number > header.end), "text"),
        *listed_rows((numbers[i] for i in totals.sure), "totals"),
    )
    doubts = (
        f"Row {numbers[i]} is used, but equals the sum of those above: remove it if it is a total."
        for i in totals.doubtful
    )
    remarks = (*sheet.remarks, *doubts)
    if totals.sure:
        numbers, cells = zip(*(line for i, line in enumerate(body) if i not in totals.sure), strict=True)
    notation = _notation(cells, known, sheet.semicolons)
    return Table(name, header.number, header.columns, numbers, cells, notation, unused, remarks, sheet.labels)


@contextmanager
def explained(sheet: Sheet) -> Iterator[None]:
    """Add to an error raised within which sheet was read and what was left out, as that may be its cause."""
    try:
        yield
    except InputError as error:
        if line := _sentences(sheet.unused, sheet.remarks):
            raise InputError(f"{error.message} {line}", error.place) from None
        raise


def _row(name: str, number: int) -> Place:
    """Return the place of a file's row, for a message."""
    return Place(f"{name}, row {number}", row=number)


def _sentences(unused: tuple[str, ...], remarks: tuple[str, ...]) -> str:
    """Return one text that names the unused parts of a file, and then gives the remarks on it."""
    return " ".join([f"Not used: {'; '.join(unused)}.", *remarks] if unused else remarks)


def _is_bare(cell: Cell) -> bool:
    """Return whether the cell is a number without a unit."""
    return not isinstance(cell, str) or re.fullmatch(r"[\d\s.,eE+-]*", cell) is not None


def _notation(rows: tuple[Row, ...], columns: list[Column], semicolons: bool) -> Notation:
    """Return what the numbers in these columns show the decimal mark to be."""
    sample = rows[:: max(1, len(rows) // _SAMPLED_ROWS)]
    texts = [cell for row in sample for c in columns if isinstance(cell := cell_at(row, c.position), str) and cell]
    marks = set(map(decimal_mark, texts)) - {None}
    grouped = len(marks) == 1 and any("," in text and "." in text and decimal_mark(text) for text in texts)
    if marks == {","}:
        return "grouped comma" if grouped else "comma"
    return "unsure" if len(marks) == 2 or (semicolons and not marks) else "grouped point" if grouped else "point"
