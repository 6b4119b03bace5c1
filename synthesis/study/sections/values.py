"""Reads the sections of a study that give values: [parameters], [constants], [scenarios] and [tolerances].

A scenario is an operating case, such as empty or full, with values of its own. A design must work in all of them.

`scope` is the symbol table of the study (the user's input file), with an entry for each name. `raw` is a value as it
was written, and overrides are values from the command line or the call. `at` adds a place in the file to any error.
"""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial

import numpy as np

from objectives.machine import Array, Quantity
from synthesis import caps
from synthesis.errors import InputError, Place, at, attempt, quoted
from synthesis.study.document import Section, as_table, fold
from synthesis.study.entries import Entry
from synthesis.study.sections.scope import Scope
from synthesis.study.study import Tolerance, Value
from synthesis.study.tables.cells import Sheet
from synthesis.study.tables.headers import Column
from synthesis.study.tables.table import Table, explained, find_table
from synthesis.study.units.quantities import read_quantity, split_quantity


def declare_constants(scope: Scope) -> None:
    """Add the name of each constant to the scope, with the dimension of its value."""
    for name, raw in scope.document.section("constants").items():
        with at(scope.document.place("constants", name), name):
            if entry := scope.existing(name):
                fix = "Move it to [parameters]." if entry.is_input else "Choose another name."
                raise InputError(f"the machine has {entry.name} as one of its {entry.role}s. {fix}")
            scope.add_own(name, read_quantity(raw, None).unit)


def read_values(scope: Scope, section: Section, *keys: str) -> dict[str, Value]:
    """Return the values of a section in SI. `keys` find it in the file; with none, its values are overrides."""
    values: dict[str, Value] = {}
    for name, raw in section.items():
        place = scope.document.place(*keys, name) if keys else Place.of_override(name)
        if scope.is_unused(name, place):
            continue
        with at(place):
            entry = scope.find_input(name, raw)
            if entry.name in values:
                raise InputError(f"{entry.name} is given twice. Keep one.")
        with at(place, entry.name if keys else ""):
            if entry.parameter and entry.parameter.curve:
                values[entry.name] = _read_curve(scope, entry.parameter.curve, raw)
            else:
                values[entry.name], unit = entry.read(raw)
                scope.record(entry, values[entry.name], unit, place)
    for name, raw in ((name, raw) for name, raw in section.items() if fold(name) in scope.forms.unused and keys):
        with suppress(InputError):
            said = scope.disagreements(name, partial(Entry.read, raw=raw), values)
            scope.warnings += [f"{scope.document.place(*keys, name)}: {text}" for text in said]
    return values


def _read_curve(scope: Scope, axes: tuple[Quantity, Quantity], raw: object) -> Array:
    """Return a curve's points in rising order, from a table's path or from a list of pairs."""
    names = [axis.name for axis in axes]

    def is_known(heading: str) -> bool:
        return fold(heading) in names

    if isinstance(raw, str):
        name, sheet = raw, scope.table(raw, is_known)
    elif isinstance(raw, list) and all(isinstance(pair, list) and len(pair) == 2 for pair in raw):
        caps.CATALOGUE_ROWS.enforce(len(raw))
        if any(
            axis.unit and not isinstance(cell, str) and cell
            for pair in raw
            for axis, cell in zip(axes, pair, strict=True)
        ):
            sample = ", ".join(f'"… {axis.unit}"' for axis in axes)
            raise InputError(f"each pair has the {' and the '.join(names)}, with their units. Write [[{sample}], …].")
        name, sheet = f"{scope.document.name}, curve", Sheet([names, *([str(a), str(b)] for a, b in raw)])
    else:
        raise InputError('a curve is the path of a table, like "curve.csv", or a list of pairs. Give one.')
    advice = f"Head its columns {' and '.join(f'{axis.name} [{axis.unit}]' for axis in axes)}."
    with explained(sheet):
        table = find_table(sheet, name, is_known, advice, scope.rules)
        entries = [Entry.of(axis, "parameter") for axis in axes]
        used = [_curve_column(table, entry, advice) for entry in entries]
    scope.warnings += table.unused_warnings(used)
    columns = []
    for column, entry in zip(used, entries, strict=True):
        found = table.read(column, entry)
        table.refuse((*table.overlong_rows(), *found.errors.items()))
        columns.append(found.values)
    along = np.diff(columns[0])
    if len(along) == 0 or not along.any():
        raise InputError(f"a curve needs two rows of different {names[0]}. Add rows.", name)
    direction = np.sign(along[along != 0][0])
    reversal = f"{names[0]} turns back here. Give one stroke, in rising or in falling order."
    table.refuse((step + 1, reversal) for step in np.flatnonzero(along * direction < 0).tolist())
    return np.ascontiguousarray(np.column_stack(columns)[:: int(direction)])


