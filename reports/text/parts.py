"""A design's parts list in words, for the terminal, the HTML report and `parts.csv`."""

from collections.abc import Iterable

from reports.text.formatting import Grid
from synthesis.results.findings import Figure, PartLine
from synthesis.results.result import Result


def title(result: Result, index: int) -> str:
    """Return the title of the parts list of design `index`, with a warning if that design fails."""
    which = "" if result.rows is None else f" of row {result.rows[index]}"
    return f"Parts list{which}" + ("" if result.designs.feasible[index] else " (this design fails: do not order them)")


def heading(line: PartLine) -> str:
    """Return a part's count and name, and the catalogue rows that it comes from."""
    return f"{line.number} × {line.name}" + (f": {_rows(line)}" if line.rows else "")


def groups(line: PartLine) -> dict[str, tuple[Figure, ...]]:
    """Return a part's values under their labels: what to order, its duty in its hardest case, and how hard it works."""
    case = f" ({line.case})" if line.case else ""
    found = {"order": line.ordering, f"duty{case}": line.duty, "works at": line.working}
    return {label: figures for label, figures in found.items() if figures}


def listed(figures: Iterable[Figure]) -> str:
    """Return values with their names and units, on one line."""
    return ", ".join(f"{figure.name} {figure.text}" for figure in figures)


def table(result: Result, index: int) -> Grid:
    """Return the parts list with a row for each part. A value's column has its name in the part's own machine."""
    figures = ((*line.ordering, *line.duty, *line.working) for line in result.parts)
    cells = [{f"{f.name} [{f.unit}]" if f.unit else f.name: f.printed for f in own} for own in figures]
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
