"""A planar screen as a `Shaker`, and the outputs that judge its start and stop.

A batch maps each parameter's name to an array with one value for each design, in SI units. The body's masses m,
stiffnesses K and dampings C have the shape (3, designs), for its modes x, y and α (the pitch). Travel is the body's
largest displacement at a spring, and the springs stand at ±`arm`.
"""

import math

import numpy as np

from objectives.components.shaker import Shaker, coasting, estimates
from objectives.components.vibrator import less_friction, swing_ratio
from objectives.machine import GRAVITY, Array, Batch, Needs, lacking
from objectives.machines.screen.body import Body

MOTOR = ("rotor_inertia", "torque_slope")
START = (*MOTOR, "starting_torque")
STOP: Needs = (*START, ("coast_torque", "brake_torque"))
TRAVELS = ("start_travel", "stop_travel")

_MOST_STEPS = 4000  # the most steps of a passage through resonance; a slower one is left to a closed form


def _start_torque(batch: Batch) -> Array | float:
    """Return the most torque that speeds a rotor up. Without a `starting_torque` there is no limit."""
    if "starting_torque" not in batch:
        return np.inf
    return less_friction(batch, np.minimum(batch["starting_torque"], batch["torque_slope"] * batch["speed"]))


def shakers_of(batch: Batch, body: Body) -> Shaker:
    """Return the designs' bodies and rotors. Without a `starting_torque` the unbalances have no weight."""
    (rotors, _, size), scale = body.g.shape, 1 / np.sqrt(body.m.T)
    moments = np.moveaxis(batch["unbalance"] * body.g, -1, 0)

    def each(value: Array | float) -> Array:
        return np.full((rotors, size), value).T

    zero, one = np.zeros(size), np.ones(size)
    return Shaker(
        natural=np.sqrt(body.K / body.m).T,
        damping=(body.C / body.m).T[..., None] * np.eye(3),
        along=np.transpose([[zero, one, body.arm], [zero, one, -body.arm]], (2, 0, 1)) * scale[:, None],
        across=np.zeros((size, 0, 3)),
        moments=moments * scale[:, None],
        weights=moments[..., 1] * (GRAVITY if "starting_torque" in batch else 0.0),
        inertia=each(batch["rotor_inertia"]),
        slope=each(batch["torque_slope"]),
        starting_torque=each(_start_torque(batch)),
        coast_torque=each(batch.get("coast_torque", 0.0) + batch.get("brake_torque", 0.0)),
        bias=each(batch.get("torque_mismatch", 0.0)) * (np.eye(rotors)[0] - 1 / rotors),
        speed=batch["speed"],
        asymmetry=zero,
    )


def evaluate(batch: Batch, body: Body, drag: Array) -> dict[str, Array]:
    """Return the outputs of the start and the stop, for a batch that has the parameters in `MOTOR`.

    `drag` is the torque that one rotor needs at full speed.
    """
    shakers = shakers_of(batch, body)
    found = {"speed_drop": drag / (batch["torque_slope"] * batch["speed"]), "rotor_recoil": shakers.recoil}
    found["speed_ripple"] = GRAVITY * batch["unbalance"] / (batch["rotor_inertia"] * batch["speed"] ** 2)
    if "starting_torque" not in batch:
        return found | {"resonance_load": estimates.estimated_load(shakers)}
    # Rotors that are not placed on the body may have any phase.
    spreads = np.where(body.g[:, 2].any(axis=0), coasting.SPREAD, 2 * math.pi)
    run = estimates.passages(shakers, estimates.Stops(np.full_like(shakers.inertia, np.nan), spreads), _MOST_STEPS)
    load = np.maximum(run.load, drag / _start_torque(batch))
    found["resonance_load"] = np.where(swing_ratio(batch) <= 1, load, np.nan)
    for name in TRAVELS[: 1 if lacking(STOP, batch) else 2]:
        # The batch has the verification's travel, where that was more.
        found[name] = np.fmax(getattr(run, name).max(axis=1), batch.get(name, np.nan))
    return found
