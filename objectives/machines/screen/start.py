"""The outputs that judge a vibrating screen's start and stop, quick enough for a search.

A batch maps each parameter's name to an array with one value for each design, in SI units. Closed-form estimates grade
the passage through resonance, and a quick run in long steps decides it. See "The start and the stop" in
docs/machines/circular-screen.md, and "The start" in docs/machines/twin-vibrator.md.

The quick run is the time-domain simulation in passage.py. The body's masses m, stiffnesses K and dampings C have the
shape (3, designs), for its modes x, y and α (the pitch). `g` has the shape (rotors, 3, designs), and is each rotor's
force on each mode over unbalance × ω². Travel is the body's largest displacement at a spring, and the springs stand at
±`arm`. Recoil is the body's reaction to a rotor's acceleration.
"""

import numpy as np

from objectives.components.vibrator import less_friction, swing_ratio
from objectives.machine import GRAVITY, Array, Batch, Needs, lacking
from objectives.machines.screen import passage, verlet
from objectives.machines.screen.body import Body
from objectives.machines.screen.rotors import Motor, Shaker
from objectives.machines.screen.run_up import MOST_SPEED_DROP
from objectives.numerics.compilation.kernels import run_batch

MOTOR = ("rotor_inertia", "torque_slope")
START = (*MOTOR, "starting_torque")
STOP: Needs = (*START, ("coast_torque", "brake_torque"))
TRAVELS = ("start_travel", "stop_travel")

_TRAVEL_FACTOR = 1.03
"""Safety factor on the travel, for the error of the quick run's long steps and the angles that the stop does not try.
"""
# An undamped mode that is swept at the rate a peaks as if it decayed at this share of √a (Fresnel's integral).
_SWEEP_WIDTH = 0.34
_RECOIL_MARGIN = 1.2  # the quick run's least rotor inertia, over that at which its equations turn singular
_LEAST_FAILING_LOAD = 1.001  # a start that fails must clearly break the limit of 1 on `resonance_load`
_LEAST_SPARE_TORQUE = 0.01  # the least share of the torque left at a resonance; keeps a stuck rotor's travel finite


def _start_torque(batch: Batch) -> Array | float:
    """Return the most torque that speeds a rotor up. Without a `starting_torque` there is no limit."""
    if "starting_torque" not in batch:
        return np.inf
    return less_friction(batch, np.minimum(batch["starting_torque"], batch["torque_slope"] * batch["speed"]))


def _stop_torque(batch: Batch) -> Array | float:
    """Return the torque of friction and of any brake, which slows a rotor that is switched off."""
    return batch.get("coast_torque", 0.0) + batch.get("brake_torque", 0.0)


def shaker_of(design: Batch, body: Body) -> Shaker:
    """Return one design's body and rotors, for simulation.

    Without a `starting_torque` the motor has no limit, and the unbalances no weight.
    """
    given = {name: values.item() for name, values in design.items()}
    torques = (np.asarray(torque(design)).item() for torque in (_stop_torque, _start_torque))
    motor = Motor(given["speed"], given["torque_slope"], *torques)
    bias = np.array([0.5, -0.5])[: len(body.g)] * given.get("torque_mismatch", 0.0)
    m, K, C, g = body.m.ravel(), body.K.ravel(), body.C.ravel(), body.g[..., 0].copy()
    gravity = GRAVITY if "starting_torque" in given else 0.0
    return Shaker(m, K, C, g, given["unbalance"], given["rotor_inertia"], motor, bias, gravity)


def rotor_recoil(batch: Batch, body: Body) -> Array:
    """Return the inertia that the body's recoil takes from a rotor, over the rotor's own."""
    mobility = (np.abs(body.g) ** 2 / body.m).sum(axis=(0, 1))
    return np.asarray(batch["unbalance"] ** 2 * mobility / batch["rotor_inertia"])


