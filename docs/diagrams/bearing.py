"""The diagram of docs/machines/bearing.md, labelled with that page's symbols.

A point is the complex number x + iy. Sizes are chosen for legibility, and are not to scale.
"""

import math

from objectives.sketch import Angle, Circle, Line, Note, Sketch, polar


def diagram() -> Sketch:
    """Return the sketch of the bearing's rings and rolling elements under a radial load."""
    items = [
        *(Circle(0, radius) for radius in (1.1, 1.4, 2.0, 2.3)),
        *(Circle(polar(1.7, k * math.pi / 5), 0.3, "part") for k in range(10)),
        Line([0, -1.05j, -0.1 - 0.8j, 0.1 - 0.8j, -1.05j]),
        Angle(0, 0.8, math.pi - 0.8, 0.5, "ω"),
        Note(0.15 - 0.45j, "F", "left"),
        Note(2.6 + 0.3j, "load rating C", "left"),
        Note(2.6 - 0.3j, "rollers or balls: p", "left"),
    ]
    return Sketch(items, "A rolling bearing under a radial load.", to_scale=False)
