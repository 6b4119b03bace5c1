"""Puts a study together from its sections."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from constraints.limit import Limit, hard
from synthesis.errors import InputError, at, closest, quoted, suggestion
from synthesis.machines import Definition, find_machine
from synthesis.study.document import Document, check_sections, fold
from synthesis.study.precedence import with_rows
from synthesis.study.sections.alternatives import forms_of
from synthesis.study.sections.formulas import read_formulas
from synthesis.study.sections.goals import read_limits, read_objectives, read_settings
from synthesis.study.sections.scope import Scope, TableOpener
from synthesis.study.sections.values import declare_constants, read_scenarios, read_tolerances, read_values
from synthesis.study.sections.variables import catalogue_headings, read_variables
from synthesis.study.structure import with_structure
from synthesis.study.study import Source, Study, Value
from synthesis.study.variables import Variable
from synthesis.study.weights import with_weights_settled


def with_columns(study: Study, headings: Collection[str]) -> Study:
    """The study as it is read beside a table of designs, which may give a value in another form than the study does."""
    alternatives = study.machine.alternatives if study.machine else ()
    headings = set(map(fold, headings))
    given = {*study.values, *study.overrides, *study.varied, *study.formulas, *study.conversions, *headings}
    columns = [own.name for own in alternatives if own.name in headings and own.replaces not in given]
    columns += [name for name, own in study.conversions.items() if name in headings and own.name not in headings]
    if not columns:
        return study
    assert study.rebuilder
    again = study.rebuilder(replace(study.source, columns=tuple(columns)))
    return replace(again, warnings=tuple(dict.fromkeys([*study.warnings, *again.warnings])))


def assemble(
    source: Source, document: Document, definition: Definition | None, model: str | None, open_table: TableOpener
) -> Study:
    """Read every section of `document`, for this machine and model, and return the checked study."""

    def new_scope(forces: Collection[str]) -> Scope:
        return Scope(document, definition.machine if definition else None, open_table, forces, source.release)

    return with_weights_settled(new_scope, lambda scope: _assemble(source, scope, definition, model))


def _assemble(source: Source, scope: Scope, definition: Definition | None, model: str | None) -> Study:
    document = scope.document
    if not document.content.keys() - {"title"}:
        raise InputError("the study is empty. Start from an example: synth new vibrating-table.", source.name)
    declare_constants(scope)
    if definition is None and document.section("parameters") and not document.section("variables"):
        raise InputError(
            '[parameters] needs a machine. Add a line such as machine = "vibrating-table" at the top.',
            document.place("parameters"),
        )
    if definition and definition.machine.alternatives:
        scope.take(
            forms_of(definition.machine, document, (*source.overrides, *source.columns), catalogue_headings(scope))
        )
        definition = replace(definition, machine=scope.forms.machine(definition.machine))
    variables = read_variables(scope)
    varied = [name for variable in variables for name in variable.extent]
    values = _given_values(scope, variables)
    formulas = read_formulas(scope, values, varied)
    overrides = with_rows(read_values(scope, source.overrides), variables)
    scenarios = read_scenarios(scope, varied)
    tolerances = read_tolerances(scope)
    objectives = read_objectives(scope)
    limits, turned_off = read_limits(scope, definition.limits if definition else ())

    used = {name for formula in formulas.values() for name in formula.names}
    _check_use(scope, variables, list(formulas), used | {o.name for o in objectives} | {l.name for l in limits})
    unchecked = {*formulas, *scope.forms.conversions, *(tolerance.name for tolerance in tolerances)}
    units, preferred = scope.display_units()
    return Study(
        source=replace(source, tables=scope.tables),
        document=document,
        title=_text(document, "title") or Path(source.name).stem,
        definition=definition,
        model=model,
        entries=scope.entries,
        values=values,
        overrides=overrides,
        variables=variables,
        formulas=formulas,
        objectives=objectives,
        limits=_with_ranges(scope, limits, unchecked),
        turned_off=turned_off,
        scenarios=scenarios,
        tolerances=tolerances,
        settings=read_settings(scope),
        units=units,
        preferred=preferred,
        warnings=(*scope.warnings, *scope.questions),
        questions=tuple(scope.questions),
        conversions=scope.forms.conversions,
    )


def _text(document: Document, key: str) -> str:
    value = document.content.get(key, "")
    if isinstance(value, dict | list):
        raise InputError(f'{key} must be text. Write {key} = "...".', document.place(key))
    return str(value).strip()


def machine_and_model(document: Document, own: Definition | None) -> tuple[Definition | None, str | None]:
    name, model = _text(document, "machine"), _text(document, "model")
    if not name:
        check_sections(document, ())
        if model:
            raise InputError(
                'a model needs a machine. Add a line such as machine = "vibrating-table".', document.place("model")
            )
        return None, None
    with at(document.place("machine")):
        definition = find_machine(name, own)
    check_sections(document, definition.structure)
    definition = with_structure(definition, document)
    with at(document.place("model")):
        return definition, find_model(definition, model)


def find_model(definition: Definition, name: str | None) -> str:
    models = {fold(model.name): model.name for model in definition.machine.models}
    if name and fold(name) not in models:
        raise InputError(
            f"{quoted(name)} is not a model of {definition.machine.name}. {suggestion(name, models.values())}"
        )
    return models[fold(name)] if name else definition.machine.models[0].name


def _given_values(scope: Scope, variables: tuple[Variable, ...]) -> dict[str, Value]:
    parameters = read_values(scope, scope.document.section("parameters"), "parameters")
    constants = read_values(scope, scope.document.section("constants"), "constants")
    for name in parameters.keys() & constants.keys():
        raise InputError(
            f"{name} is under both [parameters] and [constants]. Keep one.", scope.document.place("constants", name)
        )
    scope.warnings.extend(_clashes(scope, variables, parameters))
    return with_rows(parameters | constants, variables)


def _clashes(scope: Scope, variables: tuple[Variable, ...], parameters: Mapping[str, Value]) -> Iterator[str]:
    """A catalogue's column of a part's own mass, say, would stand in for the machine's in a search."""
    columns = ((v.name, name, column) for v in variables for name, column in v.extent.items() if name != v.name)
    for catalogue, name, column in columns:
        given = parameters.get(name)
        comparable = isinstance(given, float) and scope.entries[name].is_number and column.min() > 0
        if comparable and not column.min() / 2 <= float(given or 0) <= 2 * column.max():
            meant = [other for other, entry in scope.entries.items() if other.endswith(f"_{name}") and entry.parameter]
            yield (
                f"{scope.document.place('parameters', name)}: a search replaces this {name} with the column of "
                f"{catalogue}, whose values are far from it. If that column means something else, rename it"
                + f" ({', '.join(meant)})" * bool(meant)
                + "."
            )


