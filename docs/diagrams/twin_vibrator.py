"""The diagram of docs/machines/twin-vibrator.md, labelled with that page's symbols.

A point is the complex number x + iy. Sizes are chosen for legibility, and are not to scale.
"""

from math import radians

from objectives.sketch import Angle, Circle, Item, Joint, Length, Line, Note, Sketch, ground, polar, spring, turning


def diagram() -> Sketch:
    """Return the sketch of the deck on its springs, with the two rotors and the line of their force."""
    half, span, beta, R, r, w = 2.4, 1.9, radians(45), 1.5, 0.36, 0.3
    xi = polar(1, beta)
    foot = -1j * w * xi
    pair = foot - R * xi
    first, second = pair + 1j * r * xi, pair - 1j * r * xi
    crossing = complex(w / xi.imag)
    items: list[Item] = [
        Line([-half, half], "part"),
        Line([pair - 0.3 * xi, crossing + 1.1 * xi], "ghost"),
        Line([first, second]),
        *(Circle(axis, 0.17, "part") for axis in (first, second)),
        *map(Joint, (0, first, second)),
        turning(first, 0.25, beta + radians(90), 1),
        turning(second, 0.25, beta - radians(90), -1),
        Note(first - 0.3 + 0.2j, "1", "right"),
        Note(second + 0.1 - 0.38j, "2", "left"),
        Note(-0.08 + 0.16j, "M, J", "right"),
        Note(complex(-half, 0.16), "feed", "left"),
        Note(complex(half, 0.16), "discharge", "right"),
        Note(crossing + 1.2 * xi, "ξ"),
        Line([0.7j, 0], "ghost"),
        Note(0.1 + 0.7j, "y", "left"),
        Note(half + 0.1, "x", "left"),
        Length(-half, half, 1.3, "deck_length"),
        Length(-span, 0, 0.55, "l"),
        Length(0, foot, -0.01, "w"),
        Length(pair, foot, -0.75, "R"),
        Length(first, second, -0.45, "2r"),
        Angle(crossing, 0, beta, 0.65, "β"),
        Note(span - 0.72j, "kx, ky in all"),
    ]
    for x in (-span, span):
        items += [spring(x, x - 0.45j, 0.18), *ground(x - 0.2 - 0.45j, x + 0.2 - 0.45j, 0.08)]
    return Sketch(items, "The layout", to_scale=False)
