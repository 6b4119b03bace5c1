"""The anti-resonance machine's verdict on its start, beside SciPy on Lagrange's equations."""

import math
import time
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numba
import numpy as np
from scipy.integrate import odeint

from objectives.machine import GRAVITY, Array, Batch
from objectives.machines.anti_resonance import MACHINES, modes, transient
from objectives.machines.anti_resonance.scaling import LOAD_KINDS
from synthesis.physics import defaults
from testbed import random_designs

RUN_UPS = (0.0, 60.0, 30.0, 15.0, 8.0, 4.0, 2.0, 1.0, 0.5)  # tried for a design that names none


class Trial(NamedTuple):
    limits: bool
    proof: bool
    starts: bool
    proof_seconds: float


def designs(count: int, seed: int = 1) -> Iterator[Batch]:
    """Those that meet every limit but the start's. Every second has a run-up, and half are from wider ranges."""
    rng, made = np.random.default_rng(seed), 0
    while made < count:
        design = defaults(MACHINES[0]) | random_designs.one_of(random_designs.screens(1, rng.integers(2**32)), 0)
        if made % 4 > 1:
            for name in ("load_mass", "load_drag", "race_radius", "stiffness_3", "damping_3", "mass_3"):
                design[name] *= 3 ** rng.uniform(-1, 1)
            design["rotor_speed"] *= rng.uniform(1, 1.6)
            design |= {"load_kind": rng.integers(3), "guide_angle": rng.uniform(0, math.pi / 2)}
            if LOAD_KINDS[int(design["load_kind"])] == "pendulum":
                inertia = design["load_mass"] * design["race_radius"] ** 2 * rng.uniform(0, 1)
                design |= {"packing": rng.uniform(0.5, 1), "load_inertia": inertia}
        if made % 2:
            design["run_up_time"] = 0.0 if rng.random() < 0.25 else 0.3 * 100 ** rng.random()
        batch = {name: np.array([value], float) for name, value in design.items()}
        with np.errstate(all="ignore"):
            found = modes.evaluate(batch)
        if found["jam_frequency"] > 0 and found["speed_utilisation"] <= 0.9 and found["overspeed_ratio"] >= 1:
            made += 1
            yield batch


@numba.njit
def _lagrange(state: Array, t: float, platforms: Array, loads: tuple[float, ...], run_up: float) -> Array:
    """`platforms` has a row each of masses, stiffnesses and dampings."""
    x1, x2, x3, angle, u1, u2, u3, spin = state
    (m1, m2, m3), (k13, k23, k3), (b13, b23, b3) = platforms
    inertia, unbalance, drag, guide, speed = loads
    pull_1, pull_2 = k13 * (x3 - x1) + b13 * (u3 - u1), k23 * (x3 - x2) + b23 * (u3 - u2)
    rotor = speed * t / run_up if t < run_up else speed
    force, lever = pull_2 + unbalance * spin**2 * math.sin(angle), unbalance * math.cos(angle)
    torque = drag * (rotor - spin) - unbalance * GRAVITY * math.cos(angle - guide)
    determinant = m2 * inertia - lever**2
    a2, turn = (inertia * force - lever * torque) / determinant, (m2 * torque - lever * force) / determinant
    return np.array([u1, u2, u3, spin, pull_1 / m1, a2, -(pull_1 + pull_2 + k3 * x3 + b3 * u3) / m3, turn])


def _loads(d: Mapping[str, float]) -> tuple[float, ...]:
    count, mass, R, kind = d["load_count"], d["load_mass"], d["race_radius"], LOAD_KINDS[int(d["load_kind"])]
    if kind == "pendulum":
        own, packing = d["load_inertia"], d["packing"]
    else:
        angles = 2 * math.asin(d["load_radius"] / R) * np.arange(count)
        own, packing = (0.4 if kind == "ball" else 0.5) * mass * R**2, abs(np.exp(1j * angles).mean())
    drag = count * d["load_drag"] * R**2
    return count * (mass * R**2 + own), count * mass * R * packing, drag, d["guide_angle"], d["rotor_speed"]


def starts(design: Batch, run_up: float) -> bool:
    """Whether the loads end within 1 % of the mode's frequency."""
    d = {name: float(value.item()) for name, value in design.items()}
    masses = [d["mass_1"], d["mass_2"] + d["load_count"] * d["load_mass"], d["mass_3"]]
    platforms = np.array([masses, *([d[f"{part}_{k}"] for k in (13, 23, 3)] for part in ("stiffness", "damping"))])
    inertia, _, drag, guide, _ = loads = _loads(d)
    end = run_up + 12 + 6 * inertia / drag
    rest = [0, 0, 0, guide - math.pi / 2, 0, 0, 0, 0]
    run = odeint(_lagrange, rest, [0, end - 3, end], (platforms, loads, run_up), rtol=1e-7, atol=1e-9, mxstep=10**7)
    return math.isclose((run[2, 3] - run[1, 3]) / 3, modes.evaluate(design)["jam_frequency"].item(), rel_tol=0.01)


def trial(design: Batch) -> Trial:
    found = modes.evaluate(design)
    limits = all(found[name] >= 0 for name in ("mode_damping", "start_lift", "start_capture"))
    began = time.process_time()
    proof = transient.verify_from_rest(design, "averaged").outcome.termination.works
    seconds = time.process_time() - began
    # A design that passes must start with the very run-up that it names, as printed.
    named = design.get("run_up_time", found["shortest_run_up"] if limits else None)
    run_ups = RUN_UPS if named is None else (float(f"{named.item():.4g}"),)
    return Trial(limits, proof, any(starts(design, run_up) for run_up in run_ups), seconds)
