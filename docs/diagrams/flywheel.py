"""The diagram of docs/machines/flywheel.md, labelled with that page's symbols.

A point is the complex number x + iy. Sizes are chosen for legibility, and are not to scale.
"""

import math

from objectives.sketch import Angle, Circle, Length, Line, Note, Sketch


def diagram() -> Sketch:
    """Return the sketch of the rim, beside the power of the job and of the motor against time."""
    items = [
        *(Circle(0, radius, "part") for radius in (1.3, 1.7)),
        Circle(0, 1.5, "ghost"),
        Length(-1.5, 1.5, -2.1, "D"),
        Angle(0, 0.8, math.pi - 0.8, 0.5, "ω"),
        Note(-0.5j, "J"),
        Note(2.1j, "rim m, ρ"),
        Line([3 - 1j, 3.5 - 1j, 3.5 + 2j, 4.3 + 2j, 4.3 - 1j, 7.5 - 1j, 7.5 + 2j, 8.3 + 2j, 8.3 - 1j, 8.8 - 1j]),
        Line([3 - 0.4j, 8.8 - 0.4j], "ghost"),
        Length(3.5 - 1j, 7.5 - 1j, -1.1, "T"),
        Length(3.5 + 2j, 4.3 + 2j, 0.3, "t"),
        Note(3.9 + 0.8j, "ΔE"),
        Note(7.9 + 2.3j, "job E"),
        Note(5.9 - 0.1j, "motor η P"),
    ]
    return Sketch(items, "The rim, and the job's and the motor's power against time.", to_scale=False)
