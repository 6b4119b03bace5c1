"""The drawing of a sprung system: a side view over a top view, to scale, with each point's orbit and the dimensions.

A place in space is an array of x, y and z, a point of the drawing is a complex number, and `u` is the size of a symbol.
A view's `phase` is the share of a turn at which to draw a frame of an animation, or None for a still drawing.
"""

import cmath
import math
from collections.abc import Iterator

import numpy as np

from objectives.components.component import Component
from objectives.machine import Array, View
from objectives.machines.sprung_system.body import GROUND, MOTIONS, place_of
from objectives.machines.sprung_system.curves import phasors_in
from objectives.machines.sprung_system.scene import SIDE, TOP, Plane, Scene
from objectives.machines.sprung_system.structure import Side, System, shaft_name
from objectives.sketch import Angle, Circle, Item, Joint, Length, Line, Note, Sketch, ground, polar, spring, turning

_TURN = np.exp(1j * np.linspace(0, math.tau, 37))[:, None]
_ZOOMS = np.outer(10.0 ** np.arange(-3, 9), [1, 2, 5]).ravel()  # the round magnifications to choose from
_ORBIT = 1.3  # the largest radius of a drawn orbit, in symbols
_ROW = 1.5  # the distance between two dimensions, and the height of a label, in symbols
_LETTER = 0.5  # about the width of a letter of a label, in symbols
_MOST_DIMENSIONS = 8  # along each axis: more would crowd out the machine. The report lists every value


class _Drawer:
    """The drawing of one design at one instant."""

    def __init__(self, system: System, view: View) -> None:
        self.scene, self.view, self.system = Scene(system, view), view, system
        self.u, self.batch, self._labels = self.scene.u, self.scene.batch, list[tuple[complex, float]]()
        phasors = np.array([phasors_in(view.traces["motion"], body.names(MOTIONS)) for body in system.bodies])
        reach = max(np.abs(self.scene.shift(phasors, k, solid)).max() for k, solid in enumerate(self.scene.solids))
        self.zoom = float(_ZOOMS[reach * _ZOOMS <= _ORBIT * self.u].max(initial=_ZOOMS[0])) if reach > 0 else 1.0
        self._phasors, self._turn = self.zoom * phasors, 0 if view.phase is None else polar(1, math.tau * view.phase)

    def _moved(self, body: int, places: Array) -> Array:
        """Return where places of a body are at this instant."""
        return np.asarray(places + (self.scene.shift(self._phasors, body, places) * self._turn).real)

    def _place(self, component: Component) -> Array:
        return place_of(component, self.batch)[:, 0]

    def _label(self, near: complex, text: str, way: int) -> Note:
        """Return a label above a point, or with the `way` −1 below it, as far off as clears the labels so far."""
        half, at = _LETTER * self.u * len(text) / 2, near
        while any(
            abs((at - other).real) < half + own and abs((at - other).imag) < 0.7 * _ROW * self.u
            for other, own in self._labels
        ):
            at += 0.75j * way * _ROW * self.u
        self._labels.append((at, half))
        return Note(at, text)

    def bodies(self, plane: Plane) -> Iterator[Item]:
        """Yield each body's outline, and each point's orbit."""
        for k, (body, solid) in enumerate(zip(self.system.bodies, self.scene.solids, strict=True)):
            yield Line(plane.of(self._moved(k, plane.hull(solid))).tolist(), "part", body.label)
        for point in self.system.points:
            at = self._place(point)
            orbit = at + (self.scene.shift(self._phasors, point.body, at) * _TURN).real
            yield from (
                Line(plane.of(orbit).tolist(), "path", "orbits"),
                Joint(plane.point(self._moved(point.body, at))),
            )

    def mounts(self, plane: Plane) -> Iterator[Item]:
        """Yield each spring: from the side as a zigzag on its ground, and from the top as a circle."""
        for mount, top, foot in self.scene.springs:
            start, end = plane.point(self._moved(mount.upper, top)), plane.point(self._moved(mount.lower, foot))
            if plane.name == TOP.name:
                yield Circle(plane.point(top), 0.5 * self.u, name=mount.label)
            elif top[1] >= self.batch[mount.name("y")].item():  # the right one of a pair is behind the left one
                yield spring(start, end, self.u)._replace(name=mount.label)
                across = 1j * self.u * (plane.point(foot) - plane.point(top)) / math.dist(top, foot)
                yield from ground(end - across, end + across, self.u / 2) if mount.lower == GROUND else ()

    def _rotor(self, plane: Plane, side: Side, angle: float) -> Iterator[Item]:
        """Yield a rotor as a cylinder, with its unbalance, and an arrow if it is seen to turn."""
        (rotor, sign), mirror = side, np.array([1, side.sign, 1])
        at, axis = (
            self._moved(rotor.body, rotor.place(self.batch, sign)[:, 0]),
            sign * mirror * rotor.axis(self.batch)[:, 0],
        )
        direction = self.u * mirror * rotor.direction(self.batch)[:, 0]
        rim = 0.8 * (direction * _TURN[:-1]).real
        housing = np.vstack([at + way * 1.3 * self.u * axis + rim for way in (-1, 1)])
        yield Line(plane.of(plane.hull(housing)).tolist(), name=rotor.label)
        weight = 0.5 * direction * self._turn * polar(1, angle + self.view.values.get(rotor.name("phase"), 0.0))
        yield Circle(plane.point(at + weight.real), 0.2 * self.u, "part", "unbalances")
        towards = axis[2] if plane.name == TOP.name else -axis[1]
        if abs(towards) > 0.3:
            yield turning(plane.point(at), 1.6 * self.u, sign * math.pi / 2, 1 if towards > 0 else -1)

    def exciters(self, plane: Plane) -> Iterator[Item]:
        """Yield each rotor and each force, and from the side the line along which they push."""
        for shaft in self.system.shafts(self.batch):
            angle = self.view.traces["motion"][f"{shaft_name(shaft, self.batch)}_angle"].values[0]
            for side in (side for side in shaft if side.sign > 0 or plane.name == TOP.name):
                yield from self._rotor(plane, side, angle)
        for force in self.system.forces:
            yield Circle(plane.point(self._moved(force.upper, self._place(force))), 0.7 * self.u, name=force.label)
        for exciter in (*self.system.rotors, *self.system.forces) if plane.name == SIDE.name else ():
            if (beta := self.view.values.get(name := exciter.name("force_angle"))) is not None:
                at, body = plane.point(self._place(exciter)), plane.point(self.scene.centres[0])
                ahead = ((body - at) * polar(1, -beta)).real
                ends = [at + polar(reach, beta) for reach in (min(ahead, 0) - 2 * self.u, max(ahead, 0) + 4 * self.u)]
                yield from (Line(ends, "ghost", "line_of_force"), Line([at, at + 3.5 * self.u], "ghost"))
                yield Angle(at, 0, cmath.phase(polar(1, beta)), 3 * self.u, self.view.show(name))

    def labels(self, side: Plane, top: Plane) -> Iterator[Item]:
        """Yield each point's stroke in the side view, and the names of the other parts in the top view."""
        for point in self.system.points:
            text = f"{point.label} {self.view.show(point.name('stroke'), self.view.values[point.name('stroke')], 3)}"
            yield self._label(side.point(self._place(point)) + (_ORBIT + 0.8) * self.u * 1j, text, 1)
        for body in self.system.bodies:
            text = f"{body.label} {self.view.show(body.name('mass'))}"
            yield self._label(top.point(self._place(body)) - 1.1j * self.u, text, -1)
        for part in (*self.system.mounts, *self.system.rotors, *self.system.forces):
            at = top.point(self._place(part)) - 0.5j * self.view.values.get(part.name("spacing"), 0.0)
            yield self._label(at - 2.3j * self.u, part.label, -1)

    def _dimensioned(self, axis: str) -> list[tuple[Component, float]]:
        """Return the parts whose place along an axis is dimensioned, each with that value, the smallest first."""
        system = self.system
        parts = (*system.rotors, *system.forces, *system.mounts, *system.points)
        values = {self.view.values.get(own.name(axis), 0.0): own for own in reversed(parts)}
        distinct = [(own, value) for own in parts for value in values if values[value] is own and value]
        return sorted(distinct[:_MOST_DIMENSIONS], key=lambda pair: abs(pair[1]))

    def dimensions(self, plane: Plane, axis: str, edge: float, way: complex) -> Iterator[Item]:
        """Yield the dimensions along an axis, in rows beyond `edge` in the direction `way`, each from the origin."""
        along = 1j if way.real else 1
        base = plane.origin + way * (edge - (plane.origin / way).real)
        for row, (part, value) in enumerate(self._dimensioned(axis), 1):
            start, end = (-value / 2, value / 2) if axis == "spacing" else (0.0, value)
            middle = self.view.values[part.name("y")] if axis == "spacing" else 0.0
            first, last = base + along * (middle + start), base + along * (middle + end)
            offset = row * _ROW * self.u * (way / (1j * (last - first) / abs(last - first))).real
            yield Length(first, last, offset, f"{part.name(axis)} {self.view.show(part.name(axis))}")


