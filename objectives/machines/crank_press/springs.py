"""The states and the equations of motion of a crank press with an elastic belt, shaft and ram.

An induction motor drives a flywheel by a belt, and that drives a ram by a gear and a slider-crank.

    φ1, φ2, φ3   the angles of the motor, the flywheel and the crank; w1, w2 and w3 are their speeds
    J1, J2, J3   their inertias
    Π, Z         the distances of the rod's end and of the ram from the crank's axis; `dPi` is dΠ/dφ3, and `dZ` is Ż
    i, n         the speed ratios of the belt and the gear
    C1, C2, C3   the stiffnesses of the belt, the shaft and the ram; h1, h2 and h3 are their dampings
    Me, Tb, Ts   the torques of the motor, the belt and the shaft
    Fl, F        the forces of the ram's spring and of the job
    m, R, G      the ram's mass, the crank's length, and gravity against the ram's advance
    b2, b4       the viscous drags at the flywheel and at the ram
    ψs, ψr       the motor's flux linkages, under the voltage amplitude `u` at the frequency `omega0`

A law is the formula of F between two of its kinks or jumps. See docs/machines/crank-press.md.
"""

import math
from typing import NamedTuple

import numpy as np

from objectives.components.induction import flux_rates, has_circuit, steady_fluxes, steady_torque
from objectives.machine import Array
from objectives.machines.crank_press.mechanism import (
    RETRACTED,
    Drive,
    Loads,
    Press,
    pose_at,
    pose_under,
    rigid_loads,
    turning_inertia,
)
from objectives.numerics.compilation.kernels import inlined, jitable


class State(NamedTuple):
    """The states, or their rates. Three positions are kept as deflections, which don't lose digits as they turn."""

    angle: float  # φ3
    belt: float  # φ1/i − φ2
    shaft: float  # φ2/n − φ3
    ram: float  # Π − Z
    motor_speed: float  # φ̇1
    flywheel_speed: float  # φ̇2
    crank_speed: float  # φ̇3
    ram_speed: float  # Ż
    stator_flux: complex  # ψs
    rotor_flux: complex  # ψr


# The integrators hold a State as a vector, with two places for each flux.
ANGLE, BELT, SHAFT, RAM, MOTOR_SPEED, FLYWHEEL_SPEED, CRANK_SPEED, RAM_SPEED, STATOR_FLUX = range(9)
ROTOR_FLUX = STATOR_FLUX + 2
STATES = ROTOR_FLUX + 2

# A crank is taken to have no inertia when it is both far overdamped on its shaft and a tiny part of the drive.
_OVERDAMPED = 1e-4  # J3 C2/h2²
_TINY = 1e-5  # J3 over all that turns

_LEAST_FORCE_SCALE = 1e-3
"""The share of the job's force that is added to the ram's force scale, so that a light ram does not make the steps
needlessly short.
"""
_ANGLE_SCALE = _FLUX_SCALE = 1e-3
"""The scales of the angle, in radians, and of the fluxes, as a share of the stator's. Both reach the ram only
indirectly.
"""


@inlined
def state_in(y: Array) -> State:
    """Return the state that a vector holds."""
    return State(
        angle=y[ANGLE],
        belt=y[BELT],
        shaft=y[SHAFT],
        ram=y[RAM],
        motor_speed=y[MOTOR_SPEED],
        flywheel_speed=y[FLYWHEEL_SPEED],
        crank_speed=y[CRANK_SPEED],
        ram_speed=y[RAM_SPEED],
        stator_flux=complex(y[STATOR_FLUX], y[STATOR_FLUX + 1]),
        rotor_flux=complex(y[ROTOR_FLUX], y[ROTOR_FLUX + 1]),
    )


@inlined
def _store(state: State, y: Array) -> None:
    """Write a state into a vector."""
    y[ANGLE], y[BELT], y[SHAFT], y[RAM] = state.angle, state.belt, state.shaft, state.ram
    y[MOTOR_SPEED], y[FLYWHEEL_SPEED] = state.motor_speed, state.flywheel_speed
    y[CRANK_SPEED], y[RAM_SPEED] = state.crank_speed, state.ram_speed
    y[STATOR_FLUX], y[STATOR_FLUX + 1] = state.stator_flux.real, state.stator_flux.imag
    y[ROTOR_FLUX], y[ROTOR_FLUX + 1] = state.rotor_flux.real, state.rotor_flux.imag


@jitable
def _vector(state: State) -> Array:
    y = np.empty(STATES)
    _store(state, y)
    return y


