"""The exact motion of a linear system from the moment at which its harmonic load is switched on.

With the modal coordinates η, the state z = (η, η̇, cos ωt, sin ωt) obeys ż = A z, so each sample is exp(A h) times the
one before, however stiff the system is.
"""

import numpy as np

from objectives.machine import Array
from objectives.machines.sprung_system.solution import Solution


def switched_on(solution: Solution, time: Array) -> Array:
    """Return the modal coordinates of a batch of one design at evenly spaced times from zero, a column for each.

    Any geared rotors are at their speed at once, and the bodies recoil from that.
    """
    from scipy.linalg import expm

    speed, natural, load = solution.batch["speed"].item(), solution.modes.natural[0], solution.drive.loads[0, 0]
    n = len(natural)
    eta, rates = slice(n), slice(n, 2 * n)
    A = np.zeros((2 * n + 2, 2 * n + 2))
    A[eta, rates], A[rates, eta], A[rates, rates] = np.eye(n), -np.diag(natural**2), -solution.modes.damping[0]
    A[rates, -2], A[rates, -1], A[-2, -1], A[-1, -2] = load.real, -load.imag, -speed, speed
    states = np.concatenate([np.zeros(n), speed * solution.moments[0, 0].imag, [1.0, 0.0]])[:, None]
    leap = expm(A * time[1])
    while states.shape[1] < len(time):
        states, leap = np.hstack([states, leap @ states[:, : len(time) - states.shape[1]]]), leap @ leap
    return states[eta]
