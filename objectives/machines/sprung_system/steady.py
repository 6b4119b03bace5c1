"""All outputs and conditions of a batch of sprung systems, from their `Solution`.

A phasor u stands for the motion Re(u e^{iωt}), and has the shape (3, designs).
"""

from collections.abc import Iterator

import numpy as np

from objectives.components.conveying.transport import acceleration_ratio
from objectives.components.shaker import Phasors
from objectives.components.shaker.orbit import ellipse, major_half_axis, throw_number
from objectives.machine import Array, Batch
from objectives.machines.sprung_system import goods, start
from objectives.machines.sprung_system.body import GROUND
from objectives.machines.sprung_system.exciters import Rotor
from objectives.machines.sprung_system.mount import Loading
from objectives.machines.sprung_system.response import size_of, without_round_off
from objectives.machines.sprung_system.solution import Solution
from objectives.machines.sprung_system.structure import Shaft, Side, System
from objectives.machines.sprung_system.toppling import toppling

_ELEMENTS_AT_ONCE = 300_000  # of the largest array for the designs that are solved together, so that it stays in cache
_LEVEL = 1e-10  # rad, or m; a smaller static tilt or sideways deflection is round-off


def _orbit(batch: Batch, u: Phasors, is_on_deck: bool) -> dict[str, Array]:
    """Return a point's outputs but its conveying speed, by its own names."""
    stroke, angle = ellipse(u[0], u[2])
    throw = goods.throw_number_at(batch, u) if is_on_deck else throw_number(u[2], batch["speed"], 0.0)
    found = {"stroke": stroke, "throw_angle": angle, "throw_number": throw}
    return found | {"minor_stroke": goods.minor_stroke(u), "side_stroke": 2 * np.abs(u[1])}


def _of_bodies(solution: Solution) -> dict[str, Array]:
    """Return the outputs of the bodies and of their points."""
    system, batch, found = solution.system, solution.batch, dict[str, Array]()
    turnings, tilts = (
        np.abs(solution.motion[solution.rotations]),
        np.hypot(*solution.static_motion(solution.rotations).T[:2]),
    )
    for k, (body, inertia) in enumerate(zip(system.bodies, solution.own_inertias, strict=True)):
        found |= body.evaluate(inertia, turnings[k], np.where(tilts[k] < _LEVEL, 0.0, tilts[k]))
    for point, u in zip(system.points, solution.motion[solution.points], strict=True):
        found |= point.prefixed(_orbit(batch, u, point.body == 0))
        if point.body == 0 and "goods_friction" in batch:
            found[point.name("conveying_speed")] = goods.conveyed(batch, u)["conveying_speed"]
    strokes = [
        found[name] for point in system.points if point.body == 0 for name in point.names(("stroke", "side_stroke"))
    ]
    return found | {"acceleration_ratio": acceleration_ratio(np.max(strokes, axis=0), batch["speed"])}


def _of_modes(solution: Solution) -> dict[str, Array]:
    """Return the natural frequencies, and how far the speed is from them."""
    natural, speed = solution.modes.natural.T, solution.batch["speed"]
    damping = np.diagonal(solution.modes.damping, axis1=1, axis2=2).T
    return {
        **{f"natural_frequency_{number}": own for number, own in enumerate(natural, 1)},
        "frequency_clearance": np.abs(natural / speed - 1).min(axis=0),
        "detuning": np.hypot((natural / speed) ** 2 - 1, damping / speed).min(axis=0),
    }


def base_forces(solution: Solution) -> Phasors:
    """Return the phasor of the whole force on the ground: of the springs, and of the forces that push against it."""
    pushing = (-force.amplitude(solution.batch) for force in solution.system.forces if force.lower == GROUND)
    still = 0 * solution.motion[-1]  # NaN where there is no steady motion
    forces = np.array([still, *solution.on_ground(solution.spring_forces).values(), *pushing])
    return without_round_off(forces.sum(axis=0), size_of(forces))


def _of_mounts(solution: Solution, travels: dict[str, Array]) -> dict[str, Array]:
    """Return the outputs of the mounts, with these travels at each place."""
    found, loaded, mounts = dict[str, Array](), solution.loaded, solution.system.mounts
    side_sags = np.hypot(*solution.static_motion(solution.places).T[:2])
    for mount, own, coil in zip(mounts, solution.mount_places, solution.coils, strict=True):
        loading = Loading(
            sag=loaded.sag.T[own],
            side_sag=np.where(side_sags[own] < _LEVEL, 0.0, side_sags[own]),
            empty_sag=solution.empty.sag.T[own],
            static_force=-loaded.forces[..., 2].T[own],
            rate=solution.springing.rate.T[own],
            motion=solution.motion[own],
            force=solution.spring_forces[own],
            when_empty=solution.when_empty,
            travels={name: values[own] for name, values in travels.items()},
        )
        places = np.count_nonzero(solution.counts[:, own], axis=1)
        found |= mount.evaluate(solution.batch, coil, loading, solution.inertias[mount.upper].mass / places)
    for body in range(len(solution.inertias)):  # the mass of all coil springs under a body counts together
        names = [name for mount in mounts if mount.upper == body and (name := mount.name("mass_ratio")) in found]
        found |= dict.fromkeys(names, np.sum([found[name] for name in names], axis=0))
    return found


