"""The parser of CSV files whose delimiter, a comma, a semicolon, a tab or a bar, must be detected from their text."""

import csv
import io
from collections import Counter

from synthesis import caps
from synthesis.errors import InputError
from synthesis.study.tables.cells import HEADER_ROWS, Sheet, collect

_DELIMITERS = ";\t|,"
_SAMPLE_CHARACTERS, _SAMPLE_LINES = 100_000, 200
"""The most characters and lines from which the delimiter is detected: enough to get past a title, and quick."""


def read_csv(text: str) -> Sheet:
    """Return the cells of a CSV file's text."""
    delimiter = _delimiter(text)
    semicolons = delimiter == ";" or (delimiter != "," and delimiter in text)
    text = text.rstrip(f"{delimiter} \n")  # a spreadsheet exports each row that has a format
    caps.ROWS.enforce(text.count("\n") - HEADER_ROWS)
    caps.CELLS.enforce(text.count(delimiter))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = (map(str.strip, row) for row in reader)
        escaped = "'" in text or '="' in text
        sheet = collect([*(map(_unescaped, row) if escaped else row)] for row in rows)
    except csv.Error as error:
        raise InputError(f"line {reader.line_num} can't be read ({error}). Look for a quote left open.") from None
    last_row = map(str, sheet[-1]) if reader.line_num > len(sheet) > 0 else ()
    if any("\n" in cell and delimiter in cell for cell in last_row) and text.count('"') % 2:
        raise InputError(f"row {len(sheet)} opens a quote that is never closed. Close it, or write inches as in.")
    sheet.semicolons = semicolons
    return sheet


def _unescaped(cell: str) -> str:
    """Return a cell without the marks that keep a spreadsheet from reading text as a formula or a number."""
    if cell.startswith("'"):
        return cell[1:]
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def _delimiter(text: str) -> str:
    """Return the delimiter that splits the most lines.

    A comma may be decimal, so it loses ties, and counts only the lines that it splits into the same number of cells.
    """
    if text[:4].casefold() == "sep=" and text[4:5] in tuple(_DELIMITERS):
        return text[4]
    lines = [line for line in text[:_SAMPLE_CHARACTERS].split("\n")[:_SAMPLE_LINES] if line.strip()]

    def agreement(delimiter: str) -> int:
        try:
            widths = Counter(len(row) for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return 0
        counts = [count for width, count in widths.items() if width > 1]
        return max(counts, default=0) if delimiter == "," else sum(counts)

    best = max(_DELIMITERS, key=agreement)
    # One column of decimal commas is not two columns: its header has no comma.
    if best == "," and not any("," in line and any(char.isalpha() for char in line) for line in lines):
        return "\t"
    return best if agreement(best) else "\t"
