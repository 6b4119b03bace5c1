"""Lets a study keep a name of its own that its machine gained in a later release.

A study names its own constants, variables and formulas. When a release gives the machine a parameter or an output of
the same name, the study must still give its old numbers. So the study's name wins, and the machine's is hidden as
`machine_NAME`. A study file does not say which release it was written for. Where its names leave that open, it counts
as the earliest release's that can read it.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

from objectives.machine import Machine
from synthesis import physics
from synthesis.compat.renaming import PREFIX, renamed
from synthesis.errors import InputError, attempt, unless_error
from synthesis.machines import quantities
from synthesis.study.document import Document, fold
from synthesis.study.precedence import Precedence, known_values
from synthesis.study.study import RELEASE, Source, Study
from synthesis.study.tables.headers import HEADER_WITHIN

Names = frozenset[str]
# Reads the study for the machine that has the alternative inputs of this release, and these names hidden.
Reader = Callable[[int, Names], Study | InputError]


def keeping_own_names(document: Document, source: Source, machine: Machine, build: Callable[[Machine], Study]) -> Study:
    """Return the study that `build` reads, for the machine with those names hidden that are the study's own.

    A constant is always the study's own, and so is a formula or a variable that has an output's name. One that has a
    parameter's name sets that parameter, unless an earlier release would have read the whole study.
    """
    machine = _as_of(machine, source.release)

    @cache
    def read(release: int, hidden: Names) -> Study | InputError:
        return attempt(build, renamed(_as_of(machine, release), hidden))

    study = _by_release(document, machine, _always_own(document, source, machine), read, source.text)
    assert study.machine
    hidden = _gained(machine, 1) - {quantity.name for quantity in quantities(study.machine)}
    for parameter in study.machine.parameters:
        # The model adds this parameter to another, such as a vibrator's mass to the body's. So does the study.
        if parameter.adds_to in study.formulas and parameter.name in _inputs_of(study, parameter.adds_to):
            hidden |= {parameter.name}
            study = unless_error(read(RELEASE, hidden))
    return study.with_warnings(*_idle_constants(study, machine))


def _idle_constants(study: Study, machine: Machine) -> Iterator[str]:
    """Yield a warning for each unused constant that has the name of an input which the study's writer could have set.

    That is shown by the study's own inputs, if one of them is as new as that name.
    """
    inputs = _input_releases(machine)
    newest = max((inputs.get(name, 1) for name in study.document.keys("parameters")), default=1)
    used = {fold(name) for formula in study.formulas.values() for name in formula.names}
    for name in study.document.section("constants"):
        if fold(name) not in used and inputs.get(fold(name), RELEASE + 1) <= newest:
            place = study.document.place("constants", name)
            yield f"{place}: {name} is not used: a constant does not set the machine's. Move it to [parameters]."


def _inputs_of(study: Study, name: str) -> set[str]:
    """Return the names that a formula uses, directly or through other formulas."""
    names = study.formulas[name].names if name in study.formulas else ()
    return set(names).union(*(_inputs_of(study, other) for other in names))


def _input_releases(machine: Machine) -> dict[str, int]:
    """Return the release that brought each of the machine's parameters and alternative inputs."""
    return {own.name: own.since for own in (*machine.parameters, *(own.parameter for own in machine.alternatives))}


def _gained(machine: Machine, release: int) -> Names:
    """Return the names that the machine has gained after this release."""
    return frozenset(quantity.name for quantity in quantities(machine) if quantity.since > release)


def _as_of(machine: Machine, release: int) -> Machine:
    """Return the machine without the alternative inputs that came after this release."""
    return replace(machine, alternatives=tuple(own for own in machine.alternatives if own.parameter.since <= release))


def _always_own(document: Document, source: Source, machine: Machine) -> Names:
    """Return the gained names that are the study's own, whichever release it was written for."""
    gained, named = _gained(machine, 1), document.keys("variables", "formulas")
    own = gained & (document.keys("constants") | (named - _input_releases(machine).keys()))
    own |= {name for name in gained if PREFIX + name in source.text}
    if later := _gained(machine, max(source.release, 2)):  # the study of a saved result can't have meant these
        cells = (str(cell) for sheet in source.tables.values() for row in sheet[:HEADER_WITHIN] for cell in row)
        own |= later & {*named, *(fold(re.split(r"[\[(,/]", cell)[0]) for cell in cells)}
    return own


def _by_release(document: Document, machine: Machine, own: Names, read: Reader, text: str) -> Study:
    """Return the study as it is read today, unless an earlier release could read it and may have meant another."""
    today, named = read(RELEASE, own), document.keys("variables", "formulas")
    for release in range(1, RELEASE):
        gained = _gained(machine, release)
        if isinstance(today, Study):
            newer = (gained | {alternative.name for alternative in machine.alternatives}) - own
            # A fixed value for a gained parameter would have been refused, so that release needn't be tried.
            is_newer = (gained - own) & (today.values.keys() - set(today.varied))
            is_in_doubt = bool(newer & {*named, *today.varied}) and not is_newer
        else:
            is_in_doubt = "catalogue" in text.casefold() or bool(named)
        is_distinct = release == RELEASE - 1 or gained != _gained(machine, release + 1)
        if is_in_doubt and is_distinct and isinstance(earlier := read(release, gained | own), Study):
            study = _upgraded(earlier, release, machine, own, read)
            if isinstance(today, InputError) and today.place.row:  # a fault in a column that was spare then
                return study.with_warnings(f"{today} Until then, that column is not used.")
            return study
    return unless_error(today)


def _upgraded(earlier: Study, release: int, machine: Machine, own: Names, read: Reader) -> Study:
    """Return the study that `release` read as `earlier`, with each later name that it does not use for itself."""
    document, inputs = earlier.document, {parameter.name for parameter in machine.parameters}
    used = {fold(used) for name, formula in earlier.formulas.items() for used in (name, *formula.names)}
    used |= {parameter.name for parameter in machine.parameters if parameter.adds_to}  # it would change the numbers
    kept = (_gained(machine, release) & set(map(fold, earlier.entries))) - (inputs - used)
    if is_incomplete := _is_incomplete(earlier):  # what it lacks may be given in a newer form
        kept -= {alternative.name for alternative in machine.alternatives}
    for latest in range(RELEASE, release, -1):
        study = read(latest, own | kept | _gained(machine, latest))
        if isinstance(study, Study) and (is_incomplete or not _is_incomplete(study)):
            notes = (
                f"{document.place('formulas' if name in document.keys('formulas') else 'variables', name)}: {name} is "
                f"this study's own value, and does not set the machine's. To set that, name it {PREFIX}{name}."
                for name in sorted((kept & inputs) - own)
            )
            return study.with_warnings(*notes)
    if is_incomplete:  # today's error says more than what `earlier` lacks
        unless_error(read(RELEASE, own | kept))
    return earlier


def _is_incomplete(study: Study) -> bool:
    """Return whether the machine refuses the study's set of parameters, as it does when one is missing."""
    assert study.machine and study.model
    precedence = Precedence(study, dict.fromkeys(study.varied, "search"))
    return physics.validation_error(study.machine, study.model, known_values(study, precedence.nominal, {})) is not None
