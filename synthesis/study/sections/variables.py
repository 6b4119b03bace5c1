"""Reads [variables]: ranges, steps, lists of choices and catalogues."""

import math
import re
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from objectives.machine import Array
from synthesis import caps
from synthesis.errors import InputError, at, closest, quoted
from synthesis.study.document import Section, as_table, fold, with_known_keys
from synthesis.study.entries import Entry
from synthesis.study.sections.scope import Scope
from synthesis.study.tables.cells import fault
from synthesis.study.tables.headers import Column
from synthesis.study.tables.table import Table, Values, explained, find_table
from synthesis.study.units.dimension import PLAIN
from synthesis.study.units.quantities import read_quantity
from synthesis.study.variables import Continuous, Listed, Stepped, Variable

_FORMS = (
    'Write { min = "10 mm", max = "60 mm" }, with a step if you like, '
    '{ choices = [...] } or { catalogue = "file.csv" }.'
)


def _spec(raw: object) -> Section:
    keys = ("min", "max", "step", "choices", "catalogue", "sheet")
    return with_known_keys(as_table(raw, _FORMS), keys, "a key of a variable")


def _catalogue_path(spec: Section) -> str | None:
    if set(spec) - {"sheet"} != {"catalogue"}:
        return None
    return "#".join(str(spec[key]) for key in ("catalogue", "sheet") if key in spec)


def catalogue_headings(scope: Scope) -> list[set[str]]:
    """The folded headings of each catalogue. One that can't be read has none: `read_variables` says why."""
    found = []
    for name, raw in scope.document.section("variables").items():
        with suppress(InputError):
            if (path := _catalogue_path(_spec(raw))) is not None:
                found.append({fold(column.name) for column in _table(scope, name, path).columns})
    return found


def read_variables(scope: Scope) -> tuple[Variable, ...]:
    section = scope.document.section("variables")
    caps.VARIABLES.enforce(len(section), scope.document.place("variables"))
    variables: list[Variable] = []
    for name, raw in section.items():
        place = scope.document.place("variables", name)
        if scope.is_unused(name, place):
            continue
        with at(place, name):
            spec = _spec(raw)
            if (path := _catalogue_path(spec)) is not None:
                variable: Variable = _catalogue(scope, name, path)
            elif set(spec) == {"choices"}:
                variable = _choices(scope, name, spec["choices"], place)
            elif set(spec) - {"step"} == {"min", "max"}:
                variable = _range(scope, name, spec, place)
            else:
                raise InputError(f"its keys don't make a variable. {_FORMS}")
            for other in variables:
                for clash in variable.extent.keys() & other.extent.keys():
                    raise InputError(f"{clash} is already set by the variable {other.name}. Keep one.")
        variables.append(variable)
    return tuple(variables)


def _entry(scope: Scope, name: str, samples: list[object]) -> Entry:
    """A name of the user's own takes the first unit among its values."""
    if (entry := scope.existing(name)) is None:
        units = (read_quantity(raw, None).unit for raw in samples)
        return scope.add_own(name, next(filter(None, units), None))
    if entry.is_curve:
        raise InputError("a curve can't be a variable. Give each curve a scenario, or a study of its own.")
    return scope.find_input(entry.name)


def _range(scope: Scope, name: str, spec: Section, place: str) -> Variable:
    entry = _entry(scope, name, [spec["min"], spec["max"]])
    if entry.choices:
        raise InputError(f'it has no range. Write {{ choices = ["{entry.choices[0]}", ...] }}.')
    (low, unit), (high, high_unit) = entry.read(spec["min"]), entry.read(spec["max"])
    scope.saw(entry, np.array([low, high]), unit or high_unit, place)
    if low > high:
        raise InputError(f"min ({spec['min']}) is above max ({spec['max']}). Swap them, or check their units.")
    if low == high:
        return Listed(entry.name, {entry.name: np.array([low])})
    if "step" not in spec and not entry.is_whole:
        return Continuous(entry.name, low, high)
    step = read_quantity(spec.get("step", 1), entry.declared).value
    if not 0 < step <= (high - low) * (1 + 1e-9) or (entry.is_whole and step != round(step)):
        whole = ", and whole" if entry.is_whole else ""
        raise InputError(f"the step must be above 0 and at most max − min{whole}. Correct it.")
    caps.LEVELS.enforce((high - low) / step)
    return Stepped(entry.name, low, step, math.floor((high - low) / step + 1e-9) + 1)


def _choices(scope: Scope, name: str, raw: object, place: str) -> Listed:
    if not isinstance(raw, list) or not raw:
        raise InputError('choices must be a list. Write them like ["10 mm", "12 mm"].')
    caps.CATALOGUE_ROWS.enforce(len(raw))
    entry = _entry(scope, name, raw)
    measures = [entry.read(choice) for choice in raw]
    values = np.unique([measure.value for measure in measures])
    scope.saw(entry, values, next(filter(None, (measure.unit for measure in measures)), None), place)
    return Listed(entry.name, {entry.name: values})


def _catalogue(scope: Scope, name: str, path: str) -> Listed:
    if scope.existing(name):
        raise InputError("a catalogue needs a name of its own, such as motor; its columns name what it sets.")
    table = _table(scope, name, path)
    with explained(scope.tables[path]):
        return _parts(scope, name, table, _named_in_study(scope))


def _table(scope: Scope, name: str, path: str) -> Table:
    named = _named_in_study(scope) | {own.name for own in (scope.machine.alternatives if scope.machine else ())}

    def sets_value(heading: str) -> bool:
        return fold(heading) in named or scope.existing(fold(heading)) is not None

    def is_known(heading: str) -> bool:
        return fold(heading) in ("name", fold(name)) or sets_value(heading)

    sheet = scope.table(path, sets_value)  # a cover sheet has a "Name" too
    with explained(sheet):
        advice = "Head one column name, and the others like rated_power [kW]."
        return find_table(sheet, path, is_known, advice, scope.first_release)