def _check_use(scope: Scope, variables: tuple[Variable, ...], formulas: list[str], used: set[str]) -> None:
    """A name that nothing uses is most often a misspelt parameter."""
    parameters = [name for name, entry in scope.entries.items() if entry.role == "parameter"]
    for variable in variables:
        if not any(name in used or name in parameters for name in variable.extent):
            meant = closest(variable.name, parameters)
            fix = f"Did you mean {meant}?" if meant else "Use it in a formula, or remove it."
            raise InputError(
                f"{variable.name} is no parameter, and nothing uses it. {fix}",
                scope.document.place("variables", variable.name),
            )
    given = {fold(name) for key in ("parameters", "variables", "formulas") for name in scope.document.section(key)}
    unset = [name for name in parameters if name.casefold() not in given | scope.forms.conversions.keys()]
    for section, names in (("formulas", formulas), ("constants", list(scope.document.section("constants")))):
        for name in (name for name in names if name not in used and name not in parameters):
            if meant := closest(name, unset, cutoff=0.9):
                raise InputError(
                    f"{name} is no parameter, and nothing uses it. Did you mean {meant}?",
                    scope.document.place(section, name),
                )


def _with_ranges(scope: Scope, limits: tuple[Limit, ...], unchecked: set[str]) -> tuple[Limit, ...]:
    """A formula or a tolerance may take a parameter out of its range, which then breaks a hard limit."""
    by_name = {limit.name: limit for limit in limits}
    ranges = []
    for name, entry in scope.entries.items():
        if name in unchecked and entry.parameter is not None and not entry.choices:
            allowed, reason = entry.parameter.range, f"no machine can have this {name}"
            low, high = (float(end) if np.isfinite(end) else None for end in (allowed.low, allowed.high))
            limit = hard(name, reason, min=low, strict=allowed.above, quiet=True)
            limit = limit.with_bounds(hard(name, reason, max=high).bounds)
            limit = replace(limit, hard=limit.bounds)
            if own := by_name.pop(name, None):
                tighter = [b for b in own.bounds if allowed.contains(np.asarray(b.value)) or limit.bound(b.side) is None]
                limit = replace(limit.with_bounds(tighter), quiet=False)
            ranges += [limit] if limit.bounds else []
    return (*ranges, *by_name.values())
