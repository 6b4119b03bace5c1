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
    holds: Array  # (designs, 3) the fields of a `Hold`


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
def _fill_sum(X: Phasors, phases: Array, eta: Phasors) -> float:
    """Fill `eta` with the motion that all shafts cause at these phases, and return the sum of its squares."""
    total = 0.0
    for j in range(len(eta)):
        eta[j] = X[0, j] if phases[0] == 0 else math.nan
    for g in range(1, len(phases)):
        turn = cmath.rect(1.0, phases[g])
        for j in range(len(eta)):
            eta[j] += X[g, j] * turn
    for amplitude in eta:
        total += amplitude.real**2 + amplitude.imag**2
    return total


@jitable
def _ranked(X: Phasors, sets: Array, pairs: Index, rank: int, eta: Phasors) -> int:
    """Return the row of `sets` of this rank, from 0: first those with a pair out of step, and then by their motion."""
    keys = np.empty(len(sets))
    for row, phases in enumerate(sets):
        keys[row] = _fill_sum(X, phases, eta) * (1 + _SAME_SIZE * row)
        for left in pairs:
            if math.cos(phases[left + 1] - phases[left]) < 0 <= keys[row]:
                keys[row] = -1 / keys[row]
    chosen = 0
    for _ in range(rank + 1):
        for row in range(len(keys)):
            chosen = row if keys[row] < keys[chosen] else chosen
        keys[chosen] = math.inf
    return chosen


@kernel
def _solve(first: int, end: int, natural: Array, damping: Array, drive: Drive, found: Response) -> None:
    """Fill `found` for a range of designs."""
    _, count, size = drive.loads.shape
    factors, pivots = np.empty((size, size), np.complex128), np.empty(size, np.intp)
    X, W, sets = (
        np.empty((count, size), np.complex128),
        np.empty((count, count), np.complex128),
        np.zeros((MOST_FOUND, count)),
    )
    for i in range(first, end):
        loads, phases, shafts = drive.loads[i], found.phases[i], Shafts(W, drive.shares[i], drive.bias[i])
        for g in range(count):
            for j in range(size):
                X[g, j] = loads[g, j]
        _fill_motions(natural[i], damping[i], drive.speed[i], factors, pivots, X)
        for g in range(count):
            for h in range(count):
                W[g, h] = 0.0
                for j in range(size):
                    W[g, h] += loads[g, j].conjugate() * X[h, j]
        stable, hold, row = 1, Hold(0.0, math.inf, math.inf), 0
        if count == 2:
            sets[0, 1], hold = two_shafts(shafts)
            stable = 0 if math.isnan(sets[0, 1]) else 1
        elif count > 2:
            stable = stable_sets(shafts, sets)
            if stable:
                row = _ranked(X, sets[:stable], drive.pairs, min(int(drive.phase_set[i]), stable) - 1, found.eta[i])
            hold = hold_at(shafts, sets[row], stable > 0)
        for g in range(count):
            phases[g] = sets[row, g] if stable else math.nan
        _fill_sum(X, phases, found.eta[i])
        found.sets[i], found.holds[i, 0], found.holds[i, 1], found.holds[i, 2] = (
            stable,
            hold.load,
            hold.most,
            hold.in_step,
        )


def response_of(modes: Modes, drive: Drive) -> Response:
    """Return each design's steady motion."""
    count, shafts, size = drive.loads.shape
    found = Response(
        np.empty((count, size), np.complex128), np.empty((count, shafts)), np.empty(count), np.empty((count, 3))
    )
    drive = Drive._make(np.array(field, order="C") for field in drive)
    in_chunks(_solve, count, modes.natural, modes.damping, drive, found, grain=2048 if shafts < 3 else 8)
    return found
