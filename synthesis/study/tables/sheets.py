"""A CSV or xlsx file to the one grid of cells that holds its table."""

import csv
import io
import os
import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import cast

from synthesis import caps
from synthesis.errors import InputError, at, quoted
from synthesis.study.tables.cells import Cell, Sheet, collect, letter, listed, listed_rows
from synthesis.study.tables.files import decode, read_bytes
from synthesis.study.tables.headers import HEADER_WITHIN, Column, Header, find_header, on_one_line
from synthesis.study.tables.number_formats import Format
from synthesis.study.tables.workbooks import Page, read_pages

__all__ = ["Sheet", "read_sheet", "split_sheet"]

_DELIMITERS = ";\t|,"


def split_sheet(path: Path) -> tuple[Path, str | None]:
    """The file and the sheet of `book.xlsx#Sheet`."""
    match = re.fullmatch(r"(.+?\.(?:xls[xm]|csv))#(.+)", path.name, re.IGNORECASE)
    if match is None or os.path.isfile(path):  # noqa: PTH113 (Path's raises on a bad name)
        return path, None
    return path.with_name(match[1]), match[2]


def read_sheet(path: Path, warnings: list[str], is_known: Callable[[str], bool], title: str | None = None) -> Sheet:
    """Without a `title`, a workbook's sheet is the one whose header has the most known names."""
    path, named = split_sheet(Path(os.path.expanduser(path)))  # noqa: PTH111 (Path's raises on ~$book.xlsx)
    if title and named and title != named:
        raise InputError(f"two sheets are chosen, {quoted(named)} and {quoted(title)}. Keep one.", str(path))
    title, data = title or named, read_bytes(path, caps.TABLE_BYTES)
    with at(str(path)):
        if data.startswith(b"PK\x03\x04"):
            pages = read_pages(data, title)
            for page in pages:
                _join_lines(page.sheet, is_known)
            return _chosen(pages, path, is_known, title is not None)
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError("this is an old or an encrypted Excel file. Save it as plain xlsx or as CSV.")
        if title:
            raise InputError(f"only an xlsx file has sheets. Leave out the sheet {quoted(title)}.")
        sheet = _read_csv(decode(data, str(path), warnings))
        if b'"' in data:
            _join_lines(sheet, is_known)
        return sheet


def _join_lines(sheet: Sheet, is_known: Callable[[str], bool]) -> None:
    """Take the line breaks out of the cells. Headings stand near the top, and may be repeated further down."""
    joined: dict[str, str] = {}
    for number, row in enumerate(filter(None, sheet), 1):
        for position, cell in enumerate(row):
            if isinstance(cell, str) and "\n" in cell:
                if number <= HEADER_WITHIN and cell not in joined:
                    joined[cell] = on_one_line(cell, is_known)
                cast(list[Cell], row)[position] = joined.get(cell) or " ".join(cell.split())


def _chosen(pages: list[Page], path: Path, is_known: Callable[[str], bool], first: bool) -> Sheet:
    def merit(page: Page) -> tuple[bool, int, bool]:
        header = find_header(page.sheet, is_known)
        known = {column.name for column in header.columns if is_known(column.name)} if header else ()
        # A cover sheet or a page of notes has no numbers.
        has_digits = any(str(cell)[:1].isdigit() for row in page.sheet[1:] for cell in row)
        return page.visible, len(known) if has_digits or len(known) > 1 else 0, has_digits

    if not pages:
        return Sheet()
    page = pages[0] if first else max(pages, key=merit)
    sheet = _as_shown(page, is_known)
    others = [quoted(other.title) + ("" if other.visible else " (hidden)") for other in pages if other is not page]
    sheet.unused = (*listed("sheet", others), *sheet.unused)
    if others and not first:
        choice = quoted(f"{path.name[-40:]}#NAME")
        sheet.remarks += (f"The sheet {quoted(page.title)} is read; for another, give the path as {choice}.",)
    return sheet


