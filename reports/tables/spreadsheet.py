"""The CSV files of an output folder, and its Excel workbook, with the units in their headers.

A result's table has every digit, so that `synth check --designs` reads the same designs back.
"""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from objectives.machine import Trace
from reports.tables import columns
from reports.tables.columns import Column
from reports.tables.workbook import ROWS_AT_ONCE, workbook
from reports.text.formatting import Grid
from reports.text.parts import table as parts_table
from synthesis.results.designs import Designs
from synthesis.results.result import Result, Sweep
from synthesis.study.study import Study
from synthesis.study.units.dimension import PLAIN


def front(result: Result) -> Iterator[str]:
    """Yield the CSV of a result's designs, in pieces."""
    yield from _table(*_front(result))


def front_workbook(result: Result) -> bytes:
    """Return the Excel workbook of a result's designs."""
    table, texts = _front(result)
    return workbook([*_header(table), *texts], table, texts)


def _front(result: Result) -> tuple[list[Column], dict[str, list[str]]]:
    """Return the columns of numbers of a result's table, and its columns of text by their headers."""
    study, designs, size = result.study, result.designs, len(result.designs)
    inputs = [*result.supplied, *(name for name in designs.values if name in study.pinned)]
    numbers = {"design": np.arange(size)} | ({} if result.rows is None else {"row": result.rows})
    first = [Column(name, PLAIN, values.astype(float)) for name, values in numbers.items()]
    rounded = [columns.of_values(study, name, values, "rounded ") for name, values in designs.rounded.items()]
    texts = _verdicts(designs) | {"recommended": ["yes" if k == result.recommended else "" for k in range(size)]}
    return [*first, *columns.every(study, designs, inputs), *rounded, *_fixed(result)], texts


def _fixed(result: Result) -> Iterator[Column]:
    """Yield a column for each variable of the repaired designs, if `check --fix` looked for any."""
    study = result.study
    for name in study.varied if result.fixes else ():
        values = np.full(len(result.designs), np.nan)
        for index, fixed in result.fixes.items():
            values[index] = fixed.values[name].item(0) if fixed else np.nan
        yield columns.of_values(study, name, values, "fixed ")._replace(choices=study.entries[name].choices)


def parts(result: Result, index: int) -> str:
    """Return the CSV of the parts list of design `index`."""
    header, rows = parts_table(result, index)
    words = header.index("design")  # the columns after it hold numbers, and the machine's own choices
    text = _lines([header, *([*map(_escaped, row[:words]), *row[words:]] for row in rows)])
    return _byte_order_mark([text]) + text


def of_grid(grid: Grid) -> str:
    """Return the CSV of a small table of words and numbers."""

    def cell(text: str) -> str:
        return text if re.fullmatch(r"-[\d.]+(e[+-]?\d+)?", text) else _escaped(text)

    text = _lines([grid.header, *(list(map(cell, row)) for row in grid.rows)])
    return _byte_order_mark([text]) + text


def sweep(swept: Sweep) -> Iterator[str]:
    """Yield the CSV of a sweep's points, in pieces."""
    axes = [axis.name for axis in swept.axes]
    return _table(columns.every(swept.study, swept.designs, axes), _verdicts(swept.designs))


def trace(study: Study, curves: Trace) -> Iterator[str]:
    """Yield the CSV of a machine's curves, in pieces."""
    return _table([columns.of_series(study, name, series) for name, series in curves.items()], {}, digits=9)


def _verdicts(designs: Designs) -> dict[str, list[str]]:
    failures = designs.failures()
    return {"feasible": ["no" if failure else "yes" for failure in failures], "failure": failures}


def _header(table: Sequence[Column]) -> list[str]:
    return [f"{column.name} [{column.unit.label}]" if column.unit.label else column.name for column in table]


def _table(table: Sequence[Column], texts: Mapping[str, list[str]], digits: int = 15) -> Iterator[str]:
    """Yield a CSV in pieces, so that a long one is never in memory whole. The `texts` follow the numbers."""
    header = _header(table)
    words = [*header, *(choice for column in table for choice in column.choices), *map("".join, texts.values())]
    yield _byte_order_mark(words) + _lines([[*map(_escaped, header), *texts]])
    for start in range(0, len(table[0].values) if table else 0, ROWS_AT_ONCE):
        rows = slice(start, start + ROWS_AT_ONCE)
        cells = [_cells(column, rows, digits) for column in table]
        yield _lines(list(zip(*cells, *(map(_escaped, column[rows]) for column in texts.values()), strict=True)))


def _byte_order_mark(texts: Iterable[str]) -> str:
    """Return the mark of UTF-8, unless all texts are ASCII. Without it, Excel reads them in a local code page."""
    return "" if all(text.isascii() for text in texts) else "\ufeff"


def _cells(column: Column, rows: slice, digits: int) -> list[str]:
    values, form = column.values[rows].tolist(), f"%.{digits}g"
    if column.choices:
        return [_escaped(column.choices[int(value)]) if value == value else "" for value in values]
    return [form % value if value == value else "" for value in values]


def _escaped(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if text.startswith(("=", "+", "-", "@", "\t", "\r", "'")) else text


def _lines(rows: Sequence[Sequence[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
