"""Reads a catalogue: a table of stock parts, of which a search chooses one row.

One column labels the rows. Those that name a parameter, or a value that the study uses, set it. The others are spare.

`scope` is the symbol table of the study (the user's input file), with an entry for each name. Its `mentions` are the
names that the study's text has `used` and `given`, its `required` names are used but not defined, and its `forms` say
what becomes of a column that gives a parameter in another form, such as a force for an unbalance. To `fold` a name is
to drop its letter case. `table.shown` has the cells that a spreadsheet's format shows otherwise than they are stored.
"""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from objectives.machine import Array
from synthesis.errors import InputError, quoted
from synthesis.study.document import fold
from synthesis.study.entries import Entry, match_name, underscored
from synthesis.study.formulas.formula import BUILT_IN
from synthesis.study.sections.mentions import is_in_text
from synthesis.study.sections.scope import Scope
from synthesis.study.tables.cells import Cell, fault
from synthesis.study.tables.headers import Column
from synthesis.study.tables.matching import match_headings, misspelt
from synthesis.study.tables.table import Table, explained, find_table
from synthesis.study.units.dimension import PLAIN
from synthesis.study.variables import Listed

_MISSPELT = 0.85  # the similarity from which a heading is taken for a misspelt name: about one letter in seven


def read_catalogue(scope: Scope, name: str, path: str, headings: Collection[str]) -> Listed:
    """Return the variable `name`, which chooses a row of the table at `path`. `headings` are all catalogues'."""
    if scope.existing(name):
        raise InputError("a catalogue needs a name of its own, such as motor; its columns name what it sets.")
    table = catalogue_table(scope, name, path)
    with explained(scope.tables[path]):
        names = _column_names(scope, table, {*headings, *(column.name for column in table.columns)})
        label = _label_column(scope, table, name, names)
        for column in table.columns if table.shown else ():
            entry, shown = scope.existing(names.get(column.name, "")), set(table.labels(column))
            names_rows = column == label and len(shown) == len(table.rows)  # a format may round two alike
            are_choices = entry and entry.choices and shown <= set(entry.choices)
            if are_choices or (names_rows and not _is_chosen_by_number(scope, table, name, column)):
                _keep_labels(scope, table, column)
    if table.shown:
        table = catalogue_table(scope, name, path)
    with explained(scope.tables[path]):
        return _variable(scope, name, table, label, names)


def catalogue_table(scope: Scope, name: str, path: str) -> Table:
    """Return the table of the catalogue `name`, whose header is the row with the most names that the study knows.

    A catalogue with the name of a part of the machine's structure, such as a mount, may leave that out of its headings.
    """
    named, prefix = scope.required | {own.name for own in scope.alternatives}, scope.prefix_of(name)

    def in_full(heading: str) -> str:
        """Return the heading with the prefix, if it then names an input."""
        entry = scope.existing(whole := prefix + fold(heading))
        return whole if prefix and (entry.is_input if entry else fold(whole) in named) else heading

    def sets_value(heading: str) -> bool:
        heading = in_full(heading)
        return fold(heading) in named or bool(scope.existing(heading) or scope.existing(fold(heading)))

    def is_known(heading: str) -> bool:
        return fold(heading) in ("name", fold(name)) or sets_value(heading)

    sheet = scope.table(path, sets_value)  # a cover sheet has a "Name" too
    with explained(sheet):
        advice = "Head one column name, and the others like rated_power [kW]."
        table = find_table(sheet, path, is_known, advice, scope.rules)
    return replace(table, columns=tuple(column._replace(name=in_full(column.name)) for column in table.columns))


