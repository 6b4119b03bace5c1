"""The drawing of a sprung system: a top view over a side view, to scale, with each point's orbit and the dimensions.

A place in space is an array of x, y and z, a point of the drawing is a complex number, and `u` is the size of a symbol.
A view's `phase` is the share of a turn at which to draw a frame of an animation, or None for a still drawing.
"""

import cmath
import math
from collections.abc import Iterator

import numpy as np

from objectives.components.component import Component
from objectives.machine import Array, View
from objectives.machines.sprung_system.body import GROUND, place_of
from objectives.machines.sprung_system.curves import phasors_in
from objectives.machines.sprung_system.scene import SIDE, TOP, Plane, Scene
from objectives.machines.sprung_system.structure import Side, System, shaft_name
from objectives.sketch import (
    Angle,
    Circle,
    Item,
    Joint,
    Length,
    Line,
    Note,
    Ordinate,
    Sketch,
    ground,
    polar,
    spring,
    turning,
)

_TURN = np.exp(1j * np.linspace(0, math.tau, 37))[:, None]
_ZOOMS = np.outer(10.0 ** np.arange(-3, 9), [1, 2, 5]).ravel()  # the round magnifications to choose from
_ORBIT = 1.3  # the largest radius of a drawn orbit, in symbols
_LINE, _LETTER = 1.3, 0.8  # about the height of a line of text and the width of a letter, in symbols
_MOST_DIMENSIONS = 16  # along each axis: more would crowd out the machine. The report lists every value
_MOST_LABELS = 6  # in one row, for the same reason
_LONGEST_NAMES = 18  # the letters of the names in one dimension's text, beyond which only the first is given


def _spread(wanted: list[float], gap: float) -> list[float]:
    """Return the positions nearest to some rising ones that are at least `gap` apart."""
    from scipy.optimize import isotonic_regression

    steps = gap * np.arange(len(wanted))
    return list(isotonic_regression(wanted - steps).x + steps) if wanted else []


