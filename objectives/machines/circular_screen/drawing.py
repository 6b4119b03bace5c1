"""The circular screen's drawing: a scheme, as the model knows no size of the body, with what it knows of a spring.

A `View` holds one design's values and curves. Its `phase` is the share of a cycle at which to draw a frame of an
animation, or None for a still drawing.

A point is the complex number x + iy.
"""

import math

import numpy as np

from objectives.machine import View
from objectives.numerics.cycle import point_at_phase
from objectives.sketch import Circle, Item, Joint, Length, Line, Note, Sketch, box, ground, polar, spring


def scheme(sprung: bool = True, shaft: complex = 0, angle: float = math.radians(-50)) -> list[Item]:
    """Return the shapes of the body, with its unbalance at `angle`. At rest the shaft is at the origin."""
    weight = shaft + polar(0.17, angle)
    items: list[Item] = [
        box(shaft, 3.0, 0.8, "part", "body"),
        Circle(shaft, 0.27, name="shaft"),
        Line([shaft, weight], "part"),
        Circle(weight, 0.07, "part", "unbalance"),
        Joint(shaft),
    ]
    for x in (-1.15, 1.15) if sprung else ():
        items += [spring(shaft + x - 0.4j, x - 1.0j, 0.22), *ground(x - 0.3 - 1.0j, x + 0.3 - 1.0j, 0.1)]
    return items


def sketch(view: View) -> Sketch:
    """Return the side view, labelled with the design's values."""
    values = view.values
    sprung = math.isfinite(values.get("static_sag", math.nan))
    caption = "A scheme of the side view. The dashed circle stands for the path of every point."
    if view.phase is None:
        body = scheme(sprung)
    else:
        path = np.array([view.traces["path"][axis].values for axis in "xy"])
        shaft = 0.1 * point_at_phase(view.phase, path) / float(np.abs(path).max() or 1)
        body = scheme(sprung, shaft, math.tau * view.phase)
        caption += " The motion is magnified."
    items = [
        *body,
        Note(0.55j, f"unbalance {view.show('unbalance')} at {view.show('speed')}"),
        Note(-0.9 + 0j, view.show("vibrating_mass")),
        Circle(1.95, 0.2, "ghost", "path"),
        Length(1.75, 2.15, 0.4, f"stroke {view.show('stroke')}"),
    ]
    if sprung:
        lines = [f"{view.show('total_stiffness_y')} in all", f"sag {view.show('static_sag')}"]
        if "spring_wire_diameter" in values:
            wire, coil, length = (
                view.show(f"spring_{name}") for name in ("wire_diameter", "coil_diameter", "free_length")
            )
            lines += [f"{view.show('spring_count')} springs, {length} long", f"wire {wire}, coil {coil}"]
        items.append(Note(-0.85j, "\n".join(lines)))
    return Sketch(items, caption, to_scale=False)
