"""The kinematics, joint loads and equation of motion of the vibrating table.

A crank lifts a platform by the lift rod, and slides a load along it by the push rod. Both rods sit on the crank pin A.
The origin is the crank's axis, x is horizontal and y is up. A leading `d`, or a prime, is d/dφ.

    φ           the crank's angle from the horizontal
    l, l1, l2   the lengths of the crank, the lift rod and the push rod; m, m1 and m2 are their masses
    M, X, Y     the load's mass and position; Mc is M with half of the push rod
    h, w        the lift rod's vertical span, and the push rod's horizontal one
    θ, ψ        the lift rod's angle from the vertical, and the push rod's from the horizontal
    S1, S2      the forces along the lift rod and the push rod
    f, k        the guides' friction coefficient, and the radius of a joint's friction circle over l
    Q           the friction torque at the crank

A balance is the residual of the equation of motion, with its derivatives by the crank's speed and acceleration. The
paper is Iskakov, Bissembayev and Jamalov's (2018). See docs/machines/vibrating-table.md.
"""

import math
from typing import NamedTuple

import numpy as np

from objectives.machine import GRAVITY, Array, Batch
from objectives.machines.vibrating_table.parameters import PARAMETERS
from objectives.numerics.compilation.kernels import Record, inlined, jitable, record
from objectives.numerics.periodic.solution import Balance

FIELDS = (*(parameter.name for parameter in PARAMETERS), "bearing_kind")

# The sliders and the rods reverse at the quarter turns, which puts kinks in the friction.
CORNERS = np.linspace(0, 2 * math.pi, 5)

_ACCELERATION_TOLERANCE = 1e-11  # relative; near round-off, as the integrators must see a smooth function
_LEAST_INERTIA = 0.05  # the least effective inertia over J; bounds a Newton step where friction nearly cancels J
_MOST_NEWTON_STEPS = 40  # an equation that needs more is taken to have no solution


class Table(NamedTuple):
    """The constants of one design, in SI. `table_of` says which parameter each symbol stands for."""

    l: float
    l1: float
    l2: float
    M: float
    m: float
    m1: float
    m2: float
    a: float  # the motor gives a − b φ̇ at the crank
    b: float
    J0: float  # the inertia of the flywheel and the motor, at the crank
    f: float
    k: float
    published: bool  # whether the paper's simplified equation is used


class Pose(NamedTuple):
    """All that depends on the crank's angle alone. θ and ψ are the angles of the lift rod and the push rod."""

    s: float  # sin φ
    c: float  # cos φ
    dX: float  # X and Y are the load's position
    dY: float
    ddX: float
    ddY: float
    tan_theta: float
    tan_psi: float
    lift_arm: float  # the friction torque for each unit of S1 cos θ
    push_arm: float  # the friction torque for each unit of S2 cos ψ
    J: float  # the inertia at the crank
    dJ: float
    dV: float  # V is the potential energy


class Loads(NamedTuple):
    """The joint loads of the frictionless mechanism."""

    push: float  # S2 cos ψ, the push rod's horizontal force
    N: float  # the normal force on the platform
    lift: float  # S1 cos θ, the lift rod's vertical force
    Rx: float  # Rx and Ry are the force on the crank pin
    Ry: float


@jitable
def table_of(design: Record, published: bool) -> Table:
    """Return a design's constants, with the motor referred to the crank."""
    i = design.gear_ratio
    return Table(
        l=design.crank_length,
        l1=design.lift_rod_length,
        l2=design.push_rod_length,
        M=design.load_mass,
        m=design.crank_mass,
        m1=design.lift_rod_mass,
        m2=design.push_rod_mass,
        a=i * design.stall_torque,
        b=i**2 * design.torque_slope,
        J0=design.flywheel_inertia + i**2 * design.motor_inertia,
        f=design.sliding_friction,
        k=design.pivot_friction,
        published=published,
    )


def single_table(design: Batch, model: str) -> Table:
    """Return the constants of the one design in a batch, for use from Python."""
    return table_of(record(design, FIELDS), model == "published")


