"""The reading of a CSV or xlsx file into the one grid of cells that has its table.

Throughout, `is_known` says whether a heading names a quantity that the caller wants. It serves to find the header, and
to choose among a workbook's sheets.

A `Sheet` is such a grid, and a `Worksheet` (a tab) is one sheet of a workbook, with its formats and its layout. The
study is the user's input file, whose own values apply where a table gives none.
"""

import os
import re
from pathlib import Path
from typing import cast

from synthesis import caps
from synthesis.errors import InputError, at, quoted
from synthesis.study.tables.cells import Cell, Sheet, letter, listed, listed_rows
from synthesis.study.tables.delimited import read_csv
from synthesis.study.tables.files import decode, read_bytes
from synthesis.study.tables.headers import HEADER_WITHIN, Column, Header, IsKnown, find_header, on_one_line
from synthesis.study.tables.number_formats import Format
from synthesis.study.tables.workbooks import Worksheet, read_worksheets


def split_sheet(path: Path) -> tuple[Path, str | None]:
    """Return the file and the sheet's title of a path such as `book.xlsx#Sheet`. The title may be None."""
    match = re.fullmatch(r"(.+?\.(?:xls[xm]|csv))#(.+)", path.name, re.IGNORECASE)
    if match is None or os.path.isfile(path):  # noqa: PTH113 (Path's raises on a bad name)
        return path, None
    return path.with_name(match[1]), match[2]


def read_sheet(path: Path, warnings: list[str], is_known: IsKnown, title: str | None = None) -> Sheet:
    """Return a file's cells. With no `title`, a workbook's sheet is that whose header has the most known names."""
    path, named = split_sheet(Path(os.path.expanduser(path)))  # noqa: PTH111 (Path's raises on ~$book.xlsx)
    if title and named and title != named:
        raise InputError(f"two sheets are chosen, {quoted(named)} and {quoted(title)}. Keep one.", str(path))
    title, data = title or named, read_bytes(path, caps.TABLE_BYTES)
    with at(str(path)):
        if data.startswith(b"PK\x03\x04"):  # a zip archive
            tabs = read_worksheets(data, title)
            for tab in tabs:
                _join_lines(tab.sheet, is_known)
            return _choose_sheet(tabs, path, is_known, title is not None)
        if data.startswith(b"\xd0\xcf\x11\xe0"):  # an OLE compound file
            raise InputError("this is an old or an encrypted Excel file. Save it as plain xlsx or as CSV.")
        if title:
            raise InputError(f"only an xlsx file has sheets. Leave out the sheet {quoted(title)}.")
        sheet = read_csv(decode(data, str(path), warnings))
        if b'"' in data:
            _join_lines(sheet, is_known)
        return sheet


def _join_lines(sheet: Sheet, is_known: IsKnown) -> None:
    """Remove the line breaks from the cells. Headings stand near the top, and may be repeated further down."""
    joined: dict[str, str] = {}
    for number, row in enumerate(filter(None, sheet), 1):
        for position, cell in enumerate(row):
            if isinstance(cell, str) and "\n" in cell:
                if number <= HEADER_WITHIN and cell not in joined:
                    joined[cell] = on_one_line(cell, is_known)
                cast(list[Cell], row)[position] = joined.get(cell) or " ".join(cell.split())


def _choose_sheet(tabs: list[Worksheet], path: Path, is_known: IsKnown, first: bool) -> Sheet:
    """Return the cells of the `first` worksheet, or else of the likeliest, with a note of those left out."""

    def rank(tab: Worksheet) -> tuple[bool, int, bool]:
        header = find_header(tab.sheet, is_known)
        known = {column.name for column in header.columns if is_known(column.name)} if header else ()
        # A cover sheet or a page of notes has no numbers.
        has_digits = any(str(cell)[:1].isdigit() for row in tab.sheet[1:] for cell in row)
        return tab.visible, len(known) if has_digits or len(known) > 1 else 0, has_digits

    if not tabs:
        return Sheet()
    tab = tabs[0] if first else max(tabs, key=rank)
    sheet = _as_shown(tab, is_known)
    others = [quoted(other.title) + ("" if other.visible else " (hidden)") for other in tabs if other is not tab]
    sheet.unused = (*listed("sheet", others), *sheet.unused)
    if others and not first:
        choice = quoted(f"{path.name[-40:]}#NAME")
        sheet.remarks += (f"The sheet {quoted(tab.title)} is read; for another, give the path as {choice}.",)
    return sheet


def _as_shown(tab: Worksheet, is_known: IsKnown) -> Sheet:
    """Return a worksheet's cells with their number formats applied, and without hidden rows, totals and captions.

    All this is done in the cells themselves, as they are all that a saved result stores.
    """
    sheet, header = tab.sheet, find_header(tab.sheet, is_known)
    if header is None:
        return sheet
    _apply_formats(tab, header, is_known)
    for numbers, why in ((tab.hidden_rows, "hidden"), (tab.totals, "totals"), (tab.captions, "text")):
        left_out = [number for number in numbers if header.end < number <= len(sheet) and sheet[number - 1]]
        sheet.unused += tuple(listed_rows(left_out, why))
        for number in left_out:
            sheet[number - 1] = []
    # To leave out a hidden column would put the study's own value in its place.
    hidden = [letter(c.position) for c in header.columns if c.position in tab.hidden_columns and is_known(c.name)]
    sheet.remarks += tuple(f"Read although hidden: {columns}." for columns in listed("column", hidden))
    return sheet


def _apply_formats(tab: Worksheet, header: Header, is_known: IsKnown) -> None:
    """Apply each cell's number format to it, and note any text in a format that is not read as a unit."""
    sheet, columns = tab.sheet, {column.position: column for column in header.columns}
    labels: dict[tuple[int, int], str] = {}
    styles: dict[tuple[Column, Format], None] = {}
    for (number, position), style in tab.formats.items():
        if not isinstance(value := sheet[number - 1][position], str):
            column = columns.get(position) if number > header.end else None
            sheet.put(number, position, style.cell(value, column.unit if column else ""))
            if column and style.digits:
                labels[number, position], styles[column, style] = style.label(value), None
    sheet.labels = labels
    remarks = (
        f"The number format of {quoted(column.name)} shows {text}, which is not read as its unit."
        for column, style in styles
        if is_known(column.name) and (text := style.ignored(column.unit))
    )
    sheet.remarks += tuple(dict.fromkeys(remarks))