def _named_in_study(scope: Scope) -> set[str]:
    """The names that the formulas, objectives and limits need from elsewhere."""
    if scope.first_release:
        return set()
    formulas = scope.document.section("formulas")
    keys = {fold(key) for section in ("objectives", "constraints") for key in scope.document.section(section)}
    words = {fold(word) for text in formulas.values() for word in re.findall(r"\b[^\W\d]\w*", str(text))}
    given = (key for section in ("formulas", "variables", "constants") for key in scope.document.section(section))
    return (keys | words) - set(map(fold, given))


def _parts(scope: Scope, name: str, table: Table, named: set[str]) -> Listed:
    for index, message in table.misshapen():
        raise InputError(message, table.place(index))
    label = _label_column(scope, table, name, named)
    extent = {name: np.arange(len(table.rows), dtype=float)}
    scope.add(Entry(name, "constant", PLAIN, f"a row of {table.name}", choices=_labels(scope, table, label)))
    used, hints = [label] if label else [], list[str]()
    for column in table.columns:
        if column != label and (found := _catalogue_column(scope, table, column, named, hints)):
            if found[0] in extent:
                raise InputError(f"two columns are named {found[0]}. Keep one.", table.place())
            extent[found[0]] = found[1]
            used.append(column)
    for column in table.columns:
        if (own := scope.forms.by_row.get(fold(column.name))) and extent.keys() >= set(own.uses):
            values = _sound(table, column, entry := Entry.of(own.parameter, "parameter"))
            scope.warnings += [f"{table.name}: {doubt}" for doubt in [entry.doubt(values.values, values.unit)] if doubt]
            extent[own.replaces] = own.convert(values.values, *(extent[other] for other in own.uses))
            used.append(column)
        elif reason := scope.forms.unused.get(fold(column.name)):
            hints.append(f"{quoted(column.name)} is ignored: {reason}.")
            with suppress(InputError):
                hints += scope.disagreements(column.name, partial(_cells, table, column), extent)
    if len(extent) == 1:
        raise InputError("no column sets a value. Head the columns like rated_power [kW].", table.place())
    scope.warnings += replace(table, remarks=(*table.remarks, *hints)).leftovers(used)
    return Listed(name, extent)


def _cells(table: Table, column: Column, entry: Entry) -> Array:
    return table.read(column, entry).values


def _sound(table: Table, column: Column, entry: Entry) -> Values:
    found = table.read(column, entry)
    for index, message in found.errors.items():
        raise InputError(message, table.place(index))
    return found


def _label_column(scope: Scope, table: Table, name: str, needed: set[str]) -> Column | None:
    named = (column for column in table.columns if fold(column.name) in ("name", fold(name)))
    texts = (c for c in table.columns if not c.unit and not scope.existing(fold(c.name)) and not table.is_numeric(c))
    return next(named, None) or next((column for column in texts if fold(column.name) not in needed), None)


def _labels(scope: Scope, table: Table, column: Column | None) -> tuple[str, ...]:
    if column is None:
        return tuple(f"row {number}" for number in table.numbers)
    labels: dict[str, None] = {}
    for index, cell in enumerate(table.cells(column)):
        label = " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"
        if not scope.first_release and (why := fault(cell)):
            raise InputError(f"{column.name}: {why}", table.place(index))
        if not label or label in labels:
            cause = f"{quoted(label)} names two rows" if label else "the row has no name"
            raise InputError(f"{cause}. Give each row a name of its own.", table.place(index))
        labels[label] = None
    return tuple(labels)


def _catalogue_column(
    scope: Scope, table: Table, column: Column, named: set[str], hints: list[str]
) -> tuple[str, Array] | None:
    """A column of a parameter, or of a value that the study names, must be sound. Any other is spare."""
    entry = scope.existing(column.name) or scope.existing(fold(column.name))
    name = entry.name if entry else column.name if column.name.isidentifier() else fold(column.name)
    sections = [scope.document.section(key) for key in ("formulas", "objectives", "constraints")]
    if entry is not None and not (entry.is_input and not entry.is_curve):
        return None
    is_alternative = fold(name) in scope.forms.unused or fold(name) in scope.forms.by_row
    if entry is None and is_alternative and fold(name) not in named:
        return None
    if entry is None and fold(name) not in str(sections).casefold():
        given = {fold(key) for key in scope.document.section("parameters")} | {fold(c.name) for c in table.columns}
        given |= scope.forms.conversions.keys()
        unset = (e.name for e in scope.entries.values() if e.role == "parameter" and e.name.casefold() not in given)
        if meant := closest(name, unset, cutoff=0.85):
            raise InputError(f"{quoted(column.name)} is not a parameter. Did you mean {meant}?", table.place())
        headings = {fold(other.name) for other in table.columns}
        parameters = (e.name for e in scope.entries.values() if e.role == "parameter" and e.name not in headings)
        if like := [parameter for parameter in parameters if fold(name) in parameter.split("_")]:
            meant = " or ".join(like)
            hints.append(f"{quoted(column.name)} is ignored. To use it, head it {meant}.")
        return None
    found = table.read(column, entry)
    is_text = len(found.errors) == len(table.rows) and fold(name) not in named
    if entry is None and (is_text or not name.isidentifier()):
        return None
    for index, message in found.errors.items():
        raise InputError(message, table.place(index))
    entry = entry or scope.add(replace(scope.add_own(name, found.unit), description=f"from {table.name}"))
    scope.saw(entry, found.values, found.unit, table.name)
    return entry.name, found.values
