"""The anti-resonance machine's steady response to loads that turn at the frequency Ω.

In this machine platforms 1 and 2 stand on springs on platform 3, and a rotor on platform 2 drags loose loads round a
race until they jam at a resonance's frequency. n(Ω) is the rotor speed that keeps them at Ω, and a fold is a maximum or
a minimum of that curve. See docs/machines/anti-resonance.md.

n13, n23 and n3 are the scaled natural frequencies of the springs from platform 1 to 3, from 2 to 3, and from 3 to the
ground, and h13, h23 and h3 are their dampings. ρ1 and ρ3 are the mass of platform 2 with its loads over those of
platforms 1 and 3. β is the drag on the loads, and S their unbalance over that of all in one place. v1, v2 and v3 are
the platforms' scaled complex amplitudes. With the complex stiffness c13 = n13² + 2i h13 Ω, and c23 and c3 likewise:

    | a1        0      −ρ3 c13 | |v1|   |  0   |        a1 = ρ1 c13 − Ω²
    | 0         a2     −ρ3 c23 | |v2| = | S Ω² |        a2 = c23 − Ω²
    | −ρ1 c13   −c23   a3      | |v3|   |  0   |        a3 = c3 + ρ3 (c13 + c23) − Ω²

`minor` is that of a2. The balance of the drag's power and the dampers' gives n(Ω) = Ω − S Ω² Im v2/(2β). A batch maps
each parameter's name to an array with one value for each design, in SI units.
"""

import math
from typing import NamedTuple

import numpy as np

from objectives.machine import Array, Batch
from objectives.machines.anti_resonance.scaling import as_scaled
from objectives.numerics.compilation.kernels import Record, inlined, jitable, record
from objectives.numerics.roots import bisect

_STEP = 0.15  # a scan's step over the distance to the nearest pole, so that several points fall on each peak
_NARROWEST = 1e-10  # a relative width of a peak, below which round-off would decide the folds
_MOST_POINTS = 20_000  # the most points in a scan, which bounds its cost
_JAM_HALVINGS, _FOLD_HALVINGS = 54, 32
"""The bisections for a jam frequency and for a fold. Both reach round-off: n is flat at a fold, so it has twice as many
correct digits as Ω.
"""


class Screen(NamedTuple):
    """One design's scaled parameters: natural frequencies, dampings, mass ratios, drag, speed and unbalance."""

    n13: float
    n23: float
    n3: float
    h13: float
    h23: float
    h3: float
    rho1: float
    rho3: float
    beta: float
    n: float
    S: float


FIELDS = Screen._fields


class Point(NamedTuple):
    """The value and the slope of n(Ω) at one frequency, and an estimate of the distance to the nearest pole."""

    n: float
    slope: float
    pole_distance: float


class Scan(NamedTuple):
    """Points of the curve, close enough together that the slope changes sign at most once between two."""

    omega: list[float]
    slope: list[float]
    resolved: bool


@inlined
def screen_of(d: Record) -> Screen:
    """Return the scaled parameters from a design's record."""
    return Screen(d.n13, d.n23, d.n3, d.h13, d.h23, d.h3, d.rho1, d.rho3, d.beta, d.n, d.S)


def single_screen(design: Batch) -> Screen:
    """Return the scaled parameters of the one design in a physical or scaled batch, for use from Python."""
    return screen_of(record(as_scaled(design), FIELDS))


def resonances(values: Batch) -> Array:
    """Return the undamped natural frequencies, ascending, as an array of (3, designs).

    The stiffness matrix is made symmetric by the square roots of the masses.
    """
    k13, k23, rho1, rho3 = values["n13"] ** 2, values["n23"] ** 2, values["rho1"], values["rho3"]
    matrix = np.zeros((len(k13), 3, 3))
    matrix[:, 0, 0], matrix[:, 1, 1] = rho1 * k13, k23
    matrix[:, 2] = np.column_stack(
        [-np.sqrt(rho1 * rho3) * k13, -np.sqrt(rho3) * k23, values["n3"] ** 2 + rho3 * (k13 + k23)]
    )
    return np.sqrt(np.linalg.eigvalsh(np.nan_to_num(matrix, posinf=0, neginf=0))).T


@inlined
def _stiffness_terms(screen: Screen, omega: float) -> tuple[complex, complex, complex, complex, complex]:
    """Return the complex stiffnesses c13 and c23, and the diagonal of the dynamic stiffness matrix."""
    n13, n23, n3, h13, h23, h3, rho1, rho3, _, _, _ = screen
    c13, c23, c3 = n13**2 + 2j * h13 * omega, n23**2 + 2j * h23 * omega, n3**2 + 2j * h3 * omega
    return c13, c23, rho1 * c13 - omega**2, c23 - omega**2, c3 + rho3 * (c13 + c23) - omega**2


