"""A screen's isolation springs, and the bulk material ("goods") that they carry.

A batch maps each parameter's name to an array with one value for each design, in SI units. The body's stiffnesses K,
dampings C and complex amplitudes `u` have the shape (3, designs), for x, y and α: x is along the deck, y is up, and α
is the pitch. The springs stand at ±`arm` from the centre of mass. M is the vibrating mass, and kx and ky are the
stiffnesses of all springs together. Sag is their static deflection, travel is the vertical motion about it, and sway is
the horizontal amplitude. See "Springs" in docs/machines/circular-screen.md.
"""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from objectives.components.component import same_names
from objectives.components.shaker import Phasors
from objectives.components.shaker.declarations import ASSUMED_COUPLING, LEAST_EMPTY_SHARE
from objectives.components.shaker.run_up import Clearance
from objectives.components.spring.helix import Duty
from objectives.components.spring.spring_set import Springs
from objectives.machine import GRAVITY, Array, Batch
from objectives.machines.screen.body import Body

SPRINGS = Springs(
    "spring_",
    "isolation spring",
    connections=same_names("speed"),
    isolating=True,
    stiffnesses=("stiffness_x", "stiffness_y"),
)

Mass = TypeVar("Mass", Array, float)


def masses_of(given: Mapping[str, Mass], vibrators: int) -> tuple[Mass, Mass, Mass]:
    """Return the body's mass when empty, the mass that vibrates, and the mass that the springs carry.

    Without `goods_coupling`, `mass` includes a share of the material already.
    """
    body, goods = given["mass"] + vibrators * given.get("vibrator_mass", 0.0), given.get("goods_mass", 0.0)
    if "goods_coupling" in given:
        return body, body + given["goods_coupling"] * goods, body + goods
    return body - ASSUMED_COUPLING * goods, body, body + (1 - ASSUMED_COUPLING) * goods


def suspended(batch: Batch, vibrators: int) -> dict[str, Array]:
    """Return the batch with `mass` as all that vibrates, `empty_mass`, `loaded_mass`, and both stiffnesses.

    The stiffnesses are zero for a free body.
    """
    empty, M, loaded = masses_of(batch, vibrators)
    if SPRINGS.given(batch):
        coil, count = SPRINGS.coil(batch), batch["spring_count"]
        kx, ky = count * coil.lateral_rate(loaded * GRAVITY / count), count * coil.rate
    else:
        ky = batch.get("stiffness_y", np.zeros_like(M))
        kx = batch.get("stiffness_x", ky)
    empty = np.maximum(empty, LEAST_EMPTY_SHARE * M)
    return {**batch, "mass": M, "empty_mass": empty, "loaded_mass": loaded, "stiffness_x": kx, "stiffness_y": ky}


def evaluate(batch: Batch, body: Body, u: Phasors, passage: Array | float) -> dict[str, Array]:
    """Return the springs' outputs, from the steady motion `u` and the largest travel in a start or a stop."""
    omega, M, ky, cy = batch["speed"], batch["mass"], body.K[1], body.C[1]
    coil = SPRINGS.coil(batch) if SPRINGS.given(batch) else None
    amplification = 1.0 if coil is None else coil.amplification(omega)
    sag, to_ground = batch["loaded_mass"] * GRAVITY / ky, np.hypot(amplification * ky, omega * cy)
    found = {
        "static_sag": sag,
        "base_force": np.abs(u[1]) * to_ground,
        "isolation": 1 - to_ground / np.hypot(ky - M * omega**2, omega * cy),
    }
    if coil is None:
        return found
    ends = np.array([u[1] + body.arm * u[2], u[1] - body.arm * u[2]])
    travel, sway = amplification * np.abs(ends).max(axis=0), np.abs(u[0])
    in_line = np.abs((ends * u[0].conj()).real) / np.maximum(np.abs(ends) * sway, 1e-300)
    phase, largest = np.arccos(np.minimum(in_line.max(axis=0), 1)), np.maximum(travel, passage)
    least, most, overload = (coil.rate * (sag + more) for more in (-travel, travel, largest))
    found |= SPRINGS.evaluate(batch, coil, Duty(least, most, 1.0, sway, phase, overload), omega, M)
    # The empty body sags less and, being lighter, moves further.
    lifting = M * ky / (batch["empty_mass"] ** 2 * GRAVITY)
    return found | {
        "spring_contact": (1 - lifting * travel) / (1 + lifting * travel),
        "lift_off_ratio": lifting * largest,
        "passage_solid_ratio": coil.solid_ratio(overload),
    }


def clearance_of(design: Batch) -> Clearance:
    """Return how far one `suspended` design may move on its springs.

    Springs that are known only by their stiffness may be fastened, and of any length.
    """
    if not SPRINGS.given(design) or "starting_torque" not in design:
        return Clearance()
    empty, loaded = ((design[name] * GRAVITY / design["stiffness_y"]).item() for name in ("empty_mass", "loaded_mass"))
    closing = (design["spring_free_length"] - SPRINGS.coil(design).solid_length).item()
    return Clearance(empty, closing - loaded, (design["mass"] / design["empty_mass"]).item())