@inlined
def spans(table: Table, c: float) -> tuple[float, float]:
    """Return the lift rod's height h and the push rod's width w, where cos φ is `c`."""
    h_squared = table.l1**2 - (table.l * c) ** 2
    return math.sqrt(h_squared), math.sqrt(table.l2**2 - h_squared)


def load_position(table: Table, angle: Array) -> tuple[Array, Array]:
    """Return the load's X and Y at each of the crank's angles."""
    h, w = np.array([spans(table, c) for c in np.cos(angle)]).T
    return table.l * np.cos(angle) + w, table.l * np.sin(angle) + h


@inlined
def pose_at(table: Table, angle: float) -> Pose:
    """Return the pose at a crank angle."""
    return pose_of(table, math.sin(angle), math.cos(angle))


@inlined
def pose_of(table: Table, s: float, c: float) -> Pose:
    """Return the pose where sin φ is `s` and cos φ is `c`."""
    l, l1, l2, M, m, m1, m2, _, _, J0, f, k, _ = table
    Ax, Ay = l * c, l * s
    h, w = spans(table, c)
    per_h, per_w = 1 / h, 1 / w
    dh, dw = Ax * Ay * per_h, -Ax * Ay * per_w
    ddh, ddw = (Ax**2 - Ay**2 - dh**2) * per_h, (Ay**2 - Ax**2 - dw**2) * per_w
    dX, dY, ddX, ddY = -Ay + dw, Ax + dh, -Ax + ddw, -Ay + ddh
    dtheta, dpsi = -Ay * per_h, dh * per_w
    ddtheta, ddpsi = (-Ax - dtheta * dh) * per_h, (ddh - dpsi * dw) * per_w

    J = (
        J0
        + m * l**2 / 3
        + M * (dX**2 + dY**2)
        + m1 * ((Ay**2 + (Ax + dY) ** 2) / 4 + (l1 * dtheta) ** 2 / 12)
        + m2 * (((dX - Ay) ** 2 + (Ax + dY) ** 2) / 4 + (l2 * dpsi) ** 2 / 12)
    )
    dJ = 2 * (
        M * (dX * ddX + dY * ddY)
        + m1 * ((Ay * Ax + (Ax + dY) * (ddY - Ay)) / 4 + l1**2 * dtheta * ddtheta / 12)
        + m2 * (((dX - Ay) * (ddX - Ax) + (Ax + dY) * (ddY - Ay)) / 4 + l2**2 * dpsi * ddpsi / 12)
    )
    dV = GRAVITY * (m * Ax / 2 + (m1 + m2) * (Ax + dY) / 2 + M * dY)
    lift_arm = (f * abs(Ax * dY) + k * l * l1 * (abs(dtheta) + abs(1 - dtheta))) * per_h
    push_arm = k * l * l2 * (abs(dpsi) + abs(1 - dpsi)) * per_w
    return Pose(s, c, dX, dY, ddX, ddY, Ax * per_h, h * per_w, lift_arm, push_arm, J, dJ, dV)


@inlined
def load_acceleration(pose: Pose, speed: float, acceleration: float) -> tuple[float, float]:
    """Return the load's horizontal and vertical accelerations, Ẍ and Ÿ, for the crank's speed and acceleration."""
    return pose.dX * acceleration + pose.ddX * speed**2, pose.dY * acceleration + pose.ddY * speed**2


@inlined
def joint_loads(table: Table, pose: Pose, across: float, up: float) -> Loads:
    """Return the joint loads where Ẍ is `across` and g + Ÿ is `up`. They are linear in both."""
    Mc = table.M + table.m2 / 2
    push = Mc * across
    N = Mc * up - push * pose.tan_psi
    lift = N + table.m1 * up / 2
    return Loads(push, N, lift, push - lift * pose.tan_theta, push * pose.tan_psi + lift)


@inlined
def pin_force(loads: Loads) -> float:
    """Return the magnitude R0 of the force on the crank pin."""
    return math.sqrt(loads.Rx**2 + loads.Ry**2)


