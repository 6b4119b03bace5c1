"""The equations of an induction motor. See docs/machines/crank-press.md.

A motor given by its nameplate follows Kloss's torque curve. One given by its equivalent circuit has its exact steady
curve, and its flux dynamics as space vectors in the frame that turns with the supply.

Values are in SI, and frequencies in rad/s. A `design` is a record of one design's parameters, with NaN for those that
are not given, and a batch has an array for each parameter.

    p, omega0    the pole pairs and the supply frequency; the field turns at omega0/p
    s, sb        the slip, and the slip at the breakdown torque
    A, B         the constants of the steady torque curve, A s/(s² + 2 B s + sb²)
    U, u         the rms line voltage, and the amplitude of the phase voltage
    Rs, Rr       the resistances of the stator and the rotor; i_s and i_r are their currents
    Ls, Lr, Lm   their inductances, and the magnetizing inductance that both include
    r            the supply frequency over the nameplate's; above 1 the field is weakened
"""

import math
from typing import NamedTuple, TypeVar

import numpy as np

from objectives.machine import Array, Batch
from objectives.numerics.compilation.kernels import Record, inlined, jitable

CIRCUIT = (
    "line_voltage",
    "stator_resistance",
    "rotor_resistance",
    "stator_leakage_inductance",
    "rotor_leakage_inductance",
    "magnetizing_inductance",
)
NAMEPLATE = ("rated_power", "rated_speed", "breakdown_ratio")
FIELDS = ("pole_pairs", "supply_frequency", "rated_frequency", *CIRCUIT, *NAMEPLATE)
MAINS = (50, 60)  # Hz

_MOST_USUAL_SLIP = 0.15  # under 1 − 50/60, so that a nameplate's speed fits only one of the mains

Frequency = TypeVar("Frequency", Array, float)


@jitable
def _usual_frequency(supply: Frequency, turning: Frequency) -> Frequency:
    """Return the first mains frequency with a usual slip at `turning` (rated speed × pole pairs), or else `supply`."""
    found = supply
    for hertz in MAINS[::-1]:
        mains = 2 * math.pi * hertz
        # Arithmetic in place of a branch, so that it serves arrays and compiled scalars alike.
        fits = 1.0 * ((turning < mains * (1 - 1e-12)) & (turning >= mains * (1 - _MOST_USUAL_SLIP)))
        found = fits * mains + (1 - fits) * found
    return found


def rated_frequency(batch: Batch) -> Array:
    """Return the nameplate's frequency: as given, or else as its rated speed implies."""
    if "rated_frequency" in batch:
        return batch["rated_frequency"]
    return _usual_frequency(batch["supply_frequency"], batch["pole_pairs"] * batch["rated_speed"])


def continuous_torque(batch: Batch) -> Array:
    """Return a nameplate motor's continuous torque. Above its rated frequency, its power stays the rated one."""
    weakening = np.maximum(batch["supply_frequency"] / rated_frequency(batch), 1)
    return batch["rated_power"] / (batch["rated_speed"] * weakening)


class Motor(NamedTuple):
    """A motor's constants. Its steady torque is A s/(s² + 2 B s + sb²). A nameplate motor's circuit is NaN."""

    p: float
    omega0: float
    A: float
    B: float
    sb: float
    u: float  # the stator voltage's amplitude
    Rs: float
    Rr: float
    Ls: float
    Lr: float
    Lm: float


@jitable
def motor_of(design: Record) -> Motor:
    """Return the motor of a design record that has `FIELDS`."""
    p, omega0 = design.pole_pairs, design.supply_frequency
    Rs, Rr, Lm = design.stator_resistance, design.rotor_resistance, design.magnetizing_inductance
    Ls, Lr = Lm + design.stator_leakage_inductance, Lm + design.rotor_leakage_inductance
    if math.isnan(Lm):  # Kloss's curve
        rated = design.rated_frequency
        if math.isnan(rated):
            rated = _usual_frequency(omega0, p * design.rated_speed)
        ratio, r = design.breakdown_ratio, omega0 / rated
        sb = (1 - p * design.rated_speed / rated) * (ratio + math.sqrt(ratio**2 - 1)) / r
        A, B = 2 * ratio * design.rated_power / (design.rated_speed * max(r, 1.0) ** 2) * sb, 0.0
    else:  # by Thévenin's theorem, the rotor sees the stator as a source `share` × U behind the impedance Z
        share = 1j * omega0 * Lm / (Rs + 1j * omega0 * Ls)
        Z = 1j * omega0 * (Lr - Lm * share)
        sb = Rr / abs(Z)
        A, B = p * abs(share * design.line_voltage) ** 2 * sb / (omega0 * abs(Z)), sb * Z.real / abs(Z)
    return Motor(p, omega0, A, B, sb, math.sqrt(2 / 3) * design.line_voltage, Rs, Rr, Ls, Lr, Lm)


@inlined
def has_circuit(motor: Motor) -> bool:
    """Return whether the motor is given by its equivalent circuit."""
    return not math.isnan(motor.Lm)


@inlined
def steady_torque(motor: Motor, speed: float) -> tuple[float, float]:
    """Return the steady torque at this speed, and its derivative by the speed."""
    s = 1 - motor.p * speed / motor.omega0
    per = 1 / (s**2 + 2 * motor.B * s + motor.sb**2)
    return motor.A * s * per, motor.A * (s**2 - motor.sb**2) * per**2 * motor.p / motor.omega0


@jitable
def largest_torque(motor: Motor, low: float, high: float) -> float:
    """Return the largest magnitude of the steady torque between two speeds, as a motor or as a generator."""
    field = motor.omega0 / motor.p
    top, bottom = min(max((1 - motor.sb) * field, low), high), min(max((1 + motor.sb) * field, low), high)
    ends = max(abs(steady_torque(motor, low)[0]), abs(steady_torque(motor, high)[0]))
    return max(ends, steady_torque(motor, top)[0], -steady_torque(motor, bottom)[0])


@jitable
def breakdown_torque(motor: Motor) -> float:
    """Return the largest steady torque between standstill and the field's speed."""
    return largest_torque(motor, 0.0, motor.omega0 / motor.p)


@inlined
def flux_rates(motor: Motor, speed: float, stator: complex, rotor: complex) -> tuple[complex, complex, float]:
    """Return the rates of the stator's and the rotor's flux linkages, and the torque."""
    p, omega0, _, _, _, u, Rs, Rr, Ls, Lr, Lm = motor
    per = 1 / (Ls * Lr - Lm**2)
    i_s, i_r = (Lr * stator - Lm * rotor) * per, (Ls * rotor - Lm * stator) * per
    torque = 1.5 * p * (stator.conjugate() * i_s).imag
    return u - Rs * i_s - 1j * omega0 * stator, -Rr * i_r - 1j * (omega0 - p * speed) * rotor, torque


@jitable
def steady_fluxes(motor: Motor, speed: float) -> tuple[complex, complex]:
    """Return the stator's and the rotor's flux linkages in steady running at this speed."""
    p, omega0, _, _, _, u, Rs, Rr, Ls, Lr, Lm = motor
    per = 1 / (Ls * Lr - Lm**2)
    ratio = Rr * Lm * per / (Rr * Ls * per + 1j * (omega0 - p * speed))
    stator = u / (Rs * (Lr - Lm * ratio) * per + 1j * omega0)
    return stator, ratio * stator
