"""Reads the runs of a built machine: each one's conditions, and its readings with their uncertainties."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from objectives.machine import Array, Index
from synthesis.errors import InputError, quoted
from synthesis.study.designs import frame_table
from synthesis.study.entries import Entry, match_name
from synthesis.study.precedence import Precedence
from synthesis.study.study import Study
from synthesis.study.tables.cells import Cell
from synthesis.study.tables.headers import Column
from synthesis.study.tables.matching import match_subjects, misspelt
from synthesis.study.tables.sheets import read_sheet
from synthesis.study.tables.table import Table, explained, find_table
from synthesis.study.units.dimension import PLAIN, Unit

_ADVICE = "Head each column with an input, an output or a formula, and its unit, like stroke [mm]."
_DOUBT = re.compile(r"(.*?)\s*(?:±|\+/?-)\s*(%?)")
_SLASHED = re.compile(r"\+/-")
_PER_CENT = replace(PLAIN, label="%", factor=0.01)


@dataclass(frozen=True)
class Measurements:
    """A column for each name, with a value in SI for each run. A reading or an uncertainty that is not given is NaN."""

    name: str
    rows: Index
    conditions: Mapping[str, Array]
    readings: Mapping[str, Array]
    uncertainties: Mapping[str, Array]
    units: Mapping[str, Unit]
    warnings: tuple[str, ...]


def read_measurements(study: Study, measured: str | Path | Any, title: str | None = None) -> Measurements:
    """From a file, or from a DataFrame in SI."""

    def is_known(heading: str) -> bool:
        return match_name(_subject(heading), study.entries) is not None

    if not isinstance(measured, str | Path):
        return replace(_measurements(study, frame_table(study, measured, "measured", _subject), []), units={})
    warnings: list[str] = []
    sheet = read_sheet(Path(measured), warnings, is_known, title)
    for number, row in enumerate(sheet[:100]):  # in a heading, a slash would start its unit
        sheet[number] = [_SLASHED.sub("±", cell) if isinstance(cell, str) else cell for cell in row]
    with explained(sheet):
        return _measurements(study, find_table(sheet, str(measured), is_known, _ADVICE), warnings)


def _subject(heading: str) -> str:
    return match[1] if (match := _DOUBT.fullmatch(heading)) else heading


def _measurements(study: Study, table: Table, warnings: list[str]) -> Measurements:
    for index, cause in table.misshapen():
        raise InputError(cause, table.place(index))
    plain, doubts = _columns(study, table)
    conditions, readings, units = dict[str, Array](), dict[str, Array](), dict[str, Unit]()
    for name, column in plain.items():
        entry = study.entries[name]
        values, unit = _read(table, column, entry)
        units |= {name: unit} if unit else {}
        if name in study.formulas or not entry.is_input:
            readings |= {} if np.isnan(values).all() else {name: values}
        else:
            conditions[name] = _condition(study, table, name, values)
            for index in np.flatnonzero(np.isnan(values))[:1].tolist():
                warnings.append(f"{table.place(index)}: {name} is empty, so each such run has the study's value.")
            warnings += [f"{table.name}: {doubt}" for doubt in [entry.doubt(conditions[name], unit)] if doubt]
    if not readings:
        raise InputError(f"it has no reading: no filled column names an output or a formula. {_ADVICE}", table.place())
    uncertainties = {name: np.full(len(table.rows), np.nan) for name in readings}
    for name, column in doubts.items():
        if name not in plain or name in conditions:
            raise InputError(
                f"{name} ± needs a column of readings of {name}. Conditions count as exact.", table.place()
            )
        if name in readings:
            uncertainties[name] = _uncertainty(table, column, plain[name], study.entries[name], readings[name])
    warnings += table.leftovers([*plain.values(), *doubts.values()])
    return Measurements(
        table.name, np.array(table.numbers), conditions, readings, uncertainties, units, tuple(warnings)
    )


def _columns(study: Study, table: Table) -> tuple[dict[str, Column], dict[str, Column]]:
    """By name: those of values, and those of uncertainties."""
    found: tuple[dict[str, Column], dict[str, Column]] = {}, {}
    names = match_subjects([column.name for column in table.columns], study.entries, _subject)
    present = {name for heading, name in names.items() if _subject(heading) == heading}
    for column in table.columns:
        subject = _subject(column.name)
        if (name := names.get(column.name)) is None:
            taken = present if subject == column.name else {n for h, n in names.items() if _subject(h) != h}
            is_spare = subject != column.name and any(other.name == subject for other in table.columns)
            if not is_spare and (meant := misspelt(subject, study.entries, taken, cutoff=0.8)):
                cause = f"{quoted(subject)} is not a name of this study. Did you mean {meant}?"
                raise InputError(f"{cause} If it is a spare column, rename it.", table.place())
        elif study.entries[name].is_curve:
            raise InputError(f"{name} is a curve, so it can't have a column. Remove it.", table.place())
        elif name in (own := found[subject != column.name]):
            raise InputError(f"{column.name} has two columns. Put each repeat on a row of its own.", table.place())
        else:
            own[name] = column._replace(unit=column.unit or "%" * column.name.endswith("%"))
    return found


def _read(table: Table, column: Column, entry: Entry) -> tuple[Array, Unit | None]:
    """An empty cell is NaN. Any other fault is refused, as a fit without that row would be another fit."""
    values, unit, errors = table.read(column, entry)
    cells = table.cells(column)
    for index in (index for index in sorted(errors) if cells[index] not in ("", "-", "–")):
        raise InputError(errors[index], table.place(index))
    return values, unit


def _condition(study: Study, table: Table, name: str, values: Array) -> Array:
    """An empty cell has the study's value."""
    if name in study.varied or name in study.pinned:
        cause = "`overrides` sets it" if name in study.pinned else "it is an unknown, under [variables]"
        raise InputError(f"{name} can't be a run's condition, as {cause}. Remove it there, or here.", table.place())
    own = Precedence(study).nominal.fixed.get(name)
    for index in np.flatnonzero(np.isnan(values)).tolist() if own is None else ():
        raise InputError(
            f"{name}: the cell is empty, and the study has no value for it. Fill it in.", table.place(index)
        )
    return values if own is None else np.where(np.isnan(values), own, values)


