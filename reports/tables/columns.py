"""Which columns a table of designs has, and their values in the user's units."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from objectives.machine import Array, Series
from synthesis.results.designs import Designs
from synthesis.study.precedence import Precedence
from synthesis.study.study import Study
from synthesis.study.units.dimension import Unit, format_number


class Column(NamedTuple):
    """`values` are in `unit`, or index `choices`. `printed` are the values to show in full, where there are such."""

    name: str
    unit: Unit
    values: Array
    choices: tuple[str, ...] = ()
    printed: Array | None = None

    @property
    def label(self) -> str:
        return f"{self.name} [{self.unit.pretty}]" if self.unit.label else self.name

    @property
    def varies(self) -> bool:
        finite = self.values[np.isfinite(self.values)]
        return len(finite) > 0 and bool(np.ptp(finite) > 1e-9 * np.abs(finite).max())

    def text(self, index: int) -> str:
        if self.printed is not None:
            return format_number(self.printed.item(index), 15)
        value = self.values.item(index)
        return self.choices[int(value)] if self.choices else format_number(value)


def column(study: Study, designs: Designs, name: str) -> Column:
    unit = study.units[name]
    printed = designs.rounded[name] / unit.factor if name in designs.rounded else None
    listed = any(variable.count and name in variable.extent for variable in study.variables)
    if listed and study.entries[name].is_number:
        printed = designs.values[name] / unit.factor
    return Column(name, unit, designs.values[name] / unit.factor, study.entries[name].choices, printed)


def of_series(study: Study, name: str, series: Series) -> Column:
    unit = study.unit_of(name, series.unit)
    return Column(name, unit, series.values / unit.factor)


def _worst(study: Study, designs: Designs, name: str, values: Array) -> Column:
    """Its name says so, unless the worst case is always the nominal one."""
    nominal = np.array_equal(values, designs.values[name], equal_nan=True)
    if nominal:
        return column(study, designs, name)
    return Column(f"worst {name}", study.units[name], values / study.units[name].factor)


def objectives(study: Study, designs: Designs) -> list[Column]:
    found = []
    for name, sense in ((objective.name, objective.sense) for objective in study.objectives):
        column = _worst(study, designs, name, designs.objectives[name].value)
        found.append(column._replace(name=f"miss of {name}") if sense == "target" else column)
    return found


def main(study: Study, designs: Designs, inputs: Iterable[str], limited: bool = True) -> list[Column]:
    """The inputs that differ, the objectives, and then whatever the study itself limits, in its worst case."""
    names = [limit.name for limit in designs.limits.values() if any(b.kind == "study" for b in limit.bounds)]
    first = [column(study, designs, name) for name in inputs]
    last = [_worst(study, designs, name, designs.limited[name].value) for name in names if limited]
    return _distinct([*first, *objectives(study, designs), *last])


def computed(study: Study, designs: Designs) -> list[Column]:
    """Each output, formula and converted parameter that has a value."""
    formulas = {*Precedence(study).shared.formulas, *study.conversions}
    names = (name for name in designs.values if name in formulas or study.entries[name].role == "output")
    return [column(study, designs, name) for name in names if not np.isnan(designs.values[name]).all()]


def main_outputs(study: Study, designs: Designs) -> list[str]:
    outputs = (output.name for output in (study.machine.outputs if study.machine else ()) if output.main)
    return [name for name in outputs if name in designs.values and not np.isnan(designs.values[name]).all()]


def every(study: Study, designs: Designs, inputs: Iterable[str]) -> list[Column]:
    return _distinct([*main(study, designs, inputs), *computed(study, designs)])


def chosen(study: Study, inputs: Iterable[str]) -> list[str]:
    """Of the inputs, those to name a design by: a catalogue's row stands for the values that it sets."""
    names = list(inputs)
    implied = {name for v in study.variables if v.name in names for name in v.extent if name != v.name}
    return [name for name in names if name not in implied]


def _distinct(columns: list[Column]) -> list[Column]:
    first = {column.name: column for column in reversed(columns)}
    return [column for column in columns if first[column.name] is column]
