"""The curves of one sprung system, for its figures: its motion over a turn, its response, and its modes.

A `design` maps each parameter's name to an array of one value, and a trace is a table of named columns. A body's six
coordinates are its centre's displacement and its rotation, in the order of `MOTIONS`.
"""

import math

import numpy as np

from objectives.components.shaker import REACHED, Phasors
from objectives.components.shaker.orbit import ellipse
from objectives.machine import Array, Batch, Series, Trace
from objectives.machines.sprung_system.body import MOTIONS
from objectives.machines.sprung_system.solution import Solution
from objectives.machines.sprung_system.structure import System, shaft_name

_PHASES = np.linspace(0, math.tau, 73)  # the values of ωt at which the motion is given
_SPEEDS, _BEYOND = 400, 1.25  # the even speeds of the response, and its end over the speed or a mode near that
_NEAR_MODES = 1 + np.array([-0.03, -0.01, -0.003, 0.003, 0.01, 0.03])  # further speeds, so that each peak shows
_MINOR = 0.25  # the share of a mode's energy from which a second motion is named too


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


def phasors_in(motion: Trace, names: tuple[str, ...]) -> Phasors:
    """Return the complex amplitudes of some columns of the trace `motion`."""
    quarter = len(_PHASES) // 4
    return np.array([motion[name].values[0] - 1j * motion[name].values[quarter] for name in names])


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
    if solution.system.held:  # the rotors' force less Σ m z̈
        sides = ((side, turn) for shaft, turn in zip(solution.shafts, turns, strict=False) for side in shaft)
        lifted = sum(solution.static_moments[side][2] * turn for side, turn in sides)
        roots = np.sqrt([inertia.mass.item() for inertia in solution.inertias])
        trace["base_force"] = Series(
            speeds[:, 0] ** 2 * np.abs(lifted + eta @ solution.modes.shapes[0][:, 2::6] @ roots), "N"
        )
    return trace


def energy_shares(solution: Solution) -> Array:
    """Return the share of each mode's kinetic energy in each coordinate, as (modes, bodies, 6)."""
    shapes = solution.modes.shapes[0]
    return np.asarray(shapes.reshape(len(shapes), -1, 6) ** 2)


def mode_name(system: System, shares: Array) -> str:
    """Return a mode's name, from its `energy_shares`: its main motion, and with several bodies those that take part."""
    motions, bodies = shares.sum(axis=0), shares.sum(axis=1)
    first, second = np.argsort(-motions, kind="stable")[:2]
    name = MOTIONS[first] + (f" with {MOTIONS[second]}" if motions[second] >= _MINOR else "")
    order = np.argsort(-bodies, kind="stable")
    moving = [system.bodies[k].label for k in order[:2] if k == order[0] or bodies[k] >= _MINOR]
    return f"{name} of {' and '.join(moving)}" if len(bodies) > 1 else name


def describe(system: System, design: Batch, model: str) -> dict[str, Trace]:
    """Return the design's traces by name. Those of the modes have a column for each, and a row for each coordinate."""
    solution = Solution(system, design)

    def by_mode(table: Array) -> Trace:
        return {f"mode_{k}": Series(column.ravel(), "") for k, column in enumerate(table, 1)}

    traces = {"motion": _motion(solution)}
    if not system.mounts:
        return traces
    modes = {
        "mode-shapes": by_mode(np.moveaxis(_coordinates(solution), 2, 0)),
        "mode-energies": by_mode(energy_shares(solution)),
    }
    return {"response": _response(solution), **traces, **modes}
