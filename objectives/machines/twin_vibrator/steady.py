"""The twin vibrator's steady, synchronised motion, by averaging the rotors' torques over a turn.

Two unbalanced rotors turn opposite ways on a sprung body, which moves by (x, y, α): x is along the deck, y is up, and α
is the pitch. Arrays of these have the shape (3, designs). A batch maps each parameter's name to an array with one value
for each design, in SI units. The layout is the optional inputs that place the rotors; without it they are taken as in
phase.

    m, K      the body's masses and stiffnesses; M is its mass, and J its moment of inertia
    ω, F      the rotors' speed, and the centrifugal force of one
    f1, f2    the complex amplitudes of each rotor's force and moment
    Δφ        the phase by which rotor 1 leads rotor 2
    T         the mean torque that the vibration takes from rotor 1, less that from rotor 2
    T0, W     the part of T that does not depend on Δφ, and the complex amplitude of the part that does
    ξ, η      the directions along the line of force and across it
    R, r      the rotors' distance back along that line from the centre of mass, and to either side of it
    w         the distance by which that line passes below the centre of mass
    Z         J ω² less the stiffness in pitch

"The paper" is Michalczyk's, cited in docs/machines/twin-vibrator.md. `published` takes its equations.
"""

from typing import NamedTuple

import numpy as np

from objectives.components import vibrator
from objectives.components.shaker import Phasors
from objectives.components.shaker.estimates import NEVER, pull_in
from objectives.components.shaker.orbit import ellipse, throw_number, wrapped
from objectives.machine import Array, Batch
from objectives.machines.screen.body import Body
from objectives.machines.twin_vibrator.body import CONVEYING, SCREEN, body_of, has_layout

_CONCENTRIC = 100.0  # the shaft_clearance of concentric shafts, which passes
_ROUND_OFF = 1e-12  # a W below this share of its terms' sizes counts as zero


class Steady(NamedTuple):
    """The synchronised motion: the rotors' phase shift, and the body's complex amplitudes `u`."""

    phase_shift: Array
    u: Phasors
    synchronising_torque: Array
    load: Array  # the share of the synchronising torque that is used, with its sign


def solve(batch: Batch, body: Body, published: bool) -> Steady:
    """Return the stable motion. The torque is T(Δφ) = T0 + |W| sin(Δφ − arg W), whose rising root has a closed form."""
    omega = batch["speed"]
    F = batch["unbalance"] * omega**2
    f1, f2 = F * body.g
    compliance = 1 / body.dynamic_stiffness(omega)
    if not has_layout(batch):
        zero = np.zeros_like(F)
        return Steady(zero, (f1 + f2) * compliance, zero, zero)
    couplings = compliance.real * f1.conj() * f2
    W = couplings.sum(axis=0)
    W[np.abs(W) < _ROUND_OFF * np.abs(couplings).sum(axis=0)] = 0
    T0 = -0.5 * compliance[2].imag * (np.abs(f1[2]) ** 2 - np.abs(f2[2]) ** 2)  # the forces are of one size
    load = (batch["torque_mismatch"] - T0) / np.abs(W)
    shift = np.angle(W) + np.arcsin(load)
    if published:
        shift = np.where(np.isnan(shift), np.nan, _published_shift(batch, body))
    shift = wrapped(shift)
    return Steady(shift, (f1 * np.exp(1j * shift) + f2) * compliance, np.abs(W), load)


def _published_shift(batch: Batch, body: Body) -> Array:
    """Return the phase shift by the paper's Eq. 13."""
    R, r, w = batch["drive_distance"], batch["drive_half_spacing"], batch["force_offset"]
    (kx, ky, k_alpha), (M_omega2, _, J_omega2) = body.K, body.m * batch["speed"] ** 2
    k_xi = kx * np.cos(batch["force_angle"]) ** 2 + ky * np.sin(batch["force_angle"]) ** 2
    k_eta, Z = kx + ky - k_xi, J_omega2 - k_alpha
    return np.asarray(2 * np.arctan((w * R / Z) / ((R**2 + r**2) / Z + 1 / (M_omega2 - k_eta) - 1 / (M_omega2 - k_xi))))


