"""A sweep's figures: curves over one input, and a map over two."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from objectives.machine import Array, Mask
from reports.figures import style
from reports.figures.search import split_line
from reports.figures.style import TitledFigure
from reports.tables import columns
from reports.tables.columns import Column
from synthesis.results.designs import Designs
from synthesis.results.result import Sweep

_MOST_FIGURES = 24
_MOST_CURVES = 6  # an axis with no more points than this gets a curve for each


def figures(sweep: Sweep) -> Iterator[TitledFigure]:
    study, shape = sweep.study, [len(axis.values) for axis in sweep.axes]
    axes = [Column(a.name, study.units[a.name], a.values / study.units[a.name].factor) for a in sweep.axes]
    names = [axis.name for axis in axes]
    outputs = [column for column in columns.every(study, sweep.designs, names) if column.name not in names]
    taken = set[str]()
    for output in ([column for column in outputs if column.varies] or outputs[:1])[:_MOST_FIGURES]:
        grid, feasible = (output._replace(values=output.values.reshape(shape)), sweep.designs.feasible.reshape(shape))
        if len(axes) == 1:
            figure = _curve(axes[0], grid, feasible)
        elif min(shape) > _MOST_CURVES:
            figure = _map(axes[0], axes[1], grid, _room(sweep.designs).reshape(shape))
        elif shape[1] <= shape[0]:
            figure = _curves(axes[0], axes[1], grid, feasible)
        else:
            figure = _curves(axes[1], axes[0], grid._replace(values=grid.values.T), feasible.T)
        entry, name = study.entries.get(output.name), output.name.replace(" ", "_")[:60]
        name += f"-{len(taken)}" * (name.casefold() in taken)  # some file systems ignore letter case
        taken.add(name.casefold())
        yield TitledFigure(name, output.name, entry.description if entry else "", figure)


def _curve(x: Column, y: Column, feasible: Mask) -> Figure:
    figure, [axes] = style.panels()
    style.line(axes, x, y, label="_", marker="o" * (len(x.values) < 25), markersize=4)
    if not feasible.all():
        edges = np.concatenate([x.values[:1], (x.values[1:] + x.values[:-1]) / 2, x.values[-1:]])
        for start, end in np.flatnonzero(np.diff(np.concatenate([[1], feasible, [1]]))).reshape(-1, 2)[:200]:
            axes.axvspan(
                edges[start],
                edges[end],
                facecolor="#eef0f3",
                edgecolor=style.PALE,
                hatch="//",
                linewidth=0,
                label="breaks a limit",
                zorder=0,
            )
        style.legend(axes)
    axes.set_xlim(x.values.min(), x.values.max())
    return figure


def _curves(x: Column, family: Column, y: Column, feasible: Mask) -> Figure:
    figure, [axes] = style.panels()
    for number, value in enumerate(family.values.tolist()):
        label = f"{family.name} {family.unit.show(value * family.unit.factor)}"
        split_line(axes, x, y._replace(values=y.values[:, number]), feasible[:, number], number, label)
    if np.isfinite(y.values[~feasible]).any():
        axes.plot([], [], ":", color=style.GREY, label="breaks a limit")
    style.legend(axes)
    return figure


def _room(designs: Designs) -> Array:
    """The least margin, which is negative exactly where a design fails. Its zero is a smooth edge on a map."""
    least = np.fmin.reduce([np.ones(len(designs)), *designs.margins.values()])
    return np.where(designs.feasible, least + 1e-12, np.where(least < 0, np.maximum(least, -1), -1))


def _map(x: Column, y: Column, z: Column, room: Array) -> Figure:
    """The colours are spent on the feasible region, if the output varies there."""
    figure, [axes] = style.panels(height=4.2)
    axes.grid(False)
    if z.varies:
        inside = z._replace(values=z.values[room > 0])
        shown = (inside if inside.varies else z).values
        levels = MaxNLocator(12).tick_values(np.nanmin(shown), np.nanmax(shown))
        filled = axes.contourf(x.values, y.values, np.ma.masked_invalid(z.values.T), levels, extend="both")
        figure.colorbar(filled, label=style.axis_label(z))
    if (room < 0).any():
        shade = axes.contourf(x.values, y.values, room.T, [-2, 0], colors=[(1, 1, 1, 0.7)], hatches=["//"])
        shade.set_edgecolor(style.GREY)
        key = Patch(facecolor="white", edgecolor=style.GREY, hatch="//", label="breaks a limit")
        axes.legend(handles=[key], loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0.2)
    style.name_axes(axes, x, y)
    return figure