def estimated_load(batch: Batch, body: Body) -> Array:
    """Return the torque that the worst resonance takes, over what the motors give there.

    Below a resonance the rotors fall into the phase that excites it most. They pass it in about 1/`sweep`, which limits
    its growth as a damper would.
    """
    omega, natural, count = batch["speed"], np.sqrt(body.K / body.m), len(body.g)
    pull = (batch["unbalance"] * np.abs(body.g).sum(axis=0)) ** 2 * natural**3 / (4 * body.m)
    sweep = np.cbrt(pull / (count * batch["rotor_inertia"]))
    width = np.hypot(body.C / (2 * body.m), sweep)
    passed = np.minimum(natural, (1 - MOST_SPEED_DROP) * omega)
    peaks = np.where(pull > 0, pull * width / (width**2 + (passed[:, None] - natural) ** 2), 0.0)
    torque = np.minimum(batch["torque_slope"] * (omega - passed), _start_torque(batch))
    return np.asarray((peaks.sum(axis=1) / (count * torque)).max(axis=0))


def _slow_travel(batch: Batch, body: Body, torque: Array) -> Array:
    """Return a bound on the travel in a passage too slow to simulate, in which `torque` changes the speed."""
    width = np.hypot(body.C / (2 * body.m), _SWEEP_WIDTH * np.sqrt(torque / batch["rotor_inertia"]))
    free = batch["unbalance"] * np.abs(body.g).sum(axis=0) / body.m
    _, y, alpha = free * np.hypot(1, np.sqrt(body.K / body.m) / (2 * width))
    return np.asarray(y + body.arm * alpha)


def _passages(batch: Batch, body: Body) -> dict[str, Array]:
    """Return the results of each design's quick run through its resonances."""
    designs = np.zeros(len(body.arm), verlet.DESIGN)
    designs["m"], designs["K"], designs["C"], designs["arm"] = body.m.T, body.K.T, body.C.T, body.arm
    designs["moments"][:, : len(body.g)] = np.moveaxis(batch["unbalance"] * body.g, -1, 0)
    # A rotor that is too light fails by its own limit, and would make the equations singular.
    designs["inertia"] = batch["rotor_inertia"] * np.maximum(1, _RECOIL_MARGIN * rotor_recoil(batch, body))
    designs["speed"], designs["slope"] = batch["speed"], batch["torque_slope"]
    designs["starting_torque"], designs["coast_torque"] = _start_torque(batch), _stop_torque(batch)
    designs["bias"] = batch.get("torque_mismatch", 0.0) / 2
    # A search or a tolerance often repeats the same body and rotors, which are run only once.
    _, distinct, rows = np.unique(designs.view(f"V{designs.itemsize}"), return_index=True, return_inverse=True)
    found = run_batch(passage.solve, designs[distinct], passage.RESULT, grain=256)
    return {name: values[rows] for name, values in found.items()}


def evaluate(batch: Batch, body: Body, drag: Array) -> dict[str, Array]:
    """Return the outputs of the start and the stop, for a batch that has the parameters in `MOTOR`.

    `drag` is the torque that one rotor needs at full speed. The quick run says on which side of 1 `resonance_load`
    lies, and the estimate says how far.
    """
    found = {"speed_drop": drag / (batch["torque_slope"] * batch["speed"]), "rotor_recoil": rotor_recoil(batch, body)}
    found["speed_ripple"] = GRAVITY * batch["unbalance"] / (batch["rotor_inertia"] * batch["speed"] ** 2)
    estimate = estimated_load(batch, body)
    if "starting_torque" not in batch:
        return found | {"resonance_load": estimate}
    run = _passages(batch, body)
    above = (1 + estimate**4) ** 0.25  # a smooth maximum of 1 and the estimate
    passes = np.where(np.isnan(run["passes"]), estimate < passage.TORQUE_SHARE, run["passes"] == 1)
    load = np.where(passes, estimate / above, np.maximum(above, _LEAST_FAILING_LOAD))
    torque = _start_torque(batch)
    found["resonance_load"] = np.where(swing_ratio(batch) <= 1, np.maximum(load, drag / torque), np.nan)
    torques = {"start_travel": torque * np.maximum(1 - estimate, _LEAST_SPARE_TORQUE) / 4}
    if not lacking(STOP, batch):
        torques["stop_travel"] = np.asarray(_stop_torque(batch))
    for name, changing in torques.items():
        travel = _TRAVEL_FACTOR * np.where(np.isnan(run[name]), _slow_travel(batch, body, changing), run[name])
        found[name] = np.fmax(travel, batch.get(name, np.nan))  # the verification's, where that was more
    return found