def _curve_column(table: Table, entry: Entry, advice: str) -> Column:
    """Return the column that has the name of a curve's axis, or else the only one whose unit fits it."""

    def fits(column: Column) -> bool:
        found = attempt(table.read, column, entry)
        return not isinstance(found, InputError) and found.unit is not None

    found = [c for c in table.columns if fold(c.name) == entry.name] or list(filter(fits, table.columns))
    if len(found) != 1:
        which = "several columns" if found else "no column"
        raise InputError(f"{which} could be the {entry.name}. {advice}", table.place())
    return found[0]


def read_scenarios(scope: Scope, varied: Iterable[str]) -> dict[str, Mapping[str, Value]]:
    """Return the values of each scenario, none of which may be a variable (one of `varied`)."""
    section = scope.document.section("scenarios")
    caps.SCENARIOS.enforce(len(section), scope.document.place("scenarios", next(iter(section), "")))
    scenarios: dict[str, Mapping[str, Value]] = {}
    for name, raw in section.items():
        fix = "Give each scenario a heading of its own, like [scenarios.full]."
        table = as_table(raw, fix, scope.document.place("scenarios", name))
        scenarios[name] = read_values(scope, table, "scenarios", name)
        for clash in scenarios[name].keys() & set(varied):
            cause = f"{clash} is a variable, and a design is the same in every scenario"
            raise InputError(f"{cause}. Remove it from one of them.", scope.document.place("scenarios", name, clash))
    return scenarios


def read_tolerances(scope: Scope) -> tuple[Tolerance, ...]:
    """Return the tolerances, each of which is a size or a percentage, the same both ways."""
    tolerances: dict[str, Tolerance] = {}
    section = scope.document.section("tolerances")
    caps.TOLERANCES.enforce(len(section), scope.document.place("tolerances"))
    for name, raw in section.items():
        place = scope.document.place("tolerances", name)
        with at(place):
            entry = scope.find(name, "a name in this study")
        with at(place, entry.name):
            if not entry.is_input:
                raise InputError("it is computed. Put the tolerance on the inputs that it follows from.")
            if isinstance(raw, str) and re.search(r"\d\D*/\s*[-−+]", raw):
                raise InputError("a tolerance is the same both ways. Give the larger side, or a scenario for each.")
            if entry.is_whole or not entry.is_number or entry.name in tolerances:
                raise InputError("only a continuous value can have a tolerance, and only one. Use scenarios instead.")
            size = raw.strip().removeprefix("±").removeprefix("+/-").removeprefix("+-") if isinstance(raw, str) else raw
            number, label = split_quantity(size, wanted=entry.declared) if isinstance(size, str) else (0.0, "")
            relative = label.casefold() in ("%", "percent")
            value, unit = (number / 100, None) if relative else read_quantity(size, entry.declared)
            if value < 0 or (relative and value >= 1):
                raise InputError(f'{quoted(raw)} can\'t be a tolerance. Give its size, below 100 %, like "5 %".')
            if warning := entry.weight_warning(np.array([value]), unit):
                scope.warnings.append(f"{place}: {warning}")
            tolerances[entry.name] = Tolerance(entry.name, value, relative)
    return tuple(tolerances.values())
