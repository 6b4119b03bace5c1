"""The tumbler's charts: its slider's drive, the motion of its shafts over a turn, and the path of its container.

The tumbler is a Schatz mixer: a container hangs between two forks on parallel shafts. The drive shaft rides on a
slider, which a rod and a rocker, hinged together at the knee, join to the frame. b is the length of both rod and
rocker, c the distance from the rocker's pivot to the slider, and α the pressure angle at the slider. A point is the
complex number x + iy. A `View` holds one design's values and its traces, which are tables of named columns.
"""

import cmath
import math

import numpy as np

from objectives.chart import FULL_TURN, Axis, Chart, Curve, Panel, Plot, panel
from objectives.machine import Series, View
from objectives.sketch import Angle, Item, Joint, Length, Line, Note, Sketch, box, pivot, polar


def _drive(view: View) -> Sketch:
    """Return the sketch of the slider's drive, stretched and folded, with its pressure angles."""
    b, reach, stroke = (view.values[name] for name in ("link_length", "reach", "slider_stroke"))
    u = max(reach, b) / 12  # the size of the sketch's symbols
    items: list[Item] = []
    for left, c, name in ((0.0, reach, "stretched"), (reach + 3.5 * u, reach - stroke, "folded")):
        alpha = math.acos(c / (2 * b))
        knee, slider = left + polar(b, alpha), complex(left + c)
        rod, path = cmath.phase(slider - knee), alpha - math.pi / 2
        items += [
            Line([left - u, slider + 1.5 * u], "ghost"),
            Line([knee, knee + polar(0.55 * b, path)], "ghost"),
            box(slider, 1.8 * u, u),
            Line([left, knee, slider], "part"),
            *pivot(left, 0.6 * u),
            *map(Joint, (knee, slider)),
            Angle(slider, math.pi - alpha, math.pi, 0.25 * b, view.show("slider_pressure_angle", alpha, 3)),
            Angle(knee, rod, path, 0.4 * b, ""),
            Note(knee + 1.2j * u, f"at the rocker {view.show('slider_pressure_angle', abs(rod - path), 3)}"),
            Length(left, slider, -2 * u, f"{name} {view.show('reach', c)}"),
        ]
    return Sketch(
        items,
        "The angle at the slider is from its guide. That at the rocker is between the rod and the knee's path, dashed.",
    )


def _turn(view: View) -> Plot:
    """Return the plot of the shafts' distance and speed ratio, against the angle that the drive shaft has turned."""
    turn = view.traces["turn"]
    (angle, unit), ratio = turn["drive_angle"], turn["speed_ratio"].values
    margin = 0.05 * np.ptp(ratio)
    # The axis spans at least 1 ± 5 %, so that a constant ratio is not magnified into noise.
    ratios = Axis(low=min(ratio.min() - margin, 0.95), high=max(ratio.max() + margin, 1.05))
    panels = [panel("shaft_distance"), Panel([Curve("speed_ratio")], ratios)]
    trace = {**turn, "drive_angle": Series(np.abs(angle - angle[0]), unit)}
    return Plot(
        trace, "drive_angle", panels, "The ratio is the driven shaft's speed over the drive shaft's.", FULL_TURN
    )


_VIEWS = [
    Panel([Curve("centre_x")], to_scale=True, title="seen along the shafts"),
    Panel([Curve("centre_z")], to_scale=True, title="seen along the guide"),
]
_CAPTION = "Of its centre, from the driven shaft's pin: x is along the slider's guide, and z along the shafts."

CHARTS = (
    Chart("drive", "The drive at both ends of its stroke", _drive),
    Chart("turn", "Shaft distance and speed ratio over a turn", _turn),
    Chart("container-path", "The container's path", Plot("turn", "centre_y", _VIEWS, _CAPTION)),
)
