"""The parts list of one design, and the notes that go with it.

A line of the list has the data to order the part by, its duty (the loads on it), and its working values (how hard it
works). A case is one scenario, such as empty or full, with each tolerance at one of its values.

A `Part` maps its `own` names for those values to the names in the whole machine. A `Figure` is one value as it is
printed. A batch has an array for each input, with a value for each design, and the `Problem` evaluates batches.
"""

import math
from collections.abc import Iterator, Mapping
from functools import cache

import numpy as np

from constraints.limit import Bound
from objectives.machine import Batch, Needs, Part, Values, lacking
from synthesis import physics
from synthesis.machines import Definition, find_machine
from synthesis.problem import Problem
from synthesis.results.designs import Case, Designs
from synthesis.results.findings import Figure, Note, PartLine
from synthesis.study.study import Objective
from synthesis.study.units.dimension import format_number
from synthesis.study.variables import Listed

_DIGITS = 4  # significant digits of a computed value, as elsewhere in a report
_TYPED_DIGITS = 10
"""The digits that print a typed value as it was typed, without the round-off of its conversion."""
_ALL_DIGITS = 15
"""All the significant digits that a float holds."""
_ROUND_OFF = 1e-9
"""The share of a last digit within which a value is not rounded up past the printed one."""


class _Known(dict[str, float]):
    """A design's values that exist. Any other reads as NaN, as most outputs of a design that fails have no value."""

    def __missing__(self, name: str) -> float:
        return math.nan


def notes(problem: Problem, design: Batch, designs: Designs, index: int) -> tuple[Note, ...]:
    """Return the machine's notes that apply to `design`, which is the one at `index` of `designs`.

    A note applies if it does so in any scenario, or in a case that governs a limit.
    """
    if (definition := problem.study.definition) is None:
        return ()
    values = [{name: column.item(index) for name, column in designs.values.items()}]
    if designs.cases:
        scenarios = (Case(label, k) for k, label in enumerate(problem.cases.labels) if k)
        governing = (designs.cases[worst.case[index]] for worst in designs.limited.values())
        cases = {(case.scenario, case.shifts): case for case in (*scenarios, *governing)}
        values += [_values(problem, design, case) for case in cases.values()]
    own = [_Known(pair for pair in definition.own_values(case).items() if not math.isnan(pair[1])) for case in values]
    caveats = (c for c in definition.machine.caveats if any(_has(c.needs, case) and c.when(case) for case in own))
    return tuple(dict.fromkeys(Note(caveat.name, caveat.text) for caveat in caveats))


def parts_list(problem: Problem, design: Batch) -> tuple[PartLine, ...]:
    """Return a line for each part that `design`, a batch of one, has."""
    study, definition = problem.study, problem.study.definition
    if definition is None or not definition.machine.parts:
        return ()
    nominal = _values(problem, design, None)
    own, lines = definition.own_values(nominal), []
    parts = [part for part in definition.machine.parts if _has(part.needs, own) and part.count(own)]
    in_case = cache(lambda case: _values(problem, design, case) if case else nominal)
    for part, case in zip(parts, _hardest_cases(problem, design, parts), strict=True):
        line = _Line(problem, part, nominal, in_case(case))
        rows = {v.name: study.entries[v.name].choices[int(nominal[v.name])] for v in line.catalogues()}
        lines += [PartLine(part.name, part.machine, round(part.count(own)), rows, case and case.name, *line.figures())]
    return tuple(lines)


def _has(needs: Needs, values: Values) -> bool:
    """Return whether all the needed values exist."""
    names = (name for need in needs for name in ((need,) if isinstance(need, str) else need))
    return not lacking(needs, [name for name in names if not math.isnan(values.get(name, math.nan))])


def _values(problem: Problem, design: Batch, case: Case | None) -> dict[str, float]:
    """Return the design's numbers in a case, or in the nominal one. A zero that only reflects missing inputs is NaN."""
    found = problem.in_case(design, case)
    values = {name: column.item(0) for name, column in found.items() if not problem.study.entries[name].is_curve}
    return values | {name: math.nan for name in problem.unfounded if values[name] == 0}


def _hardest_cases(problem: Problem, design: Batch, parts: list[Part]) -> list[Case | None]:
    """Return the case in which each part works hardest, or None if there is only one case."""
    names = [{**part.duty, **part.working}[part.hardest[0]] for part in parts]
    # The problem finds the worst case of an objective, so each value is made one: to minimise, if its most is wanted.
    pairs = ((name, part) for name, part in zip(names, parts, strict=True) if name not in problem.absent)
    goals = {name: Objective(name, "min" if part.hardest[1] == "max" else "max") for name, part in pairs}
    if not (problem.has_cases and goals):
        return [None] * len(parts)
    study = problem.study.with_objectives(tuple(goals.values()))
    designs = Problem(study, problem.samples, problem.origins, problem.model).evaluate(design, 1)
    return [designs.cases[designs.objectives[name].case.item(0)] if name in goals else None for name in names]


