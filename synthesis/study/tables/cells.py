"""A grid of cells, and what a single cell can be."""

import re
from collections.abc import Iterable, Mapping, Sequence

from synthesis import caps
from synthesis.study.units.currencies import SPELLING

Cell = str | float
Row = Sequence[Cell]

# Stand-ins for a workbook's cells that have no one value. They are text, so that a result can store them.
UNSTORED = "#NO STORED VALUE!"
SCALED = "#SCALED BY ITS FORMAT!"
_FAULTS = {
    UNSTORED: "it is a formula with no stored value. Open the file in a spreadsheet program, and save it again.",
    SCALED: "its number format shows it in thousands or millions, so it may mean either. Give it a plain format.",
}
_ERROR = re.compile(r"#(?:[^\W\d][\w/ ]*[!?]|N/[AD]|NV|Н/Д)|Err:\d{3}")
_TWO_UNITS = re.compile(r"\S+ #FORMAT (.+) #HEADING (.+)!")
_LAST_ROW = 2**20  # of a spreadsheet
_FIGURE = re.compile(r"[\s€$£+−-]*[.,]?\d")
_PRICE = re.compile(rf"[+−-]?{SPELLING}\.?\s?[+−-]?\d[\d\s.,]*")


class Sheet(list[Row]):
    """Rows of cells, numbered as a spreadsheet numbers them. A result stores the rows and `semicolons`."""

    semicolons = False  # or tabs or bars: a separator that leaves the comma free to be decimal
    unused: tuple[str, ...] = ()  # the parts of the file that are left out of these rows
    remarks: tuple[str, ...] = ()  # sentences about how it was read
    labels: Mapping[tuple[int, int], str] = {}  # by row number and position, how a format shows a number, as in A012

    def put(self, number: int, position: int, cell: Cell) -> None:
        caps.COLUMNS.enforce(position + 1)
        caps.ROWS.enforce(number - 100)
        self.extend([] for _ in range(number - len(self)))
        row = [*self[number - 1], *[""] * (position + 1 - len(self[number - 1]))]
        row[position] = cell
        self[number - 1] = row


def collect(rows: Iterable[list[Cell]]) -> Sheet:
    """Empty rows at the end are left out, and so are the empty cells at the end of a row."""
    sheet, cells = Sheet(), 0
    for number, row in enumerate(rows, 1):
        cells += len(row)
        while row and row[-1] == "":
            row.pop()
        if number > (caps.ROWS.most if row else _LAST_ROW) or len(row) > caps.COLUMNS.most or cells > caps.CELLS.most:
            caps.COLUMNS.enforce(len(row))
            caps.CELLS.enforce(cells)
            caps.ROWS.enforce(number - 100)  # room for a title and the header
        if row:
            if len(sheet) < number - 1:
                sheet.extend([] for _ in range(number - 1 - len(sheet)))
            sheet.append(row)
    return sheet


def two_units(value: float, shown: str, heading: str) -> str:
    """The stand-in for a number whose format and heading have different units."""
    return f"{value:.15g} #FORMAT {shown} #HEADING {heading}!"


def cell_at(row: Row, position: int) -> Cell:
    return row[position] if position < len(row) else ""


def starts_with_figure(cell: Cell) -> bool:
    return not isinstance(cell, str) or _FIGURE.match(cell) is not None


def is_numeric(cell: Cell) -> bool:
    return starts_with_figure(cell) or _PRICE.fullmatch(str(cell)) is not None


def fault(cell: Cell) -> str | None:
    """Why a spreadsheet has no value in the cell, with the fix."""
    if isinstance(cell, str) and cell.endswith("!") and (units := _TWO_UNITS.fullmatch(cell[:500])):
        return (
            f"its number format shows {units[1]}, but its heading says {units[2]}. "
            "Correct the heading, or give the cell a plain format."
        )
    if not isinstance(cell, str) or not _ERROR.fullmatch(cell):
        return None
    return _FAULTS.get(cell, f"it holds the spreadsheet's error {cell}. Mend its formula.")


def letter(position: int) -> str:
    """A column's name in a spreadsheet."""
    return (letter(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def listed(kind: str, names: Sequence[str]) -> list[str]:
    """A phrase such as `columns A, B`, or none."""
    return [f"{kind}{'s' * (len(names) > 1)} {', '.join(names)}"] if names else []


def listed_rows(numbers: Iterable[int], why: str) -> list[str]:
    runs: list[list[int]] = []
    for number in sorted(numbers):
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    if not runs:
        return []
    spans = ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in runs[:50])
    more = f" and {sum(last - first + 1 for first, last in runs[50:])} more" if runs[50:] else ""
    return [f"row{'s' * (runs[0][0] != runs[-1][1])} {spans}{more} ({why})"]
