"""All outputs and conditions of a batch of sprung systems, from their `Solution`.

A phasor u stands for the motion Re(u e^{iωt}), and has the shape (3, designs).
"""

from collections.abc import Iterator

import numpy as np

from objectives.components.conveying.transport import acceleration_ratio
from objectives.components.shaker import Phasors
from objectives.components.shaker.orbit import ellipse, throw_number
from objectives.machine import Array, Batch
from objectives.machines.sprung_system import goods, start
from objectives.machines.sprung_system.body import GROUND
from objectives.machines.sprung_system.mount import Loading
from objectives.machines.sprung_system.solution import Solution
from objectives.machines.sprung_system.structure import Shaft, Side, System

_ELEMENTS_AT_ONCE = 300_000  # of the largest array for the designs that are solved together, so that it stays in cache


def orbit(batch: Batch, u: Phasors, is_on_deck: bool) -> dict[str, Array]:
    """Return a point's outputs but its conveying speed, by its own names."""
    stroke, angle = ellipse(u[0], u[2])
    throw = goods.throw_number_at(batch, u) if is_on_deck else throw_number(u[2], batch["speed"], 0.0)
    found = {"stroke": stroke, "throw_angle": angle, "throw_number": throw}
    return found | {"minor_stroke": goods.minor_stroke(u), "side_stroke": 2 * np.abs(u[1])}


def _of_bodies(solution: Solution) -> dict[str, Array]:
    """Return the outputs of the bodies and of their points."""
    system, batch, found = solution.system, solution.batch, dict[str, Array]()
    for body, inertia, turning in zip(
        system.bodies, solution.own_inertias, solution.motion[solution.rotations], strict=True
    ):
        found |= body.evaluate(inertia, np.abs(turning))
    for point, u in zip(system.points, solution.motion[solution.points], strict=True):
        found |= point.prefixed(orbit(batch, u, point.body == 0))
        if point.body == 0 and "goods_friction" in batch:
            found[point.name("conveying_speed")] = goods.conveyed(batch, u)["conveying_speed"]
    return found | {"acceleration_ratio": acceleration_ratio(found[system.bodies[0].name("stroke")], batch["speed"])}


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
    return np.asarray(sum((*solution.on_ground(solution.spring_forces).values(), *pushing), still))


def _of_mounts(solution: Solution, travels: dict[str, Array]) -> dict[str, Array]:
    """Return the outputs of the mounts, with these travels at each place."""
    found, loaded = dict[str, Array](), solution.loaded
    for mount, own in zip(solution.system.mounts, solution.mount_places, strict=True):
        loading = Loading(
            sag=loaded.sag.T[own],
            empty_sag=solution.empty.sag.T[own],
            static_force=-loaded.forces[..., 2].T[own],
            rate=solution.springing.rate.T[own],
            motion=solution.motion[own],
            force=solution.spring_forces[own],
            when_empty=solution.when_empty,
            travels={name: values[own] for name, values in travels.items()},
        )
        found |= mount.evaluate(solution.batch, loading, solution.inertias[mount.upper].mass)
    return found


def _portions(batch: Batch, shaft: Shaft) -> list[Array | float]:
    """Return each rotor's portion of its shaft's power. Of geared ones, those that have a motor give it all."""
    for name in ("rated_power", "torque_slope"):
        sizes = [batch.get(side.rotor.name(name), 0.0) for side in shaft]
        if any(side.rotor.name(name) in batch for side in shaft):
            return [size / sum(sizes) for size in sizes]
    return [1 / len(shaft)] * len(shaft)


def phase_shifts(solution: Solution, phases: Array) -> dict[str, Array]:
    """Return each rotor's phase shift, in any turn, by its label. `phases` has a row for each shaft."""
    batch = solution.batch
    sides = {
        side: phases[k] + batch.get(side.rotor.name("phase"), 0.0)
        for k, own in enumerate(solution.shafts)
        for side in own
    }
    first = next(iter(sides.values()), 0.0)
    return {rotor.label: own - (sides[Side(rotor, 1)] if sign < 0 else first) for (rotor, sign), own in sides.items()}


def _of_rotors(solution: Solution, shared_power: Array) -> dict[str, Array]:
    """Return the outputs of the rotors and `mean_power`. The motors share the power of the dampers and the material."""
    batch, found, total = solution.batch, dict[str, Array](), shared_power
    shifts = phase_shifts(solution, solution.response.phases.T)
    for shaft, share in zip(solution.shafts, solution.shares.T, strict=False):
        friction = sum(side.rotor.bearing_power(batch) for side in shaft)
        total = total + friction
        for (rotor, sign), portion in zip(shaft, _portions(batch, shaft), strict=True):
            if sign > 0:
                found |= rotor.evaluate(batch, portion * (share * shared_power + friction), shifts[rotor.label])
    return found | {"mean_power": total, **(start.swing_ratios(solution) if solution.shafts else {})}


def outputs_of(solution: Solution) -> tuple[dict[str, Array], dict[str, Array]]:
    """Return all outputs and conditions, and the travels at each place in the start and the stop."""
    batch, eta = solution.batch, solution.response.eta
    x, y, z = np.abs(base_forces(solution))
    found = _of_bodies(solution) | _of_modes(solution) | {"base_force": z, "base_force_x": x, "base_force_y": y}
    found |= {"unheld_weight": solution.loaded.imbalance, "phase_sets": solution.response.sets}
    found["synchronisation"] = solution.response.holds[:, 0]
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
