"""The figures of a search: its Pareto front, and the objective against each variable that was tuned."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from objectives.machine import Mask
from reports.figures import style
from reports.figures.style import TitledFigure
from reports.tables import columns
from reports.text.formatting import printable
from synthesis.results.findings import TuningCurve
from synthesis.results.result import Result

# An axis is logarithmic if its largest value is this many times its smallest, which a linear one would show as zero.
_FRONT_SPAN, _TUNING_SPAN = 100, 20


def search_figures(result: Result, index: int) -> Iterator[TitledFigure]:
    """Yield the figures of a search, with design `index` marked on the front."""
    if result.command == "optimize" and len(result.designs) > 1:
        yield _front(result, index)
    for number, curve in enumerate(result.curves, 1):
        yield _tuning(result, curve, "tuning" if number == 1 else f"tuning-{number}")


def _groups(result: Result) -> dict[str, Mask]:
    """Return the designs grouped by catalogue row or choice, as a mask for each label of the legend.

    They form one unlabelled group if there are too many to tell apart by their markers, or the labels are too long.
    """
    for name in result.supplied:
        choices, values = result.study.entries[name].choices, result.designs.values[name]
        # The space keeps Matplotlib from hiding a name that starts with an underscore.
        groups = {f" {choices[int(k)]}": values == k for k in np.unique(values) if choices}
        if 0 < len(groups) <= len(style.MARKERS) and max(map(len, groups)) < 32:
            return groups
    return {"_": np.ones(len(result.designs), dtype=bool)}


def _front(result: Result, index: int) -> TitledFigure:
    """Draw the front's first two objectives against each other, with a third as the colour."""
    study, designs = result.study, result.designs
    x, y, *others = columns.objectives(study, designs)
    figure, [axes] = style.panels(height=4.1)
    longest = 64 if study.title.isascii() else 36  # characters that fit the width; those of other scripts may be wide
    title = f"{study.title[:longest]}…" if len(study.title) > longest else study.title
    figure.suptitle(printable(" ".join(title.split())), fontsize=10, color=style.GREY)
    for number, (label, rows) in enumerate(_groups(result).items()):
        look: dict[str, Any] = {"color": style.COLOURS[number]}
        if others:
            shades = others[0].values
            look = {"c": shades[rows], "cmap": "viridis", "vmin": shades.min(), "vmax": shades.max()}
        dots = axes.scatter(x.values[rows], y.values[rows], 20, marker=style.MARKERS[number], label=label, **look)
    if others:
        figure.colorbar(dots, label=style.axis_label(others[0]))
    style.mark(axes, x.values.item(index), y.values.item(index), f"design {index}")
    style.name_axes(axes, x, y)
    for axis, column in ((axes.xaxis, x), (axes.yaxis, y)):
        if 0 < _FRONT_SPAN * column.values.min() < column.values.max():
            style.logarithmic(axis)
    style.legend(axes)
    caption = "No design on it can gain in one objective without losing in another."
    return TitledFigure("front", "The Pareto front", caption, figure)


def _tuning(result: Result, curve: TuningCurve, name: str) -> TitledFigure:
    """Draw the objective against one variable, with the best design, the textbook's, and the band near the best."""
    study, x = result.study, columns.of_values(result.study, curve.name, curve.values)
    [best] = columns.objectives(study, result.designs)
    y = best._replace(values=curve.objective / best.unit.factor)
    figure, [axes] = style.panels()
    low, high = np.array(curve.band) / x.unit.factor
    axes.axvspan(low, high, color=style.SKY, alpha=0.3, linewidth=0, label="within 10 % of the best")
    style.split_line(axes, x, y, curve.feasible, "meets the limits")
    style.mark(axes, result.designs.values[curve.name].item(0) / x.unit.factor, best.values.item(0), "best")
    if result.baseline is not None:
        [textbook], at = columns.objectives(study, result.baseline), result.baseline.values[curve.name].item(0)
        style.mark(axes, at / x.unit.factor, textbook.values.item(0), "textbook", "D", style.INK)
    if 0 < _TUNING_SPAN * np.nanmin(y.values) < np.nanmax(y.values):
        style.logarithmic(axes.yaxis)
    style.legend(axes)
    others = " The other variables stay at their best values." if len(result.supplied) > 1 else ""
    caption = f"The shaded band shows how exact {curve.name} must be.{others}"
    return TitledFigure(name, f"Tuning {curve.name}", caption, figure)
