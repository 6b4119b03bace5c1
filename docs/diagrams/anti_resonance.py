"""The diagram of docs/machines/anti-resonance.md, labelled with that page's symbols.

A point is the complex number x + iy. Sizes are chosen for legibility, and are not to scale.
"""

import math

from objectives.sketch import Angle, Circle, Item, Joint, Line, Note, Sketch, box, ground, polar, spring


def diagram() -> Sketch:
    """Return the sketch of the three sprung platforms, the rotor with its loose loads, and one pair of springs."""
    rotor, guide, pair = 2 + 6.9j, -2.6 + 6.2j, 9.0
    items: list[Item] = [
        *ground(-3, 3, 0.3),
        spring(0, 1.9j, 0.5),
        box(2.4j, 7, 1, "part"),
        *(spring(x + 2.9j, x + 4.9j, 0.5) for x in (-2, 2)),
        *(box(x + 5.4j, 3, 1, "part") for x in (-2, 2)),
        Circle(rotor, 1),
        Circle(rotor, 0.75, "ghost"),
        *(Circle(rotor + polar(0.75, angle), 0.25, "part") for angle in (0.2, 0.88)),
        Joint(rotor),
        Note(rotor + 1.2, "N loads m, r\non the radius R", "left"),
        Note(2.4j, "mass_3"),
        Note(-2 + 5.4j, "mass_1"),
        Note(2 + 5.4j, "mass_2"),
        Note(0.5 + 1j, "stiffness_3\ndamping_3", "left"),
        Note(-2.5 + 3.9j, "stiffness_13\ndamping_13", "right"),
        Note(2.5 + 3.9j, "stiffness_23\ndamping_23", "left"),
        Line([guide, guide + 2j], "ghost"),
        Line([guide, guide + polar(2, 0.7)]),
        Angle(guide, 0.7, math.pi / 2, 1.1, "α"),
        Note(guide + 1.6 + 1.7j, "motion"),
        Line([pair + z for z in (1.5 + 0.5j, -1.5 + 0.5j, -1.5 + 5.5j, 1.5 + 5.5j)], "part"),
        box(pair + 0.5 + 3j, 3, 0.8, "part"),
        *(spring(pair + low * 1j, pair + (low + 2.1) * 1j, 0.6) for low in (0.5, 3.4)),
        Note(pair + 0.5 + 3j, "1 or 2"),
        Note(pair + 0.6 + 1.5j, "p ± x", "left"),
        Note(pair + 0.6 + 4.5j, "p − 2s ∓ x", "left"),
        Note(pair + 6.1j, "a pair, in platform 3"),
    ]
    return Sketch(items, "The three platforms, and a pair of springs.", to_scale=False)
