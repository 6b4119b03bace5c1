"""The charts of the conveying speed, which plot the trace that `conveying.curve` computes."""

from objectives.chart import Chart, Curve, Panel, Plot, Point, panel

_SPEED = Panel([Curve("conveying_speed"), Point("throw_angle", "conveying_speed")])

# For a machine that conveys to put among its own charts.
CONVEYING_SPEED = Chart(
    "conveying",
    "Conveying speed against the throw angle",
    Plot("conveying", "throw_angle", [_SPEED], "At this design's stroke and speed."),
)

CHARTS = (Chart("conveying", "Conveying", Plot("conveying", "throw_angle", [panel("conveying_speed")], "")),)
