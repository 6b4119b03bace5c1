"""The reading of designs that the user supplies: the rows of a table or a DataFrame, or the range of a sweep.

A study is the user's problem, with its named inputs and outputs (its entries). A design is one set of values for some
of those inputs.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from objectives.machine import Array, Index
from synthesis import caps
from synthesis.errors import InputError, at, quoted, suggestion
from synthesis.study.assembly import with_columns
from synthesis.study.document import fold
from synthesis.study.entries import Entry, match_name
from synthesis.study.precedence import Precedence, with_rows
from synthesis.study.study import Study
from synthesis.study.tables.cells import Cell, Sheet
from synthesis.study.tables.headers import Column
from synthesis.study.tables.matching import match_headings, match_subjects, misspelt
from synthesis.study.tables.sheets import read_sheet
from synthesis.study.tables.table import Table, explained, find_table
from synthesis.study.units.dimension import PLAIN, Unit
from synthesis.study.units.quantities import split_quantity

# The columns that the tables of results add, which are ignored when one is read back.
_OWN_COLUMNS = ("design", "row", "feasible", "failure", "recommended")
_OWN_PREFIXES = ("worst ", "miss of ", "fixed ", "rounded ")
_MOST_ERRORS = 10
"""The most errors to list when every row is bad, as more would mostly repeat them."""
_FRAME_ADVICE = "Name each column after one of the study's values."


class Rejected(NamedTuple):
    """A row of a table that can't be read, with its number in the file and the error's message."""

    row: int
    error: str


@dataclass(frozen=True)
class Proposals:
    """The designs of a table: the valid rows' values in SI, by input, and their numbers in the file.

    `study` is the study as it is read together with the table's columns.
    """

    study: Study
    values: Mapping[str, Array]
    rows: Index
    rejected: tuple[Rejected, ...] = ()
    units: Mapping[str, Unit] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


def _alternatives(study: Study) -> dict[str, Entry]:
    """Return the entries for the other forms in which the machine accepts an input, as catalogues give it."""
    declared = study.machine.alternatives if study.machine else ()
    return {own.name: Entry.of(own.parameter, "parameter") for own in declared}


def read_designs(study: Study, path: Path, title: str | None = None) -> Proposals:
    """Read designs from a CSV or xlsx file. `title` chooses a sheet."""
    entries = {**study.entries, **_alternatives(study)}

    def is_known(heading: str) -> bool:
        return match_name(heading, entries) is not None

    def is_input(heading: str) -> bool:
        return (name := match_name(heading, entries)) is not None and entries[name].is_input

    warnings: list[str] = []
    sheet = read_sheet(path, warnings, is_input, title)
    advice = "Head each column with an input and its unit, like crank_length [mm]."
    with explained(sheet):
        return _read_table(study, find_table(sheet, str(path), is_known, advice), warnings, advice)


def designs_from_frame(study: Study, frame: Any) -> Proposals:
    """Read designs from a DataFrame, or a mapping of names to arrays, in SI."""
    table = frame_table(study, frame, "designs", lambda heading: heading)
    return replace(_read_table(study, table, [], _FRAME_ADVICE), units={})


def frame_table(study: Study, frame: Any, title: str, subject: Callable[[str], str]) -> Table:
    """Return a DataFrame as a table whose headings have SI units.

    `subject` returns, for a heading, the name of the quantity whose unit its column has.
    """
    import pandas as pd

    frame = pd.DataFrame(frame)
    header: list[Cell] = []
    entries = {**_alternatives(study), **study.entries}
    headings = [str(heading).replace("+/-", "±") for heading in frame.columns]
    names = match_subjects(headings, entries, subject)
    for name in headings:
        unit = entries[names[name]].declared if name in names and not name.endswith("%") else PLAIN
        si = "rad" if unit.is_angle else "rad/s" if unit.dimension.label == "1/s" else unit.dimension.label
        header.append(f"{name} [{si}]" if si else name)
    cells = frame.astype(object).where(frame.notna(), "")
    rows = ([_frame_cell(value) for value in row] for row in cells.itertuples(index=False))
    sheet = Sheet([header, *rows])
    table = find_table(sheet, title, lambda name: bool(match_name(subject(name), entries)), _FRAME_ADVICE)
    return replace(table, numbers=tuple(number - 1 for number in table.numbers))


def _frame_cell(value: Any) -> Cell:
    """Return a value as a cell. One that is neither text nor a number, such as a date, becomes unreadable text."""
    if isinstance(value, str):
        return value
    return float(value) if isinstance(value, float | Real | Decimal | np.bool_) else f"<{value}>"


def _read_table(study: Study, table: Table, warnings: list[str], advice: str) -> Proposals:
    """Return the designs in a table. A bad row is set aside, and a bad heading raises."""
    is_result_table = any(column.name == "feasible" for column in table.columns)
    if not (is_result_table and study.conversions):  # our own tables list the converted values too
        study = with_columns(study, [column.name for column in table.columns])
    values: dict[str, Array] = {}
    units: dict[str, Unit] = {}
    errors = dict(table.overlong_rows())
    names = match_headings((column.name for column in table.columns), study.entries)
    inputs = [name for name, entry in study.entries.items() if entry.is_input]
    used = []
    for column in table.columns:
        name = names.get(column.name)
        if name is None and (column.name in _OWN_COLUMNS or column.name.startswith(_OWN_PREFIXES)):
            used.append(column)
        elif name is None:
            meant = misspelt(column.name, inputs, set(names.values()))
            if meant and fold(column.name) not in _alternatives(study):
                cause = f"{quoted(column.name)} is not an input. Did you mean {meant}?"
                raise InputError(f"{cause} If it is a spare column, rename it.", table.place())
        elif (entry := study.entries[name]).is_input and not entry.is_curve:
            used.append(column)
            if name in values:
                raise InputError(f"two columns are named {name}. Keep one.", table.place())
            if not Precedence(study, {name: "table"}).supplied:
                values[name] = _overruled_values(table, column, entry)
                continue
            values[name], unit, found = table.read(column, entry)
            errors = found | errors
            units |= {name: unit} if unit else {}
            if doubt := entry.unit_warning(values[name], unit):
                warnings.append(f"{table.name}: {doubt}")
        elif is_result_table:
            used.append(column)
    if not values:
        raise InputError(f"no column names an input of this study. {advice}", table.place())
    warnings += table.unused_warnings(used)
    valid = np.setdiff1d(np.arange(len(table.rows)), list(errors))
    rejected = tuple(Rejected(table.numbers[i], f"{table.place(i)}: {errors[i]}") for i in sorted(errors))
    if not len(valid):
        raise InputError("\n".join(row.error for row in rejected[:_MOST_ERRORS]))
    values = with_rows({name: column[valid] for name, column in values.items()}, study.variables)
    return Proposals(study, values, np.array(table.numbers)[valid], rejected, units, tuple(warnings))


def _overruled_values(table: Table, column: Column, entry: Entry) -> Array:
    """Return the values of a column that another source overrules, so that no fault in it matters."""
    try:
        values = table.read(column, entry).values
    except InputError:
        values = np.full(len(table.rows), np.nan)
    return np.nan_to_num(values) if entry.choices else values


class Axis(NamedTuple):
    """The values, in SI, that one input takes in a sweep, with the unit that they were written in."""

    name: str
    values: Array
    unit: Unit | None


def read_axis(study: Study, name: str, span: str | ArrayLike, points: int) -> Axis:
    """Return the sweep of an input over `span`, which is FROM:TO, FROM:TO:POINTS or an array in SI.

    `points` is the default number of points. A unit on one end serves for both.
    """
    with at(f"`over` {name}"):
        inputs = [entry.name for entry in study.entries.values() if entry.is_input and entry.is_number]
        match = match_name(name.strip(), inputs)
        if match is None:
            raise InputError(f"{quoted(name)} is not a numeric input of this study. {suggestion(name, inputs)}")
        if match in study.conversions:
            raise InputError(f"{match} follows from {study.conversions[match].name} in this study. Sweep that.")
        if not isinstance(span, str):
            return _listed_axis(study.entries[match], np.asarray(span))
        parts = re.fullmatch(r"([^:]*):([^:]*)(?::\s*(\d{1,19})\s*)?", span)
        if parts is None or (parts[3] and int(parts[3]) < 2):
            raise InputError(f'{quoted(span)} is not a range. Write FROM:TO or FROM:TO:POINTS, like "10 mm:60 mm:21".')
        points = int(parts[3] or points)
        caps.SWEEP_POINTS.enforce(points)
        return _even_axis(study.entries[match], [parts[1].strip(), parts[2].strip()], points)


def _listed_axis(entry: Entry, values: Array) -> Axis:
    """Return the axis of listed values, which must all be in the input's range."""
    if values.ndim != 1 or len(values) < 2 or values.dtype.kind not in "iuf":
        raise InputError('give a list of two or more numbers in SI, or a range like "10 mm:60 mm:21".')
    for wrong in values[~entry.allows(values)].tolist():
        raise InputError(entry.range_error(wrong, None))
    return Axis(entry.name, values.astype(float), None)


def _even_axis(entry: Entry, ends: list[str], points: int) -> Axis:
    """Return the axis of evenly spaced values between two ends, which are given as text."""
    labels = [split_quantity(end, wanted=entry.declared)[1] for end in ends]
    low, high = (entry.read(end if label else f"{end} {max(labels)}") for end, label in zip(ends, labels, strict=True))
    if low.value == high.value:
        raise InputError("the range starts and ends at the same value. Give two different ones.")
    values = np.linspace(low.value, high.value, points)
    return Axis(entry.name, np.unique(np.round(values)) if entry.is_whole else values, low.unit or high.unit)
