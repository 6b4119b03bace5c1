"""The names known so far while a study is read, with the units and tables met on the way."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from objectives.machine import Array, Machine
from synthesis import caps
from synthesis.errors import InputError, quoted, suggestion
from synthesis.study.document import Document, fold
from synthesis.study.entries import Entry, check_new_name, match_name
from synthesis.study.formulas.formula import BUILT_IN
from synthesis.study.formulas.roles import role_of
from synthesis.study.sections.alternatives import Forms, disagreement
from synthesis.study.sections.mentions import Mentions, mentions_of
from synthesis.study.sections.misplaced import UnknownInputError, amplitude_readings, in_its_place
from synthesis.study.study import RELEASE
from synthesis.study.tables.sheets import Sheet
from synthesis.study.units.dimension import PLAIN, RATE, Unit, mechanical
from synthesis.study.units.parsing import as_force, declared_unit
from synthesis.study.units.systems import System

# Takes a table's name in the study, and a test of whether a heading is one that the study knows.
TableOpener = Callable[[str, Callable[[str], bool]], Sheet]

_TWOFOLD = (mechanical(1, 2, -2), mechanical(1, 0, -1))
# Results use these as column names of their own.
_RESERVED = (*BUILT_IN, "feasible", "failure")


class Scope:
    """`forces` are the names whose lb or kg is taken as a force. With `first_release`, no formula is judged."""

    def __init__(
        self,
        document: Document,
        machine: Machine | None,
        open_table: TableOpener,
        forces: Collection[str] = (),
        release: int = RELEASE,
    ) -> None:
        self.document, self.machine, self.forces, self.first_release = document, machine, forces, release == 1
        self.release = release  # by whose rules a stored study is read
        self.warnings: list[str] = []
        self.questions: list[str] = []  # about formulas whose values may be wrong
        self.stopped = False  # by a formula whose dimensions work, but whose turns don't
        self.oddities = 0  # results in dimensions that no machine has
        self.two_ways: dict[str, Unit] = {}  # the user's own values that may be masses or forces, as masses
        self.shown: dict[str, Unit] = {}  # for formulas' results, where their dimension is not enough to go by
        self.entries: dict[str, Entry] = {}
        self.units: dict[str, Unit] = {}
        self.tables: dict[str, Sheet] = {}
        self.forms = Forms()
        self._open_table = open_table
        if machine is not None:
            self.entries |= {q.name: Entry.of(q, "parameter") for q in machine.parameters}
            self.entries |= {q.name: Entry.of(q, "output") for q in machine.outputs}
            self.entries |= {q.name: Entry.of(q, "condition") for q in machine.conditions}
        self._built_in = tuple(self.entries)

    @cached_property
    def mentions(self) -> Mentions:
        return mentions_of(self.document)

    def take(self, forms: Forms) -> None:
        """Make the alternatives that the study uses its parameters."""
        self.forms = forms
        self.entries |= {name: Entry.of(parameter, "parameter") for name, parameter in forms.inputs.items()}
        self._built_in = tuple(dict.fromkeys((*self._built_in, *forms.inputs)))

    def is_unused(self, name: str, place: str) -> bool:
        """Whether it is an alternative that has lost to another form, which is then said."""
        if reason := self.forms.unused.get(fold(name)):
            self.warnings.append(f"{place}: {fold(name)} is not used: {reason}.")
        return bool(reason)

    def disagreements(self, name: str, read: Callable[[Entry], Array], winning: Mapping[str, Any]) -> list[str]:
        """The sentence, if any, that an unused alternative contradicts the values that are used."""
        winning = dict(winning)
        for replaced, own in self.forms.conversions.items():
            if all(other in winning for other in own.names):
                winning[replaced] = own.convert(*(winning[other] for other in own.names))
        lost = (own for own in (self.machine.alternatives if self.machine else ()) if own.name == fold(name))
        said = (
            disagreement(own, read(Entry.of(own.parameter, "parameter")), winning, self.entries[own.replaces])
            for own in lost
        )
        return list(filter(None, said))

    def table(self, path: str, is_known: Callable[[str], bool]) -> Sheet:
        if path not in self.tables:
            self.tables[path] = self._open_table(path, is_known)
            caps.CATALOGUE_ROWS.enforce(sum(map(bool, self.tables[path])) - 1, path)
        return self.tables[path]

    def find(self, name: str, what: str, among: Iterable[str] | None = None) -> Entry:
        known = list(self.entries if among is None else among)
        match = match_name(name, known)
        if match is None:
            shown = name if name.isidentifier() and len(name) < 60 else quoted(name)
            raise InputError(f"{shown} is not {what}. {suggestion(name, known)}")
        return self.entries[match]

    def find_input(self, name: str, raw: object = None) -> Entry:
        """`raw` is the value that it is given, for the advice if it is no input."""
        inputs = [entry.name for entry in self.entries.values() if entry.is_input]
        if match := match_name(name, inputs) if name not in self.entries or name in inputs else None:
            return self.entries[match]
        if match := match_name(name, self.entries):
            raise InputError(
                f"{match} is computed, so it can't be given. {in_its_place(self.machine, match)} "
                "To ask for a value, put a limit on it under [constraints]."
            )
        if readings := amplitude_readings(self.machine, self.entries, name, raw):
            raise InputError(readings)
        if self.machine is None:
            return self.find(name, "a constant or a variable", inputs)
        known = dict.fromkeys([*inputs, *(own.name for own in self.machine.alternatives)])
        shown = name if name.isidentifier() and len(name) < 60 else quoted(name)
        if fold(name) in self.forms.by_row:
            replaced = self.forms.by_row[fold(name)].replaces
            raise InputError(f"{shown} comes from a catalogue's row, with its own speed. Give {replaced} in its place.")
        raise UnknownInputError(f"{shown} is not a parameter of {self.machine.name}. {suggestion(name, known)}")

    def existing(self, name: str) -> Entry | None:
        """The entry that a new name would mean. Single letters keep their case, as R and r differ."""
        match = name if name in self.entries else match_name(name, self._built_in) if len(name) > 1 else None
        return self.entries[match] if match else None

    def add(self, entry: Entry) -> Entry:
        check_new_name(entry.name, _RESERVED)
        self.entries[entry.name] = entry
        return entry

    def add_own(self, name: str, unit: Unit | None) -> Entry:
        if unit is not None and (force := as_force(unit)) is not None:
            self.two_ways[name], unit = unit, force if name in self.forces else unit
        return self.add(Entry(name, "constant", unit or PLAIN))

    def saw(self, entry: Entry, values: Array | float, unit: Unit | None, place: str) -> None:
        """Remember a name's first unit, and ask about a value that looks wrong."""
        if unit is not None:
            self.units.setdefault(entry.name, unit)
        if doubt := entry.doubt(np.atleast_1d(values), unit):
            self.warnings.append(f"{place}: {doubt}")

    def display_units(self) -> tuple[dict[str, Unit], dict[str, Unit]]:
        """A unit for each name, and for each declared unit the one that the study uses most in its place."""
        used = [(self.entries[name], unit) for name, unit in self.units.items() if unit.dimension or unit.is_angle]

        def most_used(units: Iterable[Unit]) -> Unit | None:
            return next((unit for unit, _ in Counter(units).most_common(1)), None)

        preferred = {}
        for label in {entry.declared.label for entry, _ in used if entry.name in self._built_in}:
            same = (unit for entry, unit in used if entry.declared.label == label and entry.name in self._built_in)
            preferred[label] = most_used(same) or PLAIN

        system = System(unit for _, unit in used)
        for label in {self.entries[name].declared.label for name in self._built_in} - preferred.keys():
            preferred[label] = system.unit_for(declared_unit(label))

        def fallback(entry: Entry) -> Unit:
            own = entry.declared
            if entry.role != "formula":
                return preferred[own.label] if entry.name in self._built_in else own
            special, turning = self.shown.get(entry.name), own.is_angle or own.dimension == RATE
            if special and (special.angle or special.dimension == RATE):
                return special
            # An energy is not shown in the study's unit of torque, nor a flow in that of a damping.
            role = role_of("", special or own)
            alike = (
                unit
                for other, unit in used
                if (unit.dimension, unit.angle or 0) == (own.dimension, turning)
                and (own.dimension not in _TWOFOLD or role_of(other.name, unit) == role)
            )
            return most_used(alike) or system.unit_for(special or own, own_length=True)

        return {name: self.units.get(name) or fallback(entry) for name, entry in self.entries.items()}, preferred
