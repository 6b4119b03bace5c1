"""The crank press's charts: one stroke, its motor's working range, its spectra and its natural frequencies.

A trace is a table of named columns, computed for one design. A `Plot` takes a trace and its horizontal column, and a
`Curve` takes a column, a label and a line style. A name in a `Point` or a `Level` stands for the design's own value. A
`View` holds that design's values and traces.
"""

import math

from objectives.chart import FULL_TURN, Axis, Chart, Curve, Level, Panel, Plot, Point, panel
from objectives.machine import View

_MODES = (1, 2, 3)


def _motor(view: View) -> Plot:
    """Return the plot of the motor's torque against its speed, with the part that a stroke uses highlighted."""
    rated_torque = view.values.get("rated_power", math.nan) / view.values.get("rated_speed", math.nan)
    curves = Curve("torque", "steady curve", "reference"), Curve("motor_torque", "working range", "highlight", "stroke")
    torques = Axis(low=min(0, 1.1 * view.traces["stroke"]["motor_torque"].values.min()))
    motor = Panel([*curves, Point("rated_speed", rated_torque, "rated point", "dot")], torques)
    caption = "Left of the top of the curve, the motor gives less as it slows."
    return Plot("motor", "motor_speed", [motor], caption, Axis(low=0))


def _spectra(view: View) -> Plot:
    """Return the plot of the amplitude spectra, with the natural frequencies that lie within their range."""
    model = "elastic" if "elastic_spectrum" in view.traces else "rigid"
    spectra, panels = dict(view.traces[f"{model}_spectrum"]), list[Panel]()
    highest = spectra.pop("frequency").values[-1]
    natural = [view.values.get(f"natural_frequency_{k}", math.nan) for k in _MODES]
    for name, (amplitudes, _) in spectra.items():
        label = "" if panels else "natural frequencies at dead centre"
        levels = [Level(frequency, label, 1, vertical=True) for frequency in natural if frequency <= highest]
        lowest = max(amplitudes.min() / 3, 1e-6 * amplitudes.max())  # show at most six decades below the peak
        panels.append(Panel([Curve(name), *levels], Axis("", lowest, 3 * amplitudes.max(), logarithmic=True)))
    advice = " Give the springs and the dampers to see the ringing." if model == "rigid" else ""
    caption = f"The amplitude of each harmonic of the stroke rate, on the model {model}.{advice}"
    return Plot(f"{model}_spectrum", "frequency", panels, caption)


_STROKE = Plot(
    "stroke",
    "crank_angle",
    [panel("speed"), panel("motor_torque"), panel("shaft_torque")],
    "The ram is retracted at 0°, and the work ends at dead centre, 180°.",
    FULL_TURN,
)
_FREQUENCIES = Plot(
    "frequencies",
    "crank_angle",
    [Panel([Curve(f"natural_frequency_{k}", f"mode {k}", k - 1) for k in _MODES], Axis("natural frequency", low=0))],
    "The rod couples the ram to the shaft, except at the dead centres.",
    FULL_TURN,
)

CHARTS = (
    Chart("stroke", "Speed and torques over a stroke", _STROKE),
    Chart("motor", "The working range on the motor's curve", _motor),
    Chart("spectrum", "Spectra of the ram and the shaft", _spectra),
    Chart("frequencies", "Natural frequencies over a turn", _FREQUENCIES),
)
