"""A fit of a model's unknowns to measured readings, as words and tables for the terminal and the HTML report."""

import math

from reports.text.formatting import Grid
from synthesis.results.result import Result


def values_grid(result: Result) -> Grid:
    """Return the table of the fitted values, with their standard errors and 95 % confidence intervals.

    Each value has one digit more than its standard error determines.
    """
    assert result.fit
    study, rows = result.study, list[tuple[str, ...]]()
    for name, error in result.fit.standard_errors.items():
        value = result.designs.values[name].item(0)
        if error is None:
            rows.append((name, "not determined", "", "", ""))
            continue
        digits = min(10, max(3, 2 + math.ceil(math.log10(abs(value) / error)))) if value and error else 6
        low, high = (study.show(name, value + way * result.fit.coverage * error, digits) for way in (-1, 1))
        note = "on its range" if name in result.fit.at_range else ""
        rows.append((name, study.show(name, value, digits), study.show(name, error, 2), f"{low} to {high}", note))
    return Grid(("unknown", "value", "standard error", "95 % interval", ""), rows)


def residuals_grid(result: Result, most: int | None = None) -> Grid:
    """Return the table of the readings against the model: the `most` with the largest standardised residuals."""
    assert result.fit
    show = result.study.show
    farthest = sorted(result.fit.residuals, key=lambda r: -abs(r.residual) / r.uncertainty)[:most]
    rows = [
        (
            *(str(r.row), r.name, show(r.name, r.measured, 5), show(r.name, r.model, 5), show(r.name, r.residual, 2)),
            *(f"{r.residual / r.uncertainty:+.1f}", "a slip?" if r.slip else ""),
        )
        for r in sorted(farthest, key=lambda r: r.row)
    ]
    return Grid(("row", "reading", "measured", "model", "residual", "in uncertainties", ""), rows)


def limits_line(result: Result) -> str:
    """Return the sentence that says whether the machine meets its limits at the fitted values."""
    failure = result.designs.failure(0)
    return f"As built, it breaks {failure}." if failure else "As built, it meets every limit."


def correlations_grid(result: Result) -> Grid:
    """Return the correlation matrix of the unknowns that the readings determine."""
    assert result.fit
    table = result.fit.correlations
    names = [name for name in table if name not in result.fit.unidentified]
    rows = [(a, *("–" if table[a][b] is None else f"{table[a][b]:+.3f}" for b in names)) for a in names]
    return Grid(("", *names), rows)
