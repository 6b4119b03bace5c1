"""A sprung system's charts: the orbits of its points, its response against the speed, and its mode shapes.

A `View` holds one design's values, and the traces that curves.py describes.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from objectives.chart import Axis, Chart, Curve, Level, Panel, Plot, Point
from objectives.components.shaker.orbit import path_of
from objectives.machine import Array, View
from objectives.machines.sprung_system.body import place_of
from objectives.machines.sprung_system.curves import mode_name, phasors_in
from objectives.machines.sprung_system.scene import END, SIDE, TOP, Plane, Scene
from objectives.machines.sprung_system.structure import System
from objectives.sketch import Item, Line, Note, Sketch

_MOST_ORBITS = 8  # in one chart, as there are no more line styles to tell them apart
_BELOW, _ABOVE = 0.1, 30  # the ends of a response's axis, over the least and the largest value at the working point
_IN_A_FIGURE, _COLUMNS = 6, 3  # the modes of one figure, and of one of its rows
_SWING = 2.5  # the largest displacement in a mode's picture, in symbols
_SHOWN = {SIDE: (0, 2, 4), END: (1, 2, 3), TOP: (0, 1, 5)}  # the coordinates that each view shows


def _orbits(system: System, view: View) -> Plot:
    """Return the paths of the points, each about its own place at rest."""
    scene = Scene(system, view)
    phasors = phasors_in(system, view.traces["motion"])
    paths = {}
    for point in system.points[:_MOST_ORBITS]:
        u = scene.shift(phasors, point.body, place_of(point, scene.batch)[:, 0])
        path = path_of(u[:1], u[2:])
        paths[point.label] = {"x": path["x"], "z": path["y"]}
    curves = [Curve("z", label, k, path) for k, (label, path) in enumerate(paths.items())]
    caption = "Each path is seen from the side, about its own place at rest. The discharge end is to the right."
    return Plot(paths[system.points[0].label], "x", [Panel(curves, to_scale=True)], caption)


def _response(system: System, view: View) -> Plot | None:
    """Return the strokes and the force on the ground against the speed, with the natural frequencies marked."""
    if "response" not in view.traces:
        return None
    trace, values = view.traces["response"], view.values
    naturals = (values[f"natural_frequency_{k + 1}"] for k in range(6 * len(system.bodies)))
    modes = [Level(own, vertical=True) for own in naturals if own < trace["speed"].values[-1]]

    def panel(label: str, names: dict[str, str]) -> Panel:
        curves = [Curve(name, own if len(names) > 1 else "", k) for k, (name, own) in enumerate(names.items())]
        working = [values[name] for name in names]
        peak = max(np.nanmax(trace[name].values) for name in names)
        if not max(working) > 0:
            return Panel([*curves, *modes], Axis(label))
        low, high = _BELOW * max(min(working), max(working) / _ABOVE), 1.5 * min(peak, _ABOVE * max(working))
        shown = (name for name in names if values[name] > low)
        points = [Point("speed", name, "" if k else "this design") for k, name in enumerate(shown)]
        return Panel([*curves, *modes, *points], Axis(label, low, high, logarithmic=True))

    panels = [panel("stroke", {body.name("stroke"): body.label for body in system.bodies})]
    panels += [panel("base_force", {"base_force": ""})] if "base_force" in trace else []
    caption = "The steady motion, with the rotors kept at their running phases. A dotted line is a natural frequency."
    return Plot("response", "speed", panels, caption)


def _mode(scene: Scene, shape: Array, plane: Plane) -> Iterator[Item]:
    """Yield the bodies at rest, and displaced in one mode."""
    shape = shape * _SWING * scene.u / scene.reach(shape)
    for k, box in enumerate(scene.boxes):
        outline = box.outline(plane)
        yield Line(plane.of(outline).tolist(), "ghost")
        yield Line(plane.of(outline + scene.shift(shape, k, outline)).tolist(), "part")


def _modes(system: System, first: int, view: View) -> Sketch | None:
    """Return some modes, each in the view that shows most of its energy, under its name and frequency."""
    if "mode-shapes" not in view.traces:
        return None
    scene, items = Scene(system, view), list[Item]()
    solid = scene.places
    middle, (length, width, height) = (
        (solid.min(axis=0) + solid.max(axis=0)) / 2,
        np.ptp(solid, axis=0) + 2 * _SWING * scene.u,
    )
    cell = complex(1.1 * max(length, width), max(width, height))
    for k in range(_IN_A_FIGURE):
        number = first + k
        shape, shares = (
            view.traces[own][f"mode_{number}"].values.reshape(-1, 6) for own in ("mode-shapes", "mode-energies")
        )
        plane = max(_SHOWN, key=lambda own: round(shares[:, _SHOWN[own]].sum(), 6))
        centre = complex(k % _COLUMNS * cell.real, -(k // _COLUMNS) * (cell.imag + 0.35 * cell.real))
        items += _mode(scene, shape, plane._replace(origin=centre - plane.point(middle)))
        name, frequency = "\n".join(mode_name(system, shape, shares)), view.show(f"natural_frequency_{number}")
        items.append(
            Note(centre + 0.5j * cell.imag + 0.15j * cell.real, f"{number}: {name}\n{frequency}, {plane.name} view")
        )
    return Sketch(items, "Each mode's shape, magnified, over the machine at rest.", to_scale=False)


def charts(system: System) -> tuple[Chart, ...]:
    """Return the charts of a machine with this structure."""
    count = 6 * len(system.bodies)
    modes = (
        Chart(f"modes-{k}", f"Modes {k} to {k + _IN_A_FIGURE - 1}", partial(_modes, system, k))
        for k in range(1, count, _IN_A_FIGURE)
    )
    orbits = Chart("orbits", "Orbits of the points", partial(_orbits, system))
    return orbits, Chart("response", "Response against the speed", partial(_response, system)), *modes
