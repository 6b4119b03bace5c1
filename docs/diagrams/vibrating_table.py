"""The diagram of docs/machines/vibrating-table.md, labelled with that page's symbols.

A point is the complex number x + iy. Sizes are chosen for legibility, and are not to scale.
"""

import math

from objectives.sketch import Angle, Circle, Joint, Line, Note, Sketch, box, pivot, polar


def diagram() -> Sketch:
    """Return the sketch of the crank, the two rods, the platform and its load."""
    phi, h, w = math.radians(35), 3.0, 5.0
    A = polar(1.4, phi)
    B, C = 1j * (A.imag + h), A + complex(w, h)
    items = [
        Circle(0, 1.4, "ghost"),
        Line([0, 2.4], "ghost"),
        Line([A + w, A, A + 2.2j], "ghost"),
        *(Line([B + side - 0.7j, B + side + 0.7j]) for side in (-0.26, 0.26)),
        Line([B, C + 1.2]),
        box(B, 0.4, 0.6),
        box(C, 0.9, 0.5),
        *(Line(link, "part") for link in ([0, A], [A, B], [A, C])),
        *pivot(0, 0.25),
        *map(Joint, (A, B, C)),
        Angle(0, 0, phi, 0.8, "φ"),
        Angle(A, math.pi / 2, math.pi / 2 + math.atan(A.real / h), 1.6, "θ"),
        Angle(A, 0, math.atan(h / w), 1.5, "ψ"),
        Note(-0.35 + 0.1j, "O"),
        Note(A + 0.4 - 0.25j, "A"),
        Note(B - 0.55, "B"),
        Note(C + 0.55j, "C: load M"),
        Note(0.25 + 0.7j, "l, m"),
        Note((A + B) / 2 - 0.25, "lift rod l1, m1", "right"),
        Note((A + C) / 2 + 0.5 - 0.1j, "push rod l2, m2", "left"),
        Note((B + C) / 2 + 0.25j, "platform, friction f"),
        Note(1.7 - 0.8j, "motor a − b dφ/dt, inertia J0", "left"),
    ]
    return Sketch(items, "The table's linkage.", to_scale=False)
