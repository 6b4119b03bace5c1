"""One sprung system as solids that can be drawn, and the views of them from the side, the top and the end.

A place in space is an array of x, y and z, and a point of a drawing is a complex number. The model knows no shape of a
body, so it is drawn as the uniform box that has its inertia. `u` is the size of a symbol.
"""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from objectives.components.shaker import Phasors
from objectives.machine import Array, View
from objectives.machines.sprung_system import goods
from objectives.machines.sprung_system.body import GROUND, Inertia, place_of
from objectives.machines.sprung_system.mount import Mount
from objectives.machines.sprung_system.structure import System

_SYMBOLS = 24  # the machine's size over that of a symbol
_SPRING_LENGTH, _THINNEST = 2.2, 0.2  # of a spring's symbol, and of a body's box, in symbols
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


class Box(NamedTuple):
    """A box, by its centre, the unit vectors along its edges in rows, and half of each edge."""

    centre: Array
    axes: Array
    halves: Array

    def outline(self, plane: Plane) -> Array:
        """Return its outline in a view, as places at the depth of its centre."""
        corners, depth = self.corners, 3 - plane.right - plane.up
        corners[:, depth] = self.centre[depth]
        return plane.hull(corners)

    @property
    def corners(self) -> Array:
        """The places of its eight corners."""
        return np.asarray(self.centre + (_CORNERS * self.halves) @ self.axes)

    def nearest(self, place: Array) -> Array:
        """Return the place in the box that is nearest to another."""
        return np.asarray(
            self.centre + np.clip(self.axes @ (place - self.centre), -self.halves, self.halves) @ self.axes
        )


def _equivalent_box(inertia: Inertia) -> Box:
    """Return the uniform box that has the inertia of one design's body."""
    (xx, _, xz), (_, yy, _), (_, _, zz) = inertia.moments[..., 0] / inertia.mass
    tilt = math.atan(2 * xz / (xx - zz)) / 2 if xx != zz else math.pi / 4 * np.sign(xz)
    axes = np.array([[math.cos(tilt), 0, math.sin(tilt)], [0, 1, 0], [-math.sin(tilt), 0, math.cos(tilt)]])
    squares = np.diag(axes @ np.array([[xx, 0, xz], [0, yy, 0], [xz, 0, zz]]) @ axes.T)
    return Box(inertia.centre[:, 0], axes, np.sqrt(3 * np.maximum(squares, 0)))


class Scene:
    """The places of one design, at rest. `carried` has each place that is on a body, after that body's index."""

    def __init__(self, system: System, view: View) -> None:
        self.system, self.batch = system, {name: np.array([value]) for name, value in view.values.items()}
        slope = goods.deck_angle(self.batch)
        boxes = [_equivalent_box(body.inertia(self.batch, 0.0 if k else slope)) for k, body in enumerate(system.bodies)]
        tops = [(mount, at[:, 0]) for mount in system.mounts for at, _ in mount.places(self.batch)]
        sides = [side for shaft in system.shafts(self.batch) for side in shaft]
        self.carried = [(point.body, place_of(point, self.batch)[:, 0]) for point in system.points]
        self.carried += [(rotor.body, rotor.place(self.batch, sign)[:, 0]) for rotor, sign in sides]
        self.carried += [(mount.upper, at) for mount, at in tops]
        places = np.vstack([*(at for _, at in self.carried), *(box.corners for box in boxes)])
        self.u = float(np.ptp(places, axis=0).max()) / _SYMBOLS
        self.boxes = [box._replace(halves=np.maximum(box.halves, _THINNEST * self.u / 2)) for box in boxes]
        self.springs = [self._spring(mount, at) for mount, at in tops]
        self.carried += [(own.mount.lower, own.foot) for own in self.springs if own.mount.lower != GROUND]
        self.places = np.vstack([places, *(own.foot for own in self.springs)])

    def _spring(self, mount: Mount, place: Array) -> Spring:
        tilt = self.batch[mount.name("tilt")].item()
        return Spring(mount, place, place - _SPRING_LENGTH * self.u * np.array([math.sin(tilt), 0, math.cos(tilt)]))

    def reach(self, coordinates: Any) -> float:
        """Return the largest displacement of any corner, for the six small `coordinates` of each body."""
        return float(max(np.abs(self.shift(coordinates, k, box.corners)).max() for k, box in enumerate(self.boxes)))

    def shift(self, coordinates: Any, body: int, places: Array) -> Any:
        """Return the displacements of places on a body, for the six small `coordinates` of each body."""
        if body == GROUND:
            return 0 * places
        (a, b, c), (x, y, z) = coordinates[body, 3:], np.moveaxis(places - self.boxes[body].centre, -1, 0)
        return coordinates[body, :3] + np.stack([b * z - c * y, c * x - a * z, a * y - b * x], axis=-1)
