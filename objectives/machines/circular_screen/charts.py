"""The circular screen's charts: the path of its deck, and its frequency response.

A trace is a table of named columns, computed for one design. A `Plot` takes a trace and its horizontal column, and a
`Curve` takes a column, a label and a line style. A name in a `Point` or a `Level` stands for the design's own value.
Travel is the body's largest displacement at a spring.
"""

from objectives.chart import Axis, Chart, Curve, Level, Panel, Plot, Point, Scaled, path

_AMPLITUDES = Panel(
    [
        Curve("amplitude_x", "horizontal", 1),
        Curve("amplitude_y", "vertical"),
        Level("static_sag", "sag", 2),
        Level("start_travel", "travel in the start", 3),
        Level("stop_travel", "travel in the stop", 4),
        Point("speed", "amplitude_y"),
    ],
    Axis("amplitude", low=Scaled(0.1, "amplitude_y"), logarithmic=True),
)
_CAPTION = "The amplitudes at each steady speed. A start or a stop is too quick for the peaks to build up in full."

CHARTS = (
    Chart("path", "The path of the deck", path("path", "Every point of the body follows this path.")),
    Chart("response", "Amplitude against speed", Plot("response", "speed", [_AMPLITUDES], _CAPTION)),
)
