"""Reads the sections that give values: parameters, constants, scenarios and tolerances."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial

import numpy as np

from objectives.machine import Array, Quantity
from synthesis import caps
from synthesis.errors import InputError, at, quoted
from synthesis.study.document import Section, as_table, fold
from synthesis.study.entries import Entry
from synthesis.study.sections.scope import Scope
from synthesis.study.study import Tolerance, Value
from synthesis.study.tables.cells import Sheet
from synthesis.study.tables.headers import Column
from synthesis.study.tables.table import Table, explained, find_table
from synthesis.study.units.quantities import read_quantity, split_quantity


def declare_constants(scope: Scope) -> None:
    for name, raw in scope.document.section("constants").items():
        with at(scope.document.place("constants", name), name):
            if entry := scope.existing(name):
                fix = "Move it to [parameters]." if entry.is_input else "Choose another name."
                raise InputError(f"the machine has {entry.name} as one of its {entry.role}s. {fix}")
            scope.add_own(name, read_quantity(raw, None).unit)


def read_values(scope: Scope, section: Section, *keys: str) -> dict[str, Value]:
    """With no `keys` to find them in the file by, the values are overrides."""
    values: dict[str, Value] = {}
    for name, raw in section.items():
        place = scope.document.place(*keys, name) if keys else f"`overrides` {name}"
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
                scope.saw(entry, values[entry.name], unit, place)
    for name, raw in ((name, raw) for name, raw in section.items() if fold(name) in scope.forms.unused and keys):
        with suppress(InputError):
            said = scope.disagreements(name, partial(_one_value, raw), values)
            scope.warnings += [f"{scope.document.place(*keys, name)}: {text}" for text in said]
    return values


def _one_value(raw: object, entry: Entry) -> Array:
    return np.array([entry.read(raw).value])


def _read_curve(scope: Scope, axes: tuple[Quantity, Quantity], raw: object) -> Array:
    """From a table's path, or from a list of pairs."""
    names = [axis.name for axis in axes]

    def is_known(heading: str) -> bool:
        return fold(heading) in names

    if isinstance(raw, str):
        name, sheet = raw, scope.table(raw, is_known)
    elif isinstance(raw, list) and all(isinstance(pair, list) and len(pair) == 2 for pair in raw):
        caps.CATALOGUE_ROWS.enforce(len(raw))
        name, sheet = f"{scope.document.name}, curve", Sheet([names, *([str(a), str(b)] for a, b in raw)])
    else:
        raise InputError('a curve is the path of a table, like "curve.csv", or a list of pairs. Give one.')
    advice = f"Head its columns {' and '.join(f'{axis.name} [{axis.unit}]' for axis in axes)}."
    with explained(sheet):
        table = find_table(sheet, name, is_known, advice, scope.first_release)
        entries = [Entry.of(axis, "parameter") for axis in axes]
        used = [_curve_column(table, entry, advice) for entry in entries]
    scope.warnings += table.leftovers(used)
    columns = []
    for column, entry in zip(used, entries, strict=True):
        found = table.read(column, entry)
        for index, message in (*table.misshapen(), *found.errors.items()):
            raise InputError(message, table.place(index))
        columns.append(found.values)
    along = np.diff(columns[0])
    if len(along) == 0 or not along.any():
        raise InputError(f"a curve needs two rows of different {names[0]}. Add rows.", name)
    direction = np.sign(along[along != 0][0])
    if (along * direction < 0).any():
        raise InputError(
            f"{names[0]} turns back here. Give one stroke, in rising or in falling order.",
            table.place(int(np.argmax(along * direction < 0)) + 1),
        )
    return np.ascontiguousarray(np.column_stack(columns)[:: int(direction)])


def _curve_column(table: Table, entry: Entry, advice: str) -> Column:
    """The column of that name, or else the only one whose unit fits."""

    def fits(column: Column) -> bool:
        try:
            return table.read(column, entry).unit is not None
        except InputError:
            return False

    found = [c for c in table.columns if fold(c.name) == entry.name] or list(filter(fits, table.columns))
    if len(found) != 1:
        raise InputError(
            f"{'several columns' if found else 'no column'} could be the {entry.name}. {advice}", table.place()
        )
    return found[0]


def read_scenarios(scope: Scope, varied: Iterable[str]) -> dict[str, Mapping[str, Value]]:
    section = scope.document.section("scenarios")
    caps.SCENARIOS.enforce(len(section), scope.document.place("scenarios", next(iter(section), "")))
    scenarios: dict[str, Mapping[str, Value]] = {}
    for name, raw in section.items():
        table = as_table(
            raw,
            "Give each scenario a heading of its own, like [scenarios.full].",
            scope.document.place("scenarios", name),
        )
        scenarios[name] = read_values(scope, table, "scenarios", name)
        for clash in scenarios[name].keys() & set(varied):
            raise InputError(
                f"{clash} is a variable, and a design is the same in every scenario. Remove it from one of them.",
                scope.document.place("scenarios", name, clash),
            )
    return scenarios


def read_tolerances(scope: Scope) -> tuple[Tolerance, ...]:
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
            value = number / 100 if relative else read_quantity(size, entry.declared).value
            if value < 0 or (relative and value >= 1):
                raise InputError(f'{quoted(raw)} can\'t be a tolerance. Give its size, below 100 %, like "5 %".')
            if not relative and (remark := entry.weighed(np.array([value]), read_quantity(size, entry.declared).unit)):
                scope.warnings.append(f"{place}: {remark}")
            tolerances[entry.name] = Tolerance(entry.name, value, relative)
    return tuple(tolerances.values())
