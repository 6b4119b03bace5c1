"""The diagram of docs/machines/coil-spring.md, labelled with that page's symbols.

A point is the complex number x + iy. Sizes are chosen for legibility, and are not to scale.
"""

from objectives.sketch import Circle, Item, Length, Line, Note, Sketch, ground


def diagram() -> Sketch:
    """Return the sketch of the spring in section under an axial force, with its dimensions."""
    left, right = ([complex(x, first + 1.1 * k) for k in range(5)] for x, first in ((-1.5, 0.25), (1.5, 0.8)))
    items: list[Item] = [
        *ground(-2.4, 2.4, 0.25),
        Line([point for pair in zip(left, right, strict=True) for point in pair]),
        *(Circle(centre, 0.25, "part") for centre in left + right),
        Line([-2.4 + 5.45j, 2.4 + 5.45j], "part"),
        Line([6.6j, 5.5j, -0.12 + 5.8j, 0.12 + 5.8j, 5.5j]),
        Line([-2.4 + 7j, 4.2 + 7j], "ghost"),
        Note(0.2 + 6.25j, "F", "left"),
        Length(-1.5, 1.5, -0.9, "D"),
        Length(2.4, 2.4 + 5.45j, -0.7, "L"),
        Length(2.4, 2.4 + 7j, -1.6, "L0"),
        Note(left[2] - 0.45, "wire d", "right"),
        Note(left[3] - 0.45, "n active coils", "right"),
    ]
    return Sketch(items, "A coil spring under the force F.", to_scale=False)
