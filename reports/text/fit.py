"""A fit in words and rows of text, for the terminal and the page."""

import math

from reports.text.phrases import Grid
from synthesis.results.result import Result


def values_grid(result: Result) -> Grid:
    """Each value has as many digits as its error leaves it, and one more."""
    assert result.fit
    study, rows = result.study, list[tuple[str, ...]]()
    for name, error in result.fit.standard_errors.items():
        value = result.designs.values[name].item(0)
        if error is None:
            rows.append((name, "not determined", "", "", ""))
            continue
        digits = min(10, max(3, 2 + math.ceil(math.log10(abs(value) / error)))) if value and error else 6
        low, high = (study.show(name, value + way * result.fit.coverage * error, digits) for way in (-1, 1))
        note = "on its range" * (name in result.fit.at_range)
        rows.append((name, study.show(name, value, digits), study.show(name, error, 2), f"{low} to {high}", note))
    return Grid(("unknown", "value", "standard error", "95 % interval", ""), rows)


def residuals_grid(result: Result, most: int | None = None) -> Grid:
    """Of more than `most`, the farthest."""
    assert result.fit
    show = result.study.show
    farthest = sorted(result.fit.residuals, key=lambda r: -abs(r.residual) / r.uncertainty)[:most]
    rows = [
        (
            *(str(r.row), r.name, show(r.name, r.measured, 5), show(r.name, r.model, 5), show(r.name, r.residual, 2)),
            *(f"{r.residual / r.uncertainty:+.1f}", "a slip?" * r.slip),
        )
        for r in sorted(farthest, key=lambda r: r.row)
    ]
    return Grid(("row", "reading", "measured", "model", "residual", "in uncertainties", ""), rows)


def limits_line(result: Result) -> str:
    failure = result.designs.failure(0)
    return f"As built, it breaks {failure}." if failure else "As built, it meets every limit."


def correlations_grid(result: Result) -> Grid:
    """Of the unknowns that the readings determine."""
    assert result.fit
    table = result.fit.correlations
    names = [name for name in table if name not in result.fit.unidentified]
    rows = [(a, *("–" if table[a][b] is None else f"{table[a][b]:+.3f}" for b in names)) for a in names]
    return Grid(("", *names), rows)
