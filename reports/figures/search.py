"""The figures of a search: its front, and its tuning curves."""

import textwrap
from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

from reports import columns
from reports.columns import Column
from reports.figures import style
from reports.figures.style import Chart
from reports.phrases import printable
from synthesis.findings import TuningCurve
from synthesis.result import Result

_MARKERS = "osD^vP"


def charts(result: Result, index: int) -> Iterator[Chart]:
    if result.command == "optimize" and len(result.designs) > 1:
        yield _front(result, index)
    for number, curve in enumerate(result.curves, 1):
        yield _tuning(result, curve, "tuning" if number == 1 else f"tuning-{number}")


def _front(result: Result, index: int) -> Chart:
    study, designs = result.study, result.designs
    x, y, *others = columns.objectives(study, designs)
    figure, [axes] = style.panels(height=4.1)
    figure.suptitle(
        textwrap.shorten(printable(study.title), 60, placeholder="…"), fontsize=10, color=style.GREY
    )
    kinds = [c for c in (columns.column(study, designs, name) for name in result.supplied) if c.choices]
    groups = np.unique(kinds[0].values) if kinds else np.empty(0)
    shade = {"c": others[0].values, "cmap": "viridis"} if others else {}
    limits = {"vmin": others[0].values.min(), "vmax": others[0].values.max()} if others else {}
    if 0 < len(groups) <= len(_MARKERS):
        for number, group in enumerate(groups.tolist()):
            rows = kinds[0].values == group
            colour = (
                {"c": others[0].values[rows], "cmap": "viridis"}
                if others
                else {"color": style.COLOURS[number]}
            )
            # The space keeps Matplotlib from hiding a name that starts with an underscore.
            label = " " + kinds[0].choices[int(group)][:28]
            dots = axes.scatter(
                x.values[rows], y.values[rows], 20, marker=_MARKERS[number], label=label, **colour, **limits
            )  # type: ignore[arg-type]
    else:
        dots = axes.scatter(x.values, y.values, 20, **shade or {"color": style.BLUE})  # type: ignore[arg-type]
    if others:
        figure.colorbar(dots, label=style.axis_label(others[0]))
    style.mark(axes, x.values.item(index), y.values.item(index), f"design {index}")
    style.name_axes(axes, x, y)
    for axis, column in ((axes.xaxis, x), (axes.yaxis, y)):
        if 0 < 100 * column.values.min() < column.values.max():
            style.logarithmic(axis)
    style.legend(axes)
    return Chart(
        "front",
        "The Pareto front",
        "No design on it can gain in one objective without losing in another.",
        figure,
    )


def _tuning(result: Result, curve: TuningCurve, name: str) -> Chart:
    study, unit = result.study, result.study.units[curve.name]
    [best] = columns.objectives(study, result.designs)
    x, y = (
        Column(curve.name, unit, curve.values / unit.factor),
        best._replace(values=curve.objective / best.unit.factor),
    )
    figure, [axes] = style.panels()
    low, high = np.array(curve.band) / unit.factor
    axes.axvspan(low, high, color=style.SKY, alpha=0.3, linewidth=0, label="within 10 % of the best")
    split_line(axes, x, y, curve.feasible, label="meets the limits")
    style.mark(axes, result.designs.values[curve.name].item(0) / unit.factor, best.values.item(0), "best")
    if result.baseline is not None:
        [textbook] = columns.objectives(study, result.baseline)
        style.mark(
            axes,
            result.baseline.values[curve.name].item(0) / unit.factor,
            textbook.values.item(0),
            "textbook",
            "D",
            style.INK,
        )
    if 0 < 20 * np.nanmin(y.values) < np.nanmax(y.values):
        style.logarithmic(axes.yaxis)
    style.legend(axes)
    others = " The other variables stay at their best values." * (len(result.supplied) > 1)
    return Chart(
        name, f"Tuning {curve.name}", f"The shaded band shows how exact {curve.name} must be.{others}", figure
    )


def split_line(
    axes: Axes, x: Column, y: Column, feasible: np.ndarray, number: int = 0, label: str = ""
) -> None:
    """Bold where the limits hold, and thin and dotted where they don't."""
    colour = style.COLOURS[number % 6]
    if np.isfinite(y.values[~feasible]).any():
        style.line(
            axes, x, y, color=colour, linestyle=":", linewidth=1.1, label="_" if number else "breaks a limit"
        )
    marker = {"marker": _MARKERS[number % 6], "markersize": 4, "markevery": max(1, len(x.values) // 12)}
    dotted = marker if number or len(x.values) < 15 else {}
    style.line(
        axes,
        x,
        y._replace(values=np.where(feasible, y.values, np.nan)),
        color=colour,
        label=label or "_",
        **dotted,
    )  # type: ignore[arg-type]
