"""The drawings of the crank conveyor: a trough on rockers and springs, which a crank and a rod drive.

A `View` holds one design's values and curves. Its `phase` is the share of a cycle at which to draw a frame of an
animation, or None for a still drawing.

A point is the complex number x + iy. R is the crank's length, β the angle of the motion from the deck, and α the deck's
downhill slope.
"""

import math

from objectives.machine import View
from objectives.sketch import Angle, Circle, Item, Joint, Length, Line, Note, Sketch, pivot, polar, spring


def scheme(throw_angle: float, slope: float, phase: float | None = None) -> tuple[list[Item], dict[str, complex]]:
    """Return the shapes of a trough 10 long with its rockers, spring and drive, and the places for their labels."""
    deck, motion = polar(1, -slope), polar(1, throw_angle - slope)
    rocker, seat = -2.2j * motion * math.copysign(1, motion.real), -4.7 * deck
    shaft, anchor, throw = seat - 2.6 * motion, 1.6 * deck - 2.4 * motion, 2.4 * deck + 0.7j * deck
    crank = polar(0.45, -math.tau * (phase or 0)) * 1j
    pin, shift = shaft + crank * motion, crank.real * motion  # the model's rod is long, so x = R sin φ
    seat += shift
    items: list[Item] = [
        Line([shift + point * deck for point in (-5 + 0.7j, -5, 5)], "part", "trough"),
        Line([shift + point * deck for point in (-5 + 0.7j, 5 + 0.7j, 5)]),
        Line([shaft, pin, seat], "part", "drive"),
        Circle(shaft, 0.45, "ghost"),
        spring(1.6 * deck + shift, anchor, 0.45),
        Line([throw, throw + 2 * motion], "ghost"),
        *pivot(shaft, 0.3),
        *pivot(anchor, 0.3, -motion),
        *map(Joint, (pin, seat)),
    ]
    for top in (-3.6 * deck, 3.4 * deck):
        items += [Line([top + shift, top + rocker], "part", "rockers"), Joint(top + shift), *pivot(top + rocker, 0.3)]
    low = min(point.imag for item in items if isinstance(item, Line) for point in item.points) - 0.6
    places = {"drive": complex(shaft.real, low), "spring": complex(anchor.real + 2, low), "throw": throw}
    return items, places | {"trough": (-2.5 + 1.5j) * deck}


def sketch(view: View) -> Sketch:
    """Return the scheme of the side view, labelled with the design's values."""
    beta, alpha = view.values["throw_angle"], view.values["deck_slope"]
    items, at = scheme(beta, alpha, view.phase)
    slope = f"\ndeck_slope {view.show('deck_slope')}" if alpha else ""
    items += [
        Angle(at["throw"], -alpha, beta - alpha, 1.5, view.show("throw_angle")),
        Note(at["trough"], f"mass {view.show('mass')}{slope}"),
        Note(at["drive"], f"crank {view.show('crank_length')}\nat {view.show('speed')}"),
        Note(at["spring"], f"rockers and springs\n{view.show('stiffness')}"),
    ]
    caption = "A scheme: only the angles are to scale. The goods travel to the right."
    return Sketch(items, caption if view.phase is None else f"{caption} The motion is magnified.", to_scale=False)


def layout(view: View) -> Sketch:
    """Return the crank's circle and the line of motion, to scale, for CAD."""
    R, beta, alpha = (view.values[name] for name in ("crank_length", "throw_angle", "deck_slope"))
    reach = polar(R, beta - alpha)
    items: list[Item] = [
        Circle(0, R, "part", "crank"),
        Line([-reach, reach], "part", "stroke"),
        Line([0, polar(2 * R, -alpha)], "ghost", "deck_direction"),
        Length(-reach, reach, 1.4 * R, f"stroke {view.show('stroke')}"),
    ]
    if beta:
        items.append(Angle(0, -alpha, beta - alpha, 1.5 * R, view.show("throw_angle")))
    return Sketch(items, "The path of the eccentric's centre, and the line of motion.")