@inlined
def elastic_rates(drive: Drive, vector: Array, rates: Array) -> Loads:
    """Fill `rates` with the derivative of a state `vector` under one law of the work's force, and return the loads.

    A crank of no inertia to speak of has no speed of its own: its torques balance.
    """
    press, law = drive
    C1, C2, C3, h1, h2, h3 = press.springs
    angle, belt, shaft, ram, w1, w2, w3, dZ, stator, rotor = state_in(vector)
    i, n, pose = press.i, press.n, pose_under(press, angle, law)
    massless = _OVERDAMPED * h2**2 > press.J3 * C2 and _TINY * turning_inertia(press) > press.J3
    if massless:
        surplus = C2 * shaft + h2 * w2 / n - pose.dPi * (C3 * ram - h3 * dZ) - pose.crank_torque
        w3 = surplus / (h2 + h3 * pose.dPi**2)
    belt_rate, shaft_rate, ram_rate = w1 / i - w2, w2 / n - w3, pose.dPi * w3 - dZ
    Tb = C1 * belt + h1 * belt_rate
    Ts = C2 * shaft + h2 * shaft_rate
    Fl = C3 * ram + h3 * ram_rate
    if has_circuit(press.motor):
        stator_rate, rotor_rate, Me = flux_rates(press.motor, w1, stator, rotor)
    else:
        stator_rate, rotor_rate, Me = 0j, 0j, steady_torque(press.motor, w1)[0]
    change = State(
        angle=w3,
        belt=belt_rate,
        shaft=shaft_rate,
        ram=ram_rate,
        motor_speed=(Me - Tb / i) / press.J1,
        flywheel_speed=(Tb - Ts / n - press.b2 * w2) / press.J2,
        crank_speed=0.0 if massless else (Ts - pose.dPi * Fl - pose.crank_torque) / press.J3,
        ram_speed=(Fl - pose.F - press.b4 * dZ) / press.m - press.G,
        stator_flux=stator_rate,
        rotor_flux=rotor_rate,
    )
    _store(change, rates)
    return Loads(w2 / n, Me, Ts, change.ram_speed, ram)


@jitable
def retracted_state(press: Press, speed: float, acceleration: float) -> Array:
    """Return the state at the start of a stroke, with the deflections that the rigid press's loads would give."""
    loads = rigid_loads(press, pose_at(press, RETRACTED), speed, acceleration)
    motor_speed = press.i * press.n * speed
    stator, rotor = steady_fluxes(press.motor, motor_speed) if has_circuit(press.motor) else (0j, 0j)
    state = State(
        angle=RETRACTED,
        belt=press.i * (loads.motor_torque - press.J1 * press.i * press.n * acceleration) / press.springs.C1,
        shaft=loads.shaft_torque / press.springs.C2,
        ram=press.m * (loads.ram_acceleration + press.G) / press.springs.C3,
        motor_speed=motor_speed,
        flywheel_speed=press.n * speed,
        crank_speed=speed,
        ram_speed=0.0,
        stator_flux=stator,
        rotor_flux=rotor,
    )
    return _vector(state)


@jitable
def state_scales(press: Press) -> Array:
    """Return for each state the error that would show in the ram's acceleration as much as that acceleration itself."""
    C1, C2, C3, h1, h2, h3 = press.springs
    ram = press.m * press.R * press.free_speed**2 + _LEAST_FORCE_SCALE * press.work.force
    shaft = press.R * ram
    belt = shaft / press.n
    flux = _FLUX_SCALE * press.motor.u / press.motor.omega0 if has_circuit(press.motor) else 1.0
    scales = State(
        angle=_ANGLE_SCALE,
        belt=belt / C1,
        shaft=shaft / C2,
        ram=ram / C3,
        motor_speed=press.i * belt / (h1 + press.i * math.sqrt(C1 * press.J1)),
        flywheel_speed=belt / (h1 + math.sqrt(C1 * press.J2)),
        crank_speed=shaft / (h2 + math.sqrt(C2 * press.J3)),
        ram_speed=ram / (h3 + math.sqrt(C3 * press.m)),
        stator_flux=complex(flux, flux),
        rotor_flux=complex(flux, flux),
    )
    return _vector(scales)


@jitable
def momentum_weights(press: Press) -> Array:
    """Return the weights whose product with the states is the drive's angular momentum at the crank.

    Ringing does not disturb that momentum.
    """
    weights = np.zeros(STATES)
    weights[MOTOR_SPEED] = press.J1 * press.i * press.n
    weights[FLYWHEEL_SPEED] = press.J2 * press.n
    weights[CRANK_SPEED] = press.J3
    return weights
