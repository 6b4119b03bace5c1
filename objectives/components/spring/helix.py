"""The physics of a helical compression spring.

Each array holds one value for each design of a batch, in SI.

    d, D, C   the wire's diameter, the mean coil diameter, and the spring index D/d
    n, L0     the active coils and the free length
    G, E      the shear modulus and Young's modulus
    rho, Sut  the density and the tensile strength
    nu        the buckling length over the spring's own, which depends on its seating (end condition)
    rate      the axial stiffness

The material is an index into the steels. `HOT` is hot-coiled bar, and the others are wire. Surge is a resonance of the
coils, and a swing is an amplitude. The sources are EN 13906-1, Shigley and Haringx; see docs/machines/coil-spring.md.
"""

from typing import NamedTuple

import numpy as np

from objectives.components.spring import steel
from objectives.components.spring.steel import HOT, STAINLESS
from objectives.machine import Array, Batch, Index, Mask

SURFACES = ("peened", "plain")
ENDS = ("ground", "unground")
# ν, the buckling length over the spring's own, by EN 13906-1.
SEATINGS = {"swaying": 1.0, "plates": 0.5, "plate-and-pivot": 0.7, "pivots": 1.0, "one-end-free": 2.0}

WIRE_SAFETY, BAR_SAFETY = 1.2, 2.0
"""The usual least safety factors against fatigue. The data for hot-coiled bar hold for only two million cycles."""
WIRE_SURGE = 13.0  # the usual least surge frequency of a wire spring, over the load's frequency
ALLOY_UTILISATION = 1.3  # our own limit on fatigue utilisation in alloy wires, which are stronger than our curve
MOST_BUCKLING = 0.8  # our own limit on the buckling ratio, as real ends are seldom as square as the theory's
MOST_SAFETY = 1000.0  # a cap on the safety factor, which stands for "no swing to speak of"

_SOLID_STRESS = 0.56  # the stress allowed when solid, over the tensile strength, by EN 13906-1
_LEAST_RANGE = 0.01  # a floor on the allowed stress range over the curve's ceiling, to keep the utilisation finite
_MOST_AMPLIFICATION = 1000.0  # a cap for a load on a surge mode itself, where the formula has no bound
_NU = np.array(list(SEATINGS.values()))
_MOST_UTILISATION = np.array([ALLOY_UTILISATION if name in steel.ALLOYS else 1.0 for name in steel.MATERIALS])


def _cube(x: Array) -> Array:
    """Return x³, several times quicker than NumPy's power does."""
    return x * x * x


def end_coils(material: Array | Index) -> Array:
    """Return the total coils less the active ones, for an index into the steels."""
    return np.where(material == HOT, 1.5, 2.0)


class Coil(NamedTuple):
    """The sizes and materials of a batch of springs. `L0` is NaN where not given, and `Sut` for hot-coiled bar."""

    d: Array
    D: Array
    n: Array
    L0: Array
    material: Index
    peened: Mask
    G: Array
    E: Array
    rho: Array | float
    Sut: Array
    nu: Array | float
    rate: Array
    solid_length: Array

    @property
    def surge(self) -> Array:
        """The lowest surge mode in rad/s, between two flat plates."""
        return self.d / (self.n * self.D**2) * np.sqrt(self.G / (2 * self.rho))

    def amplification(self, speed: Array) -> Array:
        """Return the swing of its force at this speed, over that of a massless spring."""
        return np.minimum(1 / np.abs(np.sinc(speed / self.surge)), _MOST_AMPLIFICATION)

    def lateral_rate(self, force: Array) -> Array:
        """Return Haringx's lateral rate under an axial force, with parallel ends. It is 0 once it has buckled."""
        L, B, S, qL = self._column(force)
        # His formula with the force divided out, so that it also holds for none.
        x = qL / 2
        bending = np.where(x < 1e-2, 1 / 3 + 2 * x**2 / 15, (np.tan(x) - x) / _cube(np.maximum(x, 1e-2)))
        return np.where(qL >= np.pi, 0.0, 1 / (L / S + (1 + force / S) ** 2 * _cube(L) * bending / (4 * B)))

    def buckling_ratio(self, force: Array) -> Array:
        """Return ν qL/π of Haringx's column under this force. At 1 the spring buckles on its seating."""
        return self.nu * self._column(force)[3] / np.pi

    def solid_ratio(self, force: Array) -> Array:
        """Return the travel under `force`, over that which closes the coils."""
        travel = self.L0 - self.solid_length
        return force / (self.rate * np.where(travel > 0, travel, np.nan))

    def length(self, force: Array) -> Array:
        """Return the length under `force`, which is never less than the solid length."""
        return np.maximum(self.L0 - np.maximum(force, 0) / self.rate, self.solid_length)

    def _column(self, force: Array) -> tuple[Array, Array, Array, Array]:
        """Return the equivalent column: its length L, its bending and shear stiffnesses B and S, and qL.

        q is the wavenumber of its deflection, so that a column with pinned ends buckles at qL = π.
        """
        R, F, L = self.rate, np.maximum(force, 0), self.length(force)
        B, S = R * L * self.D**2 / (2 * (1 + 2 * self.G / self.E)), R * L * self.E / self.G
        return L, B, S, L * np.sqrt(F * (1 + F / S) / B)


