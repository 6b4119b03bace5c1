"""A checked study: everything in SI, with the units that the user wrote kept for showing results."""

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
from synthesis.study.tables.sheets import Sheet
from synthesis.study.units.dimension import Unit
from synthesis.study.units.parsing import declared_unit
from synthesis.study.variables import Variable

# A number, a choice's index, or a curve's points.
Value = float | Array

DEFAULT_EVALUATIONS = 20_000
RELEASE = 3


@dataclass(frozen=True)
class Source:
    """All that the user gave, from which the same study can be built again without its files."""

    name: str
    text: str
    overrides: Mapping[str, str] = field(default_factory=dict)
    tables: Mapping[str, Sheet] = field(default_factory=dict)
    release: int = RELEASE  # by whose rules it is read, so that a stored result keeps its meaning
    columns: tuple[str, ...] = ()  # the inputs that a table of designs gives, where they decide which form is used


@dataclass(frozen=True)
class Objective:
    name: str
    sense: Literal["min", "max", "target"]
    target: float = 0.0

    @property
    def sign(self) -> float:
        """The factor that makes `measure` a thing to minimise."""
        return -1.0 if self.sense == "max" else 1.0

    def measure(self, values: Array) -> Array:
        return np.abs(values - self.target) if self.sense == "target" else values


@dataclass(frozen=True)
class Tolerance:
    name: str
    size: float
    relative: bool


@dataclass(frozen=True)
class Settings:
    evaluations: int | None = None  # each search has its own default
    designs: int = 100
    seed: int = 1


@dataclass(frozen=True)
class Study:
    """Make one with `synthesis.load`. Several of its sources may give one input: `Precedence` says which wins."""

    source: Source
    document: Document
    title: str
    definition: Definition | None
    model: str | None
    entries: Mapping[str, Entry]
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
    units: Mapping[str, Unit]  # by name
    preferred: Mapping[str, Unit]  # by the declared unit that each replaces
    warnings: tuple[str, ...] = ()
    questions: tuple[str, ...] = ()  # those of the warnings that put a formula's value in doubt
    conversions: Mapping[str, Alternative] = field(
        default_factory=dict
    )  # the parameters that are given in another form
    # Reads a changed source as this one was read, with the same machine.
    rebuilder: Callable[[Source], "Study"] | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        def some(names: list[str]) -> str:
            return ", ".join(names[:12]) + f" and {len(names) - 12} more" * (len(names) > 12) or "none"

        variables = some([variable.name for variable in self.free_variables])
        objectives = some([f"{objective.name} ({objective.sense})" for objective in self.objectives])
        lines = [f"Study: {self.label}", f"Variables: {variables}", f"Objectives: {objectives}"]
        return "\n".join(lines + [f"Warning: {warning}" for warning in self.warnings[:12]])

    @property
    def label(self) -> str:
        machine = f"{self.machine.name}, model {self.model}" if self.machine else "formulas only"
        return f"{quoted(self.title)} ({machine})"

    @property
    def machine(self) -> Machine | None:
        return self.definition.machine if self.definition else None

    @property
    def pinned(self) -> frozenset[str]:
        """The names that were overridden, which a search leaves alone."""
        return frozenset(self.overrides)

    @property
    def free_variables(self) -> tuple[Variable, ...]:
        return tuple(variable for variable in self.variables if variable.name not in self.pinned)

    @property
    def varied(self) -> list[str]:
        """Every name that a variable sets, a catalogue's columns included."""
        return [name for variable in self.variables for name in variable.extent]

    def with_objectives(self, objectives: tuple[Objective, ...]) -> "Study":
        return replace(self, objectives=objectives)

    def with_units(self, units: Mapping[str, Unit]) -> "Study":
        return replace(self, units={**self.units, **units})

    def unit_of(self, name: str, declared: str) -> Unit:
        """The unit in which to show a machine's curve or reading: the study's for that name, or for its kind."""
        if name in self.entries and self.entries[name].declared.label == declared:
            return self.units[name]
        return self.preferred.get(declared) or declared_unit(declared)

    def show(self, name: str, value: float, digits: int = 4) -> str:
        choices = self.entries[name].choices
        return choices[int(value)] if choices and value == value else self.units[name].show(value, digits)