@inlined
def friction(table: Table, pose: Pose, loads: Loads) -> float:
    """Return the torque Q at the crank of the dry friction in the guides and the joints."""
    return (
        table.f * abs(loads.N * pose.dX)
        + table.k * table.l * pin_force(loads)
        + pose.lift_arm * abs(loads.lift)
        + pose.push_arm * abs(loads.push)
    )


@inlined
def _friction_change(table: Table, pose: Pose, loads: Loads, change: Loads) -> float:
    """Return the derivative of the friction torque, given that of the joint loads as `change`."""
    return (
        math.copysign(table.f * pose.dX, loads.N) * change.N
        + table.k * table.l * (loads.Rx * change.Rx + loads.Ry * change.Ry) / (pin_force(loads) + 1e-300)
        + math.copysign(pose.lift_arm, loads.lift) * change.lift
        + math.copysign(pose.push_arm, loads.push) * change.push
    )


@inlined
def friction_at_rest(table: Table, pose: Pose) -> float:
    """Return the friction torque under the weights alone."""
    return friction(table, pose, joint_loads(table, pose, 0.0, GRAVITY))


@inlined
def weight_torque(table: Table) -> float:
    """Return the paper's P: the torque of all the weights on a horizontal crank."""
    return (table.M + table.m1 + table.m2 + table.m / 2) * GRAVITY * table.l


@inlined
def published_balance(table: Table, s: float, c: float, speed: float, acceleration: float, share: float) -> Balance:
    """Return the balance of the paper's Eq. 36, with the load scaled by `share`."""
    l, l1, _, M, m, _, _, a, b, J0, f, k, _ = table
    sigma = math.copysign(1.0, s)
    inertia = M * l**2 + m * l**2 / 3 + J0
    efficiency = 1 - k - k * c * s
    weight = f * M * GRAVITY * l * sigma + weight_torque(table) * c
    spin = 2 * M * l**3 / l1 * (c**3 / 2 - s**2 * c - s * c) + f * M * l**2 * s * sigma
    return Balance(
        inertia * acceleration - (a - b * speed) * efficiency + share * (weight + spin * speed**2),
        b * efficiency + 2 * share * spin * speed,
        inertia,
    )


@inlined
def balance(
    table: Table, pose: Pose, speed: float, acceleration: float, share: float, direction: float = 1.0
) -> Balance:
    """Return the balance of J φ̈ + J' φ̇²/2 + V' + Q sign φ̇ = a − b φ̇, or of the paper's form of it.

    `direction` is sign φ̇, and `share` scales the load of the weights and the friction.
    """
    if table.published:
        return published_balance(table, pose.s, pose.c, speed, acceleration, share)
    across, up = load_acceleration(pose, speed, acceleration)
    loads = joint_loads(table, pose, across, GRAVITY + up)
    by_speed = joint_loads(table, pose, 2 * speed * pose.ddX, 2 * speed * pose.ddY)
    by_acceleration = joint_loads(table, pose, pose.dX, pose.dY)
    load = share * (pose.dV + direction * friction(table, pose, loads))
    return Balance(
        pose.J * acceleration + pose.dJ * speed**2 / 2 + load - (table.a - table.b * speed),
        pose.dJ * speed + table.b + share * direction * _friction_change(table, pose, loads, by_speed),
        pose.J + share * direction * _friction_change(table, pose, loads, by_acceleration),
    )


@inlined
def crank_acceleration(table: Table, pose: Pose, speed: float, direction: float) -> float:
    """Return φ̈ from the implicit equation by Newton's method, or NaN where friction locks the joints."""
    acceleration = 0.0
    for _ in range(_MOST_NEWTON_STEPS):
        torque = balance(table, pose, speed, acceleration, 1.0, direction)
        step = torque.residual / max(torque.by_acceleration, _LEAST_INERTIA * pose.J)
        acceleration -= step
        if abs(step) <= _ACCELERATION_TOLERANCE * (abs(acceleration) + table.a / pose.J):
            return acceleration
    return math.nan