class _Drawer:
    """The drawing of one design at one instant."""

    def __init__(self, system: System, view: View) -> None:
        self.scene, self.view, self.system = Scene(system, view), view, system
        self.u, self.batch = self.scene.u, self.scene.batch
        phasors = phasors_in(system, view.traces["motion"])
        reach = self.scene.reach(phasors)
        self.zoom = float(_ZOOMS[reach * _ZOOMS <= _ORBIT * self.u].max(initial=_ZOOMS[0])) if reach > 0 else 1.0
        self._phasors, self._turn = self.zoom * phasors, 0 if view.phase is None else polar(1, math.tau * view.phase)

    def _moved(self, body: int, places: Array) -> Array:
        """Return where places of a body are at this instant."""
        return np.asarray(places + (self.scene.shift(self._phasors, body, places) * self._turn).real)

    def _place(self, component: Component) -> Array:
        return place_of(component, self.batch)[:, 0]

    def bodies(self, plane: Plane) -> Iterator[Item]:
        """Yield each body's box with a bracket to all that it carries outside that, and each point's orbit."""
        for k, (body, box) in enumerate(zip(self.system.bodies, self.scene.boxes, strict=True)):
            yield Line(plane.of(self._moved(k, box.outline(plane))).tolist(), "part", body.label)
        for k, place in self.scene.carried:
            nearest = self.scene.boxes[k].nearest(place)
            if abs(plane.point(nearest) - plane.point(place)) > self.u / 100:
                yield Line(plane.of(self._moved(k, np.array([nearest, place]))).tolist(), name="brackets")
        for point in self.system.points:
            at = self._place(point)
            orbit = at + (self.scene.shift(self._phasors, point.body, at) * _TURN).real
            yield Line(plane.of(orbit).tolist(), "path", "orbits")
            yield Joint(plane.point(self._moved(point.body, at)))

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
                at, body = plane.point(self._place(exciter)), plane.point(self.scene.boxes[0].centre)
                ahead = ((body - at) * polar(1, -beta)).real
                ends = [at + polar(reach, beta) for reach in (min(ahead, 0) - 2 * self.u, max(ahead, 0) + 4 * self.u)]
                yield from (Line(ends, "ghost", "line_of_force"), Line([at, at + 3.5 * self.u], "ghost"))
                yield Angle(at, 0, cmath.phase(polar(1, beta)), 3 * self.u, self.view.show(name))

    def labels(self, plane: Plane, texts: list[tuple[Component, str]], edge: float) -> Iterator[Item]:
        """Yield a row of labels along the height `edge` of a view, each with a line to its part."""
        texts = sorted(texts[:_MOST_LABELS], key=lambda pair: self._place(pair[0])[0])
        width = _LETTER * self.u * (1 + max(len(line) for _, text in texts for line in text.splitlines()))
        for (part, text), x in zip(texts, _spread([self._place(part)[0] for part, _ in texts], width), strict=True):
            foot = plane.origin + complex(x, edge)
            yield from (
                Line([plane.point(self._place(part)), foot], "ghost", "leaders"),
                Note(foot + 0.5j * (2 + text.count("\n")) * _LINE * self.u, text),
            )

    def ordinates(self, plane: Plane, axis: str, edge: float) -> Iterator[Item]:
        """Yield the places of the parts along an axis, with leaders down or to the left as far as `edge`."""
        system, groups = self.system, dict[float, list[Component]]()
        for part in (*system.rotors, *system.forces, *system.mounts, *system.points):
            groups.setdefault(self.view.values[part.name(axis)], []).append(part)
        values = sorted([value for value in groups if value or axis == "x"][:_MOST_DIMENSIONS])
        for value, position in zip(values, _spread(values, _LINE * self.u), strict=True):
            parts, is_upright = groups[value], axis == "x"
            names = ", ".join(part.label for part in parts)
            names = f"{parts[0].label} …" if parts[1:] and len(names) > _LONGEST_NAMES else names
            at = min(
                (plane.point(self._place(part)) for part in parts), key=lambda own: own.imag if is_upright else own.real
            )
            end = plane.origin + (complex(position, edge) if is_upright else complex(edge, position))
            yield Ordinate(at, plane.origin, end, is_upright, f"{names} {self.view.show(parts[0].name(axis))}")

    def spacings(self, top: Plane, edge: float) -> Iterator[Item]:
        """Yield the dimension of each distinct spacing of a pair, in rows to the right of `edge`."""
        values, pairs = self.view.values, dict[tuple[float, float], Component]()
        for part in (own for own in (*self.system.rotors, *self.system.mounts) if values.get(own.name("spacing"))):
            pairs.setdefault((values[part.name("spacing")], values[part.name("y")]), part)
        for row, (spacing, y) in enumerate(sorted(pairs)[: _MOST_DIMENSIONS // 4]):
            part, middle = pairs[spacing, y], top.origin + complex(values[pairs[spacing, y].name("x")], y)
            offset = edge + 2 * row * _LINE * self.u - middle.real
            yield Length(
                middle - 0.5j * spacing, middle + 0.5j * spacing, -offset, self.view.show(part.name("spacing"))
            )


def sketch(system: System, view: View) -> Sketch:
    """Return the top view over the side view, which is seen from the right. The dimensions never move."""
    drawer = _Drawer(system, view)
    u, places = drawer.u, drawer.scene.places
    (left, near, bottom), (right, far, high) = places.min(axis=0) - 2 * u, places.max(axis=0) + 2 * u
    top = TOP._replace(origin=1j * (high + 5 * u - near))
    items = list[Item]()
    for plane, low, up in ((SIDE, bottom + u, high - u), (top, near + u, far - u)):
        for ends in ((min(left, 0), max(right, 0)), (1j * min(low, 0), 1j * max(up, 0))):
            items.append(Line([plane.origin + end for end in ends], "ghost", "axes"))
        items += [*drawer.bodies(plane), *drawer.mounts(plane), *drawer.exciters(plane)]
    items += [*drawer.ordinates(SIDE, "x", bottom - u), *drawer.ordinates(SIDE, "z", left - u)]
    items += [*drawer.ordinates(top, "y", left - u), *drawer.spacings(top, right)]
    strokes = ((own, view.show(name := own.name("stroke"), view.values[name], 3)) for own in system.points)
    items += drawer.labels(SIDE, [(own, f"{own.label}\nstroke\n{stroke}") for own, stroke in strokes], high - u / 2)
    items += drawer.labels(top, [(own, f"{own.label}\n{view.show(own.name('mass'))}") for own in system.bodies], far)
    magnified = "The orbits" if view.phase is None else "The orbits and the motion"
    caption = (
        "The top view over the side view, to scale, with the discharge end on the right and the places measured from "
        f"the dashed axes. A body is drawn as the uniform box that has its inertia. {magnified} are magnified "
        f"{drawer.zoom:g} times."
    )
    return Sketch(items, caption, views=2)
