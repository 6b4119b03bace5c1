"""The figures of a fit: the measured readings against the fitted model, with the residuals below."""

from collections.abc import Iterator

import numpy as np
from matplotlib.ticker import MaxNLocator

from reports.figures import style
from reports.figures.style import TitledFigure
from reports.tables.columns import Column, of_values
from synthesis.fitting.curves import Curve, curves, sole_condition
from synthesis.results.result import Result
from synthesis.study.units.dimension import PLAIN


def fit_figures(result: Result) -> Iterator[TitledFigure]:
    """Yield a figure for each measured quantity, against the one input that the runs vary or else their rows."""
    assert result.fit
    study, fit, smooth = result.study, result.fit, curves(result)
    runs = Column("row of the table", PLAIN, np.array(fit.rows, dtype=float))
    if over := sole_condition(result):
        runs = of_values(study, over, np.array(fit.conditions[over]))
    for number, name in enumerate(sorted({residual.name for residual in fit.residuals}), 1):
        yield _figure(result, f"readings-{number}", name, runs, smooth.get(name))


def _figure(result: Result, file: str, name: str, runs: Column, curve: Curve | None) -> TitledFigure:
    """Draw the readings of `name` at the positions `runs`, with any outliers marked.

    The model and its confidence band are drawn along `curve` if there is one, and otherwise at each reading.
    """
    assert result.fit
    unit, own = result.study.units[name], [r for r in result.fit.residuals if r.name == name]
    places = dict(zip(result.fit.rows, runs.values, strict=True))
    x = np.array([places[r.row] for r in own])
    measured, model, sigma, band = np.array([(r.measured, r.model, r.uncertainty, r.band) for r in own]).T / unit.factor
    figure, (top, bottom) = style.panels(2, 4.8)
    if curve:
        along, middle, half = curve.along / runs.unit.factor, curve.model / unit.factor, curve.band / unit.factor
        top.plot(along, middle, color=style.BLUE, label="model")
        top.fill_between(along, middle - half, middle + half, color=style.SKY, alpha=0.35, lw=0, label="95 % band")
    else:
        top.plot(x, model, "_", color=style.BLUE, markersize=14, label="model")
        top.vlines(x, model - band, model + band, color=style.SKY, alpha=0.5, lw=9, label="95 % band")
    top.plot(x, measured, "o", color=style.INK, markersize=4, label="readings")
    bottom.axhline(0, color=style.BLUE, lw=1)
    bottom.errorbar(x, measured - model, sigma, fmt="o", color=style.INK, ecolor=style.GREY, markersize=4, lw=1)
    for k in (k for k, residual in enumerate(own) if residual.slip):
        style.mark(top, x[k], measured[k], "a slip?", "X")
        style.mark(bottom, x[k], measured[k] - model[k], "a slip?", "X")
    if not sole_condition(result):
        bottom.xaxis.set_major_locator(MaxNLocator(integer=True))
    style.name_axes(top, runs, Column(name, unit, measured))
    style.name_axes(bottom, runs, Column("residual", unit, measured - model))
    style.legend(top)
    caption = (
        "The band is the doubt in the model, not the scatter of the readings. "
        "Below is each reading less the model, with a bar of one standard uncertainty each way."
    )
    return TitledFigure(file, name, caption, figure)
