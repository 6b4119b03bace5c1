"""The grid of cells that a CSV or xlsx file is read into, tests of single cells, and phrases for rows and columns."""

import re
from collections.abc import Iterable, Mapping, Sequence

from synthesis import caps
from synthesis.study.units.currencies import SPELLING

Cell = str | float
Row = Sequence[Cell]

# Placeholders for a workbook's cells that have no definite value. They are text, so that a result can store them.
UNSTORED = "#NO STORED VALUE!"
SCALED = "#SCALED BY ITS FORMAT!"
_FAULTS = {
    UNSTORED: "it is a formula with no stored value. Open the file in a spreadsheet program, and save it again.",
    SCALED: "its number format shows it in thousands or millions, so it may mean either. Give it a plain format.",
}
_ERROR = re.compile(r"#(?:[^\W\d][\w/ ]*[!?]|N/[AD]|NV|Н/Д)|Err:\d{3}")
_TWO_UNITS = re.compile(r"\S+ #FORMAT (.+) #HEADING (.+)!")
_LAST_ROW = 2**20
"""The number of the last row that a spreadsheet can have."""
HEADER_ROWS = 100
"""The rows that are allowed for a title and the header, beyond the limit on rows of data."""
_MOST_LISTED = 50
"""The most ranges of rows that a message lists, so that it stays readable."""
_NUMBER_START = re.compile(r"[\s€$£+−-]*[.,]?\d")
_PRICE = re.compile(rf"[+−-]?{SPELLING}\.?\s?[+−-]?\d[\d\s.,]*")


class Sheet(list[Row]):
    """Rows of cells, numbered as a spreadsheet numbers them. A saved result stores the rows and `semicolons`."""

    semicolons = False  # whether cells are separated by semicolons, tabs or bars, so that a comma may be decimal
    unused: tuple[str, ...] = ()  # the parts of the file that are left out of these rows
    remarks: tuple[str, ...] = ()  # sentences about how it was read
    labels: Mapping[tuple[int, int], str] = {}  # by row number and position, how a format shows a number, as in A012

    def put(self, number: int, position: int, cell: Cell) -> None:
        """Set the cell at a row `number`, from 1, and a column `position`, from 0, and grow the grid if need be."""
        caps.COLUMNS.enforce(position + 1)
        caps.ROWS.enforce(number - HEADER_ROWS)
        self.extend([] for _ in range(number - len(self)))
        row = [*self[number - 1], *[""] * (position + 1 - len(self[number - 1]))]
        row[position] = cell
        self[number - 1] = row


def collect(rows: Iterable[list[Cell]]) -> Sheet:
    """Return rows as a sheet, without its trailing empty rows and cells. Raise if it is over a limit on size."""
    sheet, cells = Sheet(), 0
    for number, row in enumerate(rows, 1):
        cells += len(row)
        while row and row[-1] == "":
            row.pop()
        if number > (caps.ROWS.most if row else _LAST_ROW) or len(row) > caps.COLUMNS.most or cells > caps.CELLS.most:
            caps.COLUMNS.enforce(len(row))
            caps.CELLS.enforce(cells)
            caps.ROWS.enforce(number - HEADER_ROWS)
        if row:
            if len(sheet) < number - 1:
                sheet.extend([] for _ in range(number - 1 - len(sheet)))
            sheet.append(row)
    return sheet


def two_units(value: float, shown: str, heading: str) -> str:
    """Return the placeholder for a number whose format and heading have different units."""
    return f"{value:.15g} #FORMAT {shown} #HEADING {heading}!"


def unbracketed(text: str) -> str:
    """Return a text without the spaces and the brackets around it."""
    text = text.strip()
    return text[1:-1].strip() if text[:1] + text[-1:] in ("[]", "()") else text


def cell_at(row: Row, position: int) -> Cell:
    """Return a row's cell, which is empty beyond the row's end."""
    return row[position] if position < len(row) else ""


def starts_with_figure(cell: Cell) -> bool:
    """Return whether a cell is a number, or starts with one after any sign or currency symbol."""
    return not isinstance(cell, str) or _NUMBER_START.match(cell) is not None


def is_numeric(cell: Cell) -> bool:
    """Return whether a cell starts with a number, or is a price such as "EUR 5"."""
    return starts_with_figure(cell) or _PRICE.fullmatch(str(cell)) is not None


def fault(cell: Cell) -> str | None:
    """Return the cause and the fix if a cell has a placeholder or a spreadsheet's error, and else None."""
    if isinstance(cell, str) and cell.endswith("!") and (units := _TWO_UNITS.fullmatch(cell[:500])):
        fix = "Correct the heading, or give the cell a plain format."
        return f"its number format shows {units[1]}, but its heading says {units[2]}. {fix}"
    if not isinstance(cell, str) or not _ERROR.fullmatch(cell):
        return None
    return _FAULTS.get(cell, f"it holds the spreadsheet's error {cell}. Mend its formula.")


def letter(position: int) -> str:
    """Return a spreadsheet's name for the column at a position: A for 0, and AA for 26."""
    return (letter(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def listed(kind: str, names: Sequence[str]) -> list[str]:
    """Return a list of one phrase such as "columns A, B", or an empty list if there are no names."""
    return [f"{kind}{'s' if len(names) > 1 else ''} {', '.join(names)}"] if names else []


def listed_rows(numbers: Iterable[int], why: str) -> list[str]:
    """Return a list of one phrase such as "rows 3-5, 9 (hidden)", or an empty list if there are no rows."""
    runs: list[list[int]] = []
    for number in sorted(numbers):
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    spans = [str(first) if first == last else f"{first}-{last}" for first, last in runs[:_MOST_LISTED]]
    unlisted = sum(last - first + 1 for first, last in runs[_MOST_LISTED:])
    more = f" and {unlisted} more" if unlisted else ""
    return [f"{'row' if runs[0][0] == runs[-1][1] else 'rows'} {', '.join(spans)}{more} ({why})"] if runs else []
