"""The circular screen's steady motion, in closed form.

One unbalanced shaft turns at `omega` in the centre of mass of a sprung body. x is along the deck, y is up, and α is the
pitch. Arrays have the shape (3, designs), with a row for each of these. m, K and C are the masses, stiffnesses and
dampings, and `u` is the complex amplitudes. g = (1, −i, 0) is the rotating force over its size, unbalance × ω².

A suspended batch has an array for each parameter, with one value for each design, and has been through
`Screen.suspended`: its `mass` is all that vibrates, and both stiffnesses are filled in. "Goods" are the bulk material
on the deck. See docs/machines/circular-screen.md.
"""

import numpy as np

from objectives.components.conveying.transport import rough_power
from objectives.components.shaker import Phasors
from objectives.components.shaker.orbit import ellipse, path_of, throw_number
from objectives.machine import Array, Batch, Series, Trace
from objectives.machines.screen.assembly import Screen
from objectives.machines.screen.body import Body

SCREEN = Screen(count=1)


def body_of(batch: Batch) -> Body:
    """Return the body of a suspended batch. Nothing turns it, so any inertia will do for α."""
    M, zero = batch["mass"], np.zeros_like(batch["mass"])
    m, K = np.array([M, M, M]), np.array([batch["stiffness_x"], batch["stiffness_y"], zero])
    g = np.array([[zero + 1, zero - 1j, zero]])
    return Body(m, K, 2 * batch["damping_ratio"] * np.sqrt(K * m), g, zero)


def _motion(body: Body, unbalance: Array, omega: Array) -> Phasors:
    """Return the complex amplitudes of (x, y, α) at the speed `omega`."""
    return np.asarray(unbalance * omega**2 * body.g[0] / body.dynamic_stiffness(omega))


def evaluate(batch: Batch) -> dict[str, Array]:
    """Return all outputs and conditions of a batch of designs."""
    batch = SCREEN.suspended(batch)
    body, omega = body_of(batch), batch["speed"]
    u = _motion(body, batch["unbalance"], omega)
    stroke, _ = ellipse(u[0], u[1])
    goods_power = rough_power(batch, stroke, omega)
    return {
        "stroke": stroke,
        "throw_number": throw_number(u[1], omega, batch["deck_slope"]),
        "amplitude_x": np.abs(u[0]),
        "amplitude_y": np.abs(u[1]),
        "goods_power": goods_power,
        **SCREEN.evaluate(batch, body, u, stroke, goods_power),
    }


def describe(design: Batch, model: str) -> dict[str, Trace]:
    """Return one design's path, and its amplitudes against the speed."""
    design = SCREEN.suspended(design)
    body = body_of(design)
    ux, uy, _ = _motion(body, design["unbalance"], design["speed"])
    traces = {"path": path_of(ux, uy)}
    if design["stiffness_y"].item():
        speeds = np.linspace(0.02, 1.2, 600) * max(design["speed"].item(), np.sqrt(body.K / body.m).max())
        x, y, _ = np.abs(_motion(body, design["unbalance"], speeds))
        traces["response"] = {
            "speed": Series(speeds, "rpm"),
            "amplitude_x": Series(x, "mm"),
            "amplitude_y": Series(y, "mm"),
        }
    return traces
