"""The diagram of docs/machines/crank-press.md, labelled with that page's symbols.

A point is the complex number x + iy. Sizes are chosen for legibility, and are not to scale.
"""

import math

from objectives.sketch import Angle, Circle, Joint, Line, Note, Sketch, box, pivot, polar, spring


def diagram() -> Sketch:
    """Return the sketch of the chain from the motor over the belt, flywheel, gear and crank to the ram."""
    motor, wheel, phi = -9.4, -5.2, math.radians(35)
    pin, end, ram = polar(1.2, -phi), -3.2j, -4.8j
    items = [
        Circle(motor, 0.6, "part"),
        Circle(wheel, 1.3, "part"),
        Circle(0, 1.2, "ghost"),
        spring(motor + 0.6, wheel - 1.3, 0.4),
        spring(wheel + 1.3, -1.2, 0.4),
        spring(end, ram + 0.35j, 0.4),
        Line([0, 2.4], "ghost"),
        Line([0, pin, end], "part"),
        box(ram, 1.4, 0.7, "part"),
        Line([ram - 1.3j, ram - 0.4j, ram - 0.12 - 0.7j, ram + 0.12 - 0.7j, ram - 0.4j]),
        *pivot(0, 0.22, 1j),
        *map(Joint, (pin, end)),
        Angle(0, -phi, 0, 1.6, "φ3"),
        Note(motor + 1.3j, "motor\nMe, J1, φ1"),
        Note(wheel + 2j, "flywheel\nJ2, φ2, b2"),
        Note(1.9j, "crank\nJ3"),
        Note(-7.7 - 1j, "belt i\nC1, h1"),
        Note(-2.5 - 1j, "gear n\nC2, h2"),
        Note(0.25 - 0.6j, "R"),
        Note(0.9 - 2j, "L"),
        Note(0.5 - 3.8j, "C3, h3", "left"),
        Note(ram - 1, "ram m, Z, b4", "right"),
        Note(ram + 0.3 - 1j, "job F", "left"),
    ]
    return Sketch(items, "The press's drive, with the ram below the crank.", to_scale=False)
