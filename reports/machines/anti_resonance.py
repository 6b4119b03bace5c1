"""The three-mass machine's figures, for both of its doors."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

from reports.figures import style
from reports.figures.style import Chart
from reports.tables.columns import Column
from reports.view import View


def _branches(
    axes: Axes, x: Column, y: Column, stable: np.ndarray, colour: str, y_name: str = "", label: str = ""
) -> None:
    """A row is stable if the curve is so from it to the next."""
    for is_stable, dashes, name in ((True, "-", "stable"), (False, "--", "unstable")):
        steps = stable == is_stable
        shown = y._replace(values=np.where(steps | np.append(False, steps[:-1]), y.values, np.nan))
        own = {"color": colour, "linestyle": dashes, "linewidth": 1.8 if is_stable else 0.9}
        axes.plot(x.values, shown.values, label=(label if is_stable else "_") if label else name, **own)  # type: ignore[arg-type]
    style.name_axes(axes, x, y, y_name)


def charts(view: View) -> Iterator[Chart]:
    speed, frequency = view.curve("modes", "rotor_speed"), view.curve("modes", "jam_frequency")
    stable = view.traces["modes"]["stable"].values > 0
    working = view.on(speed, "rotor_speed" if "rotor_speed" in view.values else "n")
    right = min(1.15 * view.on(speed, "max_rotor_speed"), 6 * working)

    figure, [plot] = style.panels()
    for k in (1, 2, 3):
        plot.axhline(
            view.on(frequency, f"resonance_{k}"), color=style.GREY, linestyle=":", linewidth=0.8, label="resonances"
        )
    _branches(plot, speed, frequency, stable, style.BLUE)
    style.mark(plot, working, view.on(frequency, "jam_frequency"), "working point")
    plot.set(xlim=(0, right), ylim=(0, 1.45 * view.on(frequency, "resonance_3")))
    style.legend(plot)
    caption = "Where several stable modes share a rotor speed, the way it is started decides which one the loads take."
    yield Chart("jam-modes", "The jam modes", caption, figure)

    figure, [plot] = style.panels()
    rising = np.flatnonzero(view.traces["modes"]["jam_frequency"].values <= view.values["jam_frequency"])[-1]
    branch = np.cumsum(np.append(0, np.diff(stable)))
    on_mode = ((branch == branch[rising]) | np.append(False, branch[:-1] == branch[rising])) & (
        speed.values <= 1.2 * right
    )
    for k in (1, 2, 3):
        amplitude = view.curve("modes", f"amplitude_{k}")
        curve = amplitude._replace(values=amplitude.values[on_mode])
        style.line(
            plot, speed._replace(values=speed.values[on_mode]), curve, k - 1, y_name="amplitude", label=f"platform {k}"
        )
        style.mark(plot, working, view.on(amplitude, f"amplitude_{k}"), "working point", colour=style.INK)
    sizes = [view.on(amplitude, f"amplitude_{k}") for k in (1, 2, 3)]
    style.logarithmic(plot.yaxis)
    plot.set(xlim=(0, right), ylim=(min(sizes) / 10, 10 * max(sizes)))
    style.legend(plot)
    yield Chart("amplitudes", "The three amplitudes", "On the anti-resonance mode, against the rotor's speed.", figure)
