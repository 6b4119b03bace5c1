"""Reads the designs to check, from a table file or a DataFrame, and the ranges of a sweep."""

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

# The columns that our own tables add.
_OWN_COLUMNS = ("design", "row", "feasible", "failure", "recommended")
_FRAME_ADVICE = "Name each column after one of the study's values."


class Rejected(NamedTuple):
    row: int
    error: str


@dataclass(frozen=True)
class Proposals:
    """The sound rows' values in SI, with their numbers in the file, and the study as it is read beside them."""

    study: Study
    values: Mapping[str, Array]
    rows: Index
    rejected: tuple[Rejected, ...] = ()
    units: Mapping[str, Unit] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


def _alternatives(study: Study) -> dict[str, Entry]:
    declared = study.machine.alternatives if study.machine else ()
    return {own.name: Entry.of(own.parameter, "parameter") for own in declared}


def read_designs(study: Study, path: Path, title: str | None = None) -> Proposals:
    alternatives = _alternatives(study)

    def is_known(heading: str) -> bool:
        return match_name(heading, {*study.entries, *alternatives}) is not None

    def is_input(heading: str) -> bool:
        name = match_name(heading, {*study.entries, *alternatives})
        return name is not None and (name in alternatives or study.entries[name].is_input)

    warnings: list[str] = []
    sheet = read_sheet(path, warnings, is_input, title)
    advice = "Head each column with an input and its unit, like crank_length [mm]."
    with explained(sheet):
        return _proposals(study, find_table(sheet, str(path), is_known, advice), warnings, advice)


def designs_from_frame(study: Study, frame: Any) -> Proposals:
    """From a DataFrame, or a mapping of names to arrays, in SI."""
    table = frame_table(study, frame, "designs", lambda heading: heading)
    return replace(_proposals(study, table, [], _FRAME_ADVICE), units={})


def frame_table(study: Study, frame: Any, title: str, subject: Callable[[str], str]) -> Table:
    """`subject` gives, for a heading, the name in whose SI unit its column is."""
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
    table = find_table(
        Sheet([header, *rows]), title, lambda name: bool(match_name(subject(name), entries)), _FRAME_ADVICE
    )
    return replace(table, numbers=tuple(number - 1 for number in table.numbers))


def _frame_cell(value: Any) -> Cell:
    """What is neither text nor a number, such as a date, is text that no unit makes a number of."""
    if isinstance(value, str):
        return value
    return float(value) if isinstance(value, float | Real | Decimal | np.bool_) else f"<{value}>"


def _proposals(study: Study, table: Table, warnings: list[str], advice: str) -> Proposals:
    is_ours = any(column.name == "feasible" for column in table.columns)
    if not (is_ours and study.conversions):  # our own tables list the converted values too
        study = with_columns(study, [column.name for column in table.columns])
    values: dict[str, Array] = {}
    units: dict[str, Unit] = {}
    errors = dict(table.misshapen())
    names = match_headings((column.name for column in table.columns), study.entries)
    inputs = [name for name, entry in study.entries.items() if entry.is_input]
    used = []
    for column in table.columns:
        name = names.get(column.name)
        if name is None:
            meant = misspelt(column.name, inputs, set(names.values()), cutoff=0.8)
            if meant and fold(column.name) not in _alternatives(study):
                raise InputError(
                    f"{quoted(column.name)} is not an input. Did you mean {meant}? If it is a spare column, rename it.",
                    table.place(),
                )
            if column.name in _OWN_COLUMNS or column.name.startswith(("worst ", "miss of ", "fixed ", "rounded ")):
                used.append(column)
        elif (entry := study.entries[name]).is_input and not entry.is_curve:
            used.append(column)
            if name in values:
                raise InputError(f"two columns are named {name}. Keep one.", table.place())
            if not Precedence(study, {name: "table"}).supplied:
                values[name] = _unused_values(table, column, entry)
                continue
            values[name], unit, found = table.read(column, entry)
            errors = found | errors
            units |= {name: unit} if unit else {}
            if doubt := entry.doubt(values[name], unit):
                warnings.append(f"{table.name}: {doubt}")
        elif is_ours:
            used.append(column)
    if not values:
        raise InputError(f"no column names an input of this study. {advice}", table.place())
    warnings += table.leftovers(used)
    sound = np.setdiff1d(np.arange(len(table.rows)), list(errors))
    rejected = tuple(Rejected(table.numbers[i], f"{table.place(i)}: {errors[i]}") for i in sorted(errors))
    if not len(sound):
        raise InputError("\n".join(row.error for row in rejected[:10]))
    values = with_rows({name: column[sound] for name, column in values.items()}, study.variables)
    return Proposals(study, values, np.array(table.numbers)[sound], rejected, units, tuple(warnings))


def _unused_values(table: Table, column: Column, entry: Entry) -> Array:
    """Of a column that another source overrules, so that no fault in it matters."""
    try:
        values = table.read(column, entry).values
    except InputError:
        values = np.full(len(table.rows), np.nan)
    return np.nan_to_num(values) if entry.choices else values


class Axis(NamedTuple):
    name: str
    values: Array
    unit: Unit | None


def read_axis(study: Study, name: str, span: str | ArrayLike, points: int) -> Axis:
    """`span` is FROM:TO or FROM:TO:POINTS. A unit on one end serves for both. An array is in SI."""
    with at(f"`over` {name}"):
        inputs = [entry.name for entry in study.entries.values() if entry.is_input and entry.is_number]
        match = match_name(name.strip(), inputs)
        if match is None:
            raise InputError(f"{quoted(name)} is not a numeric input of this study. {suggestion(name, inputs)}")
        if match in study.conversions:
            raise InputError(f"{match} follows from {study.conversions[match].name} in this study. Sweep that.")
        if not isinstance(span, str):
            return _listed_axis(study.entries[match], np.asarray(span))
        parts = [part.strip() for part in span.split(":")]
        if len(parts) not in (2, 3) or (
            len(parts) == 3 and not (parts[2].isdecimal() and len(parts[2]) < 20 and int(parts[2]) > 1)
        ):
            raise InputError(f'{quoted(span)} is not a range. Write FROM:TO or FROM:TO:POINTS, like "10 mm:60 mm:21".')
        points = int(parts[2]) if len(parts) == 3 else points
        caps.SWEEP_POINTS.enforce(points)
        return _axis(study.entries[match], parts[:2], points)


def _listed_axis(entry: Entry, values: Array) -> Axis:
    if values.ndim != 1 or len(values) < 2 or values.dtype.kind not in "iuf":
        raise InputError('give a list of two or more numbers in SI, or a range like "10 mm:60 mm:21".')
    for wrong in values[~entry.allows(values)].tolist():
        raise InputError(entry.objection(wrong, None))
    return Axis(entry.name, values.astype(float), None)


def _axis(entry: Entry, ends: list[str], points: int) -> Axis:
    labels = [split_quantity(end, wanted=entry.declared)[1] for end in ends]
    low, high = (entry.read(end if label else f"{end} {max(labels)}") for end, label in zip(ends, labels, strict=True))
    if low.value == high.value:
        raise InputError("the range starts and ends at the same value. Give two different ones.")
    values = np.linspace(low.value, high.value, points)
    return Axis(entry.name, np.unique(np.round(values)) if entry.is_whole else values, low.unit or high.unit)
