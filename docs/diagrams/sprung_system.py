"""The diagram of docs/machines/sprung-system.md: that page's screen, labelled with the names in its study.

A point is the complex number x + iy. Sizes are chosen for legibility, and are not to scale.
"""

import math

from objectives.sketch import (
    Angle,
    Circle,
    Item,
    Joint,
    Length,
    Line,
    Note,
    Sketch,
    box,
    ground,
    polar,
    spring,
    turning,
)

_TOP = 4.9  # the place of the top view's origin, to the right of the side view's
_BETA = math.radians(45)


def _axes(origin: complex, upwards: str) -> list[Item]:
    """Return the axes of one view, through the centre of mass."""
    ends = {"x": origin + 1.85, upwards: origin + 1.15j}
    lines = [Line([origin, end], "ghost") for end in ends.values()]
    return [*lines, *(Note(origin + 1.08 * (end - origin), name) for name, end in ends.items()), Joint(origin)]


def _side_view() -> list[Item]:
    motor, way = -0.3 - 0.3j, polar(1, _BETA)
    items: list[Item] = [box(0, 3.1, 0.5, "part"), *_axes(0, "z")]
    items += [
        Line([motor + way * corner for corner in (-0.12 - 0.2j, 0.12 - 0.2j, 0.12 + 0.2j, -0.12 + 0.2j, -0.12 - 0.2j)])
    ]
    items += [
        Line([motor, motor + 1.75 * way], "ghost"),
        Angle(0, 0, _BETA, 0.8, ""),
        Note(1.72 + 0.48j, "drive_force_angle"),
    ]
    for x, name in ((-1.05, "rear"), (1.1, "front")):
        foot = complex(x, -0.8)
        items += [spring(complex(x, -0.25), foot, 0.2), *ground(foot - 0.2, foot + 0.2, 0.08), Note(foot - 0.3j, name)]
    for x in (-1.4, 1.4):
        items += [Line([x - 0.17 * way, x + 0.17 * way], "path"), Joint(x)]
    return [
        *items,
        Note(-1.4 + 0.45j, "feed"),
        Note(1.75 - 0.45j, "discharge"),
        Note(-0.25 - 0.75j, "drive"),
        Note(-0.6, "deck"),
    ]


def _top_view() -> list[Item]:
    items: list[Item] = [box(_TOP, 3.1, 1.1, "part"), *_axes(_TOP, "y")]
    for side in (1, -1):
        items += [Circle(_TOP + complex(x, 0.68 * side), 0.1) for x in (-1.05, 1.1)]
        motor = _TOP + complex(-0.3, 0.72 * side)
        items += [Circle(motor, 0.14), turning(motor, 0.26, side * math.pi / 2, side)]
    spacing = Length(_TOP - 1.05 - 0.68j, _TOP - 1.05 + 0.68j, 0.75, "rear_spacing")
    return [*items, spacing, Length(_TOP - 0.68j, _TOP + 1.1 - 0.68j, -0.4, "front_x")]


def diagram() -> Sketch:
    """Return the side view beside the top view."""
    return Sketch([*_side_view(), *_top_view()], "A screen as a sprung system.", to_scale=False)
