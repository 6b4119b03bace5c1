"""The one place that says which value wins, where several sources give the same input."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeVar, get_args

import numpy as np

from objectives.machine import Alternative, Array
from synthesis.physics import defaults
from synthesis.study.formulas.formula import Formula
from synthesis.study.study import Study, Value
from synthesis.study.variables import Listed, Variable

# From the weakest to the strongest. A repair and a sweep are asked to change what they change, so they win.
Origin = Literal["default", "study", "search", "table", "formula", "scenario", "overrides", "repair", "sweep"]
ORDER: tuple[Origin, ...] = get_args(Origin)
_BY_DESIGN = ("search", "table", "repair", "sweep")

NOUNS: dict[Origin, str] = {
    "study": "the study's value",
    "search": "the search",
    "table": "the table",
    "formula": "its formula",
    "scenario": "the scenarios",
    "overrides": "`overrides`",
    "repair": "the repair",
    "sweep": "the sweep",
}

Values = TypeVar("Values", Value, Array)


class Overruled(NamedTuple):
    name: str
    loser: Origin
    winner: Origin

    @property
    def expected(self) -> bool:
        """Whether it is the very purpose of the winner, and so no cause for a warning."""
        return self.winner == "repair" or (self.loser == "study" and self.winner != "search")

    @property
    def text(self) -> str:
        if self.winner == "search":
            return f"{self.name} is a variable, so the search ignores its fixed value."
        if self.loser == "table":
            return f"The table's column {self.name} is ignored: its value comes from {NOUNS[self.winner]}."
        lost = {"scenario": "those that the scenarios give", "overrides": "that from `overrides`"}
        return f"{self.name}: the value from {NOUNS[self.winner]} replaces {lost.get(self.loser, NOUNS[self.loser])}."


@dataclass(frozen=True)
class Inputs:
    """Where each input comes from in one scenario. `formulas` has the study's own outputs too."""

    fixed: Mapping[str, Value]
    supplied: tuple[str, ...]  # by each design
    formulas: Mapping[str, Formula]
    origins: Mapping[str, Origin]


class Precedence:
    """`supplied` says, for each input that the designs bring, where they have it from."""

    def __init__(self, study: Study, supplied: Mapping[str, Origin] | None = None) -> None:
        self._study, self._supplied = study, supplied or {}
        self._losses: dict[Overruled, None] = {}
        self.scenarios = {label: self._settle(case) for label, case in (study.scenarios or {"": {}}).items()}
        self.overruled = tuple(self._losses)
        self.shared = self._settle({})  # as if there were no scenarios
        self.nominal = next(iter(self.scenarios.values()))
        self.supplied = tuple(n for n in self._supplied if any(n in own.supplied for own in self.scenarios.values()))

    @property
    def warnings(self) -> tuple[str, ...]:
        return warnings_of(self.overruled)

    def _settle(self, scenario: Mapping[str, Value]) -> Inputs:
        study = self._study
        given: dict[Origin, Mapping[str, Value]] = {
            "default": defaults(study.machine) if study.machine else {},
            "study": study.values,
            "scenario": scenario,
            "overrides": study.overrides,
        }
        claims: dict[Origin, Collection[str]] = {**given, "formula": {**study.formulas, **study.conversions}}
        origins: dict[str, Origin] = {}
        for origin in ORDER:
            for name in claims.get(origin, [name for name, own in self._supplied.items() if own == origin]):
                if origins.get(name, "default") not in ("default", "search"):
                    self._losses[Overruled(name, origins[name], origin)] = None
                origins[name] = origin
        return Inputs(
            fixed={name: given[origin][name] for name, origin in origins.items() if origin in given},
            supplied=tuple(name for name, origin in origins.items() if origin in _BY_DESIGN),
            formulas={name: formula for name, formula in study.formulas.items() if origins[name] == "formula"},
            origins=origins,
        )


def warnings_of(losses: Iterable[Overruled]) -> tuple[str, ...]:
    return tuple(loss.text for loss in losses if not loss.expected)


def known_values(study: Study, inputs: Inputs, supplied: Mapping[str, Array]) -> dict[str, Array]:
    """Every input that is given, with those of its values that are known before any design is run."""
    ranges = {name: values for variable in study.variables for name, values in variable.extent.items()} | dict(supplied)
    known = {name: np.atleast_1d(value) for name, value in inputs.fixed.items()}
    known |= {name: ranges.get(name, np.empty(0)) for name in (*inputs.supplied, *inputs.formulas)}
    for name, own in study.conversions.items():
        if name not in known and own.name in known:
            known[name] = np.empty(0) if own.uses else own.convert(known[own.name])
    return known


def quoted_at(study: Study, inputs: Inputs, alternative: Alternative) -> float | None:
    """The study's own speed, say, at which a force is quoted. A scenario, a sweep or a run then changes the force.

    None if the force holds at each design's own speed, because the two are given together or that is a variable.
    """
    basis = alternative.uses[-1]
    if basis in study.varied or inputs.origins.get(basis) == inputs.origins.get(alternative.name) != "study":
        return None
    is_overridden = inputs.origins.get(alternative.name) == "overrides"
    value = ({**study.values, **study.overrides} if is_overridden else {**study.overrides, **study.values}).get(basis)
    return None if value is None else float(value)


def requoted(study: Study, inputs: Inputs, values: Mapping[str, Value]) -> dict[str, float]:
    """Each fixed force, say, as it is at the speed in `values`, for a file that gives the two side by side."""
    found = {}
    for own in (own for own in study.conversions.values() if own.quoted and own.name in inputs.fixed):
        old, new = quoted_at(study, inputs, own), values.get(own.uses[-1])
        if old is not None and new is not None:
            found[own.name] = float(inputs.fixed[own.name] * (own.convert(1.0, old) / own.convert(1.0, new)))
    return found


def with_rows(values: Mapping[str, Values], variables: Iterable[Variable]) -> dict[str, Values]:
    """Naming a catalogue's row gives its values, except those that the same source gives beside it."""
    found: dict[str, Any] = {}
    for variable in variables:
        if isinstance(variable, Listed) and len(variable.extent) > 1 and variable.name in values:
            rows = np.asarray(values[variable.name]).astype(np.intp)
            found |= {
                name: column[rows] if rows.ndim else float(column[rows]) for name, column in variable.extent.items()
            }
    return found | dict(values)
