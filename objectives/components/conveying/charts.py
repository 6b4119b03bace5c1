"""The charts of the speed at which a vibrating deck conveys bulk material, against the angle of its throw.

They plot the trace `conveying`, a table of named columns that `transport.curve` computes for one design.
`CONVEYING_SPEED` marks the design's own angle and speed. `CHARTS` is for the machine that is a deck alone.
"""

from objectives.chart import Chart, Curve, Panel, Plot, Point, panel

_SPEED = Panel([Curve("conveying_speed"), Point("throw_angle", "conveying_speed")])

# For a machine that conveys to put among its own charts.
CONVEYING_SPEED = Chart(
    "conveying",
    "Conveying speed against the throw angle",
    Plot("conveying", "throw_angle", [_SPEED], "At this design's stroke and speed."),
)

CHARTS = (Chart("conveying", "Conveying", Plot("conveying", "throw_angle", [panel("conveying_speed")], "")),)
