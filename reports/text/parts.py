"""The parts list in words, for the terminal, the page and `parts.csv`."""

from collections.abc import Iterable

from reports.text.phrases import Grid
from synthesis.results.findings import Figure, PartLine
from synthesis.results.result import Result


def title(result: Result, index: int) -> str:
    which = "" if result.rows is None else f" of row {result.rows[index]}"
    return f"Parts list{which}" + " (this design fails: do not order them)" * (not result.designs.feasible[index])


def heading(line: PartLine) -> str:
    return f"{line.number} × {line.name}" + f": {_rows(line)}" * bool(line.rows)


def groups(line: PartLine) -> dict[str, tuple[Figure, ...]]:
    case = f" ({line.case})" if line.case else ""
    found = {"order": line.ordering, f"duty{case}": line.duty, "works at": line.working}
    return {label: figures for label, figures in found.items() if figures}


def listed(figures: Iterable[Figure]) -> str:
    return ", ".join(f"{figure.name} {figure.text}" for figure in figures)


def table(result: Result, index: int) -> Grid:
    """A row a part. A value's column is named as the part's own machine names it."""
    cells = [
        {f.name + f" [{f.unit}]" * bool(f.unit): f.printed for f in (*line.ordering, *line.duty, *line.working)}
        for line in result.parts
    ]
    names = list(dict.fromkeys(name for own in cells for name in own))
    verdict = "passes" if result.designs.feasible[index] else "FAILS"
    rows = [
        (
            *(line.name, str(line.number), _rows(line), listed(line.ordering), line.machine, line.case or "", verdict),
            *(own.get(name, "") for name in names),
        )
        for line, own in zip(result.parts, cells, strict=True)
    ]
    return Grid(("part", "count", "catalogue row", "order", "machine", "case", "design", *names), rows)


def _rows(line: PartLine) -> str:
    return ", ".join(line.rows.values())
