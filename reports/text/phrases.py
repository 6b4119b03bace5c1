"""A result in words and rows of text, so that the terminal and the page say the same."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from constraints.limit import ROUND_OFF, Limit
from reports.text.flags import with_flags
from synthesis.results.designs import Designs
from synthesis.results.findings import ActiveConstraint, Confirmation, Diagnosis, Unchecked
from synthesis.results.result import Result, Simulation
from synthesis.results.summary import printed as printed
from synthesis.results.verdict import Verification
from synthesis.study.precedence import NOUNS
from synthesis.study.study import Study
from synthesis.study.units.dimension import format_number

RULE = "nearest to the best of every objective, with each scaled from 0 to 1 over the front"


class ValueRow(NamedTuple):
    name: str
    value: str
    note: str


class LimitRow(NamedTuple):
    name: str
    value: str
    limit: str
    margin: str
    verdict: str  # "ok", "at limit", "FAILS" or "no value"
    note: str


class Grid(NamedTuple):
    """A small table of text."""

    header: tuple[str, ...]
    rows: Sequence[tuple[str, ...]]


def printable(text: str) -> str:
    """Control characters would steer a terminal, and are not allowed in SVG."""
    return "".join(char if char.isprintable() or char == "\n" else " " for char in text)


def percent(share: float, signed: bool = False) -> str:
    if share != share:
        return "–"
    if abs(share) >= 100:
        return f"{'below -' if share < 0 else 'over '}10000 %"
    places = 0 if abs(share) >= 1 else 1 if abs(share) >= 0.01 else 2
    return f"{round(100 * share, places) + 0.0:{'+' * signed}.{places}f} %"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def subtitle(study: Study) -> str:
    return f"{study.machine.name}, model {study.model}" if study.machine else "formulas only"


def headline(result: Result, index: int) -> str:
    designs, size = result.designs, len(result.designs)
    if result.diagnosis:
        return "No feasible design was found."
    passes = "meets every limit" if designs.feasible[index] else "fails"
    if result.command == "check":
        if result.rows is None:
            return f"This design {passes}."
        return f"{designs.feasible.sum():,} of {count(size, 'design')} pass. That of row {result.rows[index]} {passes}."
    if size == 1:
        return f"The best design {'so far' if result.interrupted else 'found'} {passes}."
    role = "the recommended one" if index == result.recommended else f"in place of the recommended {result.recommended}"
    return f"Design {index} of {size} on the front, {role}, {passes}."


def value_rows(study: Study, designs: Designs, index: int, names: Iterable[str]) -> list[ValueRow]:
    return [ValueRow(name, printed(study, designs, index, name), study.entries[name].description) for name in names]


def names_with_values(study: Study, designs: Designs, index: int, roles: Iterable[str]) -> list[str]:
    known = (name for name, values in designs.values.items() if not np.isnan(values[index]))
    return [name for name in known if study.entries[name].role in roles]


def objective_rows(study: Study, designs: Designs, index: int) -> list[ValueRow]:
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


def bounds_text(study: Study, limit: Limit) -> str:
    first, last, unit = limit.bounds[0], limit.bounds[-1], study.units[limit.name]
    if first is not last and (limit.precision or first.value == last.value):
        middle, within = (first.value + last.value) / 2, limit.precision + (last.value - first.value) / 2
        return f"= {unit.show(middle, 9)}" + f" ± {unit.show(within, 1)}" * bool(within)
    if first is not last and not first.strict and not last.strict:
        return f"{format_number(first.value / unit.factor, 6)} to {unit.show(last.value, 6)}"
    return ", ".join(f"{bound.symbol} {unit.show(bound.value, 6)}" for bound in limit.bounds)


def limit_rows(study: Study, designs: Designs, index: int) -> list[LimitRow]:
    """The broken ones first, and then the tightest."""
    rows = []
    for verdict in sorted(designs.verdicts(index), key=lambda v: (np.isnan(v.margin), v.margin)):
        name, margin = verdict.limit.name, verdict.margin
        word = "no value" if margin != margin else "FAILS" if verdict.broken else "at limit" if margin < 1e-4 else "ok"
        word = "ok" if verdict.limit.precision and word == "at limit" else word
        # A value that fails must not look the same as its limit.
        digits = int(np.clip(2 - np.log10(-margin), 4, 12)) if margin < 0 else 4
        shown = f"{100 * margin:.1g} %" if -5e-5 < margin < -ROUND_OFF else percent(margin)
        note = "; ".join(filter(None, (verdict.cause, verdict.case and f"case: {verdict.case}")))
        built = name in designs.rounded and not verdict.broken and verdict.value == designs.values[name][index]
        rows.append(
            LimitRow(
                name,
                printed(study, designs, index, name) if built else study.show(name, verdict.value, digits),
                bounds_text(study, verdict.limit),
                shown,
                word,
                note,
            )
        )
    return rows


def hold_text(study: Study, hold: ActiveConstraint) -> str:
    value = study.show(hold.name, hold.value, 6)
    if hold.kind == "limit":
        return f"the limit {hold.name} {'≥' if hold.side == 'min' else '≤'} {value}"
    return f"the {'lower' if hold.side == 'min' else 'upper'} end of the range of {hold.name}, {value}"


def hold_lines(result: Result) -> list[str]:
    study, size, lines = result.study, len(result.designs), []
    for hold in result.holds:
        line = hold_text(study, hold) + f" ({round(hold.share * size)} of {size} designs)" * (size > 1)
        if hold.eased is not None:
            gains = " and ".join(f"{name} by {format_number(100 * gain, 2)} %" for name, gain in hold.gains.items())
            line += f": easing it to {study.show(hold.name, hold.eased)} improves {gains} or more"
            line += " in one of them" * (size > 1)
        lines.append(line)
    return lines or [
        "not found out, as the search was stopped"
        if result.interrupted
        else "no limit, and no range that can be widened"
    ]


def assurance_lines(result: Result) -> list[str]:
    if (sure := result.assurance) is None:
        return []
    if sure.exhaustive:
        return ["Every combination was tried, so the answer is exact."]
    one = len(result.study.objectives) == 1
    answer = "optimum" if one else "front"
    agreed = f"{sure.agreeing} of {count(sure.starts, 'independent start')} agreed with this {answer}."
    gained = f"{percent(sure.late_gain)} {'of the objective' if one else 'of the hypervolume'}"
    lines = [
        agreed if sure.starts else "No independent start ran to its end, so compare with another seed.",
        f"The search {'was still improving' if sure.improving else 'had settled'}: its last quarter gained {gained}.",
    ]
    more = sure.suggested_evaluations
    return lines + [f"Better designs may exist. Try --evaluations {more}; with --resume, it goes on from here."] * bool(
        more
    )


def merged(unchecked: Iterable[Unchecked]) -> list[Unchecked]:
    """What is not checked, with one entry for all that the same inputs would settle."""
    groups: dict[str, list[Unchecked]] = {}
    for item in unchecked:
        groups.setdefault(item.reason[max(item.reason.find(" Give "), 0) :], []).append(item)
    return [
        Unchecked(
            ", ".join(item.name for item in items),
            "".join(f"{item.reason.removesuffix(fix)} " for item in items[:-1]).lstrip() + items[-1].reason,
        )
        for fix, items in groups.items()
    ]


def unchecked_lines(unchecked: Iterable[Unchecked]) -> list[str]:
    return [f"{item.name}: {item.reason}" for item in merged(unchecked)]


def replaced_line(result: Result) -> str:
    """The study's values that gave way, as they were meant to. Each other loss is a warning."""
    winners: dict[str, list[str]] = {}
    for loss in (loss for loss in result.overruled if loss.expected):
        winners.setdefault(with_flags(NOUNS[loss.winner]), []).append(loss.name)
    parts = (f"{', '.join(names)} from {winner}" for winner, names in winners.items())
    return f"In place of the study's values: {'; '.join(parts)}." if winners else ""


