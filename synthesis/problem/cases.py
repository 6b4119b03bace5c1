"""Runs designs in given cases: the inputs with their tolerances used, the formulas, and the machine's model."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np

from objectives.machine import Alternative, Array, Batch
from synthesis import physics
from synthesis.results.designs import Case
from synthesis.study.formulas.formula import Formula
from synthesis.study.precedence import Inputs, Precedence, quoted_at
from synthesis.study.study import Study

AS_GIVEN = "given "  # before the name of an input that is an output too, such as a force that changes with the speed


class Cases:
    """`shifts` have a row for each design, and in it the share of each tolerance that is used, from −1 to 1."""

    def __init__(self, study: Study, precedence: Precedence, model: str) -> None:
        self._study, self._model = study, model
        self._outputs = {name for name, entry in study.entries.items() if entry.role == "output"}
        self._alternatives = tuple(study.conversions.values())
        self.labels = tuple(precedence.scenarios)
        self._inputs = tuple(precedence.scenarios.values())
        self._late = [self._formulas_on_outputs(inputs) for inputs in self._inputs]
        self._orders = [self._in_order(inputs) for inputs in self._inputs]
        self._tolerances = {tolerance.name: (axis, tolerance) for axis, tolerance in enumerate(study.tolerances)}

    def run(self, batch: Batch, scenario: int, shifts: Array, inputs_only: bool = False) -> dict[str, Array]:
        """Every name's values. `inputs_only` stops before the model. An output in `batch` is a proof's peak."""
        inputs, size, machine = self._inputs[scenario], len(shifts), self._study.machine
        nominal = {name: batch[name] for name in inputs.supplied}
        nominal |= {
            n: value if isinstance(value, np.ndarray) else np.full(size, value) for n, value in inputs.fixed.items()
        }
        values = {name: self._shifted(name, column, shifts) for name, column in nominal.items()}

        def derive(late: bool) -> None:
            for name in (name for name in self._orders[scenario] if (name in self._late[scenario]) == late):
                if name in inputs.formulas:
                    nominal[name] = inputs.formulas[name].evaluate(values, size)
                else:
                    nominal[name] = self._converted(self._study.conversions[name], inputs, values, nominal)
                values[name] = self._shifted(name, nominal[name], shifts)

        with np.errstate(all="ignore"):
            derive(late=False)
            if machine and not inputs_only:
                peaks = {name: column for name, column in batch.items() if name in self._outputs}
                values |= {AS_GIVEN + own.name: values[own.name] for own in self._alternatives if own.name in values}
                values |= physics.run_model(machine, self._model, values, size, peaks)
                self._follow(inputs, values, size)
                derive(late=True)
        return values

    def _follow(self, inputs: Inputs, values: dict[str, Array], size: int) -> None:
        """Evaluates again the study's own formulas on an input that the model has given back as an output."""
        moved = {own.name for own in self._alternatives}
        for name, formula in inputs.formulas.items() if moved else ():
            if name in values and self._study.entries[name].role == "formula" and moved.intersection(formula.names):
                values[name] = formula.evaluate(values, size)
                moved.add(name)

    def _converted(self, alternative: Alternative, inputs: Inputs, values: Batch, nominal: Batch) -> Array:
        """A tolerance on the speed does not move the speed at which a force is quoted."""
        arguments = [values[name] for name in alternative.names]
        if alternative.quoted:
            fixed, own = quoted_at(self._study, inputs, alternative), nominal[alternative.uses[-1]]
            arguments[-1] = own if fixed is None else np.full_like(own, fixed)
        return np.asarray(alternative.convert(*arguments))

    def _in_order(self, inputs: Inputs) -> list[str]:
        """The formulas and the converted parameters, each after those that it uses."""
        conversions = self._study.conversions.items()
        uses = {name: own.names for name, own in conversions if inputs.origins[name] == "formula"}
        if not uses:
            return list(inputs.formulas)
        uses |= {name: tuple(formula.names) for name, formula in inputs.formulas.items()}
        return [name for name in TopologicalSorter(uses).static_order() if name in uses]

    def _shifted(self, name: str, column: Array, shifts: Array) -> Array:
        if name not in self._tolerances:
            return column
        axis, tolerance = self._tolerances[name]
        return np.asarray(column + shifts[:, axis] * tolerance.size * (np.abs(column) if tolerance.relative else 1))

    def _formulas_on_outputs(self, inputs: Inputs) -> set[str]:
        late = {name for name, entry in self._study.entries.items() if entry.role in ("output", "condition")}
        for name, formula in inputs.formulas.items():
            if late.intersection(formula.names):
                late.add(name)
        return late

    @cached_property
    def _forcible(self) -> list[tuple[str, Formula]]:
        """To force a formula that feeds the model would cost a run of it."""
        formulas = self._inputs[0].formulas
        feeding = {name for name in formulas if self._study.entries[name].role == "parameter"}
        for name, formula in reversed(list(formulas.items())):
            feeding.update(formula.names if name in feeding else ())
        return [(name, formula) for name, formula in formulas.items() if name not in feeding]

    def forced(self, values: Mapping[str, Array], size: int) -> Iterator[dict[str, Array]]:
        """The values with one kink of a formula forced one way."""
        for first, (_, kinked) in enumerate(self._forcible):
            for branch in kinked.branches:
                variant = dict(values)
                with np.errstate(all="ignore"):
                    for name, formula in self._forcible[first:]:
                        variant[name] = formula.evaluate(variant, size, branch if formula is kinked else None)
                yield variant

    def case(self, scenario: int, shifts: tuple[float, ...]) -> Case:
        study, words = self._study, [self.labels[scenario]]
        for tolerance, shift in zip(study.tolerances, shifts, strict=True):
            size = abs(shift) * tolerance.size
            text = f"{100 * size:.4g} %" if tolerance.relative else study.show(tolerance.name, size)
            words += [f"{tolerance.name} {'+' if shift > 0 else '-'}{text}"] if size else []
        return Case(", ".join(filter(None, words)) or "nominal", scenario, shifts)
