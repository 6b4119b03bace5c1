"""A screen's sprung body, as its masses, springs and exciting forces.

The body moves in a plane, by (x, y, α): x is along the deck, y is up, and α is the pitch. These three motions are
uncoupled, so each is a mode. A phasor is a complex amplitude, and ω is the rotors' speed. All values are in SI. See
docs/machines/circular-screen.md.
"""

from typing import NamedTuple

import numpy as np

from objectives.components.shaker import Phasors
from objectives.machine import Array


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
