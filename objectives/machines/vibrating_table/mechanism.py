"""The table's equations, in the symbols of docs/machines/vibrating-table.md. A `d` is d/dφ."""

import math
from typing import NamedTuple

import numpy as np

from objectives.machine import GRAVITY
from objectives.numerics.compilation.kernels import Record, inlined, jitable
from objectives.numerics.periodic.solution import Balance

FIELDS = (
    "crank_length",
    "lift_rod_length",
    "push_rod_length",
    "load_mass",
    "crank_mass",
    "lift_rod_mass",
    "push_rod_mass",
    "stall_torque",
    "torque_slope",
    "gear_ratio",
    "flywheel_inertia",
    "motor_inertia",
    "sliding_friction",
    "pivot_friction",
)

# The sliders and the rods reverse at the quarter turns, which puts kinks in the friction.
CORNERS = np.linspace(0, 2 * math.pi, 5)


class Table(NamedTuple):
    l: float
    l1: float
    l2: float
    M: float
    m: float
    m1: float
    m2: float
    a: float
    b: float
    J0: float
    f: float
    k: float
    published: bool


class Pose(NamedTuple):
    """All that depends on the crank's angle alone."""

    s: float
    c: float
    dX: float
    dY: float
    ddX: float
    ddY: float
    tan_theta: float
    tan_psi: float
    lift_arm: float  # the friction torque for each unit of S1 cos θ
    push_arm: float  # and for each unit of S2 cos ψ
    J: float
    dJ: float
    dV: float


class Loads(NamedTuple):
    """The joint loads of the frictionless mechanism."""

    push: float  # S2 cos ψ
    N: float
    lift: float  # S1 cos θ
    Rx: float
    Ry: float


@jitable
def table_of(design: Record, published: bool) -> Table:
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


@inlined
def spans(table: Table, c: float) -> tuple[float, float]:
    """The lift rod's height h, and the push rod's width w."""
    h_squared = table.l1**2 - (table.l * c) ** 2
    return math.sqrt(h_squared), math.sqrt(table.l2**2 - h_squared)


@inlined
def pose_at(table: Table, angle: float) -> Pose:
    return pose_of(table, math.sin(angle), math.cos(angle))


@inlined
def pose_of(table: Table, s: float, c: float) -> Pose:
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
    return pose.dX * acceleration + pose.ddX * speed**2, pose.dY * acceleration + pose.ddY * speed**2


@inlined
def joint_loads(table: Table, pose: Pose, across: float, up: float) -> Loads:
    """`across` is Ẍ and `up` is g + Ÿ. The loads are linear in both."""
    Mc = table.M + table.m2 / 2
    push = Mc * across
    N = Mc * up - push * pose.tan_psi
    lift = N + table.m1 * up / 2
    return Loads(push, N, lift, push - lift * pose.tan_theta, push * pose.tan_psi + lift)


@inlined
def pin_force(loads: Loads) -> float:
    return math.sqrt(loads.Rx**2 + loads.Ry**2)


@inlined
def friction(table: Table, pose: Pose, loads: Loads) -> float:
    """Q."""
    return (
        table.f * abs(loads.N * pose.dX)
        + table.k * table.l * pin_force(loads)
        + pose.lift_arm * abs(loads.lift)
        + pose.push_arm * abs(loads.push)
    )


@inlined
def _friction_change(table: Table, pose: Pose, loads: Loads, change: Loads) -> float:
    return (
        math.copysign(table.f * pose.dX, loads.N) * change.N
        + table.k * table.l * (loads.Rx * change.Rx + loads.Ry * change.Ry) / (pin_force(loads) + 1e-300)
        + math.copysign(pose.lift_arm, loads.lift) * change.lift
        + math.copysign(pose.push_arm, loads.push) * change.push
    )


@inlined
def friction_at_rest(table: Table, pose: Pose) -> float:
    return friction(table, pose, joint_loads(table, pose, 0.0, GRAVITY))


@inlined
def weight_torque(table: Table) -> float:
    """P."""
    return (table.M + table.m1 + table.m2 + table.m / 2) * GRAVITY * table.l


@inlined
def exact_balance(
    table: Table, pose: Pose, speed: float, acceleration: float, share: float, direction: float
) -> Balance:
    """J φ̈ + J' φ̇²/2 + V' + Q sign φ̇ = a − b φ̇, where `direction` is sign φ̇."""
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
def published_balance(table: Table, s: float, c: float, speed: float, acceleration: float, share: float) -> Balance:
    """The paper's Eq. 36."""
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
def balance(table: Table, pose: Pose, speed: float, acceleration: float, share: float) -> Balance:
    """The chosen model's equation, for a crank that turns forwards."""
    if table.published:
        return published_balance(table, pose.s, pose.c, speed, acceleration, share)
    return exact_balance(table, pose, speed, acceleration, share, 1.0)


@inlined
def crank_acceleration(table: Table, pose: Pose, speed: float, direction: float) -> float:
    """φ̈ from the implicit equation by Newton's method, or NaN where friction locks the joints."""
    acceleration = 0.0
    for _ in range(40):
        if table.published:
            torque = published_balance(table, pose.s, pose.c, speed, acceleration, 1.0)
        else:
            torque = exact_balance(table, pose, speed, acceleration, 1.0, direction)
        step = torque.residual / max(torque.by_acceleration, 0.05 * pose.J)
        acceleration -= step
        if abs(step) <= 1e-11 * (abs(acceleration) + table.a / pose.J):
            return acceleration
    return math.nan
