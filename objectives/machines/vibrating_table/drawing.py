"""The drawing of the vibrating table: a crank whose two rods lift a platform and slide a load along it.

A point is the complex number x + iy, in metres from the crank's axis. l, l1 and l2 are the lengths of the crank, the
lift rod and the push rod, and `u` is the size of a symbol. A `View` holds one design's values and curves. Its `phase`
is the share of a cycle at which to draw a frame of an animation, or None for a still drawing.
"""

import math

from objectives.machine import View
from objectives.numerics.cycle import at_phase, elapsed_time
from objectives.sketch import Circle, Item, Joint, Length, Line, Note, Sketch, box, pivot, polar


def _crank_angle(view: View) -> float:
    """Return the crank's angle at the view's share of the cycle, or a fixed one for a still drawing."""
    if view.phase is None:
        return math.radians(-25)
    angle, speed = (view.traces["turn"][name].values for name in ("angle", "speed"))
    return at_phase(view.phase, elapsed_time(angle, speed), angle)


def sketch(view: View) -> Sketch:
    """Return the linkage to scale, with its dimensions. A is the crank pin, B the platform's joint and C the load."""
    l, l1, l2 = (view.values[name] for name in ("crank_length", "lift_rod_length", "push_rod_length"))
    A = polar(l, _crank_angle(view))
    rise = math.sqrt(l1**2 - A.real**2)
    B = complex(0, A.imag + rise)
    C = complex(A.real + math.sqrt(l2**2 - rise**2), B.imag)
    path = view.traces["turn"]["x"].values + 1j * view.traces["turn"]["y"].values
    u = max((C.real if view.phase is None else path.real.max()) + l, 1.5 * (l1 + l)) / 30
    low, high = (B.imag, B.imag) if view.phase is None else (path.imag.min(), path.imag.max())
    items: list[Item] = [
        Circle(0, l, "ghost"),
        Line([*path[:: max(1, len(path) // 72)].tolist(), path.item(0)], "ghost", "load_path"),
        *(Line([complex(side, low - 2.5 * u), complex(side, high + 2.5 * u)]) for side in (-0.8 * u, 0.8 * u)),
        Line([B, complex(path.real.max() + 2 * u, B.imag)], name="platform"),
        box(B, 1.2 * u, 2 * u),
        box(C, 2.6 * u, 1.4 * u, name="load"),
        Line([0, A], "part", "crank"),
        Line([A, B], "part", "lift_rod"),
        Line([A, C], "part", "push_rod"),
        *pivot(0, 0.6 * u, -1),
        *map(Joint, (A, B, C)),
        Length(0, A, -(l + 2.8 * u), f"crank {view.show('crank_length')}"),
        Length(A, B, 2 * l + 2 * u, f"lift rod {view.show('lift_rod_length')}"),
        Length(A, C, -2.5 * u, f"push rod {view.show('push_rod_length')}"),
        Note(complex(C.real, max(path.imag.max(), C.imag + u) + 1.5 * u), f"load {view.show('load_mass')}"),
    ]
    return Sketch(items, "The linkage, to scale, with the paths of the crank pin and of the load dashed.")
