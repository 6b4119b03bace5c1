"""The diagram of docs/machines/tumbler.md, labelled with that page's symbols.

A point is the complex number x + iy. Sizes are chosen for legibility, and are not to scale.
"""

import math

from objectives.sketch import Angle, Joint, Length, Line, Note, Sketch, box, pivot, polar


def diagram() -> Sketch:
    """Return the sketch of the shafts, forks and container where they lie in one plane, above the slider's drive."""
    lF, d, c, height = 1.5, 3.6, 5.6, 1.7
    A, B, slider = 1j * lF, d + polar(lF, math.pi / 2 + math.atan(d / lF)), -1.5j
    knee = slider + complex(c / 2, -height)
    items = [
        Line([slider - 1, slider + c], "ghost"),
        Line([0, slider]),
        Line([d, d - 1j]),
        box(slider, 0.7, 0.4),
        box(d - 0.7j, 0.4, 0.4),
        Line([0, A, B, d], "part"),
        Line([slider, knee, slider + c], "part"),
        *pivot(slider + c, 0.25, 1),
        *map(Joint, (0, A, B, d, slider, knee)),
        Length(0, d, -0.25, "d"),
        Length(slider, slider + c, -2.3, "c"),
        Angle(slider, -math.atan(2 * height / c), 0, 1.2, "α"),
        Note(A - 0.25 + 0.2j, "A"),
        Note(B + 0.25j, "B"),
        Note(A / 2 - 0.2, "fork lF", "right"),
        Note((B + d) / 2 + 0.3 + 0.2j, "fork lF", "left"),
        Note((A + B) / 2 + 0.3 + 0.4j, "container lC"),
        Note(-0.2 - 0.7j, "drive shaft, φ", "right"),
        Note(d + 0.4 - 0.7j, "driven shaft, ψ", "left"),
        Note(slider - 0.5 - 0.35j, "slider", "right"),
        Note((slider + knee) / 2 - 0.4 - 0.4j, "rod b"),
        Note((knee + slider + c) / 2 + 0.4 - 0.45j, "rocker b"),
        Note(knee + 0.45j, "knee"),
    ]
    return Sketch(items, "The loop where it lies in one plane, and its drive.", to_scale=False)
