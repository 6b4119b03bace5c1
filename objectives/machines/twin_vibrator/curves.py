"""The curves of one twin-vibrator design in steady running, for its figures.

A `design` maps each parameter's name to an array of one value, and a trace is a table of named columns. `u` is the
complex amplitudes of the body's (x, y, α).

x is along the deck, y is up, and α is the pitch. A suspended design has its whole vibrating mass and both stiffnesses
filled in. `published` takes the equations of Michalczyk's paper in place of the averaged model's.
"""

import numpy as np

from objectives.components.conveying import transport
from objectives.components.shaker import Phasors
from objectives.components.shaker.orbit import ellipse, path_of
from objectives.machine import Array, Batch, Series, Trace
from objectives.machines.twin_vibrator import steady
from objectives.machines.twin_vibrator.body import SCREEN, body_of, has_layout


def describe(design: Batch, model: str) -> dict[str, Trace]:
    """Return the design's traces by name. Which there are depends on whether it gives the vibrators' places."""
    design, published = SCREEN.suspended(design), model == "published"
    body = body_of(design)
    u = steady.solve(design, body, published).u
    traces = transport.curve(design, ellipse(u[0], u[1])[0], design["speed"])
    if has_layout(design):
        return {"paths": _paths(design, u), "offset": _offset(design, published), **traces}
    traces["path"] = path_of(u[0], u[1])
    return traces | {"response": _response(design)} if body.K.any() else traces


def _sweep(design: Batch, name: str, values: Array, published: bool) -> dict[str, Array]:
    """Return the outputs of the motion with the parameter `name` at each of `values`."""
    batch = {key: np.repeat(column, len(values)) for key, column in design.items()} | {name: values}
    body = body_of(batch)
    return steady.motion(batch, body, steady.solve(batch, body, published), published)


def _paths(design: Batch, u: Phasors) -> Trace:
    """Return the paths of five points along the deck, and of the user's own point if there is one."""
    points = [(share * design["deck_length"].item(), 0.0) for share in np.linspace(-0.5, 0.5, 5)]
    if "point_x" in design:
        points.append((design["point_x"].item(), design["point_y"].item()))
    paths = path_of(*steady.point_motion(u, *np.transpose(points)))
    x, y = np.repeat(points, len(paths["phase"].values) // len(points), axis=0).T
    return {"point_x": Series(x, "mm"), "point_y": Series(y, "mm"), **paths}


def _offset(design: Batch, published: bool) -> Trace:
    """Return the rocking against the offset of the line of force from the centre of mass."""
    reach = max(2 * abs(design["force_offset"].item()), 0.05 * design["deck_length"].item())
    offsets = np.linspace(-reach, reach, 201)
    swept = _sweep(design, "force_offset", offsets, published)
    return {
        "force_offset": Series(offsets, "mm"),
        "rocking_amplitude": Series(swept["rocking_amplitude"], "mrad"),
        "cophasal_rocking_amplitude": Series(swept["cophasal_rocking_amplitude"], "mrad"),
    }


def _response(design: Batch) -> Trace:
    """Return the stroke against the speed, through the resonances."""
    speeds = design["speed"].item() * np.linspace(0.02, 1.25, 400)
    return {"speed": Series(speeds, "rpm"), "stroke": Series(_sweep(design, "speed", speeds, False)["stroke"], "mm")}