def sketch(system: System, view: View) -> Sketch:
    """Return the side view, seen from the right, over the top view. The dimensions stand still in an animation."""
    drawer = _Drawer(system, view)
    scene, u = drawer.scene, drawer.u
    at_rest = np.vstack([*scene.solids, *(own.foot for own in scene.springs)])
    (left, near, bottom), (right, far, _) = at_rest.min(axis=0) - 1.5 * u, at_rest.max(axis=0) + 1.5 * u
    items = list(drawer.dimensions(SIDE, "x", -bottom, -1j))
    top = TOP._replace(origin=1j * (bottom - (len(items) + 2) * _ROW * u - far))
    items += [*drawer.dimensions(SIDE, "z", 2 * u - left, -1), *drawer.dimensions(top, "spacing", right, 1)]
    items += drawer.dimensions(top, "y", -left, -1)
    items += [Line([complex(0, at_rest[:, 2].max() + u), top.origin + 1j * near], "ghost", "axes")]
    for plane in (SIDE, top):
        axis = Line([plane.origin + min(left, 0), plane.origin + max(right, 0)], "ghost", "axes")
        items += [axis, *drawer.bodies(plane), *drawer.mounts(plane), *drawer.exciters(plane)]
    caption = (
        "The side view over the top view, to scale, with the discharge end on the right. Each body is drawn as the "
        f"outline of what is on it. The orbits{'' if view.phase is None else ' and the motion'} are magnified "
        f"{drawer.zoom:g} times, and labelled with their strokes."
    )
    return Sketch([*items, *drawer.labels(SIDE, top)], caption, views=2)
