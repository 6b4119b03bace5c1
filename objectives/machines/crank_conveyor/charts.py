"""The crank conveyor's charts: the loads over a turn of the crank, and how the springs' stiffness changes them.

A trace is a table of named columns, computed for one design. A `Plot` takes a trace and its horizontal column, and a
`Curve` takes a column, a label and a line style. A name in a `Point` or a `Level` stands for the design's own value.
"Goods" are the bulk material on the deck.
"""

from objectives.chart import Chart, Curve, Panel, Plot, Point, panel
from objectives.components.conveying.charts import CONVEYING_SPEED

_TURN = Plot(
    "turn",
    "crank_angle",
    [panel("rod_force"), panel("torque")],
    "From mid-stroke, going forwards. The goods count by their mean torque.",
)
_TUNING = Plot(
    "tuning",
    "stiffness",
    [Panel([Curve(name), Point("stiffness", name)]) for name in ("rod_force", "start_torque")],
    "Stiffer springs unload the rod until resonance, and take more torque to start.",
)

CHARTS = (Chart("turn", "One turn", _TURN), Chart("tuning", "Tuning", _TUNING), CONVEYING_SPEED)