def _column_names(scope: Scope, table: Table, headings: set[str]) -> dict[str, str]:
    """Return, by heading, the name that each column sets. A spare column has none.

    Letter case is ignored, except where it tells two of the study's names or columns apart, such as d and D.
    """
    if name_of := scope.rules.column_name:
        return {c.name: name for c in table.columns if (name := name_of(c.name, scope.document, scope.existing))}
    mentions = scope.mentions
    spellings = set(map(underscored, headings))
    wanted = set(scope.document.section("formulas"))  # a column with a formula's name is reported as a clash
    known, folded = spellings | mentions.given | scope.entries.keys() | set(BUILT_IN), set(map(fold, headings))
    # First the spellings that the study's formulas and limits ask for, and then the name that each heading means.
    for word in sorted(word for word in mentions.used if fold(word) in folded):
        if match := match_name(word, known):
            wanted.add(match)
        elif alike := sorted(c.name for c in table.columns if fold(c.name) == fold(word)):
            if len(alike) > 1 and not scope.existing(word):
                either = " or ".join(map(quoted, alike))
                raise InputError(f"{word} could be the column {either}. Spell it as its heading does.", table.place())
            wanted.update(map(underscored, alike))
    constants = scope.document.section("constants")
    settable = [name for name, entry in scope.entries.items() if entry.role != "constant" or name in constants]
    matches = match_headings(headings, settable)
    names = {}
    for heading in (column.name for column in table.columns):
        spelt, match = underscored(heading), matches.get(heading)
        if match in constants and match != spelt:
            is_used_apart = spelt in mentions.used and (match in mentions.used or len(spelt) == 1)
            match = None if spelt in mentions.given or is_used_apart or match != fold(heading) else match
        if match and (len(spelt) > 1 or match in (spelt, fold(spelt))):
            names[heading] = match
            if len(spelt) == 1 and match != spelt:
                warning = f"the column {spelt} sets {match}. If it is another value, rename it."
                scope.warnings.append(f"{table.name}: {warning}")
        elif spelt in wanted or heading in scope.entries:
            has_twin = any(fold(other) == fold(spelt) for other in (spellings | mentions.given) - {spelt})
            names[heading] = spelt if heading.isidentifier() or has_twin else fold(heading)
    return names


def _keep_labels(scope: Scope, table: Table, column: Column) -> None:
    """Write the column's formatted labels into the sheet, since a saved result keeps only its cells."""
    for number, label in zip(table.numbers, table.labels(column), strict=True):
        scope.tables[table.name].put(number, column.position, label)


def _is_chosen_by_number(scope: Scope, table: Table, name: str, column: Column) -> bool:
    """Return whether the study picks a row by the bare number in its cell, which then stays its label."""
    sections = [scope.document.section("parameters"), *scope.document.section("scenarios").values()]
    given = (pair for section in sections if isinstance(section, dict) for pair in section.items())
    chosen = {str(raw) for key, raw in given if fold(key) == fold(name)}
    return bool(chosen & set(map(_label, table.cells(column))) - set(map(_label, table.labels(column))))


def _variable(scope: Scope, name: str, table: Table, label: Column | None, names: dict[str, str]) -> Listed:
    """Return the catalogue as a variable, with the row's index and the values of each column that is not spare."""
    table.refuse(table.overlong_rows())
    extent = {name: np.arange(len(table.rows), dtype=float)}
    scope.add(Entry(name, "constant", PLAIN, f"a row of {table.name}", choices=_labels(scope, table, label)))
    used, hints = [label] if label else [], list[str]()
    for column in table.columns:
        if column != label and (found := _catalogue_column(scope, table, column, names, hints)):
            if found[0] in extent:
                raise InputError(f"two columns are named {found[0]}. Keep one.", table.place())
            extent[found[0]] = found[1]
            used.append(column)
    for column in table.columns:
        if (own := scope.forms.by_row.get(fold(column.name))) and extent.keys() >= set(own.uses):
            values, unit, errors = table.read(column, entry := Entry.of(own.parameter, "parameter"))
            table.refuse(errors.items())
            if warning := entry.unit_warning(values, unit):
                scope.warnings.append(f"{table.name}: {warning}")
            extent[own.replaces] = own.convert(values, *(extent[other] for other in own.uses))
            used.append(column)
        elif reason := scope.forms.unused.get(fold(column.name)):
            hints.append(f"{quoted(column.name)} is ignored: {reason}.")
            with suppress(InputError):
                hints += scope.disagreements(column.name, partial(table.read, column), extent)
    if len(extent) == 1:
        raise InputError("no column sets a value. Head the columns like rated_power [kW].", table.place())
    scope.warnings += replace(table, remarks=(*table.remarks, *hints)).unused_warnings(used)
    return Listed(name, extent)


