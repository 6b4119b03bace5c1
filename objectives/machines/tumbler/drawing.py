"""The drawing of the tumbler: a container between two forks on parallel shafts, one of which a slider carries.

A `View` holds one design's values and curves. Its `phase` is the share of a cycle at which to draw a frame of an
animation, or None for a still drawing.

A rod and a rocker, hinged together at the knee, join the slider to the frame. A point is the complex number x + iy. lF
and lC are the lengths of a fork and of the container, A and B the container's pins, d the largest distance between the
shafts, b the length of both rod and rocker, and `u` the size of a symbol. τ is the parameter of the loop's closed form,
which makes one turn with the drive shaft.
"""

import math

import numpy as np

from objectives.machine import View
from objectives.machines.tumbler.loop import pose_at
from objectives.numerics.cycle import at_phase
from objectives.sketch import Item, Joint, Length, Line, Sketch, box, pivot, polar


def _loop(view: View, phase: float) -> tuple[float, complex, complex]:
    """Return the slider's travel and the container's pins, projected on the plane of the shafts."""
    lF, lC, d = (view.values[name] for name in ("fork_length", "container_length", "max_shaft_distance"))
    drive = view.traces["turn"]["drive_angle"].values
    tau = at_phase(phase, drive, np.linspace(0, math.tau, len(drive)))
    pose = pose_at(np.array([max(lC / lF, 1)]), np.array([tau]))
    centre = d + lF * complex(pose.centre[0].item(), pose.centre[2].item())
    half = lC / 2 * complex(pose.along[0].item(), pose.along[2].item())
    return d - lF * pose.distance.item(), centre - half, centre + half


def sketch(view: View) -> Sketch:
    """Return the linkage to scale, with its dimensions if it stands still."""
    lF, b, reach, d = (view.values[n] for n in ("fork_length", "link_length", "reach", "max_shaft_distance"))
    A, B = 1j * lF, d + polar(lF, math.pi / 2 + math.atan(d / lF))
    u = max(d, reach, 1.5 * (lF + view.values["min_knee_height"])) / 18
    slider = -3.5j * u
    knee = slider + complex(reach / 2, -view.values["min_knee_height"])
    rail, anchor, foot = slider, slider + reach, 0.0
    if view.phase is not None:
        foot, A, B = _loop(view, view.phase)
        slider += foot
        knee = (slider + anchor) / 2 - 1j * math.sqrt(b**2 - (reach - foot) ** 2 / 4)
    near, far = view.show("min_shaft_distance"), view.show("max_shaft_distance")
    items: list[Item] = [
        Line([rail - 2 * u, rail + max(reach, d) + u], "ghost", "guide"),
        Line([foot, slider], name="drive_shaft"),
        Line([d, d + rail / 2], name="driven_shaft"),
        box(slider, 1.8 * u, u, name="slider"),
        box(d + rail / 3, u, u),
        Line([foot, A], "part", "drive_fork"),
        Line([A, B], "part", "container"),
        Line([B, d], "part", "driven_fork"),
        Line([slider, knee], "part", "rod"),
        Line([knee, anchor], "part", "rocker"),
        *pivot(anchor, 0.6 * u, 1),
        *map(Joint, (foot, A, B, d, slider, knee)),
    ]
    if view.phase is not None:
        return Sketch(items, "To scale, projected on the plane of the shafts, so forks and container look shorter.")
    items += [
        Length(0, A, 2 * u, f"fork {view.show('fork_length')}"),
        Length(A, B, 1.2 * u, f"container {view.show('container_length')}"),
        Length(0, d, -0.4 * u, f"shafts {far}" if near == far else f"shafts {near} to {far}"),
        Length(knee, slider + reach, -u, f"links {view.show('link_length')}"),
        Length(slider, slider + reach, -(math.sqrt(b**2 - reach**2 / 4) + 3.2 * u), f"reach {view.show('reach')}"),
    ]
    return Sketch(items, "To scale, with the shafts farthest apart, where the whole loop lies in one plane.")