@jitable
def amplitudes(screen: Screen, omega: float) -> tuple[complex, complex, complex]:
    """Return the platforms' complex amplitudes v1, v2 and v3, by Cramer's rule."""
    c13, c23, a1, a2, a3 = _stiffness_terms(screen, omega)
    minor = a1 * a3 - screen.rho1 * screen.rho3 * c13**2
    drive = screen.S * omega**2 * inverse(a2 * minor - screen.rho3 * a1 * c23**2)
    return drive * screen.rho3 * c13 * c23, drive * minor, drive * a1 * c23


@inlined
def inverse(z: complex) -> complex:
    """Return 1/z. Unlike Numba's complex division, this gives NaN at zero and does not raise."""
    return z.conjugate() * (1 / (z.real**2 + z.imag**2))


@inlined
def point_at(screen: Screen, omega: float) -> Point:
    """Return the point of n(Ω) = Ω − S² Ω⁴ Im(minor/determinant)/(2β) at `omega`. A `d` is d/dΩ."""
    _, _, _, h13, h23, h3, rho1, rho3, beta, _, S = screen
    c13, c23, a1, a2, a3 = _stiffness_terms(screen, omega)
    dc13, dc23 = 2j * h13, 2j * h23
    da1, da2, da3 = rho1 * dc13 - 2 * omega, dc23 - 2 * omega, 2j * h3 + rho3 * (dc13 + dc23) - 2 * omega
    minor = a1 * a3 - rho1 * rho3 * c13 * c13
    dminor = da1 * a3 + a1 * da3 - 2 * rho1 * rho3 * c13 * dc13
    ddminor = 2 * (da1 * da3 - a1 - a3 - rho1 * rho3 * dc13 * dc13)
    scale = inverse(a2 * minor - rho3 * a1 * c23 * c23)
    first = (da2 * minor + a2 * dminor - rho3 * c23 * (da1 * c23 + 2 * a1 * dc23)) * scale
    coupling = 2 * a1 * dc23 * dc23 + 4 * da1 * c23 * dc23 - 2 * c23 * c23
    second = (a2 * ddminor + 2 * da2 * dminor - 2 * minor - rho3 * coupling) * scale
    ratio, dratio = (minor * scale).imag, ((dminor - minor * first) * scale).imag
    gain = S**2 * omega**3 / (2 * beta)
    nearness = max(first.real**2 + first.imag**2, math.sqrt(second.real**2 + second.imag**2))
    return Point(omega * (1 - gain * ratio), 1 - gain * (4 * ratio + omega * dratio), 1 / math.sqrt(nearness))


@jitable
def scan(screen: Screen, end: float) -> Scan:
    """Sample n(Ω) from 0 to `end`, in steps that shrink towards each pole, so that no peak is too narrow to be seen."""
    omega, slope = [0.0], [1.0]
    point = point_at(screen, 0.0)
    while omega[-1] < end:
        if not point.pole_distance > _NARROWEST * omega[-1] or len(omega) > _MOST_POINTS:
            return Scan(omega, slope, False)
        here = min(end, omega[-1] + _STEP * point.pole_distance)
        point = point_at(screen, here)
        omega.append(here)
        slope.append(point.slope)
        if len(omega) > 2 and 0 < slope[-2] / slope[-3] < 1 and 0 < slope[-2] / slope[-1] < 1:
            # The slope comes near zero and turns back, so two folds may lie between these points.
            turn = _turning_point(screen, omega[-3], omega[-1], math.copysign(1.0, slope[-2]))
            at = len(omega) - (2 if turn < omega[-2] else 1)
            omega.insert(at, turn)
            slope.insert(at, point_at(screen, turn).slope)
    return Scan(omega, slope, math.isfinite(slope[-1]))


@jitable
def _turning_point(screen: Screen, low: float, high: float, sign: float) -> float:
    """Return the frequency at which `sign` × the slope is least, by golden-section search."""
    golden = (math.sqrt(5) - 1) / 2
    inner = low + golden * (high - low)
    least = sign * point_at(screen, inner).slope
    for _ in range(22):  # narrows the interval 40 000 times
        other = low + high - inner
        value = sign * point_at(screen, other).slope
        if value < least:
            inner, other, least = other, inner, value
        low, high = (other, high) if other < inner else (low, other)
    return inner


@inlined
def _rises_as(omega: float, screen: Screen, rising: bool) -> bool:
    return (point_at(screen, omega).slope > 0) == rising


@jitable
def fold(screen: Screen, low: float, high: float) -> float:
    """Return the frequency between `low` and `high` at which the slope of n(Ω) changes sign, by bisection."""
    low, high = bisect(_rises_as, low, high, _FOLD_HALVINGS, (screen, not point_at(screen, low).slope > 0))
    return (low + high) / 2


@inlined
def _is_past_jam(omega: float, screen: Screen, rising: bool) -> bool:
    return (point_at(screen, omega).n < screen.n) != rising


@jitable
def jam_frequency(screen: Screen, low: float, high: float) -> float:
    """Return the frequency between two folds at which n(Ω) is the rotor's speed, by bisection."""
    rising = point_at(screen, low).n < point_at(screen, high).n
    low, high = bisect(_is_past_jam, low, high, _JAM_HALVINGS, (screen, rising))
    return (low + high) / 2
