"""The reading of an xlsx file's worksheets: their cells, number formats, hidden rows, merged cells and totals."""

import io
import re
import warnings
import zipfile
import zlib
from dataclasses import dataclass, field
from typing import IO, Any
from xml.etree import ElementTree

from synthesis import caps
from synthesis.errors import InputError, quoted, suggestion
from synthesis.study.tables.archives import plain_archive
from synthesis.study.tables.cells import UNSTORED, Cell, Sheet, cell_at, collect, is_numeric, letter
from synthesis.study.tables.number_formats import Format, read_format

_CORRUPTION_ERRORS = (
    zipfile.BadZipFile, zlib.error, KeyError, ValueError, TypeError, IndexError, SyntaxError, OSError, EOFError,
    NotImplementedError,
)  # fmt: skip
_SUMMARY = re.compile(r"\b(?:SUM|AVERAGE|MEDIAN|SUBTOTAL)\((?:\d+,)?(?:([A-Z]+)(\d+):\1(\d+)|\w*\[[^@\]]+\])\)")
_ESCAPED = re.compile(r"_x00[01][0-9A-Fa-f]_")  # a control character, such as the first half of a Windows line break
_PLAIN = Format()


@dataclass
class Worksheet:
    """One tab of a workbook, with its cells and its layout. Rows count from 1, and columns from 0.

    `formats` has, by row and column, the number formats that add text or a scale.
    """

    title: str
    visible: bool
    sheet: Sheet = field(default_factory=Sheet)
    formats: dict[tuple[int, int], Format] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    totals: set[int] = field(default_factory=set)  # rows whose formulas sum the cells above
    captions: set[int] = field(default_factory=set)  # rows of one text, merged across


def read_worksheets(data: bytes, chosen: str | None) -> list[Worksheet]:
    """Return the worksheets that have cells. With one `chosen` by its title, the others follow it, unread."""
    import openpyxl

    try:
        data = plain_archive(data)
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that we don't read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            stale = any(
                re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(name))
                for name in archive.namelist()
                if name.endswith("workbook.xml")
            )
            if chosen is None:
                return [tab for source in book.worksheets if any((tab := _worksheet(source, stale)).sheet)]
            by_title = {source.title.strip().casefold(): source for source in book.worksheets}
            if (found := by_title.pop(chosen.strip().casefold(), None)) is None:
                raise InputError(f"it has no sheet {quoted(chosen)}. {suggestion(chosen, book.sheetnames)}")
            unread = (Worksheet(source.title, source.sheet_state == "visible") for source in by_title.values())
            return [_worksheet(found, stale), *unread]
    except InputError:
        raise
    except _CORRUPTION_ERRORS as error:
        raise InputError(f"this is not a readable xlsx file ({error}). Save it again as xlsx or as CSV.") from None


def _worksheet(source: Any, stale: bool) -> Worksheet:
    """Read the cells and the layout of one of openpyxl's worksheets."""
    tab = Worksheet(source.title, source.sheet_state == "visible")

    def content(cell: Any) -> Cell:
        if not isinstance(cell.value, int | float) or isinstance(cell.value, bool):
            return "" if cell.value is None else _unescaped(str(cell.value)).strip()
        style = read_format(cell.number_format or "")
        if style.percent:
            return style.cell(cell.value)
        if style != _PLAIN:
            tab.formats[cell.row, cell.column - 1] = style
        return float(cell.value)

    source.reset_dimensions()  # some writers state a wrong size
    tab.sheet = collect([content(cell) for cell in row] for row in source.iter_rows())
    # openpyxl's streaming reader leaves out the layout, and its full reader has no bound on memory.
    with source._get_source() as xml:
        _read_layout(tab, xml, stale)
    return tab


def _unescaped(text: str) -> str:
    """Return a cell's text with each escaped control character as a line break or a space."""
    if "_x00" not in text:
        return text
    return _ESCAPED.sub(lambda code: "\n" if code[0][-2] in "AaDd" else " ", text)


def _read_layout(tab: Worksheet, xml: IO[bytes], stale: bool) -> None:
    """Add the hidden rows and columns, totals, merged cells and formulas without values from a worksheet's XML.

    `stale` says that the file asks for its formulas to be recalculated, so that it may have stored a 0 for each.
    """
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    merges: list[Any] = []
    stored: dict[tuple[int, int], str | None] = {}
    number = 0
    for _, element in ElementTree.iterparse(xml):
        space, _, tag = element.tag.rpartition("}")
        hidden = element.get("hidden") in ("1", "true")
        if tag == "mergeCell":
            merges.append(range_boundaries(element.get("ref", "")))
        elif tag == "col" and hidden:
            last = min(int(element.get("max", 0)), caps.COLUMNS.most)
            tab.hidden_columns.update(range(max(0, int(element.get("min", 1)) - 1), last))
        elif tag == "row":
            number, column, sums, typed = int(element.get("r", number + 1)), 0, False, False
            if hidden or element.get("ht") == "0":
                tab.hidden_rows.add(number)
            for cell in element:
                column = coordinate_to_tuple(place)[1] if (place := cell.get("r")) else column + 1
                formula, value = cell.findtext(f"{space}}}f"), cell.findtext(f"{space}}}v")
                if formula is None:
                    typed |= bool(value) and cell.get("t", "n") == "n"
                else:
                    stored[number, column - 1] = value if value or cell.get("t") == "str" else None
                    sums |= _is_total(formula, letter(column - 1), number)
            if sums and not typed:
                tab.totals.add(number)
            element.clear()
    placeholders = stale and set(stored.values()) <= {"0", None}
    for (number, position), value in stored.items():
        if value is None or placeholders:
            tab.sheet.put(number, position, UNSTORED)
    _fill_merged(tab, merges)


def _is_total(formula: str, column: str, number: int) -> bool:
    """Return whether a cell's formula is a sum or a mean of the cells above it."""
    match = _SUMMARY.search(formula.replace("$", "").upper())
    return match is not None and (not match[1] or (match[1] == column and int(match[2]) <= int(match[3]) < number))


def _fill_merged(tab: Worksheet, merges: list[tuple[int, int, int, int]]) -> None:
    """Copy each merged cell into the rows and columns that it covers, except those that are otherwise empty."""
    sheet, covered = tab.sheet, 0
    filled = {i for row in sheet for i, cell in enumerate(row) if cell != ""} if merges else set()
    used = [any(cell != "" for cell in row) for row in sheet] if merges else []
    for left, top, right, bottom in merges:
        if top > len(sheet) or (value := cell_at(sheet[top - 1], left - 1)) == "":
            continue
        positions = [i for i in filled if left - 1 <= i < right]
        numbers = range(top, min(bottom, len(sheet)) + 1)
        covered += len(filled) + len(positions) * len(numbers)
        caps.CELLS.enforce(covered)
        if len(positions) > 1 and not is_numeric(value) and set(sheet[top - 1]) <= {"", value}:
            tab.captions.add(top)
        for number in (n for n in numbers if used[n - 1]):
            for position in positions:
                sheet.put(number, position, value)
                if style := tab.formats.get((top, left - 1)):
                    tab.formats[number, position] = style