def proof_line(proof: Verification) -> str:
    if not proof.works:
        return f"The proof fails: {proof.reason}."
    said = []
    if proof.comparisons:
        largest = max(abs(comparison.difference) for comparison in proof.comparisons)
        said.append(f"run in time, it works, and agrees with the model within {max(100 * largest, 0.001):.2g} %")
    said += [f"on the finer model, {proof.finer}, it meets every limit too"] if proof.finer else []
    return f"Proof: {'; '.join(said)}."


def diagnosis_lines(study: Study, diagnosis: Diagnosis) -> list[str]:
    lines = []
    for conflict in (conflict for conflict in diagnosis.conflicts if not conflict.hard):
        name, limit = conflict.name, study.show(conflict.name, conflict.limit, 6)
        if conflict.enough is None:
            lines.append(f"Easing {name} alone is not enough.")
        else:
            # Rounded outwards, so that the figure shown is itself enough.
            unit, sign = study.units[name], 1 if conflict.side == "max" else -1
            step = 10 ** (np.floor(np.log10(abs(conflict.enough) / unit.factor or 1.0)) - 3) * unit.factor
            enough = sign * np.ceil(sign * conflict.enough / step + 1e-3) * step
            share = f" (by {percent(abs(enough / conflict.limit - 1))})" if conflict.limit else ""
            lines.append(f"Easing {name} alone, from {limit} to {unit.show(enough)}{share}, gives a feasible design.")
    return lines + [
        f"The closest miss sits on {hold_text(study, hold)}; a wider range may help." for hold in diagnosis.ranges
    ]


