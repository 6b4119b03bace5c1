"""The press's parts and its rigid equation, in the symbols of docs/machines/crank-press.md. A `d` is d/dφ."""

import math
from typing import NamedTuple

import numpy as np

from objectives.components import motor as motors
from objectives.components.motor import Motor, motor_of, steady_torque
from objectives.machine import GRAVITY, Array
from objectives.machines.crank_press import work as works
from objectives.machines.crank_press.work import Law, Work, corner_distances, force, law_at, work_of
from objectives.numerics.compilation.kernels import Record, inlined, jitable
from objectives.numerics.periodic.solution import Balance

RAM_POSITIONS = ("below", "above")
STIFFNESSES = ("belt_stiffness", "shaft_stiffness", "ram_stiffness")
DAMPINGS = ("belt_damping", "shaft_damping", "ram_damping")
# With a motor, these make the drive. Without any of it there are only the statics.
DRIVE = ("pole_pairs", "supply_frequency", "motor_inertia", "belt_ratio", "flywheel_inertia")
FIELDS = (
    *motors.FIELDS,
    *works.FIELDS,
    *STIFFNESSES,
    *DAMPINGS,
    "motor_inertia",
    "belt_ratio",
    "flywheel_inertia",
    "gear_ratio",
    "crank_inertia",
    "crank_length",
    "rod_length",
    "rod_mass",
    "ram_mass",
    "ram_position",
    "friction_arm",
    "bearing_drag",
    "ram_drag",
)

RETRACTED = -math.pi / 2  # the crank's angle at which a stroke starts


class Springs(NamedTuple):
    C1: float
    C2: float
    C3: float
    h1: float
    h2: float
    h3: float


class Press(NamedTuple):
    motor: Motor
    work: Work
    springs: Springs
    J1: float
    J2: float
    J3: float
    m: float
    i: float
    n: float
    R: float
    L: float
    G: float
    rod_moment: float  # R × rod_mass/2
    arm: float
    b2: float
    b4: float


class Pose(NamedTuple):
    """All that depends on the crank's angle alone."""

    distance: float
    dPi: float
    ddPi: float
    F: float
    crank_torque: float  # of friction and of the rod's weight


class Loads(NamedTuple):
    speed: float  # the flywheel's, at the crank
    motor_torque: float
    shaft_torque: float
    ram_acceleration: float
    ram_deflection: float


@jitable
def press_of(d: Record, curve: Array) -> Press:
    return Press(
        motor=motor_of(d),
        work=work_of(d, curve),
        springs=Springs(
            d.belt_stiffness, d.shaft_stiffness, d.ram_stiffness, d.belt_damping, d.shaft_damping, d.ram_damping
        ),
        J1=d.motor_inertia,
        J2=d.flywheel_inertia,
        J3=d.crank_inertia + d.rod_mass * d.crank_length**2 / 2,
        m=d.ram_mass + d.rod_mass / 2,
        i=d.belt_ratio,
        n=d.gear_ratio,
        R=d.crank_length,
        L=d.rod_length,
        G=math.copysign(GRAVITY, d.ram_position - 0.5),
        rod_moment=d.crank_length * d.rod_mass / 2,
        arm=d.friction_arm,
        b2=d.bearing_drag,
        b4=d.ram_drag,
    )


@inlined
def can_run(press: Press) -> bool:
    return press.R < press.L and press.work.travel < 2 * press.R and press.motor.sb > 0


@inlined
def free_speed(press: Press) -> float:
    """The crank's speed with the motor at the field's."""
    return press.motor.omega0 / (press.motor.p * press.i * press.n)


@inlined
def turning_inertia(press: Press) -> float:
    """Of all but the ram, at the crank."""
    return (press.J1 * press.i**2 + press.J2) * press.n**2 + press.J3


@jitable
def corners(press: Press) -> Array:
    """The angles of one stroke at which the force has a kink or a jump, with the stroke's ends."""
    R, L = press.R, press.L
    angles = [RETRACTED]
    for s in corner_distances(press.work):
        angle = math.pi / 2 - 2 * math.asin(math.sqrt(s * (2 * L - s) / (4 * R * (L + R - s))))
        if angles[-1] + 1e-9 < angle < math.pi / 2 - 1e-9:
            angles.append(angle)
    return np.array([*angles, math.pi / 2, RETRACTED + 2 * math.pi])


@inlined
def _slider(press: Press, angle: float) -> tuple[float, float, float, float]:
    """The distance from dead centre, Π', Π'', and cos φ."""
    x, y = press.R * math.cos(angle), press.R * math.sin(angle)
    height = math.sqrt(press.L**2 - x**2)
    rise = x * y / height
    return press.L - height + press.R - y, x + rise, -y + (x**2 - y**2 - rise**2) / height, x / press.R


@inlined
def law_at_angle(press: Press, angle: float) -> Law:
    distance, dPi, _, _ = _slider(press, angle)
    return law_at(press.work, distance, dPi > 0)


@inlined
def _pose(press: Press, slider: tuple[float, float, float, float], law: Law) -> Pose:
    distance, dPi, ddPi, cos = slider
    F = force(law, press.work.travel, distance)
    return Pose(distance, dPi, ddPi, F, press.arm * abs(F) + press.G * press.rod_moment * cos)


@inlined
def pose_under(press: Press, angle: float, law: Law) -> Pose:
    return _pose(press, _slider(press, angle), law)


@inlined
def pose_at(press: Press, angle: float) -> Pose:
    slider = _slider(press, angle)
    return _pose(press, slider, law_at(press.work, slider[0], slider[1] > 0))


@inlined
def balance(press: Press, pose: Pose, speed: float, acceleration: float, share: float) -> Balance:
    """The rigid press's equation, at the crank. The ram counts as load, so that with none the turning is even."""
    ratio, m = press.i * press.n, share * press.m
    torque, by_speed = steady_torque(press.motor, ratio * speed)
    inertia = turning_inertia(press) + m * pose.dPi**2
    drag = share * (press.b2 * press.n**2 + press.b4 * pose.dPi**2)
    load = share * (pose.dPi * (pose.F + press.m * press.G) + pose.crank_torque) + drag * speed
    swing = m * pose.dPi * pose.ddPi * speed
    return Balance(
        inertia * acceleration + swing * speed + load - ratio * torque, 2 * swing + drag - ratio**2 * by_speed, inertia
    )


@inlined
def rigid_loads(press: Press, pose: Pose, speed: float, acceleration: float) -> Loads:
    ram = pose.dPi * acceleration + pose.ddPi * speed**2
    Fl = press.m * (ram + press.G) + pose.F + press.b4 * pose.dPi * speed
    Ts = press.J3 * acceleration + pose.dPi * Fl + pose.crank_torque
    return Loads(speed, steady_torque(press.motor, press.i * press.n * speed)[0], Ts, ram, 0.0)


@inlined
def rigid_acceleration(press: Press, pose: Pose, speed: float) -> float:
    torque = balance(press, pose, speed, 0.0, 1.0)
    return -torque.residual / torque.by_acceleration
