"""A checked study: a machine, its values, and what to optimise, as a user's file states them.

All values are in SI. The units that the user wrote are kept for showing results.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from constraints.limit import Limit
from objectives.machine import Alternative, Array, Machine
from synthesis.errors import quoted
from synthesis.machines import Definition
from synthesis.study.document import Document
from synthesis.study.entries import Entry
from synthesis.study.formulas.formula import Formula
from synthesis.study.tables.cells import Sheet
from synthesis.study.units.dimension import Unit
from synthesis.study.units.parsing import declared_unit
from synthesis.study.variables import Continuous, Variable

Value = float | Array
"""An input's value: a number in SI, a choice's index, or a curve's points."""

DEFAULT_EVALUATIONS = 20_000  # the budget of a search whose study states none
RELEASE = 3  # the number of this release of the program, counted from 1
_MOST_SHOWN = 12  # names or warnings in a study's repr, so that it fits a notebook's cell


@dataclass(frozen=True)
class Source:
    """All that the user gave, from which the same study can be built again without its files."""

    name: str
    text: str
    overrides: Mapping[str, str] = field(default_factory=dict)
    tables: Mapping[str, Sheet] = field(default_factory=dict)
    release: int = RELEASE  # the release by whose rules it is read, so that a saved result keeps its meaning
    columns: tuple[str, ...] = ()  # the inputs that a table of designs gives, where they decide which form is used


@dataclass(frozen=True)
class Objective:
    """A value to minimise, to maximise, or to bring to `target`."""

    name: str
    sense: Literal["min", "max", "target"]
    target: float = 0.0

    @property
    def sign(self) -> float:
        """The factor that makes `measure` a thing to minimise."""
        return -1.0 if self.sense == "max" else 1.0

    def measure(self, values: Array) -> Array:
        """Return the values themselves, or their distances from the target."""
        return np.abs(values - self.target) if self.sense == "target" else values


@dataclass(frozen=True)
class Tolerance:
    """How far an input may deviate either way: by `size` in SI, or by that share of its value if `relative`."""

    name: str
    size: float
    relative: bool


@dataclass(frozen=True)
class Settings:
    """The settings of a search: its budget of evaluations, the size of its result, and its random seed."""

    evaluations: int | None = None  # each search has its own default
    designs: int = 100  # the most that are kept on a Pareto front
    seed: int = 1


@dataclass(frozen=True)
class Study:
    """A checked study, as `synthesis.load` returns it. Where it gives one input twice, `Precedence` says which wins.

    `entries` is its symbol table. `overrides` are values given on the command line or in the call. A scenario is an
    operating case, such as empty or full, with values of its own. A catalogue is a variable that chooses a row of a
    parts table.
    """

    source: Source
    document: Document
    title: str
    definition: Definition | None
    model: str | None
    entries: Mapping[str, Entry]  # every name that the study can use
    values: Mapping[str, Value]  # those given; for a variable, the value that `check` uses
    overrides: Mapping[str, Value]
    variables: tuple[Variable, ...]
    formulas: Mapping[str, Formula]  # each after those that it uses
    objectives: tuple[Objective, ...]
    limits: tuple[Limit, ...]
    turned_off: tuple[str, ...]  # the default limits that the study sets to false
    scenarios: Mapping[str, Mapping[str, Value]]
    tolerances: tuple[Tolerance, ...]
    settings: Settings
    units: Mapping[str, Unit]  # the unit to show, by name
    preferred: Mapping[str, Unit]  # the unit to show, by the machine's unit that it replaces
    warnings: tuple[str, ...] = ()
    questions: tuple[str, ...] = ()  # those of the warnings that put a formula's value in doubt
    conversions: Mapping[str, Alternative] = field(default_factory=dict)  # by the parameter given in another form
    # Reads a changed source as this one was read, with the same machine.
    rebuilder: Callable[[Source], "Study"] | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        def some(names: list[str]) -> str:
            more = f" and {len(names) - _MOST_SHOWN} more" if len(names) > _MOST_SHOWN else ""
            return ", ".join(names[:_MOST_SHOWN]) + more or "none"

        variables = some([variable.name for variable in self.free_variables])
        objectives = some([f"{objective.name} ({objective.sense})" for objective in self.objectives])
        lines = [f"Study: {self.label}", f"Variables: {variables}", f"Objectives: {objectives}"]
        return "\n".join(lines + [f"Warning: {warning}" for warning in self.warnings[:_MOST_SHOWN]])

    @property
    def label(self) -> str:
        """The title, the machine and the model, for a heading."""
        machine = f"{self.machine.name}, model {self.model}" if self.machine else "formulas only"
        return f"{quoted(self.title)} ({machine})"

    @property
    def machine(self) -> Machine | None:
        """The machine, or None for a study of formulas only."""
        return self.definition.machine if self.definition else None

    @property
    def pinned(self) -> frozenset[str]:
        """The names that were overridden, which a search leaves alone."""
        return frozenset(self.overrides)

    @property
    def free_variables(self) -> tuple[Variable, ...]:
        """The variables that a search may change."""
        return tuple(variable for variable in self.variables if variable.name not in self.pinned)

    @property
    def free_continuous(self) -> list[Continuous]:
        """Those of the free variables that are continuous."""
        return [variable for variable in self.free_variables if isinstance(variable, Continuous)]

    @property
    def varied(self) -> list[str]:
        """Every name that a variable sets, a catalogue's columns included."""
        return [name for variable in self.variables for name in variable.extent]

    def with_objectives(self, objectives: tuple[Objective, ...]) -> "Study":
        """Return the study with these objectives in place of its own."""
        return replace(self, objectives=objectives)

    def with_warnings(self, *warnings: str) -> "Study":
        """Return the study with these warnings after its own."""
        return replace(self, warnings=(*self.warnings, *warnings))

    def with_units(self, units: Mapping[str, Unit]) -> "Study":
        """Return the study that shows these names in these units."""
        return replace(self, units={**self.units, **units})

    def unit_of(self, name: str, declared: str) -> Unit:
        """Return the unit in which to show a machine's curve or reading: the study's for that name, or for its kind."""
        if name in self.entries and self.entries[name].declared.label == declared:
            return self.units[name]
        return self.preferred.get(declared) or declared_unit(declared)

    def show(self, name: str, value: float, digits: int = 4) -> str:
        """Return the text of a value of `name`: a number with the study's unit, or the name of a choice."""
        choices = self.entries[name].choices
        return choices[int(value)] if choices and value == value else self.units[name].show(value, digits)
