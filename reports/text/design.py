"""One design as rows of text: its values, objectives, limits, sensitivities and repair.

`index` is always the position of that design among `designs`, or among those of `result`.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from constraints.limit import ROUND_OFF, Limit
from reports.text.formatting import Grid, change, percent
from synthesis.results.designs import Designs
from synthesis.results.result import Result
from synthesis.results.summary import printed
from synthesis.study.precedence import Precedence
from synthesis.study.study import Study
from synthesis.study.units.dimension import format_number

_AT_LIMIT = 1e-4  # a relative margin below this is within the four digits that are shown
_ROUNDS_TO_ZERO = 5e-5  # a smaller fraction would be shown as 0.00 %
_MOST_GOALS = 6  # columns of sensitivities, so that the table fits half of the page


class ValueRow(NamedTuple):
    """A named value with its unit, and a note that describes it."""

    name: str
    value: str
    note: str


class LimitRow(NamedTuple):
    """A limited value, its bounds, its relative margin, its verdict, and a note on the cause and the worst case."""

    name: str
    value: str
    limit: str
    margin: str
    verdict: str  # "ok", "at limit", "FAILS" or "no value"
    note: str


def value_rows(study: Study, designs: Designs, index: int, names: Iterable[str]) -> list[ValueRow]:
    """Return a row for each of the named values, with its description as the note."""
    return [ValueRow(name, printed(study, designs, index, name), study.entries[name].description) for name in names]


def names_with_values(study: Study, designs: Designs, index: int, roles: Iterable[str]) -> list[str]:
    """Return the names that have one of the `roles`, such as "output", and a value in this design."""
    known = (name for name, values in designs.values.items() if not np.isnan(values[index]))
    return [name for name in known if study.entries[name].role in roles]


def objective_rows(study: Study, designs: Designs, index: int) -> list[ValueRow]:
    """Return a row for each objective, with its sense or its miss of the target, and its worst case."""
    rows = []
    for objective in study.objectives:
        name, worst = objective.name, designs.objectives[objective.name]
        value, note = (worst.value.item(index), {"min": "minimised", "max": "maximised"}.get(objective.sense, ""))
        if objective.sense == "target":
            note = f"misses its target of {study.show(name, objective.target)} by {study.show(name, value, 3)}"
            value = designs.values[name].item(index)
        case = designs.case(worst, index)
        nominal = value == designs.values[name][index] or study.entries[name].is_input
        if study.entries[name].is_input and value != designs.values[name][index]:
            note += f", and {study.show(name, value)} at worst"
        text = printed(study, designs, index, name) if nominal else study.show(name, value)
        rows.append(ValueRow(name, text, note + (f"; worst case: {case}" if case else "")))
    return rows


def _bounds_text(study: Study, limit: Limit) -> str:
    """Return a limit's bounds as an equality, a range or inequalities."""
    first, last, unit = limit.bounds[0], limit.bounds[-1], study.units[limit.name]
    if first is not last and (limit.precision or first.value == last.value):
        middle, within = (first.value + last.value) / 2, limit.precision + (last.value - first.value) / 2
        return f"= {unit.show(middle, 9)}" + (f" ± {unit.show(within, 1)}" if within else "")
    if first is not last and not first.strict and not last.strict:
        return f"{format_number(first.value / unit.factor, 6)} to {unit.show(last.value, 6)}"
    return ", ".join(f"{bound.symbol} {unit.show(bound.value, 6)}" for bound in limit.bounds)


def limit_rows(study: Study, designs: Designs, index: int) -> list[LimitRow]:
    """Return a row for each limit: the broken ones first, and then the tightest."""
    rows = []
    for verdict in sorted(designs.verdicts(index), key=lambda v: (np.isnan(v.margin), v.margin)):
        name, margin = verdict.limit.name, verdict.margin
        at_limit = margin < _AT_LIMIT and not verdict.limit.precision  # an equality is meant to be there
        word = "no value" if margin != margin else "FAILS" if verdict.broken else "at limit" if at_limit else "ok"
        # A value that fails gets enough digits to differ from its limit, and a margin that is not shown as zero.
        digits = int(np.clip(2 - np.log10(-margin), 4, 12)) if margin < 0 else 4
        shown = f"{100 * margin:.1g} %" if -_ROUNDS_TO_ZERO < margin < -ROUND_OFF else percent(margin)
        note = "; ".join(filter(None, (verdict.cause, verdict.case and f"case: {verdict.case}")))
        rounded = name in designs.rounded and not verdict.broken and verdict.value == designs.values[name][index]
        value = printed(study, designs, index, name) if rounded else study.show(name, verdict.value, digits)
        rows.append(LimitRow(name, value, _bounds_text(study, verdict.limit), shown, word, note))
    return rows


def fix_grid(result: Result, index: int, fixed: Designs) -> Grid:
    """Return the table of the variables that differ between a failing design and its repair, `fixed`."""
    study, rows = result.study, []
    for name in study.varied:
        old, new = (result.designs.values.get(name, np.full(index + 1, np.nan)).item(index), fixed.values[name].item(0))
        if old != new:
            relative = change(old, new) if old and study.entries[name].is_number else ""
            rows.append((name, study.show(name, old, 6), study.show(name, new, 15), relative))
    return Grid(("variable", "from", "to", "change"), rows)


def input_names(result: Result) -> list[str]:
    """Return the names of the inputs that define the design: those that the search chose, or else all given ones."""
    origins = Precedence(result.study).nominal.origins
    names = result.design_names or [name for name, origin in origins.items() if origin not in ("default", "formula")]
    return [name for name in names if name in result.designs.values and name not in result.designs.objectives]


def sensitivity_grid(sensitivities: Mapping[str, Mapping[str, float]]) -> Grid:
    """Return the table of each goal's relative change for 1 % more of each input, the strongest input first.

    `sensitivities` has those changes by input and then by goal. Inputs and goals without a change are left out.
    """

    def strength(changes: Iterable[float]) -> float:
        return max((abs(share) for share in changes if share == share), default=0.0)

    ranked = sorted(sensitivities.items(), key=lambda item: -strength(item[1].values()))
    every = ranked[0][1] if ranked else ()
    goals = [goal for goal in every if strength(changes[goal] for _, changes in ranked)][:_MOST_GOALS]
    rows = [
        (name, *("0" if abs(changes[g]) < _ROUNDS_TO_ZERO else percent(changes[g], signed=True) for g in goals))
        for name, changes in ranked
        if strength(changes[goal] for goal in goals) >= _ROUNDS_TO_ZERO
    ]
    return Grid(("+1 % of", *goals), rows)
