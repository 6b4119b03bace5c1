"""The poles of the anti-resonance machine's platforms, as they brake the loads, and the stability of a jam.

In this machine platforms 1 and 2 stand on springs on platform 3, and a rotor on platform 2 drags loose loads round a
race until they jam at a resonance's frequency. Hunting is a swing of the loads' speed about that frequency. See "The
start" in docs/machines/anti-resonance.md.

s is the Laplace variable, and Ω the loads' speed. n13, n23 and n3 are the scaled natural frequencies of the springs
from platform 1 to 3, from 2 to 3, and from 3 to the ground, and h13, h23 and h3 are their dampings. ρ1 and ρ3 are the
mass of platform 2 with its loads over those of platforms 1 and 3. c13, c23 and c3 are the complex stiffnesses, and a1,
a2 and a3 the diagonal of the dynamic stiffness matrix. c is the drag on the loads, ε their coupling to platform 2, and
S their unbalance. A pole λ of H(s) with the residue r has the strength g = i ε S² r λ⁴/2.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from objectives.machines.anti_resonance.response import Screen, inverse
from objectives.numerics.compilation.kernels import inlined, jitable

System = TypeVar("System")

_MOST_ITERATIONS, _CONVERGED = 60, 1e-22
"""A cap on the Durand–Kerner iterations, and their tolerance, near round-off, on the squared step over the squared
roots.
"""
_NEARLY_REAL = 1e-6  # a root with a smaller share of imaginary part is real, but for the iteration's error


class Pole(NamedTuple):
    """A free oscillation of the masses. Its envelope A obeys Ȧ = (λ − iΩ) A + 1, and brakes the loads by Re(g A)."""

    root: complex  # λ
    strength: complex  # g


class Jam(NamedTuple):
    """Loads that turn steadily, braked by two poles."""

    own: Pole
    neighbour: Pole
    frequency: float  # Ω
    drag: float  # c
    inertia: float  # 1 − ε S²/2


@inlined
def _transfer(screen: Screen, s: complex) -> tuple[complex, complex]:
    """Return the numerator and the denominator of H(s), platform 2's response to a force on itself."""
    n13, n23, n3, h13, h23, h3, rho1, rho3, _, _, _ = screen
    c13, c23, c3 = n13**2 + 2 * h13 * s, n23**2 + 2 * h23 * s, n3**2 + 2 * h3 * s
    a1, a2, a3 = rho1 * c13 + s * s, c23 + s * s, c3 + rho3 * (c13 + c23) + s * s
    minor = a1 * a3 - rho1 * rho3 * c13 * c13
    return minor, a2 * minor - rho3 * a1 * c23 * c23


@jitable
def _slope_at_root(roots: list[complex], k: int) -> complex:
    """Return the slope of a monic polynomial at its root k."""
    product = 1 + 0j
    for j in range(len(roots)):
        if j != k:
            product *= roots[k] - roots[j]
    return product


@jitable
def _find_roots(polynomial: Callable[[System, complex], complex], system: System, roots: list[complex]) -> None:
    """Refine guesses at all the roots of a monic polynomial, by the Durand–Kerner iteration.

    The guesses must not be conjugate, or a pair could never part into two real roots.
    """
    for _ in range(_MOST_ITERATIONS):
        change = size = 0.0
        for k in range(len(roots)):
            step = polynomial(system, roots[k]) * inverse(_slope_at_root(roots, k))
            roots[k] -= step
            change, size = change + step.real**2 + step.imag**2, size + roots[k].real ** 2 + roots[k].imag ** 2
        if change < _CONVERGED * size:
            break


@jitable
def _denominator(screen: Screen, s: complex) -> complex:
    return _transfer(screen, s)[1]


@jitable
def poles(screen: Screen, coupling: float, undamped: tuple[float, float, float]) -> tuple[Pole, Pole, Pole]:
    """Return the three poles of positive frequency, ascending. `coupling` is ε S²/2."""
    roots = [turn * omega for turn in (-0.01 + 1j, -0.02 - 1j) for omega in undamped]
    _find_roots(_denominator, screen, roots)
    upper = np.argsort(np.array([root.imag for root in roots]))[3:]
    found = [
        Pole(
            roots[k], 1j * coupling * roots[k] ** 4 * _transfer(screen, roots[k])[0] * inverse(_slope_at_root(roots, k))
        )
        for k in upper
    ]
    return found[0], found[1], found[2]


@inlined
def _extra_brake(pole: Pole, omega: float, s: complex) -> tuple[complex, complex]:
    """Return the numerator and the denominator of what a small swing exp(s t) of Ω adds to a pole's brake."""
    z = 1j * omega - pole.root
    q = -1j * pole.strength * inverse(z)
    return q.real * s + (q * z.conjugate()).real, (s + z) * (s + z.conjugate())


@jitable
def _hunting_polynomial(jam: Jam, s: complex) -> complex:
    """Return the characteristic polynomial of small swings about the jam, at s."""
    own, own_under = _extra_brake(jam.own, jam.frequency, s)
    other, other_under = _extra_brake(jam.neighbour, jam.frequency, s)
    braking = jam.drag * own_under * other_under + own * other_under + other * own_under
    return s * own_under * other_under + braking * (1 / jam.inertia)


@jitable
def hunting_damping(jam: Jam) -> float:
    """Return the slowest decay of a swing of the loads' speed, over the less damped pole's. It is at most 1."""
    near, far = jam.own.root - 1j * jam.frequency, jam.neighbour.root - 1j * jam.frequency
    swing = near.real + 1j * math.sqrt(near.imag**2 + abs(jam.own.strength) / abs(near))
    roots = [swing, 1.1 * swing.conjugate(), far, 1.01 * far.conjugate(), -jam.drag + 0j]
    _find_roots(_hunting_polynomial, jam, roots)
    damping = 1.0
    for root in roots:
        if abs(root.imag) > _NEARLY_REAL * abs(root):  # a real root turns unstable only at a fold
            damping = min(damping, root.real / max(near.real, far.real))
    return damping
