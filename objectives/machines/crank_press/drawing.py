"""The drawing of the crank press's slider-crank.

A point is the complex number x + iy, in metres from the crank's axis. R and L are the lengths of the crank and the rod,
and `u` is the size of a symbol. A `View` holds one design's values and its traces, which are tables of named columns.
Its `phase` is the share of a cycle at which to draw a frame of an animation, or None for a still drawing.
"""

import math

from objectives.machine import View
from objectives.machines.crank_press.mechanism import RETRACTED
from objectives.machines.crank_press.parameters import RAM_POSITIONS
from objectives.numerics.cycle import at_phase
from objectives.sketch import Circle, Item, Joint, Length, Line, Note, Sketch, box, pivot, polar

_DRIVE = (
    "rated_power",
    "belt_ratio",
    "flywheel_inertia",
    "gear_ratio",
    "mean_speed",
    "ram_mass",
    "work_force",
    "work_energy",
    "work_travel",
)


def _crank_angle(view: View) -> float:
    """Return the crank's angle at the view's share of the cycle, or a fixed one for a still drawing."""
    if view.phase is None:
        return math.radians(-12)
    if "stroke" not in view.traces:  # there is no drive
        return RETRACTED + math.tau * view.phase
    stroke = view.traces["stroke"]
    return RETRACTED + at_phase(view.phase, stroke["time"].values, stroke["crank_angle"].values)


def sketch(view: View) -> Sketch:
    """Return the slider-crank to scale, with its dimensions and the data of its drive."""
    R, L = view.values["crank_length"], view.values["rod_length"]
    way = 1 if RAM_POSITIONS[int(view.values["ram_position"])] == "above" else -1
    u, pin = (L + 2 * R) / 22, polar(R, way * _crank_angle(view))
    ram = 1j * (pin.imag + way * math.sqrt(L**2 - pin.real**2))
    near, far = 1j * way * (L - R), 1j * way * (L + R)
    drive = "\n".join(f"{name} {view.show(name)}" for name in _DRIVE if not math.isnan(view.values.get(name, math.nan)))
    items: list[Item] = [
        Circle(0, R, "ghost"),
        Line([-1j * way * (R + u), far + 1j * way * u], "ghost"),
        *(Line([near + side - 1j * way * u, far + side + 1j * way * u], name="guide") for side in (-1.7 * u, 1.7 * u)),
        box(ram, 3 * u, 2 * u, name="ram"),
        Line([0, pin], "part", "crank"),
        Line([pin, ram], "part", "rod"),
        *pivot(0, 0.6 * u, -1),
        *map(Joint, (pin, ram)),
        Length(0, pin, -way * (R + u), f"crank {view.show('crank_length')}"),
        Length(pin, ram, -way * 3 * u, f"rod {view.show('rod_length')}"),
        Length(near, far, way * 3 * u, f"stroke {view.show('stroke')}"),
        Note(complex(R + 7 * u, way * L / 2), drive, "left"),
    ]
    return Sketch(items, "The slider-crank, to scale, with the data of its drive.")
