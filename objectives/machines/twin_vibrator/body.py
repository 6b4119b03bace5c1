"""The twin vibrator's components, and its body as masses, springs and exciting forces.

The machine is a rigid body on springs, shaken by two unbalanced rotors that turn opposite ways. It moves in a plane: x
runs along the deck to the discharge end, y is up, and α is the pitch, all about the centre of mass. The line of force
is the line midway between the rotors, along which their forces add up when they are in phase.

    beta      the angle of the line of force from the deck
    xi, eta   the unit vectors along that line and across it, each of shape (2, designs)
    R         the distance from the centre of mass back along that line to the rotors
    r         half the distance between the rotors' axes
    w         the distance by which that line passes below the centre of mass
    arm       the distance along the deck from the centre of mass to the springs
    m, K      the masses and stiffnesses of (x, y, α), each of shape (3, designs)
    g1, g2    the complex amplitudes of each rotor's (force in x, force in y, moment), over unbalance × speed²

A suspended batch has an array for each parameter, with one value for each design, and has been through
`Screen.suspended`: its `mass` is all that vibrates, and both stiffnesses are filled in. See
docs/machines/twin-vibrator.md.
"""

from collections.abc import Collection

import numpy as np

from objectives.components.conveying import Conveying
from objectives.components.shaker import Phasors
from objectives.machine import Array, Batch
from objectives.machines.screen.assembly import Screen
from objectives.machines.screen.body import Body
from objectives.machines.screen.start import MOTOR

SCREEN = Screen(count=2, since=2, resonance_needs=MOTOR)
"""The two vibrators, with their bearings and the springs. `since` is the release that added them to this machine."""
CONVEYING = Conveying("", "conveying", uses_slope=True, since=2)
"""The transport of bulk material along the deck. Its parameters have no prefix."""
LAYOUT = ("inertia", "drive_distance", "drive_half_spacing", "force_offset", "deck_length")
"""The layout: the optional inputs that place the vibrators on the body. A study gives all of them or none."""


def has_layout(given: Collection[str]) -> bool:
    """Return whether the study places the vibrators on the body. If not, they are taken as in phase."""
    return "inertia" in given


def body_of(batch: Batch) -> Body:
    """Return the body of a suspended batch. Without a layout both axes are at the centre, so any inertia will do."""
    M, ky, zero = batch["mass"], batch["stiffness_y"], np.zeros_like(batch["mass"])
    beta, arm = batch.get("force_angle", zero + np.pi / 2), batch.get("spring_half_span", zero)
    R, r, w = (batch.get(name, zero) for name in ("drive_distance", "drive_half_spacing", "force_offset"))
    m = np.array([M, M, batch.get("inertia", M)])
    K = np.array([batch["stiffness_x"], ky, ky * arm**2])
    xi = np.array([np.cos(beta), np.sin(beta)])
    eta = np.array([-xi[1], xi[0]])

    def vibrator(axis: Array, force: Phasors) -> Phasors:
        """Return a force that acts at the point `axis`, with its moment about the centre of mass."""
        return np.array([*force, axis[0] * force[1] - axis[1] * force[0]])

    g1 = vibrator(-R * xi + (r - w) * eta, -1j * xi - eta)
    g2 = vibrator(-R * xi - (r + w) * eta, -1j * xi + eta)
    return Body(m, K, 2 * batch["damping_ratio"] * np.sqrt(K * m), np.array([g1, g2]), arm)
