"""The platforms' free oscillations, as the loads feel them. Symbols: docs/machines/anti-resonance.md."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from objectives.machines.anti_resonance.response import Screen, inverse
from objectives.numerics.compilation.kernels import inlined, jitable

System = TypeVar("System")


class Pole(NamedTuple):
    """Its envelope A obeys Ȧ = (λ − iΩ) A + 1, and brakes the loads by Re(g A)."""

    root: complex  # λ
    grip: complex  # g


class Jam(NamedTuple):
    """Loads that turn steadily, held by two poles."""

    own: Pole
    neighbour: Pole
    frequency: float  # Ω
    drag: float  # c
    inertia: float  # 1 − ε S²/2


@inlined
def _fraction(screen: Screen, s: complex) -> tuple[complex, complex]:
    """The numerator and the denominator of H(s), platform 2's response to a force on itself."""
    n13, n23, n3, h13, h23, h3, rho1, rho3, _, _, _ = screen
    c13, c23, c3 = n13**2 + 2 * h13 * s, n23**2 + 2 * h23 * s, n3**2 + 2 * h3 * s
    a1, a2, a3 = rho1 * c13 + s * s, c23 + s * s, c3 + rho3 * (c13 + c23) + s * s
    minor = a1 * a3 - rho1 * rho3 * c13 * c13
    return minor, a2 * minor - rho3 * a1 * c23 * c23


@jitable
def _gaps(roots: list[complex], k: int) -> complex:
    """The slope of a monic polynomial at its root k."""
    product = 1 + 0j
    for j in range(len(roots)):
        if j != k:
            product *= roots[k] - roots[j]
    return product


@jitable
def _polish(polynomial: Callable[[System, complex], complex], system: System, roots: list[complex]) -> None:
    """Move guesses to all the roots of a monic polynomial, by the Durand-Kerner iteration.

    The guesses must not be conjugate, or a pair could never part into two real roots.
    """
    for _ in range(60):
        change = size = 0.0
        for k in range(len(roots)):
            step = polynomial(system, roots[k]) * inverse(_gaps(roots, k))
            roots[k] -= step
            change, size = change + step.real**2 + step.imag**2, size + roots[k].real ** 2 + roots[k].imag ** 2
        if change < 1e-22 * size:
            break


@jitable
def _denominator(screen: Screen, s: complex) -> complex:
    return _fraction(screen, s)[1]


@jitable
def poles(screen: Screen, coupling: float, undamped: tuple[float, float, float]) -> tuple[Pole, Pole, Pole]:
    """The three of positive frequency, ascending. `coupling` is ε S²/2."""
    roots = [turn * omega for turn in (-0.01 + 1j, -0.02 - 1j) for omega in undamped]
    _polish(_denominator, screen, roots)
    upper = np.argsort(np.array([root.imag for root in roots]))[3:]
    found = [
        Pole(roots[k], 1j * coupling * roots[k] ** 4 * _fraction(screen, roots[k])[0] * inverse(_gaps(roots, k)))
        for k in upper
    ]
    return found[0], found[1], found[2]


@inlined
def _extra_brake(pole: Pole, omega: float, s: complex) -> tuple[complex, complex]:
    """What a small swing of the loads' speed, as exp(s t), adds to a pole's brake: a numerator and a denominator."""
    z = 1j * omega - pole.root
    q = -1j * pole.grip * inverse(z)
    return q.real * s + (q * z.conjugate()).real, (s + z) * (s + z.conjugate())


@jitable
def _hunting(jam: Jam, s: complex) -> complex:
    """The characteristic polynomial of small swings about the jam."""
    own, own_under = _extra_brake(jam.own, jam.frequency, s)
    other, other_under = _extra_brake(jam.neighbour, jam.frequency, s)
    return s * own_under * other_under + (
        jam.drag * own_under * other_under + own * other_under + other * own_under
    ) * (1 / jam.inertia)


@jitable
def hunting_damping(jam: Jam) -> float:
    """The slowest decay of a swing of the loads' speed, over that of the less damped pole. It is at most 1."""
    near, far = jam.own.root - 1j * jam.frequency, jam.neighbour.root - 1j * jam.frequency
    swing = near.real + 1j * math.sqrt(near.imag**2 + abs(jam.own.grip) / abs(near))
    roots = [swing, 1.1 * swing.conjugate(), far, 1.01 * far.conjugate(), -jam.drag + 0j]
    _polish(_hunting, jam, roots)
    damping = 1.0
    for root in roots:
        if abs(root.imag) > 1e-6 * abs(root):  # a real root turns unstable only at a fold
            damping = min(damping, root.real / max(near.real, far.real))
    return damping
