"""One sprung system as a solid that can be drawn: its bodies' outlines, seen from the side, the top or the end.

A place in space is an array of x, y and z, and a point of a drawing is a complex number. The model knows no shape of a
body, so its outline is its box, if it has one, and else the hull of all that is on it. `u` is the size of a symbol.
"""

import itertools
from typing import Any, NamedTuple

import numpy as np

from objectives.components.shaker import Phasors
from objectives.machine import Array, View
from objectives.machines.sprung_system import goods
from objectives.machines.sprung_system.body import BOX, GROUND, place_of
from objectives.machines.sprung_system.mount import Mount
from objectives.machines.sprung_system.structure import System

_SYMBOLS = 26  # the machine's size over that of a symbol
_SPRING_LENGTH, _MARGIN = 2.2, 0.45  # of a spring's symbol, and of a hull around what it holds, in symbols
_CORNERS = np.array(list(itertools.product((-1.0, 1.0), repeat=3)))


class Plane(NamedTuple):
    """A view, by the axes that run to the right and upwards in it. The machine's origin is drawn at `origin`."""

    name: str
    right: int
    up: int
    origin: complex = 0

    def of(self, places: Array) -> Phasors:
        """Return the points of places, whose last axis has x, y and z."""
        return np.asarray(self.origin + places[..., self.right] + 1j * places[..., self.up])

    def point(self, place: Array) -> complex:
        """Return the point of one place."""
        return complex(self.of(place))

    def hull(self, places: Array) -> Array:
        """Return those of the places that make the outline of all in this view, in order and back to the first."""
        from scipy.spatial import ConvexHull

        corners = ConvexHull(places[:, [self.right, self.up]], qhull_options="QJ").vertices
        return np.asarray(places[[*corners, corners[0]]])


SIDE, TOP, END = Plane("side", 0, 2), Plane("top", 0, 1), Plane("end", 1, 2)


class Spring(NamedTuple):
    """The symbol of a mount at one place: it carries its body at `top`, and stands on the other at `foot`."""

    mount: Mount
    top: Array
    foot: Array


class Scene:
    """The places of one design, at rest."""

    def __init__(self, system: System, view: View) -> None:
        self.system, self.batch = system, {name: np.array([value]) for name, value in view.values.items()}
        self.centres = np.array([place_of(body, self.batch)[:, 0] for body in system.bodies])
        tops = [(mount, at[:, 0]) for mount in system.mounts for at, _ in mount.places(self.batch)]
        sides = [side for shaft in system.shafts(self.batch) for side in shaft]
        carried = [(point.body, place_of(point, self.batch)[:, 0]) for point in system.points]
        carried += [(rotor.body, rotor.place(self.batch, sign)[:, 0]) for rotor, sign in sides]
        carried += [(mount.upper, at) for mount, at in tops]
        boxes = [self._box(k) for k in range(len(system.bodies))]
        gyration = max(
            np.sqrt(np.trace(own.moments[..., 0]) / own.mass.item())
            for own in (b.inertia(self.batch, 0.0) for b in system.bodies)
        )
        extent = np.ptp(np.vstack([*(at for _, at in carried), *boxes]), axis=0).max()
        self.u = float(max(extent, 2 * gyration)) / _SYMBOLS
        self.springs = [Spring(mount, at, at - _SPRING_LENGTH * self.u * self._axis(mount)) for mount, at in tops]
        carried += [(own.mount.lower, own.foot) for own in self.springs if own.mount.lower != GROUND]
        self.solids = [
            np.vstack([box, *(at + _MARGIN * self.u * _CORNERS for body, at in carried if body == k)])
            for k, box in enumerate(boxes)
        ]

    def _axis(self, mount: Mount) -> Array:
        tilt = self.batch[mount.name("tilt")].item()
        return np.array([np.sin(tilt), 0, np.cos(tilt)])

    def _box(self, k: int) -> Array:
        """Return the corners of body k's box, or none if it has no box."""
        own = self.system.bodies[k].own(self.batch)
        if BOX[0] not in own:
            return np.empty((0, 3))
        slope = 0.0 if k else goods.deck_angle(self.batch).item()
        turned = np.array([[np.cos(slope), 0, -np.sin(slope)], [0, 1, 0], [np.sin(slope), 0, np.cos(slope)]])
        return np.asarray(self.centres[k] + (_CORNERS * [own[name].item() / 2 for name in BOX]) @ turned)

    def shift(self, coordinates: Any, body: int, places: Array) -> Any:
        """Return the displacements of places on a body, for the six small `coordinates` of each body."""
        if body == GROUND:
            return 0 * places
        (a, b, c), (x, y, z) = coordinates[body, 3:], np.moveaxis(places - self.centres[body], -1, 0)
        return coordinates[body, :3] + np.stack([b * z - c * y, c * x - a * z, a * y - b * x], axis=-1)