def _as_shown(page: Page, is_known: Callable[[str], bool]) -> Sheet:
    """The layout is settled in the cells themselves, as they are all that a result stores."""
    sheet, header = page.sheet, find_header(page.sheet, is_known)
    if header is None:
        return sheet
    _apply_formats(page, header, is_known)
    for numbers, why in ((page.hidden_rows, "hidden"), (page.totals, "totals"), (page.captions, "text")):
        left_out = [number for number in numbers if header.end < number <= len(sheet) and sheet[number - 1]]
        sheet.unused += tuple(listed_rows(left_out, why))
        for number in left_out:
            sheet[number - 1] = []
    # To leave out a hidden column would put the study's own value in its place.
    hidden = [letter(c.position) for c in header.columns if c.position in page.hidden_columns and is_known(c.name)]
    sheet.remarks += tuple(f"Read although hidden: {columns}." for columns in listed("column", hidden))
    return sheet


def _apply_formats(page: Page, header: Header, is_known: Callable[[str], bool]) -> None:
    sheet, columns = page.sheet, {column.position: column for column in header.columns}
    labels: dict[tuple[int, int], str] = {}
    shapes: dict[tuple[Column, Format], None] = {}
    for (number, position), shape in page.formats.items():
        if not isinstance(value := sheet[number - 1][position], str):
            column = columns.get(position) if number > header.end else None
            sheet.put(number, position, shape.cell(value, column.unit if column else ""))
            if column and shape.digits:
                labels[number, position], shapes[column, shape] = shape.label(value), None
    sheet.labels = labels
    remarks = (
        f"The number format of {quoted(column.name)} shows {text}, which is not read as its unit."
        for column, shape in shapes
        if is_known(column.name) and (text := shape.ignored(column.unit))
    )
    sheet.remarks += tuple(dict.fromkeys(remarks))


def _read_csv(text: str) -> Sheet:
    delimiter = _delimiter(text)
    semicolons = delimiter == ";" or (delimiter != "," and delimiter in text)
    text = text.rstrip(f"{delimiter} \n")  # a spreadsheet exports each row that has a format
    caps.ROWS.enforce(text.count("\n") - 100)
    caps.CELLS.enforce(text.count(delimiter))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = (map(str.strip, row) for row in reader)
        guarded = "'" in text or '="' in text
        sheet = collect([*(map(_unguarded, row) if guarded else row)] for row in rows)
    except csv.Error as error:
        raise InputError(f"line {reader.line_num} can't be read ({error}). Look for a quote left open.") from None
    if reader.line_num > len(sheet) > 0 and any(
        "\n" in str(cell) and delimiter in str(cell) and text.count('"') % 2 for cell in sheet[-1]
    ):
        raise InputError(f"row {len(sheet)} opens a quote that is never closed. Close it, or write inches as in.")
    sheet.semicolons = semicolons
    return sheet


def _unguarded(cell: str) -> str:
    """Without the marks that keep a spreadsheet from reading text as a formula or a number."""
    if cell.startswith("'"):
        return cell[1:]
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def _delimiter(text: str) -> str:
    """The mark that splits the most lines into the same number of cells. A comma may be decimal, so it loses ties."""
    if text[:4].casefold() == "sep=" and text[4:5] in tuple(_DELIMITERS):
        return text[4]
    lines = [line for line in text[:100_000].split("\n")[:200] if line.strip()]

    def agreement(delimiter: str) -> int:
        try:
            widths = Counter(len(row) for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return 0
        split = sum(count for width, count in widths.items() if width > 1)
        return split if delimiter != "," else max((count for width, count in widths.items() if width > 1), default=0)

    best = max(_DELIMITERS, key=agreement)
    # One column of decimal commas is not two columns: its header has no comma.
    if best == "," and not any("," in line and any(char.isalpha() for char in line) for line in lines):
        return "\t"
    return best if agreement(best) else "\t"
