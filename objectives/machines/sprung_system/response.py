"""The steady response of a sprung system to its shafts and forces, with the shafts at their stable phases.

In the modal coordinates η, with the natural frequencies Ω and the damping matrix C, the complex amplitudes at the speed
ω solve (Ω² − ω² + i ω C) η = Σ F e^{iφ}, where F is a shaft's load and φ its phase.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from objectives.components.shaker import Phasors
from objectives.machine import Array, Index
from objectives.machines.sprung_system.modes import Modes
from objectives.machines.sprung_system.synchronisation import MOST_FOUND, Hold, Shafts, hold_at, stable_sets, two_shafts
from objectives.numerics.compilation.kernels import in_chunks, inlined, jitable, kernel
from objectives.numerics.linear import factorise, substitute

_ROUND_OFF = 1e-10  # the relative error of an amplitude, from the iterations for the modes and the phases
_SAME_SIZE = 1e-9  # two motions whose energies differ by a smaller share are equal, as mirror images are


class Drive(NamedTuple):
    """The shafts of each design, with the design as the first axis."""

    speed: Array
    loads: Phasors  # (designs, shafts, modes) F
    shares: Array  # (designs, shafts) each motor's share of any common load
    bias: Array  # (designs, shafts) each motor's excess torque
    phase_set: Array  # which of the stable sets of phases is wanted, from 1 for the worst
    pairs: Index  # the left shaft of each free pair, which the right one follows; the same for all designs


class Response(NamedTuple):
    """The steady motion of each design. It is NaN where the shafts have no stable phases."""

    eta: Phasors  # (designs, modes)
    phases: Array  # (designs, shafts)
    sets: Array  # the number of stable sets of phases
    hold: Hold


@inlined
def _fill_motions(natural: Array, damping: Array, speed: float, factors: Phasors, pivots: Index, X: Phasors) -> None:
    """Replace each shaft's load in X by the motion that it causes."""
    is_coupled = False
    for j in range(len(natural)):
        for k in range(len(natural)):
            factors[j, k] = complex(natural[j] ** 2 - speed**2 if j == k else 0.0, speed * damping[j, k])
            is_coupled |= j != k and damping[j, k] != 0
    for j in range(len(natural)):
        if factors[j, j] == 0:  # an undamped resonance; a complex division by zero would raise an error
            factors[j, j] = math.nan
    if is_coupled:
        factorise(factors, pivots)
    for motion in X:
        if is_coupled:
            substitute(factors, pivots, motion)
        else:
            for j in range(len(natural)):
                motion[j] /= factors[j, j]


@inlined
def _energy(X: Phasors, phases: Array) -> float:
    """Return the sum of the squares of the modal amplitudes that all shafts cause at these phases."""
    total = 0.0
    for j in range(X.shape[1]):
        amplitude = 0j
        for g in range(len(phases)):
            amplitude += X[g, j] * cmath.rect(1.0, phases[g])
        total += amplitude.real**2 + amplitude.imag**2
    return total


@jitable
def _ranked(X: Phasors, sets: Array, pairs: Index, rank: int) -> int:
    """Return the row of `sets` of this rank, from 0: first those with a pair out of step, and then by their motion."""
    energies, in_step = np.empty(len(sets)), np.ones(len(sets), np.bool_)
    for row, phases in enumerate(sets):
        energies[row] = _energy(X, phases) * (1 + _SAME_SIZE * row)
        for left in pairs:
            in_step[row] &= math.cos(phases[left + 1] - phases[left]) >= 0
    for row in range(len(sets)):
        before = 0
        for other in range(len(sets)):
            before += (in_step[other], energies[other], other) < (in_step[row], energies[row], row)
        if before == rank:
            return row
    return 0


@kernel
def _solve_each(first: int, end: int, natural: Array, damping: Array, drive: Drive, X: Phasors, W: Phasors) -> None:
    """Replace each load in X by the motion that it causes, and fill W of synchronisation.py, for some designs."""
    _, count, size = X.shape
    factors, pivots = np.empty((size, size), np.complex128), np.empty(size, np.intp)
    for i in range(first, end):
        _fill_motions(natural[i], damping[i], drive.speed[i], factors, pivots, X[i])
        for g in range(count):
            for h in range(count):
                for j in range(size):
                    W[i, g, h] += drive.loads[i, g, j].conjugate() * X[i, h, j]


@kernel
def _synchronise_many(first: int, end: int, drive: Drive, X: Phasors, W: Phasors, found: Response) -> None:
    """Fill `found`, but for the motion, for a range of designs with three or more shafts."""
    sets = np.zeros((MOST_FOUND, X.shape[1]))
    for i in range(first, end):
        shafts = Shafts(W[i], drive.shares[i], drive.bias[i])
        stable = stable_sets(shafts, sets)
        row = _ranked(X[i], sets[:stable], drive.pairs, min(int(drive.phase_set[i]), stable) - 1) if stable else 0
        for g in range(X.shape[1]):
            found.phases[i, g] = sets[row, g] if stable else math.nan
        found.sets[i] = stable
        found.hold.load[i], found.hold.most[i], found.hold.in_step[i] = hold_at(shafts, sets[row], stable > 0)


def without_round_off(values: Phasors, scale: Array) -> Phasors:
    """Return phasors with zero in place of those that are only the round-off of others, which have the size `scale`."""
    return np.where(values.real**2 + values.imag**2 < (_ROUND_OFF * scale) ** 2, 0, values)


def size_of(vectors: Phasors) -> Array:
    """Return a bound on the phasors of each design, from an array of the shape (vectors, 3, designs)."""
    return np.asarray(np.abs(vectors.real).max(axis=(0, 1)) + np.abs(vectors.imag).max(axis=(0, 1)))


def response_of(modes: Modes, drive: Drive) -> Response:
    """Return each design's steady motion."""
    count, shafts, size = drive.loads.shape
    drive = Drive._make(np.array(field, order="C") for field in drive)
    X, W = drive.loads.copy(), np.zeros((count, shafts, shafts), np.complex128)
    in_chunks(_solve_each, count, modes.natural, modes.damping, drive, X, W, grain=max(1, 100_000 // size**2))
    found = Response(
        X[:, 0], np.zeros((count, shafts)), np.ones(count), Hold(np.zeros(count), *np.full((2, count), np.inf))
    )
    if shafts == 2:
        phase, hold = two_shafts(W, drive.shares, drive.bias)
        found = found._replace(phases=np.column_stack([0 * phase, phase]), sets=1.0 * np.isfinite(phase), hold=hold)
    elif shafts > 2:
        in_chunks(_synchronise_many, count, drive, X, W, found, grain=8)
    eta = (X * np.exp(1j * found.phases)[..., None]).sum(axis=1)
    return found._replace(eta=without_round_off(eta, np.abs(X).max(axis=(1, 2))[:, None]))
