"""The look of every figure, and the few ways of drawing that they share."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from reports.tables.columns import Column
from reports.text.phrases import printable

# Okabe and Ito's colours, which stay apart with every kind of colour blindness. Lines also differ in dashes.
PNG_DPI = 160
BLUE, VERMILION, SKY = "#0072B2", "#D55E00", "#56B4E9"
COLOURS = (BLUE, VERMILION, "#009E73", "#CC79A7", "#E69F00", SKY)
INK, GREY, PALE = "#1c2430", "#6b7480", "#d9dde3"
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))

_DRAWING = threading.RLock()
_NOT_LOOKS = ("backend", "interactive")
WIDTH, HEIGHT = 5.4, 3.7  # inches
_MOST_POINTS = 4000
_FONTS = (
    "DejaVu Sans",
    "Noto Sans CJK JP",
    "Noto Sans",
    "Microsoft YaHei",
    "Malgun Gothic",
    "PingFang SC",
    "Arial Unicode MS",
)


class TitledFigure(NamedTuple):
    """`name` names its files."""

    name: str
    title: str
    caption: str
    figure: Figure


@contextmanager
def styled() -> Iterator[None]:
    """Figures are made and saved within this. A user's `$` stays a dollar, and SVG text stays text.

    Matplotlib's settings are global, so one thread draws at a time, from the defaults, and puts the caller's back.
    """
    defaults = {key: value for key, value in matplotlib.rcParamsDefault.items() if not key.startswith(_NOT_LOOKS)}
    installed = {font.name for font in font_manager.fontManager.ttflist}
    settings: Any = {
        "font.family": [*(font for font in _FONTS if font in installed), "sans-serif"],
        "font.size": 10,
        "text.parse_math": False,
        "text.usetex": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "synth",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.formatter.useoffset": False,
        "axes.formatter.limits": (-5, 7),
        "grid.color": "#e8ebef",
        "legend.frameon": False,
        "legend.fontsize": 9,
        "lines.linewidth": 1.7,
    }
    with _DRAWING, matplotlib.rc_context(defaults | settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def panels(rows: int = 1, height: float | None = None) -> tuple[Figure, list[Axes]]:
    """One above the other, on a shared horizontal axis."""
    figure = Figure((WIDTH, height or (HEIGHT if rows == 1 else 0.9 + 1.6 * rows)), layout="constrained")
    axes = list(figure.subplots(rows, sharex=True, squeeze=False)[:, 0])
    figure.align_ylabels(axes)
    return figure, axes


def name_axes(axes: Axes, x: Column, y: Column, y_name: str = "") -> None:
    """Only the lowest panel names the horizontal axis. A plain number's unit is shown as [–]."""
    spec, label = axes.get_subplotspec(), axis_label(y._replace(name=y_name or y.name))
    stacked = spec is not None and spec.get_geometry()[0] > 1
    if spec is None or spec.is_last_row():
        axes.set_xlabel(axis_label(x))
    axes.set_ylabel(label.replace(" [", "\n[") if stacked and len(label) > 16 else label)


def axis_label(column: Column) -> str:
    return printable(column.label if column.unit.label or column.choices else f"{column.name} [–]")


def series_style(number: int) -> dict[str, Any]:
    """Return the colour and the dashes of the series with this number, as Matplotlib's keywords."""
    return {"color": COLOURS[number % len(COLOURS)], "linestyle": _DASHES[number % len(_DASHES)]}


def line(axes: Axes, x: Column, y: Column, **style: Any) -> None:
    """Draw a curve with Matplotlib's keywords `style`, and name the axes after its columns."""
    rows = envelope(y.values)
    axes.plot(x.values[rows], y.values[rows], **series_style(0) | style)
    name_axes(axes, x, y)


def envelope(values: Any) -> Any:
    """The rows to draw: of a long series, the lowest and the highest of each short stretch."""
    if len(values) <= _MOST_POINTS:
        return slice(None)
    stretch = -(-2 * len(values) // _MOST_POINTS)
    blocks = np.pad(values, (0, -len(values) % stretch), "edge").reshape(-1, stretch)
    starts = stretch * np.arange(len(blocks))
    return np.unique(np.minimum([starts + blocks.argmin(axis=1), starts + blocks.argmax(axis=1)], len(values) - 1))


def mark(
    axes: Axes, x: float, y: float, label: str = "this design", marker: str = "*", colour: str = VERMILION
) -> None:
    size = 15 if marker == "*" else 8
    axes.plot(
        x, y, marker, color=colour, markeredgecolor="white", markersize=size, label=label, zorder=6, clip_on=False
    )


def legend(axes: Axes, across: int = 2) -> None:
    """Above the plot, where it can't hide a curve."""
    handles, labels = axes.get_legend_handles_labels()
    shown = {printable(label): handle for handle, label in zip(handles, labels, strict=True)}
    across = 3 if max(map(len, shown), default=0) < 14 else across
    axes.legend(
        shown.values(),
        shown,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=across,
        borderaxespad=0.2,
        columnspacing=1.2,
    )


def logarithmic(axis: Any) -> None:
    """With plain numbers on it: Matplotlib's own labels are formulas, which are off."""
    axis.axes.set(**{f"{axis.axis_name}scale": "log"})
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))

    def between_decades(value: float, _: object) -> str:
        low, high = axis.get_view_interval()
        return f"{value:g}" if high < 300 * low and f"{value:e}".startswith(("2.0", "5.0")) else ""

    axis.set_minor_formatter(FuncFormatter(between_decades))


def saved(figure: Figure) -> tuple[bytes, bytes]:
    """As SVG and as PNG."""
    svg, png = io.BytesIO(), io.BytesIO()
    figure.savefig(png, format="png", dpi=PNG_DPI)
    figure.set_layout_engine("none")
    figure.savefig(svg, format="svg", metadata={"Date": None})
    return svg.getvalue(), png.getvalue()
