"""The platforms' response to jammed loads, and the folds of n(Ω). Symbols: docs/machines/anti-resonance.md."""

import math
from typing import NamedTuple

import numpy as np

from objectives.machine import Array, Batch
from objectives.numerics.compilation.kernels import Record, inlined, jitable

FIELDS = ("n13", "n23", "n3", "h13", "h23", "h3", "rho1", "rho3", "beta", "n", "S")

_STEP = 0.15  # of the distance to the nearest pole
_NARROWEST = 1e-10  # a relative width of a peak, below which round-off would decide the folds


class Screen(NamedTuple):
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


class Point(NamedTuple):
    """On the curve n(Ω). `room` estimates the distance to the nearest pole of the response."""

    n: float
    slope: float
    room: float


class Scan(NamedTuple):
    """Points of the curve, close enough together that the slope changes sign at most once between two."""

    omega: list[float]
    slope: list[float]
    resolved: bool


@inlined
def screen_of(d: Record) -> Screen:
    return Screen(d.n13, d.n23, d.n3, d.h13, d.h23, d.h3, d.rho1, d.rho3, d.beta, d.n, d.S)


def resonances(values: Batch) -> Array:
    """Undamped and ascending, as (3, designs). The stiffness matrix is made symmetric by the masses' roots."""
    k13, k23, rho1, rho3 = values["n13"] ** 2, values["n23"] ** 2, values["rho1"], values["rho3"]
    matrix = np.zeros((len(k13), 3, 3))
    matrix[:, 0, 0], matrix[:, 1, 1] = rho1 * k13, k23
    matrix[:, 2] = np.column_stack(
        [-np.sqrt(rho1 * rho3) * k13, -np.sqrt(rho3) * k23, values["n3"] ** 2 + rho3 * (k13 + k23)]
    )
    return np.sqrt(np.linalg.eigvalsh(np.nan_to_num(matrix, posinf=0, neginf=0))).T


@inlined
def _terms(screen: Screen, omega: float) -> tuple[complex, complex, complex, complex, complex]:
    """c13, c23, and the matrix's diagonal."""
    n13, n23, n3, h13, h23, h3, rho1, rho3, _, _, _ = screen
    c13, c23, c3 = n13**2 + 2j * h13 * omega, n23**2 + 2j * h23 * omega, n3**2 + 2j * h3 * omega
    return c13, c23, rho1 * c13 - omega**2, c23 - omega**2, c3 + rho3 * (c13 + c23) - omega**2


@jitable
def amplitudes(screen: Screen, omega: float) -> tuple[complex, complex, complex]:
    """v1, v2 and v3, by Cramer's rule."""
    c13, c23, a1, a2, a3 = _terms(screen, omega)
    minor = a1 * a3 - screen.rho1 * screen.rho3 * c13**2
    drive = screen.S * omega**2 * inverse(a2 * minor - screen.rho3 * a1 * c23**2)
    return drive * screen.rho3 * c13 * c23, drive * minor, drive * a1 * c23


@inlined
def inverse(z: complex) -> complex:
    """Unlike Numba's complex division, this gives NaN at zero and does not raise."""
    return z.conjugate() * (1 / (z.real**2 + z.imag**2))


@inlined
def point_at(screen: Screen, omega: float) -> Point:
    """n = Ω − S² Ω⁴ Im(minor/determinant)/(2β). A `d` is d/dΩ."""
    _, _, _, h13, h23, h3, rho1, rho3, beta, _, S = screen
    c13, c23, a1, a2, a3 = _terms(screen, omega)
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
    """From 0 to `end`, in steps that shrink towards each pole, so that no peak is too narrow to be seen."""
    omega, slope = [0.0], [1.0]
    point = point_at(screen, 0.0)
    while omega[-1] < end:
        if not point.room > _NARROWEST * omega[-1] or len(omega) > 20_000:
            return Scan(omega, slope, False)
        here = min(end, omega[-1] + _STEP * point.room)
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
    """Where `sign` × the slope is least, by golden section."""
    golden = (math.sqrt(5) - 1) / 2
    inner = low + golden * (high - low)
    least = sign * point_at(screen, inner).slope
    for _ in range(22):
        other = low + high - inner
        value = sign * point_at(screen, other).slope
        if value < least:
            inner, other, least = other, inner, value
        low, high = (other, high) if other < inner else (low, other)
    return inner


@jitable
def fold(screen: Screen, low: float, high: float) -> float:
    """Where the slope changes sign, by bisection."""
    rising = point_at(screen, low).slope > 0
    for _ in range(32):  # n is flat at a fold, so it has twice as many digits as Ω
        middle = (low + high) / 2
        low, high = (middle, high) if (point_at(screen, middle).slope > 0) == rising else (low, middle)
    return (low + high) / 2


@jitable
def jam_frequency(screen: Screen, low: float, high: float) -> float:
    """Where n(Ω) is the rotor's speed, between two folds, by bisection."""
    below = point_at(screen, low).n < point_at(screen, high).n
    for _ in range(54):
        middle = (low + high) / 2
        low, high = (middle, high) if (point_at(screen, middle).n < screen.n) == below else (low, middle)
    return (low + high) / 2
