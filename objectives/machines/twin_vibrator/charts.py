"""The twin vibrator's charts: the paths of its deck, its rocking, its frequency response and its conveying speed.

A `View` holds one design's values and its traces, which are tables of named columns. A `Plot` takes a trace and its
horizontal column, and a `Curve` takes a column, a label and a line style. A name in a `Point` or in `Scaled` stands for
the design's own value. A chart is left out if the design lacks its trace: `paths` and `offset` exist only if the
vibrators' places are given, and `path` and `response` only if they are not.

Rocking is the body's pitching. It arises where the line of the two vibrators' force misses the centre of mass, by
`force_offset`. The cophasal amplitude is the one that they would cause if they kept in phase.
"""

import numpy as np

from objectives.chart import Axis, Chart, Curve, Panel, Plot, Point, Scaled, path
from objectives.components.conveying.charts import CONVEYING_SPEED
from objectives.machine import Series, View

_ZOOMS = np.outer([1, 2, 5], 10.0 ** np.arange(-3, 12))  # the round magnifications to choose from
_PATH_SIZE = 0.1  # the largest radius of a drawn path, over the deck's length: neighbours are a quarter of that apart


def _paths(view: View) -> Plot | None:
    """Return the side view of the deck, with the path of each of its points magnified.

    The trace `paths` lists one closed path after another. Each row has the point's `place` along the deck and its
    `height`, the `phase` in the turn, which starts at 0 on each path, and the displacement (x, y). The magnification is
    the largest round one that keeps each path within `_PATH_SIZE`.
    """
    if "paths" not in view.traces:
        return None
    place, height, phase, x, y = (series.values for series in view.traces["paths"].values())
    length = view.values["deck_length"]
    zoom = _ZOOMS[_PATH_SIZE * length / np.hypot(x, y).max() >= _ZOOMS].max(initial=_ZOOMS.min())
    gaps = np.flatnonzero(phase == 0)[1:]  # a NaN there parts each path from the one before
    along, up = (np.insert(values, gaps, np.nan) for values in (place + zoom * x, height + zoom * y))
    paths = {"point_x": Series(along, "mm"), "height": Series(up, "mm")}
    deck = {"point_x": Series(np.array([-length, length]) / 2, "mm"), "height": Series(np.zeros(2), "mm")}
    side = Panel([Curve("height", style="reference", trace=deck), Curve("height")], to_scale=True)
    caption = f"Each path is drawn {zoom:g} times its size."
    return Plot(paths, "point_x", [side], caption, Axis("along the deck, feed end first"), flat=True)


_ROCKING = Panel(
    [
        Curve("cophasal_rocking_amplitude", "classic formula, rotors in phase", 2),
        Curve("rocking_amplitude", "self-synchronised"),
        Point("force_offset", "rocking_amplitude"),
    ],
    Axis("rocking_amplitude"),
)
_OFFSET = Plot("offset", "force_offset", [_ROCKING], "The rotors shift in phase, which takes up most of the offset.")
_STROKE = Panel([Curve("stroke"), Point("speed", "stroke")], Axis(low=0, high=Scaled(4, "stroke")))
_RESPONSE = Plot("response", "speed", [_STROKE], "The steady motion, with the vibrators in phase.")

CHARTS = (
    Chart("paths", "Paths of points along the deck", _paths),
    Chart("rocking", "Rocking against the offset", _OFFSET),
    Chart("path", "Path of the body", path("path", "The discharge end is to the right.")),
    Chart("response", "Stroke against the speed", _RESPONSE),
    CONVEYING_SPEED,
)
