"""The solution of a batch of sprung systems: their inertias, their state at rest, their modes and their steady motion.

This file lays a `System` and its parameters out as arrays, for the kernels of geometry.py, statics.py, modes.py and
response.py. Those know no names, so one compilation serves every structure. A place is one of a mount's one or two.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from objectives.components.shaker import Phasors
from objectives.components.shaker.declarations import LEAST_EMPTY_SHARE
from objectives.machine import GRAVITY, Array, Batch
from objectives.machines.sprung_system import goods
from objectives.machines.sprung_system.body import GROUND, Inertia, place_of
from objectives.machines.sprung_system.geometry import Site, rows_of
from objectives.machines.sprung_system.modes import Modes, Springing, modes_of
from objectives.machines.sprung_system.response import Drive, Response, response_of, size_of, without_round_off
from objectives.machines.sprung_system.statics import Equilibrium, Places, equilibrium
from objectives.machines.sprung_system.structure import Shaft, Side, System

_COIL_PASSES = 3  # a coil's lateral rate depends on its load, which depends on that rate only a little


class Solution:
    """The solved designs of a batch. Each stage is worked out when it is first asked for.

    `sites` are, in this order: the mounts' places, the points, the bulk material, each rotor's sides, and the forces.
    """

    def __init__(self, system: System, batch: Batch) -> None:
        self.system, self.batch, self.size = system, batch, len(batch["speed"])
        self.shafts, self.coils = system.shafts(batch), [mount.coil(batch) for mount in system.mounts]
        self.sites, self.mount_places, counts = list[Site](), list[slice](), []
        for mount in system.mounts:
            places, tilt = mount.places(batch), batch[mount.name("tilt")]
            self.mount_places.append(self._added([Site(at, mount.upper, mount.lower, tilt) for at, _ in places]))
            counts += [count for _, count in places]
        self.places, self.counts = slice(len(counts)), self._columns(counts)
        self.points = self._added([Site(place_of(point, batch), point.body) for point in system.points])
        self.goods = self._added([Site(goods.place(system.bodies[0], batch), 0)]).start
        sides = (side for shaft in self.shafts for side in shaft)
        self._sides = {
            own: self._added([Site(own.rotor.place(batch, own.sign), own.rotor.body)]).start for own in sides
        }
        self._forces = self._added([Site(place_of(force, batch), force.upper, force.lower) for force in system.forces])
        self.rotations = slice(len(self.sites), None)

    def _added(self, sites: list[Site]) -> slice:
        """Add some sites, and return where they are among all."""
        self.sites += sites
        return slice(len(self.sites) - len(sites), len(self.sites))

    def _columns(self, columns: Sequence[Array | float]) -> Array:
        """Return an array of the shape (designs, columns)."""
        table = np.empty((self.size, len(columns)))
        for k, column in enumerate(columns):
            table[:, k] = column
        return table

    def by_place(self, values: Sequence[Array | float]) -> Array:
        """Return a value of each mount at each of its places, as (designs, places)."""
        pairs = zip(values, self.mount_places, strict=True)
        return self._columns([value for value, places in pairs for _ in range(places.start, places.stop)])

    def _of_mounts(self, name: str) -> Array:
        """Return a parameter of the mounts at each place, or NaN where it is not given."""
        return self.by_place([self.batch.get(mount.name(name), np.nan) for mount in self.system.mounts])

    def of_shafts(self, name: str) -> Array:
        """Return the sum of a parameter over the rotors of each shaft, as (designs, shafts)."""
        return self._columns([sum(self.batch.get(side.rotor.name(name), 0.0) for side in own) for own in self.shafts])

    @cached_property
    def own_inertias(self) -> list[Inertia]:
        """The inertia of each body, as the study gives it."""
        angle = goods.deck_angle(self.batch)
        return [body.inertia(self.batch, 0.0 if k else angle) for k, body in enumerate(self.system.bodies)]

    @cached_property
    def inertias(self) -> list[Inertia]:
        """The inertia of all that vibrates with each body: each `vibrator_mass` too, and the coupled material."""
        inertias = list(self.own_inertias)
        for (rotor, _), site in self._sides.items():
            if (mass := self.batch.get(rotor.name("vibrator_mass"))) is not None:
                inertias[rotor.body] = inertias[rotor.body].with_point_mass(mass, self.sites[site].place)
        if "goods_coupling" in self.batch:
            inertias[0] = inertias[0].with_point_mass(goods.masses(self.batch)[1], self.sites[self.goods].place)
        return inertias

    @cached_property
    def when_empty(self) -> Array:
        """The vibrating mass of the first body over its empty one."""
        empty, vibrating, _ = goods.masses(self.batch)
        mass = self.inertias[0].mass
        return np.asarray(mass / np.maximum(mass - vibrating + empty, LEAST_EMPTY_SHARE * mass))

    @cached_property
    def _rows(self) -> Array:
        return rows_of(self.inertias, self.sites)

    def _weights(self, material: Array) -> Array:
        """Return the loads of gravity on the coordinates, with this mass of material. A free body has no weight."""
        loads = np.zeros((self.size, 6 * len(self.inertias)))
        for body in self.system.held:
            loads[:, 6 * body + 2] = -GRAVITY * np.sqrt(self.inertias[body].mass)
        if 0 in self.system.held and "goods_mass" in self.batch:
            loads -= (GRAVITY * (material - goods.masses(self.batch)[1]))[:, None] * self._rows[:, self.goods, 2]
        return loads

    @cached_property
    def _at_rest(self) -> tuple[Places, Equilibrium]:
        """The springs under the full load, and their state."""
        curves = [self.batch.get(mount.name("curve"), np.empty((0, 2))) for mount in self.system.mounts]
        ends = np.cumsum([0, *map(len, curves)])
        spans = [
            (ends[k], max(ends[k], ends[k + 1] - 1))
            for k, own in enumerate(self.mount_places)
            for _ in range(own.start, own.stop)
        ]
        places = Places(
            self.counts,
            self._of_mounts("stiffness"),
            self._of_mounts("lateral_stiffness"),
            np.array(spans, dtype=np.intp).reshape(-1, 2),
            np.concatenate([np.empty((0, 2)), *curves]),
        )
        mounts = zip(self.system.mounts, self.mount_places, self.coils, strict=True)
        coils = [(mount, own, coil) for mount, own, coil in mounts if coil]
        for _, own, coil in coils:
            places.rate[:, own] = places.lateral_rate[:, own] = coil.rate[:, None]
        loads = self._weights(goods.masses(self.batch)[2])
        found = equilibrium(self._rows, places, loads)
        for _ in range(_COIL_PASSES if coils else 0):
            for mount, own, coil in coils:
                force = self.batch.get(mount.name("preload"), -found.forces[:, own, 2].T)
                places.lateral_rate[:, own] = np.atleast_2d(coil.lateral_rate(np.nan_to_num(force))).T
            found = equilibrium(self._rows, places, loads)
        return places, found

    @property
    def loaded(self) -> Equilibrium:
        """The state at rest under the full load."""
        return self._at_rest[1]

    def static_motion(self, sites: slice) -> Array:
        """Return how far some sites have moved under the full load, as (designs, sites, 3)."""
        return np.asarray(np.einsum("dsac,dc->dsa", self._rows[:, sites], self.loaded.u))

    @cached_property
    def empty(self) -> Equilibrium:
        """The state at rest without the material, which only coil springs are judged in."""
        if "goods_mass" not in self.batch or not any(self.coils):
            return self.loaded
        return equilibrium(self._rows, self._at_rest[0], self._weights(goods.masses(self.batch)[0]))

    @cached_property
    def springing(self) -> Springing:
        """The springs in motion."""
        rate, lateral = self.loaded.rate, self._at_rest[0].lateral_rate
        factor, damping = self._of_mounts("dynamic_factor"), self._of_mounts("damping")
        return Springing(self.counts, factor * rate, factor * lateral, damping, damping * lateral / rate)

    @cached_property
    def modes(self) -> Modes:
        """The undamped modes."""
        return modes_of(self._rows, self.springing, self.batch["damping_ratio"])

    @cached_property
    def static_moments(self) -> dict[Side, Phasors]:
        """The phasor of each unbalance, of the shape (3, designs)."""
        return {side: side.rotor.static_moment(self.batch, side.sign) for side in self._sides}

    def _on_modes(self, site: int, force: Phasors | Array) -> Phasors:
        """Return the loads on the modes of a force at a site, as (designs, modes)."""
        rows = self.modes.rows[:, site]
        return np.asarray(sum(force[axis, :, None] * rows[:, axis] for axis in range(3)), dtype=np.complex128)

    @cached_property
    def moments(self) -> Phasors:
        """Each shaft's static moment, as (designs, shafts, modes). With no rotor, there is one shaft with none."""
        moments = np.zeros((self.size, max(len(self.shafts), 1), self.modes.natural.shape[1]), np.complex128)
        for k, shaft in enumerate(self.shafts):
            for side in shaft:
                moments[:, k] += self._on_modes(self._sides[side], self.static_moments[side])
        return moments

    @cached_property
    def shares(self) -> Array:
        """Each shaft's share of any common load: by the slopes of their motors, or equal if those are not given."""
        slopes = self.of_shafts("torque_slope")
        weights = slopes if slopes.size and slopes.all() else np.ones((self.size, max(len(self.shafts), 1)))
        return np.asarray(weights / weights.sum(axis=1, keepdims=True))

    def is_free(self, shaft: Shaft) -> bool:
        """Return whether a shaft is one rotor that finds its own phase."""
        return not shaft[0].rotor.is_geared(self.batch)

    @cached_property
    def bearing_powers(self) -> Array:
        """The power that the bearings of each shaft take, as (designs, shafts)."""
        return self._columns([sum(side.rotor.bearing_power(self.batch) for side in own) for own in self.shafts])

    @property
    def shares_friction(self) -> bool:
        """Whether the bearings' friction counts in the motors' shares: if there are several, and it is known of all."""
        return len(self.shafts) > 1 and all(rotor.name("bearing_bore") in self.batch for rotor in self.system.rotors)

    @cached_property
    def drive(self) -> Drive:
        """The shafts' loads and motors. The forces keep time with the first shaft. Unequal friction is a bias."""
        speed, free = self.batch["speed"], [k for k, shaft in enumerate(self.shafts) if self.is_free(shaft)]
        loads = self.moments * speed[:, None, None] ** 2
        for site, force in enumerate(self.system.forces, self._forces.start):
            loads[:, 0] += self._on_modes(site, force.amplitude(self.batch))
        excess = np.arange(loads.shape[1]) == (free[0] if free else 0)
        bias = self.batch["torque_mismatch"][:, None] * (excess - self.shares)
        if self.shares_friction:
            friction = self.bearing_powers / speed[:, None]
            bias -= friction - self.shares * friction.sum(axis=1, keepdims=True)
        pairs = np.array([k - 1 for k in free if self.shafts[k][0].sign < 0], dtype=np.intp)
        return Drive(speed, loads, self.shares, bias, self.batch.get("phase_set", np.ones(self.size)), pairs)

    @cached_property
    def response(self) -> Response:
        """The steady motion."""
        return response_of(self.modes, self.drive)

    def motion_in(self, eta: Phasors, sites: slice = slice(None)) -> Phasors:
        """Return the phasors of the sites' motions for these modal amplitudes, as (sites, 3, designs)."""
        rows = self.modes.rows[:, sites]
        parts = rows.reshape(self.size, -1, eta.shape[1]) @ eta.view(np.float64).reshape(self.size, -1, 2)
        return np.ascontiguousarray(parts.view(np.complex128).reshape(self.size, -1).T).reshape(-1, 3, self.size)

    @cached_property
    def motion(self) -> Phasors:
        """The phasors of each site's steady motion, and then of each body's rotation, as (sites, 3, designs)."""
        motion = self.motion_in(self.response.eta)
        return without_round_off(motion, size_of(motion))

    @cached_property
    def spring_forces(self) -> Phasors:
        """The phasors of the tension in one spring at each place, along its x′, y and z′, as (places, 3, designs).

        A damping ratio ζ acts on the mode Ω as its springs would with their stiffness times 1 + 2 i ζ ω/Ω. The surge of
        a coil spring raises its force.
        """
        speed, natural, springs = self.batch["speed"], self.modes.natural, self.springing
        loss = 2 * (self.batch["damping_ratio"] * speed)[:, None] / np.where(natural > 0, natural, np.inf)
        motion, lagging = self.motion[self.places], self.motion_in(1j * loss * self.response.eta, self.places)
        surge = self.by_place([coil.amplification(speed) if coil else 1.0 for coil in self.coils]).T
        rates = np.stack([springs.lateral_rate.T, springs.lateral_rate.T, springs.rate.T], axis=1)
        dampers = np.stack([springs.lateral_damping.T, springs.lateral_damping.T, springs.damping.T], axis=1)
        forces = rates * (motion + lagging) + 1j * speed * dampers * motion
        forces[:, 2] += (surge - 1) * rates[:, 2] * motion[:, 2]
        return np.asarray(forces)

    def on_ground(self, forces: Phasors | Array) -> dict[int, Phasors]:
        """Return the force of each place on the ground, in the machine's axes, from one spring's `forces`."""
        found = {}
        for k, site in enumerate(self.sites[self.places]):
            if site.lower == GROUND:
                (x, y, z), cos, sin = self.counts[:, k] * forces[k], np.cos(site.tilt), np.sin(site.tilt)
                found[k] = np.array([x * cos + z * sin, y, z * cos - x * sin])
        return found
