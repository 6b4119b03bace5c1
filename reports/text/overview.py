"""The lines that frame a result: what was run, its verdict, its warnings and what it leaves unchecked."""

from collections.abc import Iterable, Iterator

from reports.text.flags import with_flags
from reports.text.formatting import Grid, count
from synthesis.results.findings import Unchecked
from synthesis.results.result import Result, Simulation
from synthesis.study.precedence import NOUNS
from synthesis.study.study import Study


def subtitle(study: Study) -> str:
    """Return the names of a study's machine and model."""
    return f"{study.machine.name}, model {study.model}" if study.machine else "formulas only"


def headline(result: Result, index: int) -> str:
    """Return the sentence that says which design `index` is, and whether it meets its limits."""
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


def merge_unchecked(unchecked: Iterable[Unchecked]) -> list[Unchecked]:
    """Merge the unchecked items that the same inputs would make checkable into one item each."""
    groups: dict[str, list[Unchecked]] = {}
    for item in unchecked:
        # A reason ends with its remedy, the sentence that begins with "Give".
        groups.setdefault(item.reason[max(item.reason.find(" Give "), 0) :], []).append(item)
    return [
        Unchecked(
            ", ".join(item.name for item in items),
            "".join(f"{item.reason.removesuffix(fix)} " for item in items[:-1]).lstrip() + items[-1].reason,
        )
        for fix, items in groups.items()
    ]


def unchecked_lines(unchecked: Iterable[Unchecked]) -> list[str]:
    """Return a line for each thing that the verdict does not cover, with the reason."""
    return [f"{item.name}: {item.reason}" for item in merge_unchecked(unchecked)]


def replaced_line(result: Result) -> str:
    """Return the sentence that lists the study's values which an override or a table replaced, or an empty string.

    It lists only intended replacements. Each other one is a warning of the result.
    """
    winners: dict[str, list[str]] = {}
    for loss in (loss for loss in result.overruled if loss.expected):
        winners.setdefault(with_flags(NOUNS[loss.winner]), []).append(loss.name)
    parts = (f"{', '.join(names)} from {winner}" for winner, names in winners.items())
    return f"In place of the study's values: {'; '.join(parts)}." if winners else ""


def outcome_text(simulation: Simulation) -> str:
    """Return how a simulation ended, and which flag may change that."""
    setting = simulation.motion.outcome.termination.setting
    flag = "--duration" if setting == "duration" else f"--start {setting}=…"
    return simulation.outcome + (f" Another {setting} may change that: give it with {flag}." if setting else "")


def summary_grid(simulation: Simulation) -> Grid:
    """Return the table of a simulation's summary values."""
    study, readings = simulation.study, simulation.motion.summary.items()
    return Grid(("", ""), [(name, study.unit_of(name, unit).show(value)) for name, (value, unit) in readings])


def warnings(result: Result) -> Iterator[str]:
    """Yield a result's warnings, with those about an interrupted search and unreadable rows of a table of designs."""
    if result.interrupted:
        yield "The search was stopped early, so better designs may exist. Go on with --resume."
    yield from result.warnings
    if result.rejected:
        rows = count(len(result.rejected), "row")
        yield f"{rows} of the table could not be read. The first: {result.rejected[0].error}"
