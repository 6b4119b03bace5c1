"""The charts of the three-mass anti-resonance machine, in its physical and its scaled form.

Loose loads in the rotor's race circle more slowly than the rotor: they jam at a frequency near a resonance. Both charts
plot the trace `modes`, which gives the rotor speed and the three platforms' amplitudes for each jam frequency.

A trace is a table of named columns, computed for one design. A `Plot` takes a trace and its horizontal column, and a
`Curve` takes a column, a label and a line style. A name in a `Point` or a `Level` stands for the design's own value.
"""

import numpy as np

from objectives.chart import Axis, Chart, Curve, Level, Panel, Plot, Point
from objectives.machine import Mask, Series, Trace, View

_PLATFORMS = (1, 2, 3)


def _speeds(view: View) -> tuple[float, float]:
    """Return the rotor's working speed, and the highest speed to show."""
    working = view.values["rotor_speed" if "rotor_speed" in view.values else "n"]
    return working, min(1.15 * view.values["max_rotor_speed"], 6 * working)


def _branches(view: View, steps: Mask) -> Trace:
    """Return the trace `modes` with NaN outside the wanted branches.

    `steps[i]` says whether the segment from row i to row i + 1 is wanted. Both ends of such a segment are kept.
    """
    kept = steps | np.append(False, steps[:-1])
    return {name: Series(np.where(kept, values, np.nan), unit) for name, (values, unit) in view.traces["modes"].items()}


def _jam_modes(view: View) -> Plot:
    """Return the plot of the jam frequency against the rotor speed, with its stable and unstable branches."""
    (working, highest), stable = _speeds(view), view.traces["modes"]["stable"].values > 0
    solid = Curve("jam_frequency", "stable", trace=_branches(view, stable))
    dashed = Curve("jam_frequency", "unstable", "unstable", _branches(view, ~stable))
    resonances = [Level(f"resonance_{k}", "resonances") for k in (1, 2, 3)]
    point = Point(working, "jam_frequency", "working point")
    modes = Panel([solid, dashed, *resonances, point], Axis(low=0, high=1.45 * view.values["resonance_3"]))
    caption = "Where several stable modes share a rotor speed, the way it is started decides which one the loads take."
    return Plot("modes", "rotor_speed", [modes], caption, Axis(low=0, high=highest))


def _amplitudes(view: View) -> Plot:
    """Return the plot of the platforms' amplitudes against the rotor speed, on the branch of the working point."""
    (working, highest), modes = _speeds(view), view.traces["modes"]
    branch = np.cumsum(np.append(0, np.diff(modes["stable"].values > 0)))
    row = np.flatnonzero(modes["jam_frequency"].values <= view.values["jam_frequency"])[-1]
    trace = _branches(view, (branch == branch[row]) & (modes["rotor_speed"].values <= 1.2 * highest))
    curves = [Curve(f"amplitude_{k}", f"platform {k}", k - 1) for k in _PLATFORMS]
    sizes = [view.values[curve.column] for curve in curves]
    points = [Point(working, size, "working point", "dark star") for size in sizes]
    amplitudes = Panel([*curves, *points], Axis("amplitude", min(sizes) / 10, 10 * max(sizes), logarithmic=True))
    caption = "On the anti-resonance mode, against the rotor's speed."
    return Plot(trace, "rotor_speed", [amplitudes], caption, Axis(low=0, high=highest))


CHARTS = (Chart("jam-modes", "The jam modes", _jam_modes), Chart("amplitudes", "The three amplitudes", _amplitudes))
