"""Tables with units in their headers. `synth check --designs` reads a front back exactly."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from objectives.machine import Trace
from reports.tables import columns
from reports.tables.columns import Column
from reports.tables.workbook import workbook
from reports.text.parts import table as parts_table
from synthesis.results.designs import Designs
from synthesis.results.result import Result, Sweep
from synthesis.study.study import Study
from synthesis.study.units.dimension import PLAIN

_AT_ONCE = 5000


def front(result: Result) -> Iterator[str]:
    yield from _table(*_front(result))


def front_workbook(result: Result) -> bytes:
    table, texts = _front(result)
    return workbook([*_header(table), *texts], table, texts)


def _front(result: Result) -> tuple[list[Column], dict[str, list[str]]]:
    study, designs, size = result.study, result.designs, len(result.designs)
    inputs = [*result.supplied, *(name for name in designs.values if name in study.pinned)]
    numbers = {"design": np.arange(size)} | ({} if result.rows is None else {"row": result.rows})
    first = [Column(name, PLAIN, values.astype(float)) for name, values in numbers.items()]
    texts = _verdicts(designs) | {"recommended": ["yes" * (index == result.recommended) for index in range(size)]}
    return [*first, *columns.every(study, designs, inputs), *_rounded(result), *_fixed(result)], texts


def _rounded(result: Result) -> Iterator[Column]:
    for name, values in result.designs.rounded.items():
        unit = result.study.units[name]
        yield Column(f"rounded {name}", unit, values / unit.factor)


def _fixed(result: Result) -> Iterator[Column]:
    for name in result.study.varied if result.fixes else ():
        values, unit = np.full(len(result.designs), np.nan), result.study.units[name]
        for index, fixed in result.fixes.items():
            values[index] = fixed.values[name].item(0) if fixed else np.nan
        yield Column(f"fixed {name}", unit, values / unit.factor, result.study.entries[name].choices)


def parts(result: Result, index: int) -> str:
    header, rows = parts_table(result, index)
    words = header.index("design")  # the columns after it hold numbers, and the machine's own choices
    text = _lines([header, *([*map(_guarded, row[:words]), *row[words:]] for row in rows)])
    return "\ufeff" * (not text.isascii()) + text


def sweep(swept: Sweep) -> Iterator[str]:
    return _table(
        columns.every(swept.study, swept.designs, (axis.name for axis in swept.axes)), _verdicts(swept.designs)
    )


def trace(study: Study, curves: Trace) -> Iterator[str]:
    return _table([columns.of_series(study, name, series) for name, series in curves.items()], {}, digits=9)


def _verdicts(designs: Designs) -> dict[str, list[str]]:
    failures = designs.failures()
    return {"feasible": ["no" if failure else "yes" for failure in failures], "failure": failures}


def _header(table: Sequence[Column]) -> list[str]:
    return [f"{column.name} [{column.unit.label}]" if column.unit.label else column.name for column in table]


def _table(table: Sequence[Column], texts: Mapping[str, list[str]], digits: int = 15) -> Iterator[str]:
    header = _header(table)
    words = [*header, *(choice for column in table for choice in column.choices), *map("".join, texts.values())]
    # Without the mark, Excel would read the letters in a local code page.
    yield "\ufeff" * (not all(word.isascii() for word in words)) + _lines([[*map(_guarded, header), *texts]])
    for start in range(0, len(table[0].values) if table else 0, _AT_ONCE):
        rows = slice(start, start + _AT_ONCE)
        cells = [_cells(column, rows, digits) for column in table]
        yield _lines(list(zip(*cells, *(map(_guarded, column[rows]) for column in texts.values()), strict=True)))


def _cells(column: Column, rows: slice, digits: int) -> list[str]:
    values, form = column.values[rows].tolist(), f"%.{digits}g"
    if column.choices:
        return [_guarded(column.choices[int(value)]) if value == value else "" for value in values]
    return [form % value if value == value else "" for value in values]


def _guarded(text: str) -> str:
    """A spreadsheet would run text that starts like a formula."""
    return "'" + text if text.startswith(("=", "+", "-", "@", "\t", "\r", "'")) else text


def _lines(rows: Sequence[Sequence[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