def _label_column(scope: Scope, table: Table, name: str, names: dict[str, str]) -> Column | None:
    """Return the column that is headed name or as the catalogue is, or else the first of text that sets no value."""

    def is_free(column: Column) -> bool:
        own = names.get(column.name)
        return own is None or not (scope.existing(own) or fold(own) in scope.required)

    headed = [column for column in table.columns if fold(column.name) in ("name", fold(name))]
    named = (c for c in headed if fold(c.name) == "name" or c.name == name or is_free(c))
    texts = (c for c in table.columns if not c.unit and is_free(c) and not table.is_numeric(c))
    return next(named, None) or next(texts, None)


def _label(cell: Cell) -> str:
    """Return a cell as a row's label: its text with single spaces, or its number in full."""
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


def _labels(scope: Scope, table: Table, column: Column | None) -> tuple[str, ...]:
    """Return the rows' labels, which must be distinct. Without a column of them, they are the rows' numbers."""
    if column is None:
        return tuple(f"row {number}" for number in table.numbers)
    labels: dict[str, None] = {}
    for index, cell in enumerate(table.cells(column)):
        if scope.rules.checks_cells and (why := fault(cell)):
            raise InputError(f"{column.name}: {why}", table.place(index))
        if not (label := _label(cell)) or label in labels:
            cause = f"{quoted(label)} names two rows" if label else "the row has no name"
            raise InputError(f"{cause}. Give each row a name of its own.", table.place(index))
        labels[label] = None
    return tuple(labels)


def _check_spare(scope: Scope, table: Table, column: Column, names: dict[str, str], hints: list[str]) -> None:
    """Refuse a spare heading that is nearly a parameter's name, and add a hint for one that is a word of it."""
    heading, headings = fold(column.name), {fold(other.name) for other in table.columns}
    given = {*scope.document.keys("parameters"), *headings, *scope.forms.conversions}
    parameters = [entry.name for entry in scope.entries.values() if entry.role == "parameter"]
    like = [name for name in parameters if name not in headings and heading in name.split("_")]
    if meant := misspelt(heading, (p for p in parameters if p.casefold() not in given), names.values(), _MISSPELT):
        if not is_in_text(scope.document, heading):  # else the study may well mean it as it is spelt
            raise InputError(f"{quoted(column.name)} is not a parameter. Did you mean {meant}?", table.place())
        like = like or [meant]
    if like:
        hints.append(f"{quoted(column.name)} is ignored. To use it, head it {' or '.join(like)}.")


def _catalogue_column(
    scope: Scope, table: Table, column: Column, names: dict[str, str], hints: list[str]
) -> tuple[str, Array] | None:
    """Return the name that a column sets and its values, which must all be sound, or None if it is spare."""
    is_alternative = fold(column.name) in scope.forms.unused or fold(column.name) in scope.forms.by_row
    if (name := names.get(column.name)) is None:
        if not is_alternative:
            _check_spare(scope, table, column, names, hints)
        return None
    entry = scope.existing(name)
    if entry is not None and (entry.is_curve or not entry.is_input):
        return None
    is_needed = fold(name) in scope.required
    if entry is None and is_alternative and not is_needed:
        return None
    found = table.read(column, entry)
    is_text = len(found.errors) == len(table.rows) and not is_needed
    if entry is None and (is_text or not name.isidentifier()):
        return None
    table.refuse(found.errors.items())
    entry = entry or scope.add(replace(scope.add_own(name, found.unit), description=f"from {table.name}"))
    scope.record(entry, found.values, found.unit, table.name)
    return entry.name, found.values