class _Line:
    """One line of the parts list, by the part's own names for its values.

    Its ordering data are the `nominal` values, and the others are those of the `hardest` case.
    """

    def __init__(self, problem: Problem, part: Part, nominal: Values, hardest: Values) -> None:
        self._study, self._part, self._nominal = problem.study, part, nominal
        given = {**part.working, **part.duty, **part.ordering}
        values = {own: (nominal if own in part.ordering else hardest).get(n, math.nan) for own, n in given.items()}
        self._values = {own: value for own, value in values.items() if not math.isnan(value)}
        self._names = {own: given[own] for own in self._values}
        self._limits = {own: problem.limits[name] for own, name in given.items() if name in problem.limits}
        origins = problem.precedence.nominal.origins
        self._typed = {own for own, name in self._names.items() if origins.get(name, "formula") != "formula"}

    def catalogues(self) -> Iterator[Listed]:
        """Yield the catalogues whose chosen row gives some of the part's ordering data."""
        ordered = {self._names[own] for own in self._part.ordering if own in self._names}
        for variable in self._study.variables:
            name, columns = variable.name, ordered.intersection(variable.extent) - {variable.name}
            if isinstance(variable, Listed) and name in self._nominal and self._study.entries[name].choices:
                row = int(self._nominal[name])
                if columns and all(variable.extent[column][row] == self._nominal[column] for column in columns):
                    yield variable

    def figures(self) -> tuple[tuple[Figure, ...], ...]:
        """Return the figures of the ordering data, of the duty and of the working values."""
        part, digits = self._part, self._enough_digits()
        ordering, duty, working = (
            tuple(self._figure(own, shown) for own in names if own in self._values)
            for names, shown in ((part.ordering, digits), (part.duty, digits), (part.working, _DIGITS))
        )
        words = (Figure(name, word, word, "") for name, word in part.worded(self._values).items())
        return (*ordering, *words, *self._required_sizes()), duty, working

    def _figure(self, own: str, digits: int) -> Figure:
        """Return one value as printed. Ordering data that the user typed are not rounded."""
        value, name = self._values[own], self._names[own]
        if choices := self._study.entries[name].choices:
            return Figure(own, choices[int(value)], choices[int(value)], "")
        unit, exact = self._study.units[name], own in self._typed and own in self._part.ordering
        return Figure(own, value, format_number(value / unit.factor, _TYPED_DIGITS if exact else digits), unit.label)

    def _required_sizes(self) -> Iterator[Figure]:
        """Yield what the part must have to meet the limits, such as a bearing's load rating."""
        least = {own: bound.value for own, limit in self._limits.items() if (bound := limit.bound("min"))}
        for name, (value, declared) in (self._part.sized(self._values, least) if self._part.sized else {}).items():
            unit = self._study.unit_of(name, declared)
            if math.isfinite(value) and value > 0:  # a required size is rounded up
                step = 10.0 ** (math.floor(math.log10(value / unit.factor)) + 1 - _DIGITS)
                rounded = step * math.ceil(value / unit.factor / step - _ROUND_OFF)
                yield Figure(name, value, format_number(rounded), unit.label)

    def _enough_digits(self) -> int:
        """Return the fewest digits with which the part as printed meets the same limits as the part as computed."""
        if not self._part.machine:
            return _DIGITS
        definition = find_machine(self._part.machine)
        inputs = {p.name: self._values[p.name] for p in definition.machine.parameters if p.name in self._values}
        exact, units = self._met(definition, inputs), {own: self._study.units[self._names[own]] for own in inputs}
        for digits in range(_DIGITS, _ALL_DIGITS):
            figures = (self._figure(own, digits) for own in inputs)
            printed = {f.name: float(f.printed) * units[f.name].factor for f in figures if not isinstance(f.value, str)}
            if self._met(definition, inputs | printed) == exact:
                return digits
        return _ALL_DIGITS

    def _met(self, definition: Definition, inputs: Mapping[str, float]) -> list[bool]:
        """Run the part's own model on these inputs, and return for each bound whether it is met."""
        machine = definition.machine
        batch = {name: np.array([value]) for name, value in {**physics.defaults(machine), **inputs}.items()}
        if physics.validation_error(machine, machine.models[0].name, batch):
            return []  # such as a bearing whose rating is still to be chosen
        found = batch | physics.run_model(machine, machine.models[0].name, batch, 1)
        bounds = [(own, bound) for own, limit in self._limits.items() for bound in limit.bounds]
        for limit in definition.limits:
            others = limit.by_choice.values.values() if limit.by_choice else ()
            bounds += [(limit.name, bound) for bound in limit.bounds]
            bounds += [(limit.name, Bound(limit.bounds[0].side, value, "default")) for value in others if value]
        return [bool(bound.is_met(found[own])[0]) for own, bound in bounds if own in found]
