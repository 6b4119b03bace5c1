"""The curves of one sprung system, for its figures: its motion over a turn, its response, and its modes.

A `design` maps each parameter's name to an array of one value, and a trace is a table of named columns. A body's six
coordinates are its centre's displacement and its rotation, in the order of `MOTIONS`.
"""

import math

import numpy as np

from objectives.components.shaker import REACHED, Phasors
from objectives.components.shaker.orbit import ellipse
from objectives.machine import Array, Batch, Series, Trace
from objectives.machines.sprung_system.body import GROUND, MOTIONS
from objectives.machines.sprung_system.solution import Solution
from objectives.machines.sprung_system.structure import System, shaft_name

_PHASES = np.linspace(0, math.tau, 73)  # the values of ωt at which the motion is given
_SPEEDS, _BEYOND = 400, 1.25  # the even speeds of the response, and its end over the speed or a mode near that
_NEAR_MODES = 1 + np.array([-0.03, -0.01, -0.003, 0.003, 0.01, 0.03])  # further speeds, so that each peak shows
_MINOR, _TAKES_PART = 0.25, 0.05  # the shares of a mode's energy from which a second motion, or body, is named too


def _coordinates(solution: Solution) -> Array:
    """Return the rows that give each body's six coordinates from the modal ones, as (bodies, 6, modes)."""
    rows, bodies = solution.modes.rows[0], len(solution.system.bodies)
    return np.concatenate([rows[solution.points][:bodies], rows[solution.rotations]], axis=1)


def _motion(solution: Solution) -> Trace:
    """Return each body's coordinates over one turn, and each shaft's angle."""
    trace, turns = {"phase": Series(_PHASES, "deg")}, np.exp(1j * _PHASES)
    for body, phasors in zip(solution.system.bodies, _coordinates(solution) @ solution.response.eta[0], strict=True):
        for k, name in enumerate(body.names(MOTIONS)):
            trace[name] = Series((phasors[k] * turns).real, "mm" if k < 3 else "mrad")
    for shaft, phase in zip(solution.shafts, solution.response.phases[0], strict=False):
        trace[f"{shaft_name(shaft, solution.batch)}_angle"] = Series(_PHASES + phase, "deg")
    return trace


def phasors_in(system: System, motion: Trace) -> Phasors:
    """Return the complex amplitudes of each body's coordinates in the trace `motion`, as (bodies, 6)."""
    values = np.array([[motion[name].values for name in body.names(MOTIONS)] for body in system.bodies])
    return np.asarray(values[..., 0] - 1j * values[..., len(_PHASES) // 4])


def _base_force(solution: Solution, speeds: Array, eta: Phasors) -> Phasors:
    """Return the vertical force on the ground at each speed: the rotors' less Σ m z̈, with any coils' surge."""
    shafts = zip(solution.shafts, np.exp(1j * solution.response.phases[0]), strict=False)
    lifted = sum(solution.static_moments[side][2] * turn for shaft, turn in shafts for side in shaft)
    roots = np.sqrt([inertia.mass.item() for inertia in solution.inertias])
    force = speeds**2 * (lifted + eta @ solution.modes.shapes[0][:, 2::6] @ roots)
    for mount, own, coil in zip(solution.system.mounts, solution.mount_places, solution.coils, strict=True):
        if coil and mount.lower == GROUND:
            rates = (solution.counts * solution.springing.rate)[0, own] * np.cos(solution.batch[mount.name("tilt")])
            force = force + (coil.amplification(speeds) - 1) * (eta @ (rates @ solution.modes.rows[0, own, 2]))
    return np.asarray(force)


def _response(solution: Solution) -> Trace:
    """Return each body's stroke and the force on the ground against the speed, with the shafts kept at their phases."""
    speed, natural, damping = solution.batch["speed"].item(), solution.modes.natural[0], solution.modes.damping[0]
    near = natural[(natural > 0) & (natural < REACHED * speed)]
    speeds = np.linspace(0, _BEYOND * near.max(initial=speed), _SPEEDS + 1)[1:]
    speeds = np.union1d(speeds, np.append(np.outer(near, _NEAR_MODES), speed))[:, None]
    turns = np.exp(1j * solution.response.phases[0])
    moment, load = turns @ solution.moments[0], turns @ solution.drive.loads[0]
    stiffness = (natural**2 - speeds**2)[..., None] * np.eye(len(natural)) + 1j * speeds[..., None] * damping
    stiffness[~np.diagonal(stiffness, axis1=1, axis2=2).all(axis=1)] = np.nan  # on an undamped resonance
    eta = np.linalg.solve(stiffness, (load + (speeds**2 - speed**2) * moment)[..., None])[..., 0]
    trace = {"speed": Series(speeds[:, 0], "rpm")}
    for body, rows in zip(solution.system.bodies, _coordinates(solution), strict=True):
        trace[body.name("stroke")] = Series(ellipse(eta @ rows[0], eta @ rows[2])[0], "mm")
    if solution.system.held:
        trace["base_force"] = Series(np.abs(_base_force(solution, speeds[:, 0], eta)), "N")
    return trace


def energy_shares(solution: Solution) -> Array:
    """Return the share of each mode's kinetic energy in each coordinate, as (modes, bodies, 6)."""
    shapes = solution.modes.shapes[0]
    return np.asarray(shapes.reshape(len(shapes), -1, 6) ** 2)


def shapes_of(solution: Solution) -> Array:
    """Return each body's six coordinates in each mode, as (modes, bodies, 6)."""
    return np.moveaxis(_coordinates(solution), 2, 0)


def mode_name(system: System, shape: Array, shares: Array) -> list[str]:
    """Return a mode's main motion and, of several bodies, those that take part. `shares` are its `energy_shares`."""
    motions, bodies = shares.sum(axis=0), shares.sum(axis=1)
    main, minor = np.argsort(-motions, kind="stable")[:2]
    motion = MOTIONS[main] + (f" with {MOTIONS[minor]}" if motions[minor] >= _MINOR else "")
    if len(bodies) == 1:
        return [motion]
    first, second = np.argsort(-bodies, kind="stable")[:2]
    how = (
        "with"
        if (np.sign(shape[first] * shape[second]) * np.sqrt(shares[first] * shares[second])).sum() > 0
        else "against"
    )
    other = f" {how} {system.bodies[second].label}" if bodies[second] >= _TAKES_PART else ""
    return [motion, system.bodies[first].label + other]


def describe(system: System, design: Batch, model: str) -> dict[str, Trace]:
    """Return the design's traces by name. Those of the modes have a column for each, and a row for each coordinate."""
    solution = Solution(system, design)

    def by_mode(table: Array) -> Trace:
        return {f"mode_{k}": Series(column.ravel(), "") for k, column in enumerate(table, 1)}

    traces = {"motion": _motion(solution)}
    if not system.mounts:
        return traces
    modes = {
        "mode-shapes": by_mode(shapes_of(solution)),
        "mode-energies": by_mode(energy_shares(solution)),
    }
    return {"response": _response(solution), **traces, **modes}
