"""The diagram of docs/machines/vibrator.md, labelled with that page's symbols.

A point is the complex number x + iy. Sizes are chosen for legibility, and are not to scale.
"""

import math

from objectives.sketch import Angle, Circle, Joint, Line, Note, Sketch, polar


def diagram() -> Sketch:
    """Return the sketch of the unbalance on its shaft, with its centrifugal force."""
    angle = math.radians(-20)
    weight = polar(0.7, angle)
    items = [
        Circle(0, 1.0),
        Line([0, weight], "part"),
        Circle(weight, 0.16, "part"),
        Joint(0),
        Line([0, -1.2j], "ghost"),
        Angle(0, -math.pi / 2, angle, 0.35, "φ"),
        Line([weight, polar(1.6, angle)], "ghost"),
        Note(polar(1.65, angle), "F = me ω²", "left"),
        Note(weight + 0.3j, "me"),
        Note(-0.3 + 0.4j, "torque T, speed ω"),
    ]
    return Sketch(items, "A vibrator, seen along its shaft.", to_scale=False)
