"""A screen's sprung body in steady, harmonic motion: its constants, and the paths of its points.

The body moves in a plane, by (x, y, α). The symbols are those of docs/machines/circular-screen.md.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from objectives.machine import GRAVITY, Array, Series, Trace

Phasors = NDArray[np.complex128]
_PHASES = np.linspace(0, 2 * np.pi, 73)  # at which a path is drawn
_ROUND_OFF = 1e-12


class Body(NamedTuple):
    """The masses, stiffnesses and dampings of a sprung body, as arrays of (x, y, α) by designs.

    `g` has one such array for each rotor: its force over me ω². The springs stand at ±`arm`.
    """

    m: Array
    K: Array
    C: Array
    g: Phasors
    arm: Array

    def dynamic_stiffness(self, omega: Array) -> Phasors:
        """Return each mode's force over its amplitude, at the speed `omega`."""
        return np.asarray(self.K - self.m * omega**2 + 1j * omega * self.C)


def ellipse(ux: Phasors, uy: Phasors) -> tuple[Array, Array]:
    """Return an orbit's major axis, peak to peak, and its angle. An ellipse is two circles that turn opposite ways."""
    forward, backward = ux + 1j * uy, ux.conj() + 1j * uy.conj()
    angle = np.angle(forward * backward) / 2 % np.pi
    return np.abs(forward) + np.abs(backward), np.where(angle > np.pi - _ROUND_OFF, 0.0, angle)


def throw_number(uy: Phasors, speed: Array | float, deck_slope: Array | float) -> Array:
    """Return the throw number of a point of the deck whose vertical amplitude is `uy`."""
    return np.abs(uy) * speed**2 / (GRAVITY * np.cos(deck_slope))


def path_of(ux: Phasors, uy: Phasors) -> Trace:
    """Return the path over one turn of each point with these amplitudes, one after the other."""
    x, y = (np.outer(u, np.exp(1j * _PHASES)).real.ravel() for u in (ux, uy))
    return {"phase": Series(np.tile(_PHASES, len(ux)), "deg"), "x": Series(x, "mm"), "y": Series(y, "mm")}
