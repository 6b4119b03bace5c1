"""The figures of a search: its front, and its tuning curves."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from objectives.machine import Mask
from reports.figures import style
from reports.figures.style import TitledFigure
from reports.tables import columns
from reports.tables.columns import Column
from reports.text.phrases import printable
from synthesis.results.findings import TuningCurve
from synthesis.results.result import Result

_MARKERS = "osD^vP"


def figures(result: Result, index: int) -> Iterator[TitledFigure]:
    if result.command == "optimize" and len(result.designs) > 1:
        yield _front(result, index)
    for number, curve in enumerate(result.curves, 1):
        yield _tuning(result, curve, "tuning" if number == 1 else f"tuning-{number}")


def _groups(result: Result) -> dict[str, Mask]:
    """The designs of each catalogue row or choice, if there are few enough to tell apart by their markers."""
    for name in result.supplied:
        choices, values = result.study.entries[name].choices, result.designs.values[name]
        # The space keeps Matplotlib from hiding a name that starts with an underscore.
        groups = {f" {choices[int(k)]}": values == k for k in np.unique(values) if choices}
        if 0 < len(groups) <= len(_MARKERS) and max(map(len, groups)) < 32:
            return groups
    return {"_": np.ones(len(result.designs), dtype=bool)}


def _front(result: Result, index: int) -> TitledFigure:
    study, designs = result.study, result.designs
    x, y, *others = columns.objectives(study, designs)
    figure, [axes] = style.panels(height=4.1)
    room = 64 if study.title.isascii() else 36
    title = study.title[:room] + "…" * (len(study.title) > room)
    figure.suptitle(printable(" ".join(title.split())), fontsize=10, color=style.GREY)
    for number, (label, rows) in enumerate(_groups(result).items()):
        look: dict[str, Any] = {"color": style.COLOURS[number]}
        if others:
            shades = others[0].values
            look = {"c": shades[rows], "cmap": "viridis", "vmin": shades.min(), "vmax": shades.max()}
        dots = axes.scatter(x.values[rows], y.values[rows], 20, marker=_MARKERS[number], label=label, **look)
    if others:
        figure.colorbar(dots, label=style.axis_label(others[0]))
    style.mark(axes, x.values.item(index), y.values.item(index), f"design {index}")
    style.name_axes(axes, x, y)
    for axis, column in ((axes.xaxis, x), (axes.yaxis, y)):
        if 0 < 100 * column.values.min() < column.values.max():
            style.logarithmic(axis)
    style.legend(axes)
    return TitledFigure(
        "front", "The Pareto front", "No design on it can gain in one objective without losing in another.", figure
    )


def _tuning(result: Result, curve: TuningCurve, name: str) -> TitledFigure:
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
    return TitledFigure(
        name, f"Tuning {curve.name}", f"The shaded band shows how exact {curve.name} must be.{others}", figure
    )


def split_line(axes: Axes, x: Column, y: Column, feasible: Mask, number: int = 0, label: str = "") -> None:
    """Bold where the limits hold, and thin and dotted where they don't."""
    colour = style.COLOURS[number % 6]
    if np.isfinite(y.values[~feasible]).any():
        style.line(axes, x, y, color=colour, linestyle=":", linewidth=1.1, label="_" if number else "breaks a limit")
    marker = _MARKERS[number % 6] if number or len(x.values) < 15 else ""
    passing, every = y._replace(values=np.where(feasible, y.values, np.nan)), max(1, len(x.values) // 12)
    style.line(axes, x, passing, color=colour, label=label or "_", marker=marker, markersize=4, markevery=every)
