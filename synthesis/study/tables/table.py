"""A grid of cells to named columns with their units, wherever in the sheet the header is."""

import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from objectives.machine import Array
from synthesis.errors import InputError, at, quoted
from synthesis.study.entries import Entry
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
from synthesis.study.tables.headers import Column, changed_unit, find_header, is_comment
from synthesis.study.tables.totals import find_totals, first_release_totals
from synthesis.study.units.dimension import Unit
from synthesis.study.units.parsing import parse_unit
from synthesis.study.units.quantities import Notation, decimal_mark, read_quantity

_SIMPLE = re.compile(r"-?\d+(\.\d*)?([eE][+-]?\d+)?", re.ASCII)


class Values(NamedTuple):
    """A column in SI, NaN in the rows that have an error."""

    values: Array
    unit: Unit | None
    errors: dict[int, str]


@dataclass(frozen=True)
class Table:
    name: str
    header_row: int
    columns: tuple[Column, ...]
    numbers: tuple[int, ...]  # each row's number in the file
    rows: tuple[Row, ...]
    notation: Notation
    unused: tuple[str, ...] = ()  # sheets and rows
    remarks: tuple[str, ...] = ()
    shown: Mapping[tuple[int, int], str] = field(default_factory=dict)  # the sheet's `labels`

    def leftovers(self, used: Collection[Column]) -> list[str]:
        """The one warning that names all that is not used, if anything is."""
        named = {column.position for column in self.columns}
        gaps = (i for i in range(max(map(len, self.rows))) if i not in named)
        spare = [quoted(column.name or column.unit) for column in self.columns if column not in used]
        spare += [f"{letter(i)} (no name)" for i in gaps if any(cell_at(row, i) != "" for row in self.rows)]
        line = _sentences((*self.unused, *listed("column", spare)), self.remarks)
        return [f"{self.name}: {line}"] if line else []

    def place(self, index: int | None = None) -> str:
        return f"{self.name}, row {self.header_row if index is None else self.numbers[index]}"

    def cells(self, column: Column) -> list[Cell]:
        return [row[column.position] if column.position < len(row) else "" for row in self.rows]

    def labels(self, column: Column) -> list[Cell]:
        """The cells as the spreadsheet shows them, where a number's format makes a label of it."""
        cells = zip(self.numbers, self.cells(column), strict=True)
        return [self.shown.get((number, column.position), cell) for number, cell in cells]

    def is_numeric(self, column: Column) -> bool:
        return 2 * sum(map(starts_with_figure, self.labels(column))) > len(self.rows)

    def misshapen(self) -> Iterator[tuple[int, str]]:
        """Rows whose numbers run past the header, so that their columns may have slipped."""
        width = self.columns[-1].position + 1
        for index, row in enumerate(self.rows):
            if len(row) > width and any(map(is_numeric, row[width:])):
                yield (
                    index,
                    "it has more values than the header has names. Look for a decimal comma, or name the column.",
                )

    def read(self, column: Column, entry: Entry | None) -> Values:
        """`entry` says what the column must hold. Without one, its own unit does."""
        wanted = entry.declared if entry else None
        cells = self.cells(column)
        if entry and entry.choices and self.shown:
            choices = set(entry.choices)
            cells = [
                label if label in choices else cell for label, cell in zip(self.labels(column), cells, strict=True)
            ]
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
                elif factor is not None and self._is_simple(cell) and abs(value := float(cell) * factor) < 1e100:
                    found.values[index] = value
                else:
                    found.values[index], unit = read_quantity(cell, wanted, self.notation, implied)
                    if found.unit is None and unit is not None:
                        found, wanted = found._replace(unit=unit), wanted or unit
            except InputError as error:
                found.errors[index] = f"{column.name}: {fault(cell) or error.message}"
                if len(self.columns) > 1 and len(row := self.rows[index]) == 1 and not starts_with_figure(row[0]):
                    found.errors[index] += " If the row is a note, start it with #."
        if entry is None and implied is None and found.unit is not None:
            found.errors.update(
                {
                    i: f"{column.name}: it needs a unit, as in the other rows."
                    for i, cell in enumerate(cells)
                    if _is_bare(cell) and found.values[i]
                }
            )
        if entry is not None:
            for index in np.flatnonzero(~entry.allows(found.values) & ~np.isnan(found.values)).tolist():
                found.errors[index] = f"{column.name}: {entry.objection(found.values[index], found.unit)}"
        found.values[list(found.errors)] = math.nan
        return found

    def _is_simple(self, cell: Cell) -> bool:
        """Whether float() reads it rightly, which is much faster than the general reader."""
        return not isinstance(cell, str) or (self.notation.endswith("point") and _SIMPLE.fullmatch(cell) is not None)


def find_table(
    sheet: Sheet, name: str, is_known: Callable[[str], bool], advice: str, first_release: bool = False
) -> Table:
    """With `first_release`, it has the rows and columns that that release found."""
    rows = [(number, row) for number, row in enumerate(sheet, 1) if row]
    comments = {number for number, row in rows if len(row) == 1 and is_comment(row, first_release)}
    if len(rows) == len(comments):
        raise InputError(f"the table is empty. {advice}", name)
    header = find_header(sheet, is_known, first_release)
    if header is None:
        raise InputError(f"it has no header row. {advice}", name)
    names = sheet[header.number - 1]
    for position, cell in enumerate(() if first_release else names):
        if cause := fault(cell):
            raise InputError(f"the heading of column {letter(position)}: {cause}", f"{name}, row {header.number}")
    skipped = comments | {number for number, row in rows if row == names}
    body = [line for line in rows if line[0] > header.end and line[0] not in skipped]
    if not body:
        raise InputError("it has a header but no rows. Add a row of values below it.", name)
    for number, row in () if first_release else body:
        if not any(map(starts_with_figure, row)) and (changed := changed_unit(row, header)):
            cause = (
                f"it heads {changed[0].name} again, in {changed[1]}, but the rows below would be read as those above"
            )
            raise InputError(f"{cause}. Give each block a file of its own, or one unit.", f"{name}, row {number}")
    numbers, cells = zip(*body, strict=True)
    known = [column for column in header.columns if is_known(column.name)] or list(header.columns)
    totals = (
        first_release_totals(cells) if first_release else find_totals(cells, _notation(cells, known, sheet.semicolons))
    )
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
    """An error says which sheet was read and what was left out, as that may be its cause."""
    try:
        yield
    except InputError as error:
        if line := _sentences(sheet.unused, sheet.remarks):
            raise InputError(f"{error.message} {line}", error.place) from None
        raise


def _sentences(unused: tuple[str, ...], remarks: tuple[str, ...]) -> str:
    return " ".join([f"Not used: {'; '.join(unused)}.", *remarks] if unused else remarks)


def _is_bare(cell: Cell) -> bool:
    return not isinstance(cell, str) or re.fullmatch(r"[\d\s.,eE+-]*", cell) is not None


def _notation(rows: tuple[Row, ...], columns: list[Column], semicolons: bool) -> Notation:
    sample = rows[:: max(1, len(rows) // 2000)]
    cells = [row[c.position] for row in sample for c in columns if c.position < len(row)]
    texts = [cell for cell in cells if isinstance(cell, str)]
    marks = set(map(decimal_mark, texts)) - {None}
    grouped = len(marks) == 1 and any("," in text and "." in text and decimal_mark(text) for text in texts)
    if marks == {","}:
        return "grouped comma" if grouped else "comma"
    return "unsure" if len(marks) == 2 or (semicolons and not marks) else "grouped point" if grouped else "point"
