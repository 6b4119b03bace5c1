"""The conversion of the anti-resonance machine's physical parameters to the scaled ones of its model.

The machine has three sprung platforms, and loose loads (balls, rollers or pendulums) in a rotor's race. A user may give
either kind of parameters, as a batch: an array for each name, with one value for each design. See "Scaling" in
docs/machines/anti-resonance.md.

N loads of the mass m and the radius r run on a circle of the radius R. M2 is the mass of platform 2 with its loads, and
κ is a load's effective mass, with its rotation, over its mass. n13, n23 and n3 are the scaled natural frequencies of
the springs from platform 1 to 3, from 2 to 3, and from 3 to the ground, and h13, h23 and h3 are their dampings. ρ1 and
ρ3 are the mass of platform 2 with its loads over those of platforms 1 and 3. β is the drag on the loads, n the rotor's
speed, S the loads' unbalance over that of all in one place, ε their coupling to platform 2, σ gravity, and α the angle
of the platforms' motion from the vertical. v is a platform's scaled displacement.
"""

import numpy as np

from objectives.components.spring import steel
from objectives.machine import GRAVITY, Array, Batch
from objectives.machines.anti_resonance.springs import stiffness

LOAD_KINDS = ("ball", "roller", "pendulum")
_PENDULUM = LOAD_KINDS.index("pendulum")


def scaled(batch: Batch) -> dict[str, Array]:
    """Return the scaled parameters of a physical batch, with the unit of length `y`.

    The reference rate is 1 rad/s, so scaled times and rates are also the physical ones.
    """
    absent = np.full(len(batch["mass_1"]), np.nan)
    N, m, R = batch["load_count"], batch["load_mass"], batch["race_radius"]
    r, kind = batch.get("load_radius", absent), batch["load_kind"]
    M2 = batch["mass_2"] + N * m
    y = N * m * R / M2
    swings = kind == _PENDULUM
    kappa = np.choose(kind.astype(int), [7 / 5, 3 / 2, 1 + batch["load_inertia"] / (m * R**2)])
    half_arc = N * np.arcsin(np.minimum(r / R, 1))
    fill = np.where(swings, 0.0, np.maximum(r / R, half_arc / np.pi))
    return {
        "n13": np.sqrt(stiffness(batch, 1) / M2),
        "n23": np.sqrt(stiffness(batch, 2) / M2),
        "n3": np.sqrt(batch["stiffness_3"] / batch["mass_3"]),
        "h13": batch["damping_13"] / (2 * M2),
        "h23": batch["damping_23"] / (2 * M2),
        "h3": batch["damping_3"] / (2 * batch["mass_3"]),
        "rho1": M2 / batch["mass_1"],
        "rho3": M2 / batch["mass_3"],
        "beta": batch["load_drag"] * R / (m * y),
        "n": batch["rotor_speed"],
        "S": np.where(swings, batch.get("packing", absent), np.where(fill < 1, R * np.sin(half_arc) / (N * r), np.nan)),
        "epsilon": y / (kappa * R),
        "sigma": GRAVITY / (kappa * R),
        "alpha": batch["guide_angle"],
        "y": y,
        "race_fill": fill,
    }


def as_scaled(batch: Batch) -> Batch:
    """Return the scaled parameters of a batch of either kind."""
    return scaled(batch) if is_physical(batch) else batch


def is_physical(batch: Batch) -> bool:
    """Return whether the batch has physical parameters, and not scaled ones."""
    return "mass_1" in batch


def length_units(values: Batch) -> Array:
    """Return the displacement that v = 1 stands for, on each platform. The scaled machine shows v itself."""
    ones = np.ones_like(values["rho1"])
    return values["y"] * np.array([values["rho1"], ones, values["rho3"]]) if "y" in values else np.array([ones] * 3)


def load_density(batch: Batch) -> Array:
    """Return a load's mass over the volume of a ball of its radius. A pendulum counts as steel."""
    density = batch["load_mass"] / (4 / 3 * np.pi * batch.get("load_radius", np.nan) ** 3)
    return np.where(batch["load_kind"] == _PENDULUM, steel.DENSITY, density)
