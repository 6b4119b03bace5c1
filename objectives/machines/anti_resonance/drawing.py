"""The anti-resonance machine's drawings: a scheme of its three platforms, and the race of its loose loads to scale.

A `View` holds one design's values and curves. Its `phase` is the share of a cycle at which to draw a frame of an
animation, or None for a still drawing.

A point is the complex number x + iy. The loads are the balls, rollers or pendulums that a rotor on platform 2 drags
round a circular track, the race.
"""

import math
from collections.abc import Iterable

import numpy as np

from objectives.components.spring.coil_spring import SIZES
from objectives.machine import View
from objectives.machines.anti_resonance.response import amplitudes, single_screen
from objectives.machines.anti_resonance.scaling import LOAD_KINDS
from objectives.sketch import Circle, Item, Joint, Length, Line, Note, Sketch, box, ground, polar, spring


def _support(x: float, bottom: float, top: float) -> Iterable[Item]:
    """Yield the symbols of a spring and of a damper beside it."""
    damper = complex(x + 0.35, (bottom + top) / 2)
    yield spring(complex(x - 0.35, bottom), complex(x - 0.35, top), 0.45)
    yield Line([complex(damper.real, bottom), damper - 0.25j])
    yield Line([damper + corner for corner in (-0.2 + 0.25j, -0.2 - 0.25j, 0.2 - 0.25j, 0.2 + 0.25j)])
    yield Line([damper - 0.13, damper + 0.13, damper, complex(damper.real, top)])


def _displacements(view: View) -> list[float]:
    """Return the three platforms' displacements in their true proportions, with the loads at the angle 2π × phase."""
    if view.phase is None:
        return [0.0] * 3
    screen = single_screen({name: np.array([value]) for name, value in view.values.items()})
    motion = np.array(amplitudes(screen, view.values["jam_frequency"])) * [screen.rho1, 1, screen.rho3]
    return [0.3 * float(rise) for rise in (motion * polar(1, math.tau * view.phase)).imag / np.abs(motion).max()]


def sketch(view: View) -> Sketch:
    """Return the scheme, labelled with the design's physical or scaled values."""
    physical = "mass_1" in view.values

    def support(k: int) -> str:
        if f"spring_{k}_count" in view.values:
            count, d, D, n = (view.show(f"spring_{k}_{name}") for name in ("count", *SIZES))
            return f"{count} springs\nwire {d}\ncoil {D}\n{n} coils\ndamping_{k}\n{view.show(f'damping_{k}')}"
        names = (f"stiffness_{k}", f"damping_{k}") if physical else (f"n{k}", f"h{k}")
        return "\n".join(f"{name}\n{view.show(name)}" if physical else f"{name} = {view.show(name)}" for name in names)

    def platform(k: int) -> str:
        if physical:
            mass = view.show(f"mass_{k}")
        else:
            mass = "with the rotor" if k == 2 else f"rho{k} = {view.show(f'rho{k}')}"
        return f"{k}: {mass}\n± {view.show(f'amplitude_{k}')}"

    rotor = f"rotor {view.show('rotor_speed')}" if physical else f"rotor n = {view.show('n')}"
    y1, y2, y3 = _displacements(view)
    axis, angle = complex(2, 7.1 + y2), 0.6 if view.phase is None else math.tau * view.phase
    items: list[Item] = [
        *ground(-3, 3, 0.3),
        *_support(0, 0, 2.1 + y3),
        box(1j * (2.65 + y3), 6.6, 1.1, "part"),
        *_support(-2.2, 3.2 + y3, 5.3 + y1),
        *_support(2.2, 3.2 + y3, 5.3 + y2),
        box(complex(-2, 5.85 + y1), 3.3, 1.1, "part"),
        box(complex(2, 5.85 + y2), 3.3, 1.1, "part"),
        Circle(axis, 0.6),
        Circle(axis + polar(0.4, angle), 0.16, "part"),
        Joint(axis),
        Note(1j * (2.65 + y3), platform(3)),
        Note(complex(-2, 5.85 + y1), platform(1)),
        Note(complex(2, 5.85 + y2), platform(2)),
        Note(0.9 + 1.1j, support(3), "left"),
        Note(-3.1 + 4.25j, support(13), "right"),
        Note(3.1 + 4.25j, support(23), "left"),
        Note(1.2 + 7.1j, f"{rotor}\nloads jam at {view.show('jam_frequency')}", "right"),
    ]
    caption = "A scheme, not to scale, with each platform's amplitude."
    return Sketch(items, caption if view.phase is None else f"{caption} The motion is magnified.", to_scale=False)


def layout(view: View) -> Sketch | None:
    """Return the race with its loads packed together, for CAD, or None for the scaled machine, which has no lengths."""
    if "race_radius" not in view.values:
        return None
    R = view.values["race_radius"]
    radius = Length(0, R, 0.2 * R, view.show("race_radius"))
    items: list[Item] = [Circle(0, R, "ghost", "race_centres"), Joint(0), radius]
    if LOAD_KINDS[int(view.values["load_kind"])] != "pendulum":
        r, count = view.values["load_radius"], int(view.values["load_count"])
        angles = -math.pi / 2 + 2 * math.asin(r / R) * (np.arange(count) - (count - 1) / 2)
        items += [Circle(0, R + r, "part", "race"), *(Circle(polar(R, a), r, "part", "loads") for a in angles.tolist())]
    return Sketch(items, "The race and its loads.")