def coil_of(batch: Batch) -> Coil:
    """Return the springs of a batch. By default wire is plain, bar is peened, and the ends are ground and may sway."""
    d, D, n = (batch[name] for name in ("wire_diameter", "coil_diameter", "active_coils"))
    material, surface = batch["material"].astype(np.intp), batch.get("surface")
    hot, G = material == HOT, batch.get("shear_modulus", steel.SHEAR_MODULUS[material])
    unground = batch.get("ends", 0.0) == ENDS.index("unground")
    # By EN 13906-1, grinding takes 0.3 of a coil from bar; unground ends add 1.1 to bar, and 1.5 to wire.
    solid_coils = n + end_coils(material) + np.where(hot, -0.3 + 1.4 * unground, 1.5 * unground)
    return Coil(
        d,
        D,
        n,
        batch.get("free_length", np.full(len(d), np.nan)),
        material,
        hot if surface is None else surface == SURFACES.index("peened"),
        G,
        batch.get("elastic_modulus", steel.ELASTIC_MODULUS[material]),
        batch.get("density", steel.DENSITY),
        batch.get("tensile_strength", steel.tensile_strength(material, d)),
        _NU[np.asarray(batch.get("seating", 0), np.intp)],
        rate=G * d / (8 * n * _cube(D / d)),
        solid_length=solid_coils * d,
    )


class Duty(NamedTuple):
    """The load on one spring. Its forces are the rate times the travel, and `amplification` acts on their swing."""

    min_force: Array
    max_force: Array
    amplification: Array | float = 1.0
    side_amplitude: Array | None = None
    side_phase: Array | float = 0.0
    overload_force: Array | None = None


def _stresses(coil: Coil, duty: Duty) -> dict[str, Array]:
    """Return the stresses, and each over what the steel bears. A `moment` is twice the torque in the wire."""
    d, D, hot, C = coil.d, coil.D, coil.material == HOT, coil.D / coil.d
    per_moment = 8 / (np.pi * _cube(d))
    corrected = (4 * C + 2) / (4 * C - 3) * per_moment  # with Bergsträsser's factor
    mean = (duty.max_force + duty.min_force) / 2
    swing = duty.amplification * np.abs(duty.max_force - duty.min_force) / 2
    lateral_rate, moment_swing = coil.lateral_rate(mean), swing * D
    if duty.side_amplitude is not None:
        side = duty.side_amplitude * (np.abs(mean) + lateral_rate * (coil.length(mean) - d))
        side = np.where(duty.side_amplitude > 0, side, 0.0)
        # Of the two sides of a coil, the worse is that on which the two swings add.
        moment_swing = np.hypot(moment_swing + side * np.abs(np.cos(duty.side_phase)), side * np.sin(duty.side_phase))
    low, high = corrected * (mean * D - moment_swing), corrected * (mean * D + moment_swing)

    curve, is_steady = steel.fatigue_curve(coil.material, coil.peened, d), moment_swing <= 1e-12 * mean * D
    allowed = curve.allowed_range(low)
    bar_safety = np.where(allowed > 0, allowed / (high - low), 0.0)
    safety = np.where(hot, bar_safety, steel.goodman_safety(coil.Sut, coil.peened, low, high))
    utilisation = np.maximum((high - low) / np.maximum(allowed, _LEAST_RANGE * curve.ceiling), high / curve.ceiling)
    has_curve = np.where((coil.material == STAINLESS) & ~is_steady, np.nan, 1.0)

    force, moment = mean + swing, mean * D + moment_swing
    if duty.overload_force is not None:
        force, moment = np.maximum(force, duty.overload_force), np.maximum(moment, duty.overload_force * D)
    # Presetting relieves the peak that the wire's curvature causes, so only the direct shear is added.
    in_wire = per_moment * (moment + force * d / 2) / (steel.PRESET[coil.material] * coil.Sut)
    solid_stress = per_moment * coil.rate * np.maximum(coil.L0 - coil.solid_length, 0) * D
    return {
        "max_stress": high,
        "stress_amplitude": (high - low) / 2,
        "lateral_rate": lateral_rate,
        "fatigue_safety": has_curve * np.minimum(safety, MOST_SAFETY) + 0 * high,  # NaN where the stress is
        "fatigue_utilisation": has_curve * np.where(is_steady, 0.0, utilisation),
        "static_utilisation": np.where(hot, corrected * moment / curve.ceiling, in_wire),
        "set_ratio": np.where(hot, 0.0, corrected * moment / (steel.AS_WOUND[coil.material] * coil.Sut)),
        "solid_stress": solid_stress,
        "solid_stress_ratio": solid_stress / np.where(hot, curve.ceiling, _SOLID_STRESS * coil.Sut),
    }


