"""The twin vibrator's drawing and figures."""

import math
from collections.abc import Iterator

import numpy as np

from reports.drawing.sketch import Angle, Circle, Item, Joint, Length, Line, Note, Sketch, ground, polar, spring
from reports.figures import style
from reports.figures.style import Chart, View


def sketch(view: View) -> Sketch:
    values = view.values
    half, span, beta = values["deck_length"] / 2, values["spring_half_span"], values["force_angle"]
    R, r, w = values["drive_distance"], values["drive_half_spacing"], values["force_offset"]
    xi, u = polar(1, beta), max(half, span, abs(R)) / 14
    pair = (-R - 1j * w) * xi
    first, second = pair + 1j * r * xi, pair - 1j * r * xi
    radius = min(0.9 * u, 0.8 * r) or u
    items: list[Item] = [
        Line([-half, half], "part", "deck"),
        Line([pair - 2 * u * xi, pair + (max(R, 0) + 4.5 * u) * xi], "ghost", "line_of_force"),
        Line([first, second], name="vibrator_axes"),
        *(Circle(axis, radius, "part", "vibrators") for axis in (first, second)),
        *map(Joint, (0, first, second)),
        Length(-half, half, 6.2 * u, f"deck {view.show('deck_length')}"),
        Length(-span, 0, 1.6 * u, f"springs at ±{view.show('spring_half_span')}"),
        Angle(-1j * w * xi, 0, beta, 3 * u, view.show("force_angle")),
        Note(
            complex(half, min(-6 * u, pair.imag)),
            f"unbalance 2 × {view.show('unbalance')}\nforce_offset {view.show('force_offset')}",
            "right",
        ),
    ]
    for x in (-span, span):
        items += [spring(x, x - 2.2j * u, u), *ground(x - u - 2.2j * u, x + u - 2.2j * u, u / 2)]
    if r:
        items.append(
            Length(first, second, -math.copysign(2.6 * u, R), f"axes {view.study.show('drive_half_spacing', 2 * r)}")
        )
    if R:
        items.append(Length(pair, -1j * w * xi, -math.copysign(r + 1.6 * u, R), view.show("drive_distance")))
    return Sketch(
        items, "The side view, to scale. The deck is drawn through the centre of mass; the line of force is dashed."
    )


def charts(view: View) -> Iterator[Chart]:
    place, height, phase, x, y = (view.curve("paths", name) for name in view.traces["paths"])
    x, y = (part._replace(values=part.values * part.unit.factor / place.unit.factor) for part in (x, y))
    height = height._replace(values=height.values * height.unit.factor / place.unit.factor)
    length = view.on(place, "deck_length")
    room = 0.1 * length / np.hypot(x.values, y.values).max()
    zoom = max(z for z in np.outer([1, 2, 5], 10.0 ** np.arange(-3, 12)).ravel() if z <= max(room, 1e-3))
    figure, [plot] = style.panels(height=2.6)
    plot.plot([-length / 2, length / 2], [0, 0], color=style.GREY, linewidth=1)
    for rows in np.split(np.arange(len(x.values)), np.flatnonzero(phase.values == 0)[1:]):
        plot.plot((place.values + zoom * x.values)[rows], (height.values + zoom * y.values)[rows], color=style.BLUE)
    style.name_axes(plot, place._replace(name="along the deck, feed end first"), place._replace(name="height"))
    plot.set_aspect("equal", "datalim")
    yield Chart("paths", "Paths of points along the deck", f"Each path is drawn {zoom:g} times its size.", figure)

    offset, rocking, classic = (view.curve("offset", name) for name in view.traces["offset"])
    figure, [plot] = style.panels()
    style.line(plot, offset, classic, 2, label="classic formula, rotors in phase")
    style.line(plot, offset, rocking, label="self-synchronised")
    style.mark(plot, view.on(offset, "force_offset"), view.on(rocking, "rocking_amplitude"))
    style.legend(plot)
    caption = "The rotors shift in phase, which takes up most of the offset."
    yield Chart("rocking", "Rocking against the offset", caption, figure)