def _uncertainty(table: Table, column: Column, beside: Column, entry: Entry, readings: Array) -> Array:
    """Without a unit of its own, the column has that of its readings. A cell in per cent is a share of its reading."""
    cells = table.cells(column)
    relative = np.array([column.unit in ("%", "percent") or str(cell).endswith("%") for cell in cells])
    if beside.unit == "%" and relative.any():
        cause = f"{entry.name} is itself in per cent, so a cell in per cent is ambiguous"
        raise InputError(f"{cause}. Write plain numbers, in points of its own column.", table.place())

    def part(chosen: Any, unit: str, wanted: Entry) -> Array:
        def own(index: int) -> list[Cell]:
            cell = cells[index].lstrip("± ") if isinstance(cells[index], str) else cells[index]  # type: ignore[union-attr]
            return [cell if chosen[index] else ""]

        rows = tuple(own(index) for index in range(len(cells)))
        return _read(replace(table, rows=rows), Column(0, column.name, unit), wanted)[0]

    absolute = part(
        ~relative, beside.unit if relative.all() else column.unit or beside.unit, replace(entry, parameter=None)
    )
    shares = part(relative, "%", replace(entry, parameter=None, declared=_PER_CENT))
    found = np.where(np.isnan(readings), np.nan, np.where(relative, shares * np.abs(readings), absolute))
    for index in np.flatnonzero(found <= 0).tolist():
        cause = f"the uncertainty of {entry.name} is not above zero. Give it as a quantity, or leave the cell empty."
        raise InputError(cause, table.place(index))
    return found