def textbook_grid(result: Result) -> Grid:
    assert result.baseline is not None
    study, both = result.study, (result.designs, result.baseline)
    [objective] = study.objectives
    rows: list[tuple[str, ...]] = [
        (name, printed(study, result.designs, 0, name), study.show(name, result.baseline.values[name].item(0)))
        for name in result.supplied
    ]
    if objective.name not in result.supplied:
        rows.append(
            (objective.name, *(study.show(objective.name, d.objectives[objective.name].value.item(0), 5) for d in both))
        )
    rows.append(("limits", *("met" if d.feasible[0] else f"FAILS {d.failure(0)}" for d in both)))
    return Grid(("", "best", "textbook"), rows)


def tuning_lines(result: Result) -> list[str]:
    study, lines = result.study, []
    [objective] = study.objectives
    if result.gain is not None and study.machine and study.machine.textbook:
        rule, better = study.machine.textbook.description, "higher" if objective.sense == "max" else "lower"
        if result.gain > 1e-4:
            lines.append(f"Gain: {objective.name} is {percent(result.gain)} {better} than by {rule}.")
        elif result.gain > -1e-4:
            lines.append(f"No gain: the best {objective.name} is the same as by {rule}.")
        else:
            lines.append(f"No gain: {rule} does better on {objective.name}, but breaks a limit or leaves a range.")
    if given := result.as_given:
        before = study.show(objective.name, given) + " at worst" * bool(result.designs.cases)
        change = (result.designs.objectives[objective.name].value.item(0) - given) / abs(given)
        tuned = f"{percent(abs(change))} {'higher' if change > 0 else 'lower'}" if abs(change) > 1e-4 else "the same"
        lines.append(f"As the study gives it, {objective.name} is {before}. Tuned, it is {tuned}.")
    for curve in result.curves:
        low, high = (study.show(curve.name, end) for end in curve.band)
        lines.append(
            f"With {curve.name} from {low} to {high}, the limits hold and {objective.name} is within 10 % of its best."
        )
    return lines


def confirmation_grid(result: Result, index: int, confirmation: Confirmation) -> Grid:
    """The outputs that differ between the two models."""
    study, rows = result.study, []
    for name, values in confirmation.design.values.items():
        if study.entries[name].role not in ("output", "formula"):
            continue
        coarse, fine = result.designs.values[name].item(index), values.item(0)
        if fine == fine and coarse != fine:
            change = percent(fine / coarse - 1, signed=True) if coarse else "–"
            rows.append((name, study.show(name, coarse), study.show(name, fine), change))
    return Grid(("output", study.model or "", confirmation.model, "change"), rows)


def confirmation_line(confirmation: Confirmation) -> str:
    failure = confirmation.design.failure(0)
    return f"On the finer model, {confirmation.model}, it " + (
        f"FAILS {failure}." if failure else "meets every limit too."
    )


def outcome_text(simulation: Simulation) -> str:
    setting = simulation.motion.outcome.termination.setting
    flag = "--duration" if setting == "duration" else f"--start {setting}=…"
    return simulation.outcome + f" Another {setting} may change that: give it with {flag}." * bool(setting)


def summary_grid(simulation: Simulation) -> Grid:
    readings = simulation.motion.summary.items()
    return Grid(
        ("", ""), [(name, simulation.study.unit_of(name, unit).show(value)) for name, (value, unit) in readings]
    )


def fix_grid(result: Result, index: int, fixed: Designs) -> Grid:
    study, rows = result.study, []
    for name in study.varied:
        old, new = (result.designs.values.get(name, np.full(index + 1, np.nan)).item(index), fixed.values[name].item(0))
        if old != new:
            change = percent(new / old - 1, signed=True) if old and study.entries[name].is_number else ""
            rows.append((name, study.show(name, old, 6), study.show(name, new, 15), change))
    return Grid(("variable", "from", "to", "change"), rows)
