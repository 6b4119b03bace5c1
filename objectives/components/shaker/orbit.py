"""The orbit of a point in steady, harmonic motion, seen from the side: its stroke, its throw, and its path.

A phasor u is a complex amplitude: the motion is Re(u e^{iωt}). `ux` is that along the deck, and `uy` the upward one.
"""

import numpy as np

from objectives.components.shaker import Phasors
from objectives.machine import GRAVITY, Array, Series, Trace

_PHASES = np.linspace(0, 2 * np.pi, 73)  # the values of ωt at which a path is drawn
_ROUND_OFF = 1e-12  # rad; an axis whose angle is this near to π gets the angle 0


def ellipse(ux: Phasors, uy: Phasors) -> tuple[Array, Array]:
    """Return an orbit's major axis, peak to peak, and its angle. An ellipse is two circles that turn opposite ways."""
    forward, backward = ux + 1j * uy, ux.conj() + 1j * uy.conj()
    angle = np.angle(forward * backward) / 2 % np.pi
    return np.abs(forward) + np.abs(backward), np.where(angle > np.pi - _ROUND_OFF, 0.0, angle)


def major_half_axis(u: Phasors) -> Array:
    """Return the peak size of a harmonic vector, whose components are along the first axis of `u`."""
    return np.asarray(np.sqrt((np.sum(np.abs(u) ** 2, axis=0) + np.abs(np.sum(u * u, axis=0))) / 2))


def wrapped(angle: Array) -> Array:
    """Return an angle as one from −π, which is excluded, to π."""
    return np.pi - (np.pi - angle) % (2 * np.pi)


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
