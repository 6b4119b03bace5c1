"""The twin vibrator's components, and its body as masses, springs and exciting forces.

The symbols are those of docs/machines/twin-vibrator.md. Arrays are the modes (x, y, α) by designs.
"""

from collections.abc import Collection

import numpy as np

from objectives.components.conveying import Conveying
from objectives.machine import Array, Batch
from objectives.machines.screen.assembly import Screen
from objectives.machines.screen.body import Body, Phasors
from objectives.machines.screen.start import MOTOR

SCREEN = Screen(count=2, since=2, resonance_needs=MOTOR)
CONVEYING = Conveying("", "conveying", uses_slope=True, since=2)
LAYOUT = ("inertia", "drive_distance", "drive_half_spacing", "force_offset", "deck_length")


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
        return np.array([*force, axis[0] * force[1] - axis[1] * force[0]])

    g1 = vibrator(-R * xi + (r - w) * eta, -1j * xi - eta)
    g2 = vibrator(-R * xi - (r + w) * eta, -1j * xi + eta)
    return Body(m, K, 2 * batch["damping_ratio"] * np.sqrt(K * m), np.array([g1, g2]), arm)
