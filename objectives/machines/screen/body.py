"""A screen's sprung body in steady, harmonic motion: its constants, and the paths of its points.

The body moves in a plane, by (x, y, α): x is along the deck, y is up, and α is the pitch. These three motions are
uncoupled, so each is a mode. A phasor u is a complex amplitude: the motion is Re(u e^{iωt}), where ω is the rotors'
speed. `ux` and `uy` are the phasors of one point. All values are in SI. See docs/machines/circular-screen.md.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from objectives.machine import GRAVITY, Array, Series, Trace

Phasors = NDArray[np.complex128]
_PHASES = np.linspace(0, 2 * np.pi, 73)  # the values of ωt at which a path is drawn
_ROUND_OFF = 1e-12  # rad; an axis whose angle is this near to π gets the angle 0


class Body(NamedTuple):
    """The constants of a sprung body, for many designs at once.

    `m`, `K` and `C` have the shape (3, designs). They are the masses, stiffnesses and viscous dampings of x, y and α,
    and so the last row of `m` is the moment of inertia.

    `g` has the shape (rotors, 3, designs). It is the phasor of each rotor's force in x and y, and of its moment about
    the centre of mass, divided by the centrifugal force me ω². Here me is the rotor's unbalance: mass times
    eccentricity.

    `arm` is the distance along the deck from the centre of mass to the springs, on either side.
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
    """Return the throw number of a point of the deck whose vertical amplitude is `uy`.

    That is its peak vertical acceleration over gravity's component normal to the deck. Above 1, material is thrown.
    """
    return np.abs(uy) * speed**2 / (GRAVITY * np.cos(deck_slope))


def path_of(ux: Phasors, uy: Phasors) -> Trace:
    """Return the path over one turn of each point with these amplitudes, one after the other.

    The result is a table of columns. Their values are in SI, and each unit only says how to show them.
    """
    x, y = (np.outer(u, np.exp(1j * _PHASES)).real.ravel() for u in (ux, uy))
    return {"phase": Series(np.tile(_PHASES, len(ux)), "deg"), "x": Series(x, "mm"), "y": Series(y, "mm")}