def _surge_clearance(ratio: Array) -> Array:
    """Return the relative distance of the nearest surge mode from the speed, or from twice the speed."""
    first = np.array([ratio, ratio / 2])
    return np.asarray(np.abs(np.maximum(np.round(1 / first), 1) * first - 1).min(axis=0))


def loaded(coil: Coil, duty: Duty, speed: Array | None = None) -> dict[str, Array]:
    """Return every output and condition of a spring under its duty, by the spring's own names."""
    d, D, n, L0, material = coil[:5]
    hot, found = material == HOT, _stresses(coil, duty)
    least, most = np.minimum(duty.min_force, duty.max_force), np.maximum(duty.min_force, duty.max_force)
    wire_range = np.minimum(d / steel.THINNEST[material] - 1, 1 - d / steel.THICKEST[material])
    has_data = coil.peened | ~hot
    known = np.where((wire_range >= -1e-12) & (d < D) & has_data, 1.0, np.nan)
    found |= {name: known * found[name] for name in ("fatigue_safety", "fatigue_utilisation", "static_utilisation")}
    size = np.maximum(np.maximum(most, -least), 1e-300)
    range_reserve = _MOST_UTILISATION[material] / np.maximum(found["fatigue_utilisation"], 1 / MOST_SAFETY)
    found |= {
        "rate": coil.rate,
        "surge_frequency": coil.surge,
        "solid_length": coil.solid_length,
        "outer_diameter": D + d,
        "coil_index": D / d,
        "mass": coil.rho * np.pi**2 / 4 * d**2 * D * (n + end_coils(material)),
        "buckling_ratio": coil.buckling_ratio(most),
        "solid_ratio": coil.solid_ratio(most),
        "wire_range": wire_range,
        "fatigue_data": np.where(has_data, 1.0, -1.0),
        "coil_gap": L0 / coil.solid_length - 1,
        "helix_angle": np.arctan((d + (L0 - coil.solid_length) / n) / (np.pi * D)),
        "force_order": (duty.max_force - duty.min_force) / size,
        "contact": least / size,
        "fatigue_reserve": found["fatigue_safety"] / np.where(hot, BAR_SAFETY, WIRE_SAFETY),
        "fatigue_range_reserve": np.where(hot, MOST_SAFETY, range_reserve),
    }
    if duty.overload_force is not None:
        found["overload_solid_ratio"] = coil.solid_ratio(duty.overload_force)
        found["overload_buckling_ratio"] = coil.buckling_ratio(duty.overload_force)
    if speed is not None:
        ratio = found["surge_ratio"] = found["surge_frequency"] / speed
        found["surge_clearance"] = _surge_clearance(ratio)
        found["surge_reserve"] = ratio / WIRE_SURGE + np.where(hot, 1.0, 0.0)
    return found
