"""The stable phases of shafts that only their bodies' vibration couples, by averaging their torques over a turn.

    φ       each shaft's phase, of which the first is zero
    F, X    a shaft's complex load on the modes at the phase zero, and the motion that this alone causes
    W[g,h]  conj(F[g]) · X[h]
    T[g]    the mean torque that the vibration takes from shaft g: −Σ Im(W[g,h] e^{i(φ[h] − φ[g])})/2
    σ, b    a motor's share of any common load, by the slope of its curve, and its excess torque
    v[g]    (T[g] − b[g])/σ[g], in proportion to which shaft g loses speed

The shafts are in step where all v are equal. The phases drift as −f, with f[g] = v[g] − v[0], so they are stable where
each eigenvalue of A = ∂f/∂φ has a positive real part. See docs/machines/sprung-system.md.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from objectives.components.shaker import Phasors
from objectives.components.shaker.estimates import NEVER
from objectives.machine import Array, Index
from objectives.numerics.compilation.kernels import inlined, jitable
from objectives.numerics.linear import dot, factorise, substitute

MOST_FOUND = 64  # the most stable sets that are told apart

_UNCOUPLED = 1e-9  # a coupling below this share of the shafts' own torques is round-off, and holds no phase
_STARTS_A_SHAFT, _MOST_STARTS = 24, 192  # the sets of phases from which the search starts
_DRIFTING_STEPS, _MOST_STEPS = 12, 200  # the first steps follow the drift closely, which leads away from saddles
_SETTLED = 1e-13  # f over the largest coupling, at which phases count as found
_SAME = 1e-3  # rad; two sets that are nearer than this in every phase are one
_SQUARINGS = 34  # so that a disturbance which decays at `_UNCOUPLED` times the quickest rate is seen to


class Shafts(NamedTuple):
    """The shafts of one design."""

    W: Phasors
    shares: Array
    bias: Array


class Hold(NamedTuple):
    """How firmly the shafts of each design keep their phases.

    `load` is the share of the synchronising torque that is needed. `most` and `in_step` are the torque for each
    radian on one shaft: the largest over all phases, and the least at the steady ones.
    """

    load: Array
    most: Array
    in_step: Array


class _Work(NamedTuple):
    """The arrays of the search. All have one element for each shaft but the first."""

    f: Array
    A: Array
    factors: Array
    pivots: Index


def two_shafts(W: Phasors, shares: Array, bias: Array) -> tuple[Array, Hold]:
    """Return the second shaft's stable phase, or NaN, and the `Hold`, for a batch of designs.

    With two shafts f = f0 + |B| sin(φ + arg B), and the stable phase is the one at which that rises through zero.
    """
    own = (-np.diagonal(W, axis1=1, axis2=2).imag / 2 - bias) / shares
    B = (W[:, 1, 0].conj() / shares[:, 1] + W[:, 0, 1] / shares[:, 0]) / 2
    size = np.where(np.abs(B) > _UNCOUPLED * np.sqrt(np.abs(W[:, 0, 0] * W[:, 1, 1])), np.abs(B), 0.0)
    load = np.where(size > 0, (own[:, 0] - own[:, 1]) / size, NEVER) + 0 * np.abs(B)  # NaN where there is no motion
    load[np.abs(load) < _SETTLED] = 0  # the round-off of like shafts
    hold = Hold(np.abs(load), size / 2, size / 2 * np.sqrt(np.maximum(1 - load**2, 0.0)))
    return np.where(np.abs(load) < 1, np.arcsin(load) - np.angle(B), np.nan), hold


@inlined
def _own(shafts: Shafts, g: int) -> float:
    """Return the part of v[g] that does not depend on the phases."""
    return float((-shafts.W[g, g].imag / 2 - shafts.bias[g]) / shafts.shares[g])


@inlined
def _fill_drift(shafts: Shafts, phases: Array, work: _Work) -> None:
    """Fill f and A at these phases."""
    f, A = work.f, work.A
    for g in range(len(f)):
        f[g] = _own(shafts, g + 1) - _own(shafts, 0)
        for h in range(len(f)):
            A[g, h] = 0.0
    for g in range(len(phases)):
        for h in range(len(phases)):
            if g == h:
                continue
            term = -shafts.W[g, h] * cmath.rect(0.5 / shafts.shares[g], phases[h] - phases[g])
            # The first shaft's v is taken from every row, and its phase is no unknown.
            for row in range(g - 1, g) if g else range(len(f)):
                signed = term if g else -term
                f[row] += signed.imag
                if h:
                    A[row, h - 1] += signed.real
                if g:
                    A[row, g - 1] -= signed.real


@inlined
def _factorise_shifted(work: _Work, shift: float) -> None:
    """Factorise A with `shift` added to its diagonal."""
    for g in range(len(work.f)):
        for h in range(len(work.f)):
            work.factors[g, h] = work.A[g, h] + (shift if g == h else 0.0)
    factorise(work.factors, work.pivots)


@inlined
def _settle(shafts: Shafts, phases: Array, scale: float, work: _Work) -> bool:
    """Follow the drift from these phases by implicit steps that lengthen as it slows. Return whether it ends."""
    for taken in range(_MOST_STEPS):
        _fill_drift(shafts, phases, work)
        drift = math.sqrt(dot(work.f, work.f))
        if not drift > _SETTLED * scale:
            return drift >= 0
        _factorise_shifted(work, scale if taken < _DRIFTING_STEPS else 2 * drift)
        substitute(work.factors, work.pivots, work.f)
        shortening = max(1.0, math.sqrt(dot(work.f, work.f)))
        for g in range(len(work.f)):
            phases[g + 1] -= work.f[g] / shortening
    return False


@jitable
def _is_stable(work: _Work, scale: float) -> bool:
    """Return whether each eigenvalue of A has a positive real part: then the powers of (s + A)⁻¹ (s − A) die away."""
    size = len(work.f)
    power, squared = np.empty((size, size)), np.empty((size, size))
    _factorise_shifted(work, scale)
    for g in range(size):  # its transpose, which has the same eigenvalues
        for h in range(size):
            power[g, h] = (scale if g == h else 0.0) - work.A[h, g]
        substitute(work.factors, work.pivots, power[g])
    for _ in range(_SQUARINGS):
        total = 0.0
        for g in range(size):
            for h in range(size):
                squared[g, h] = dot(power[g], power[:, h])
                total += squared[g, h] ** 2
        if not 1e-12 < total < 1e12:
            return total < 1
        power, squared = squared, power
    return False


@jitable
def _largest_coupling(shafts: Shafts) -> tuple[float, float]:
    """Return a bound on the eigenvalues of A, and the largest share of its couplings that a shaft's own load needs."""
    count, scale, load, mean = len(shafts.shares), 0.0, 0.0, 0.0
    for g in range(count):
        mean += shafts.shares[g] * _own(shafts, g)
    for g in range(count):
        coupling = 0.0
        for h in range(count):
            coupling += 0.0 if g == h else abs(shafts.W[g, h]) / (2 * shafts.shares[g])
        scale, load = max(scale, 2 * coupling), max(load, abs(_own(shafts, g) - mean) / (coupling + 1e-300))
    return scale, load