def point_motion(u: Phasors, x: Array, y: Array) -> tuple[Phasors, Phasors]:
    """Return the complex amplitudes of the body's point (x, y), by the paper's Eq. 20."""
    return u[0] - y * u[2], u[1] + x * u[2]


def motion(batch: Batch, body: Body, steady: Steady, published: bool) -> dict[str, Array]:
    """Return the outputs that describe the motion alone."""
    u, omega, slope = steady.u, batch["speed"], batch["deck_slope"]
    stroke, throw_angle = ellipse(u[0], u[1])
    found = {"stroke": stroke, "throw_angle": throw_angle, "throw_number": throw_number(u[1], omega, slope)}
    if has_layout(batch):
        found |= _rocking(batch, body, steady, published)
        found["feed_end_throw_number"] = throw_number(u[1] - batch["deck_length"] / 2 * u[2], omega, slope)
        found["discharge_end_throw_number"] = throw_number(u[1] + batch["deck_length"] / 2 * u[2], omega, slope)
    if "point_x" in batch:
        ux, uy = point_motion(u, batch["point_x"], batch["point_y"])
        found["point_stroke"], found["point_throw_angle"] = ellipse(ux, uy)
        found["point_throw_number"] = throw_number(uy, omega, slope)
    return found


def _rocking(batch: Batch, body: Body, steady: Steady, published: bool) -> dict[str, Array]:
    """Return the outputs of the body's pitching and of the rotors' synchronisation."""
    omega, w = batch["speed"], batch["force_offset"]
    F, Z = batch["unbalance"] * omega**2, batch["inertia"] * omega**2 - body.K[2]
    rocking = np.abs(steady.u[2])
    if published:  # Eq. 5c
        z, R, r = np.exp(1j * steady.phase_shift), batch["drive_distance"], batch["drive_half_spacing"]
        rocking = np.abs(F * (R * (z - 1) - 1j * (r * (1 - z) + w * (1 + z))) / Z)
    return {
        "phase_shift": steady.phase_shift,
        "rocking_amplitude": rocking,
        "cophasal_rocking_amplitude": np.abs(2 * F * w / Z),
        "synchronising_torque": steady.synchronising_torque,
        # Exactly on an undamped resonance, or with no coupling at all, there is no steady phase.
        "synchronisation": np.where(np.isfinite(steady.load), np.abs(steady.load), NEVER),
    }


def _ripple_coupling(batch: Batch, body: Body, steady: Steady, ripple: Array) -> Array:
    """Return the torque that averaging neglects, of second order in the speed `ripple`, over the coupling torque."""
    torque = (batch["unbalance"] * batch["speed"] * ripple) ** 2 / body.m[0]
    return np.asarray(np.fmin(torque / steady.synchronising_torque, NEVER))


def _proportions(batch: Batch, body: Body) -> dict[str, Array]:
    """Return the conditions that say whether the layout can be built. Shafts with no spacing are concentric."""
    R, r = batch["drive_distance"], batch["drive_half_spacing"]
    return {
        "layout_size": np.maximum(body.arm, np.hypot(R, r)) / batch["deck_length"],
        "shaft_clearance": np.where(r == 0, _CONCENTRIC, r / vibrator.least_radius(batch["unbalance"])),
    }


def evaluate(batch: Batch, published: bool) -> dict[str, Array]:
    """Return all outputs and conditions of a batch of designs. `published` takes the paper's own equations."""
    batch = SCREEN.suspended(batch)
    body, omega = body_of(batch), batch["speed"]
    steady = solve(batch, body, published)
    found = motion(batch, body, steady, published)
    found |= CONVEYING.evaluate(batch, found["stroke"], found["throw_angle"], omega)
    found |= SCREEN.evaluate(batch, body, steady.u, found["stroke"], found.get("goods_power", 0.0))
    if has_layout(batch):
        found |= _proportions(batch, body)
    if has_layout(batch) and "rotor_inertia" in batch and "torque_slope" in batch:
        found["pull_in"] = pull_in(
            steady.load, steady.synchronising_torque, batch["torque_slope"], batch["rotor_inertia"]
        )
        found["ripple_coupling"] = _ripple_coupling(batch, body, steady, found["rotor_recoil"] + found["speed_ripple"])
    return found
