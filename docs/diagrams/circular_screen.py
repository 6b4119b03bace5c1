"""The diagram of docs/machines/circular-screen.md, labelled with that page's symbols.

A point is the complex number x + iy. Sizes are chosen for legibility, and are not to scale.
"""

import math

from objectives.machines.circular_screen.drawing import scheme
from objectives.sketch import Angle, Line, Note, Sketch


def diagram() -> Sketch:
    """Return the sketch of the screen's body, rotor and springs, with its coordinates."""
    items = [
        *scheme(),
        Line([0, 1.85], "ghost"),
        Line([0, 0.75j], "ghost"),
        Note(1.95 + 0j, "x"),
        Note(0.85j, "y"),
        Angle(0, math.radians(-50), 0, 0.42, "−θ"),
        Note(-0.95 + 0j, "body M"),
        Note(0.75 + 0.2j, "rotor me, J, ω"),
        Note(-0.75j, "springs kx, ky\nand dampers cx, cy"),
    ]
    return Sketch(items, "The circular screen.", to_scale=False)