@jitable
def _work(shafts: Shafts) -> _Work:
    size = len(shafts.shares) - 1
    return _Work(np.empty(size), np.empty((size, size)), np.empty((size, size)), np.empty(size, np.intp))


@jitable
def stable_sets(shafts: Shafts, sets: Array) -> int:
    """Fill the first rows of `sets` with the stable phases that many starts lead to, and return their number."""
    work, scale, count, found = _work(shafts), _largest_coupling(shafts)[0], len(shafts.shares), 0
    if not scale > _UNCOUPLED * abs(shafts.W[0, 0]):
        return 0
    root = 2.0  # tends to the root of x^count = x + 1, whose powers' multiples fill a cube evenly (Roberts's sequence)
    for _ in range(30):
        root = (1 + root) ** (1 / count)
    for start in range(min(_STARTS_A_SHAFT * (count - 1), _MOST_STARTS)):
        phases = sets[found]
        for g in range(count):
            phases[g] = 2 * math.pi * (start / root**g % 1)
        is_new = _settle(shafts, phases, scale, work)
        for other in range(found if is_new else 0):
            apart = 0.0
            for g in range(count):
                apart = max(apart, abs(math.sin((phases[g] - sets[other, g]) / 2)))
            is_new = is_new and 2 * apart > _SAME
        if is_new and _is_stable(work, scale):
            found += 1
            if found == len(sets):
                break
    return found


@jitable
def hold_at(shafts: Shafts, phases: Array, is_stable: bool) -> tuple[float, float, float]:
    """Return the `Hold` of three or more shafts at these phases, or how far they are from having stable ones.

    With δ as the most that the phases would move apart, to first order, if the shafts' own loads were doubled, the load
    is δ/√(1 + δ²). For two shafts that is the share of the synchronising torque.
    """
    scale, load = _largest_coupling(shafts)
    if not is_stable:
        return min(1 + load, NEVER), 0.0, 0.0
    work, count, compliance = _work(shafts), len(phases), 0.0
    _fill_drift(shafts, phases, work)
    _factorise_shifted(work, 0.0)
    for g in range(count - 1):
        work.f[:] = 0.0
        work.f[g] = 1.0
        substitute(work.factors, work.pivots, work.f)
        compliance += dot(work.f, work.f)
    for g in range(count - 1):
        work.f[g] = _own(shafts, g + 1) - _own(shafts, 0)
    substitute(work.factors, work.pivots, work.f)
    low = high = 0.0
    for move in work.f:
        low, high = min(low, move), max(high, move)
    load = (high - low) / math.hypot(1, high - low)
    return load if load > _UNCOUPLED else 0.0, scale / count, 1 / (count * math.sqrt(compliance))