def _portions(batch: Batch, shaft: Shaft) -> list[Array | float]:
    """Return each rotor's portion of its shaft's power. Of geared ones, those that have a motor give it all."""
    for name in ("rated_power", "torque_slope"):
        sizes = [batch.get(side.rotor.name(name), 0.0) for side in shaft]
        if any(side.rotor.name(name) in batch for side in shaft):
            return [size / sum(sizes) for size in sizes]
    return [1 / len(shaft)] * len(shaft)


def _side_phases(solution: Solution, phases: Array) -> dict[Side, Array]:
    """Return the phase of each unbalance from the first, in any turn. `phases` has a row for each shaft."""
    shafts = zip(solution.shafts, phases, strict=False)
    sides = {own: phase + solution.batch.get(own.rotor.name("phase"), 0.0) for shaft, phase in shafts for own in shaft}
    return {side: own - next(iter(sides.values())) for side, own in sides.items()}


def phase_shifts(solution: Solution, phases: Array) -> dict[Rotor, Array]:
    """Return each rotor's `phase_shift`, in any turn. `phases` has a row for each shaft."""
    sides = _side_phases(solution, phases)
    return {rotor: own - sides[Side(rotor, 1)] if sign < 0 else own for (rotor, sign), own in sides.items()}


def _force_share(solution: Solution) -> Array:
    """Return the peak of the resultant of the rotors' forces, over the sum of their sizes."""
    shafts = zip(solution.shafts, np.exp(1j * solution.response.phases.T), strict=True)
    total = sum(solution.static_moments[side] * turn for shaft, turn in shafts for side in shaft)
    sizes = sum(solution.batch[side.rotor.name("unbalance")] for side in solution.static_moments)
    return np.asarray(major_half_axis(np.asarray(total)) / sizes)


def _of_rotors(solution: Solution, shared_power: Array) -> dict[str, Array]:
    """Return the outputs of the rotors and `mean_power`. The motors share the power of the dampers and the material."""
    batch, response = solution.batch, solution.response
    found = {"mean_power": shared_power + solution.bearing_powers.sum(axis=1), "force_share": np.ones(solution.size)}
    if not solution.shafts:
        return found
    if solution.system.forces:  # a force may feed or drain the rotors by far more than the dampers take
        exchanged = batch["speed"] ** 3 / 2 * (solution.moments[:, 0].conj() * response.eta).imag.sum(axis=1)
        shared_power = np.maximum(shared_power, np.abs(exchanged))
    shifts, sides = phase_shifts(solution, response.phases.T), _side_phases(solution, response.phases.T)
    powers = solution.shares * shared_power[:, None] + solution.bearing_powers
    if solution.shares_friction:
        powers = solution.shares * powers.sum(axis=1, keepdims=True)
    for shaft, power in zip(solution.shafts, powers.T, strict=True):
        for side, portion in zip(shaft, _portions(batch, shaft), strict=True):
            if side.sign > 0:
                found |= side.rotor.evaluate(batch, portion * power, shifts[side.rotor], sides[side])
    return found | start.swing_ratios(solution) | {"force_share": _force_share(solution)}


def outputs_of(solution: Solution) -> tuple[dict[str, Array], dict[str, Array]]:
    """Return all outputs and conditions, and the travels at each place in the start and the stop."""
    batch, eta = solution.batch, solution.response.eta
    x, y, z = np.abs(base_forces(solution))
    found = _of_bodies(solution) | _of_modes(solution) | {"base_force": z, "base_force_x": x, "base_force_y": y}
    found |= {
        "unheld_weight": solution.loaded.imbalance,
        "toppling": toppling(solution),
        "phase_sets": solution.response.sets,
    }
    found["synchronisation"] = solution.response.hold.load
    if "goods_mass" in batch or "goods_friction" in batch:
        found |= goods.conveyed(batch, solution.motion[solution.goods])
    parts = eta.view(np.float64).reshape(solution.size, -1, 2)
    damper_power = batch["speed"] ** 2 / 2 * (parts * (solution.modes.damping @ parts)).sum(axis=(1, 2))
    found |= _of_rotors(solution, damper_power + found.get("goods_power", 0.0))
    motors, travels = start.evaluate(solution, damper_power) if start.has_motors(solution.system, batch) else ({}, {})
    return found | motors | _of_mounts(solution, travels), travels


def in_parts(system: System, batch: Batch) -> Iterator[Batch]:
    """Yield a batch in parts that are small enough to solve at once."""
    sites = 2 * (len(system.mounts) + len(system.rotors) + len(system.bodies)) + len(system.points) + len(system.forces)
    step, size = max(1, _ELEMENTS_AT_ONCE // (18 * len(system.bodies) * sites)), len(batch["speed"])
    curves = {mount.name("curve") for mount in system.mounts}
    for first in range(0, size, step):
        yield {name: values if name in curves else values[first : first + step] for name, values in batch.items()}


def evaluate(system: System, batch: Batch) -> dict[str, Array]:
    """Return all outputs and conditions of a batch of designs."""
    parts = [outputs_of(Solution(system, part))[0] for part in in_parts(system, batch)]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]} if parts[1:] else parts[0]
