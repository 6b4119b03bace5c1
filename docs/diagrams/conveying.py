"""The diagram of docs/machines/conveying.md, labelled with that page's symbols.

A point is the complex number x + iy. Sizes are chosen for legibility, and are not to scale.
"""

import math

from objectives.sketch import Angle, Circle, Item, Length, Line, Note, Sketch, polar


def diagram() -> Sketch:
    """Return the sketch of a particle of bulk material on a deck that slopes by α and vibrates at β to itself."""
    alpha, beta = 0.17, 0.6
    deck, motion = polar(1, -alpha), polar(1, beta - alpha)
    centre, particle = 1.2 * deck, (7.6 + 0.3j) * deck
    items: list[Item] = [
        Line([0, 11 * deck], "part"),
        Line([11 * deck, 11 * deck - 4], "ghost"),
        Angle(11 * deck, math.pi - alpha, math.pi, 3.2, "α"),
        Line([centre, centre + 3.6 * motion]),
        Length(centre, centre + 3.6 * motion, 0.7, "2A, at the speed ω"),
        Angle(centre, -alpha, beta - alpha, 1.8, "β"),
        Circle(particle, 0.3, "part"),
        Note(particle - 0.6 + 0.2j, "μ"),
    ]
    for way, name in ((deck, "u"), (1j * deck, "v, N")):
        tip = particle + 1.6 * way
        items += [Line([particle, tip]), Line([tip - (0.25 + 0.1j) * way, tip, tip - (0.25 - 0.1j) * way])]
        items.append(Note(tip + 0.35 * way, name))
    return Sketch(items, "Bulk material on a sloping deck.", to_scale=False)
