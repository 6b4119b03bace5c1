"""A study's own name wins over one that its machine gained in a later release. The machine's is then `machine_NAME`."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from constraints.limit import ByChoice, Limit
from objectives.machine import Alternative, Batch, Machine, Needs, Output, Quantity, ValidationError, VerificationRun
from synthesis import physics
from synthesis.errors import InputError
from synthesis.machines import Definition
from synthesis.study.document import Document, fold
from synthesis.study.precedence import Precedence, known_values
from synthesis.study.study import RELEASE, Source, Study

PREFIX = "machine_"

Declared = TypeVar("Declared", bound=Quantity)


Build = Callable[[Definition], Study]


def keeping_own_names(document: Document, source: Source, definition: Definition, build: Build) -> Study:
    """A constant is always the study's own, and so is a formula or a variable that has an output's name.

    One that has a parameter's name sets that parameter, unless an earlier release would have read the whole study.
    """
    definition = _as_of(definition, source.release, ())
    study = _by_release(document, source, definition, build)
    assert study.definition
    for parameter in study.definition.machine.parameters:
        if parameter.adds_to in study.formulas and parameter.name in _sources(study, parameter.adds_to):
            study = build(renamed(definition, {*study.definition.aliases, parameter.name}))  # it is in the sum already
    return study


def _sources(study: Study, name: str) -> set[str]:
    names = study.formulas[name].names if name in study.formulas else ()
    return set(names).union(*(_sources(study, other) for other in names))


def _gained(machine: Machine, release: int) -> set[str]:
    return {q.name for q in (*machine.parameters, *machine.outputs, *machine.conditions) if q.since > release}


def _as_of(definition: Definition, release: int, hidden: Collection[str]) -> Definition:
    """The machine without the alternatives that came after this release, and with `hidden` left to the study."""
    alternatives = tuple(own for own in definition.machine.alternatives if own.parameter.since <= release)
    if alternatives != definition.machine.alternatives:
        definition = replace(definition, machine=replace(definition.machine, alternatives=alternatives))
    return renamed(definition, hidden)


def _always_own(document: Document, source: Source, machine: Machine) -> set[str]:
    gained, inputs = _gained(machine, 1), {parameter.name for parameter in machine.parameters}
    constants, variables, formulas = (
        set(map(fold, document.section(key))) for key in ("constants", "variables", "formulas")
    )
    alternatives = {own.name for own in machine.alternatives}
    own = (gained & constants) | (gained & (variables | formulas) - inputs - alternatives)
    own |= {name for name in gained if PREFIX + name in source.text}
    if later := _gained(machine, max(source.release, 2)):  # a stored study can't have meant these
        cells = (str(cell) for sheet in source.tables.values() for row in sheet[:100] for cell in row)
        own |= later & {*variables, *formulas, *(fold(re.split(r"[\[(,/]", cell)[0]) for cell in cells)}
    return own


def _by_release(document: Document, source: Source, definition: Definition, build: Build) -> Study:
    machine, own = definition.machine, _always_own(document, source, definition.machine)
    try:
        today: Study | InputError = build(renamed(definition, own))
    except InputError as error:
        today = error
    named = {fold(key) for section in ("variables", "formulas") for key in document.section(section)}
    for release in range(1, RELEASE):
        gained = _gained(machine, release)
        if isinstance(today, Study):
            in_doubt = bool((gained | {own.name for own in machine.alternatives}) & {*named, *today.varied} - own)
        else:
            in_doubt = "catalogue" in source.text.casefold() or bool(named)
        if in_doubt and (release == RELEASE - 1 or gained != _gained(machine, release + 1)):
            try:
                earlier = build(_as_of(definition, release, gained | own))
            except InputError:
                continue
            return _noting(today, _after(earlier, release, own, definition, build))
    if isinstance(today, InputError):
        raise today
    return today


def _noting(today: Study | InputError, study: Study) -> Study:
    """A column that an earlier release left alone may have a fault, for which it is left alone still."""
    if isinstance(today, InputError) and ", row " in (today.place or ""):
        return replace(study, warnings=(*study.warnings, f"{today} Until then, that column is not used."))
    return study


def _after(earlier: Study, release: int, own: set[str], definition: Definition, build: Build) -> Study:
    """The study that `release` read as `earlier`, with each later name that it does not use for itself."""
    machine, document = definition.machine, earlier.document
    gained, inputs = _gained(machine, release), {parameter.name for parameter in machine.parameters}
    used = {name for formula in earlier.formulas.values() for name in formula.names} | set(earlier.formulas)
    used |= {parameter.name for parameter in machine.parameters if parameter.adds_to}  # it would change the numbers
    kept = {
        name
        for name in map(fold, earlier.entries)
        if name in gained and (name not in inputs or name in map(fold, used))
    }
    if _is_incomplete(earlier):  # what it lacks may be given in a newer form
        kept -= {alternative.name for alternative in machine.alternatives}
    for latest in range(RELEASE, release, -1):
        try:
            study = build(_as_of(definition, latest, own | kept | _gained(machine, latest)))
        except InputError:
            if latest == release + 1 and _is_incomplete(earlier):
                build(renamed(definition, own | kept))  # today's error says more than what `earlier` lacks
            continue
        if not _is_incomplete(study) or _is_incomplete(earlier):
            formulas = set(map(fold, document.section("formulas")))
            notes = (
                f"{document.place('formulas' if name in formulas else 'variables', name)}: {name} is this study's own "
                f"value, and does not set the machine's. To set that, name it {PREFIX}{name}."
                for name in sorted((kept & inputs) - own)
            )
            return replace(study, warnings=(*study.warnings, *notes))
    return earlier


def _is_incomplete(study: Study) -> bool:
    assert study.machine and study.model
    precedence = Precedence(study, dict.fromkeys(study.varied, "search"))
    return physics.validation_error(study.machine, study.model, known_values(study, precedence.nominal, {})) is not None


def renamed(definition: Definition, names: Collection[str]) -> Definition:
    if not names:
        return definition
    aliases = {name: PREFIX + name for name in names}
    renaming = _Renaming(aliases)
    limits = tuple(map(renaming.limit, definition.limits))
    return replace(definition, machine=replace(renaming.machine(definition.machine), limits=limits), aliases=aliases)


class _Renaming:
    """Wraps a machine, whose own code goes on seeing its own names."""

    def __init__(self, aliases: Mapping[str, str]) -> None:
        self._aliases, self._names = aliases, {alias: name for name, alias in aliases.items()}

    def machine(self, machine: Machine) -> Machine:
        dynamics, textbook = machine.dynamics, machine.textbook
        if dynamics:
            dynamics = replace(
                dynamics,
                simulate=self._wrapped(dynamics.simulate),
                verify=dynamics.verify and self._wrapped(dynamics.verify, self._settled),
                needs=self._needs(dynamics.needs),
                floors=self._outwards(dynamics.floors),
                starts=self._all(dynamics.starts),
            )
        return replace(
            machine,
            parameters=tuple(map(self._quantity, machine.parameters)),
            outputs=tuple(map(self._quantity, machine.outputs)),
            conditions=tuple(map(self._quantity, machine.conditions)),
            models=tuple(
                replace(model, evaluate=self._wrapped(model.evaluate, self._outwards), needs=self._needs(model.needs))
                for model in machine.models
            ),
            validate=machine.validate and self._wrapped(machine.validate, self._complaint),
            textbook=textbook and replace(textbook, design=self._wrapped(textbook.design)),
            dynamics=dynamics,
            describe=machine.describe and self._wrapped(machine.describe),
            omissions=machine.omissions
            and tuple(
                replace(
                    o,
                    needs=self._needs(o.needs),
                    unless=self._all(o.unless),
                    when=self._needs(o.when),
                    unless_zero=self._alias(o.unless_zero),
                )
                for o in machine.omissions
            ),
            alternatives=tuple(self._alternative(own) for own in machine.alternatives if own.name not in self._aliases),
        )

    def limit(self, limit: Limit) -> Limit:
        by = limit.by_choice and ByChoice(
            self._alias(limit.by_choice.choice), limit.by_choice.values, self._alias(limit.by_choice.mixed)
        )
        return replace(limit, name=self._alias(limit.name), by_choice=by)

    def _alias(self, name: str) -> str:
        return self._aliases.get(name, name)

    def _all(self, names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(map(self._alias, names))

    def _alternative(self, alternative: Alternative) -> Alternative:
        return replace(alternative, replaces=self._alias(alternative.replaces), uses=self._all(alternative.uses))

    def _outwards(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {self._alias(name): value for name, value in values.items()}

    def _needs(self, needs: Needs) -> Needs:
        return tuple(self._alias(need) if isinstance(need, str) else self._all(need) for need in needs)

    def _quantity(self, quantity: Declared) -> Declared:
        changes: dict[str, Any] = {}
        if isinstance(quantity, Output):
            changes = {"needs": self._needs(quantity.needs), "rests_on": tuple(map(self._all, quantity.rests_on))}
        return replace(quantity, name=self._alias(quantity.name), **changes)

    def _settled(self, settled: VerificationRun) -> VerificationRun:
        return settled._replace(measured=self._outwards(settled.measured), peaks=self._outwards(settled.peaks))

    def _complaint(self, validation_error: ValidationError | None) -> ValidationError | None:
        return validation_error and ValidationError(
            *(re.sub(r"\w+", lambda word: self._alias(word[0]), text) for text in validation_error)
        )

    def _wrapped(self, function: Callable[..., Any], after: Callable[[Any], Any] = lambda found: found) -> Any:
        def call(batch: Batch, *others: object) -> Any:
            its = {self._names.get(name, name): values for name, values in batch.items() if name not in self._aliases}
            return after(function(its, *others))

        return call
