"""Chooses the columns of a table of designs, and converts their values to the user's units."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from objectives.machine import Array, Series
from synthesis.results.designs import Designs
from synthesis.study.precedence import Precedence
from synthesis.study.study import Study
from synthesis.study.units.dimension import Unit, format_number

_ROUND_OFF = 1e-9  # a smaller relative spread is taken for the noise of the arithmetic


class Column(NamedTuple):
    """A named column of values in `unit`, or of indices of `choices`.

    `printed`, where it is given, holds the values to show in their place, with every digit.
    """

    name: str
    unit: Unit
    values: Array
    choices: tuple[str, ...] = ()
    printed: Array | None = None

    @property
    def label(self) -> str:
        """The name, with the unit in brackets."""
        return f"{self.name} [{self.unit.pretty}]" if self.unit.label else self.name

    @property
    def varies(self) -> bool:
        """Whether the finite values differ by more than round-off."""
        finite = self.values[np.isfinite(self.values)]
        return len(finite) > 0 and bool(np.ptp(finite) > _ROUND_OFF * np.abs(finite).max())

    def text(self, index: int) -> str:
        """Return the value in row `index` as text, without its unit."""
        if self.printed is not None:
            return format_number(self.printed.item(index), 15)
        value = self.values.item(index)
        return self.choices[int(value)] if self.choices else format_number(value)


def of_values(study: Study, name: str, values: Array, prefix: str = "") -> Column:
    """Return SI values of the quantity `name` as a column in the study's unit, with `prefix` before its name."""
    return Column(prefix + name, study.units[name], values / study.units[name].factor)


def of_series(study: Study, name: str, series: Series) -> Column:
    """Return a series that a machine computed as a column, in the study's unit for that name or kind."""
    unit = study.unit_of(name, series.unit)
    return Column(name, unit, series.values / unit.factor)


def _nominal(study: Study, designs: Designs, name: str) -> Column:
    """Return the designs' values of `name`. Rounded values, and those picked from a list, are printed in full."""
    column, entry = of_values(study, name, designs.values[name]), study.entries[name]
    printed = designs.rounded[name] / column.unit.factor if name in designs.rounded else None
    listed = entry.is_number and any(variable.count and name in variable.extent for variable in study.variables)
    return column._replace(choices=entry.choices, printed=column.values if listed else printed)


def _worst(study: Study, designs: Designs, name: str, values: Array) -> Column:
    """Return the column of the worst-case `values` of `name`. It is called "worst" unless they are the nominal ones."""
    if np.array_equal(values, designs.values[name], equal_nan=True):
        return _nominal(study, designs, name)
    return of_values(study, name, values, "worst ")


def objectives(study: Study, designs: Designs) -> list[Column]:
    """Return a column for each objective, in its worst case. That of a target holds the distance from the target."""
    found = []
    for objective in study.objectives:
        column = _worst(study, designs, objective.name, designs.objectives[objective.name].value)
        found.append(column._replace(name=f"miss of {objective.name}") if objective.sense == "target" else column)
    return found


def main(study: Study, designs: Designs, inputs: Iterable[str], limited: bool = True) -> list[Column]:
    """Return the columns of the `inputs`, the objectives and, if `limited`, the study's limited values at worst."""
    names = [limit.name for limit in designs.limits.values() if any(b.kind == "study" for b in limit.bounds)]
    first = [_nominal(study, designs, name) for name in inputs]
    last = [_worst(study, designs, name, designs.limited[name].value) for name in names if limited]
    return _distinct([*first, *objectives(study, designs), *last])


def computed(study: Study, designs: Designs) -> list[Column]:
    """Return a column for each output, formula and converted parameter that has a value."""
    formulas = {*Precedence(study).shared.formulas, *study.conversions}
    names = (name for name in designs.values if name in formulas or study.entries[name].role == "output")
    return [_nominal(study, designs, name) for name in names if not np.isnan(designs.values[name]).all()]


def main_outputs(study: Study, designs: Designs) -> list[str]:
    """Return the names of the outputs that the machine shows with every design, if they have values."""
    outputs = (output.name for output in (study.machine.outputs if study.machine else ()) if output.main)
    return [name for name in outputs if name in designs.values and not np.isnan(designs.values[name]).all()]


def every(study: Study, designs: Designs, inputs: Iterable[str]) -> list[Column]:
    """Return the main columns, and then all other computed ones."""
    return _distinct([*main(study, designs, inputs), *computed(study, designs)])


def identifying(study: Study, inputs: Iterable[str]) -> list[str]:
    """Return the inputs that identify a design. A catalogue's row stands for the values that it sets."""
    names = list(inputs)
    implied = {name for v in study.variables if v.name in names for name in v.extent if name != v.name}
    return [name for name in names if name not in implied]


def _distinct(columns: list[Column]) -> list[Column]:
    """Return the first column of each name."""
    first = {column.name: column for column in reversed(columns)}
    return [column for column in columns if first[column.name] is column]
