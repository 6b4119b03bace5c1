"""The vibrating table's charts: its steady motion over a turn of the crank, and the loads with which it can start.

A trace is a table of named columns, computed for one design. A `Plot` takes a trace and its horizontal column, and a
`Curve` takes a column, a label and a line style. A name in a `Point` or a `Level` stands for the design's own value. To
librate is to swing to and fro without turning. "The paper" is Iskakov, Bissembayev and Jamalov (2018).
"""

import numpy as np

from objectives.chart import FULL_TURN, Axis, Chart, Curve, Level, Panel, Plot, Point, Region, panel, path
from objectives.machine import View

_CRANK_ANGLE = FULL_TURN._replace(label="crank angle")
_DRIVE = [Panel([Curve("speed", "speed"), Level("mean_speed", "mean_speed")]), panel("torque", label="drive torque")]
_TURN = Plot("turn", "angle", _DRIVE, "The angle counts from the crank pointing at the load's side.", _CRANK_ANGLE)
_LOAD = [panel(f"{kind}_x", f"{kind}_y", label=kind) for kind in ("velocity", "acceleration")]
_LOAD_MOTION = Plot("turn", "angle", _LOAD, "x is along the platform, and y is up.", _CRANK_ANGLE)
_ACCELERATION = panel("acceleration", label="crank acceleration")
_PORTRAIT = Plot("turn", "speed", [_ACCELERATION], "Steady rotation is a closed loop, gone round once a turn.")


def _boundary(view: View) -> Plot:
    """Return the plot of the heaviest load with which the crank is sure to rotate, against the crank's length."""
    crank, excited, _ = (series.values for series in view.traces["boundary"].values())
    # The median keeps a steep end of the curve from flattening the rest.
    top = 1.1 * max(view.values["load_mass"], min(excited.max(), 3 * np.median(excited)), 1e-9)
    curves = Curve("starting_load", "starts from any angle"), Curve("excited_load", "the paper's condition", 2)
    marks = Region("starting_load", top, "may librate"), Point("crank_length", "load_mass")
    lengths = Axis(low=crank[0], high=max(crank[-1], view.values["crank_length"]))
    caption = "Under the solid line the crank always turns. Above it, it may swing and settle instead."
    return Plot("boundary", "crank_length", [Panel([*curves, *marks], Axis("load_mass", 0, top))], caption, lengths)


CHARTS = (
    Chart("turn", "Speed and torque over a turn", _TURN),
    Chart("load-motion", "The load's velocity and acceleration", _LOAD_MOTION),
    Chart("load-path", "The load's path", path("turn", "Measured from the crank's axis.")),
    Chart("phase-portrait", "Phase portrait", _PORTRAIT),
    Chart("boundary", "Rotation or libration", _boundary),
)
