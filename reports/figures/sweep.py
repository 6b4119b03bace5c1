"""The figures of a sweep: each output as curves over one swept input, or as a contour map over two."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from objectives.machine import Array, Mask
from reports.figures import style
from reports.figures.style import TitledFigure
from reports.tables import columns
from reports.tables.columns import Column
from synthesis.results.designs import Designs
from synthesis.results.result import Sweep

_MOST_FIGURES = 24  # each takes a moment to draw; sweep.csv has every output
_MOST_BANDS = 200  # of infeasible points along a curve, for the same reason
_MOST_CURVES = 6  # an axis with no more points than this gets a curve for each, in its own colour
_SHADE = "#eef0f3"
_HATCHED: dict[str, Any] = {"hatch": "//", "label": "breaks a limit"}


def sweep_figures(sweep: Sweep) -> Iterator[TitledFigure]:
    """Yield a figure for each output that varies, or for the first if none does."""
    study, shape = sweep.study, [len(axis.values) for axis in sweep.axes]
    axes = [columns.of_values(study, axis.name, axis.values) for axis in sweep.axes]
    names = [axis.name for axis in axes]
    outputs = [column for column in columns.every(study, sweep.designs, names) if column.name not in names]
    taken = set[str]()
    for output in ([column for column in outputs if column.varies] or outputs[:1])[:_MOST_FIGURES]:
        grid, feasible = (output._replace(values=output.values.reshape(shape)), sweep.designs.feasible.reshape(shape))
        if len(axes) == 1:
            figure = _curve(axes[0], grid, feasible)
        elif min(shape) > _MOST_CURVES:
            figure = _map(axes[0], axes[1], grid, _least_margin(sweep.designs).reshape(shape))
        elif shape[1] <= shape[0]:
            figure = _curves(axes[0], axes[1], grid, feasible)
        else:
            figure = _curves(axes[1], axes[0], grid._replace(values=grid.values.T), feasible.T)
        entry, name = study.entries.get(output.name), output.name.replace(" ", "_")[:60]
        name += f"-{len(taken)}" if name.casefold() in taken else ""  # some file systems ignore letter case
        taken.add(name.casefold())
        yield TitledFigure(name, output.name, entry.description if entry else "", figure)


def _curve(x: Column, y: Column, feasible: Mask) -> Figure:
    """Draw an output against one input, hatched where the points are infeasible."""
    figure, [axes] = style.panels()
    style.line(axes, x, y, marker="o" if len(x.values) < 25 else "", markersize=4)
    if not feasible.all():
        edges = np.concatenate([x.values[:1], (x.values[1:] + x.values[:-1]) / 2, x.values[-1:]])
        for start, end in np.flatnonzero(np.diff(np.concatenate([[1], feasible, [1]]))).reshape(-1, 2)[:_MOST_BANDS]:
            axes.axvspan(edges[start], edges[end], facecolor=_SHADE, edgecolor=style.PALE, lw=0, zorder=0, **_HATCHED)
        style.legend(axes)
    axes.set_xlim(x.values.min(), x.values.max())
    return figure


def _curves(x: Column, family: Column, y: Column, feasible: Mask) -> Figure:
    """Draw an output against `x`, with a curve for each value of the second input, `family`."""
    figure, [axes] = style.panels()
    for number, value in enumerate(family.values.tolist()):
        label = f"{family.name} {family.unit.show(value * family.unit.factor)}"
        style.split_line(axes, x, y._replace(values=y.values[:, number]), feasible[:, number], label, number)
    if np.isfinite(y.values[~feasible]).any():
        axes.plot([], [], ":", color=style.GREY, label="breaks a limit")
    style.legend(axes)
    return figure


def _least_margin(designs: Designs) -> Array:
    """Return each design's least margin, from −1 to 1, which is negative exactly where the design fails.

    Its zero contour is a smooth boundary of the feasible region.
    """
    least = np.fmin.reduce([np.ones(len(designs)), *designs.margins.values()])
    return np.where(designs.feasible, least + 1e-12, np.where(least < 0, np.maximum(least, -1), -1))


def _map(x: Column, y: Column, z: Column, margin: Array) -> Figure:
    """Draw an output's contours over two inputs, hatched where `margin` is negative.

    The colour scale spans the feasible region, if the output varies there.
    """
    figure, [axes] = style.panels(height=4.2)
    axes.grid(False)
    if z.varies:
        inside = z._replace(values=z.values[margin > 0])
        shown = (inside if inside.varies else z).values
        levels = MaxNLocator(12).tick_values(np.nanmin(shown), np.nanmax(shown))
        filled = axes.contourf(x.values, y.values, np.ma.masked_invalid(z.values.T), levels, extend="both")
        figure.colorbar(filled, label=style.axis_label(z))
    if (margin < 0).any():
        shade = axes.contourf(x.values, y.values, margin.T, [-2, 0], colors=[(1, 1, 1, 0.7)], hatches=["//"])
        shade.set_edgecolor(style.GREY)
        style.legend(axes, Patch(facecolor="white", edgecolor=style.GREY, **_HATCHED))
    style.name_axes(axes, x, y)
    return figure
