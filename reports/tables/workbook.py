"""Writes a table as an Excel workbook, whose numbers, unlike a CSV's, are read alike in every locale."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from html import escape

from reports.tables.columns import Column

MOST_ROWS = 1_048_575  # Excel's limit, less the header
ROWS_AT_ONCE = 5000  # formatted in one piece, which bounds the memory that a long table takes
_SHEET = "xl/worksheets/sheet1.xml"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LOOKS_ESCAPED = re.compile("(?<=_)(?=x[0-9A-Fa-f]{4}_)")
_LONGEST_TEXT = 32_767  # Excel's limit on the characters of a cell


def workbook(header: Sequence[str], table: Sequence[Column], texts: Mapping[str, list[str]]) -> bytes:
    """Return the bytes of a workbook with one sheet: the columns of `table`, and then those of `texts`.

    XlsxWriter makes all but the rows. Their XML is formatted here, as writing cell by cell is too slow for big tables.
    """
    widths = [max(map(len, column.choices), default=12) for column in table]
    widths += [max(map(len, column), default=0) for column in texts.values()]
    content = io.BytesIO()
    with (
        zipfile.ZipFile(_empty_workbook(header, widths, len(table[0].values))) as empty,
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
    ):
        for name in empty.namelist():
            with book.open(name, "w") as part:
                head, end, tail = empty.read(name).partition(b"</sheetData>")
                part.write(head)
                for rows in _rows(table, texts) if name == _SHEET else ():
                    part.write(rows.encode())
                part.write(end + tail)
    return content.getvalue()


def _empty_workbook(header: Sequence[str], widths: Sequence[int], size: int) -> io.BytesIO:
    """Return a workbook with only the header row, which declares `size` more rows."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})  # so that equal tables give equal files
        sheet, bold = book.add_worksheet("designs"), book.add_format({"bold": True})
        for number, (title, width) in enumerate(zip(header, widths, strict=True)):
            sheet.write_string(0, number, _NOT_IN_XML.sub("\ufffd", title), bold)
            sheet.set_column(number, number, min(60, max(len(title), width) + 2))
        sheet.freeze_panes(1, 1)
        sheet.dim_rowmax = size  # readers trust the extent that a sheet declares
    return content


def _rows(table: Sequence[Column], texts: Mapping[str, list[str]]) -> Iterator[str]:
    """Yield the XML of the sheet's rows, in pieces."""
    cells = "".join("%s" if column.choices else "<c><v>%.15g</v></c>" for column in table)
    form, size = f'<row r="%d">{cells}{"%s" * len(texts)}</row>', len(table[0].values)
    for start in range(0, size, ROWS_AT_ONCE):
        rows = slice(start, start + ROWS_AT_ONCE)
        columns = [*(_cells(column, rows) for column in table), *(map(_text_cell, own[rows]) for own in texts.values())]
        xml = "".join([form % row for row in zip(range(2, size + 2)[rows], *columns, strict=True)])
        for word, shown in (("nan", ""), ("inf", "inf"), ("-inf", "-inf")):  # a workbook has no such numbers
            xml = xml.replace(f"<c><v>{word}</v></c>", _text_cell(shown))
        yield xml


def _cells(column: Column, rows: slice) -> Sequence[float | str]:
    """Return some rows of a column: numbers as they are, and choices as the XML of their cells."""
    values: list[float] = column.values[rows].tolist()
    return [_text_cell(column.choices[int(v)] if v == v else "") for v in values] if column.choices else values


@lru_cache(maxsize=1000)
def _text_cell(text: str) -> str:
    """Return the XML of an inline string, a type of cell that is never run as a formula.

    Excel would read _x0041_ as the letter A, so such text is split over several runs.
    """
    pieces = _LOOKS_ESCAPED.split(escape(_NOT_IN_XML.sub("\ufffd", text[:_LONGEST_TEXT]), quote=False))
    runs = [f'<t xml:space="preserve">{piece}</t>' for piece in pieces]
    inner = runs[0] if len(runs) == 1 else "".join(f"<r>{run}</r>" for run in runs)
    return f'<c t="inlineStr"><is>{inner}</is></c>' if text else "<c/>"
