"""Each model as an engineer would solve it with plain NumPy and SciPy, one design at a time.

The table and the press use the project's own equations, uncompiled, so only the method differs.
"""

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, minimize_scalar, newton

from objectives.machine import GRAVITY, Array, Batch
from objectives.machines.anti_resonance.response import resonances
from objectives.machines.crank_press import mechanism as press_equations
from objectives.machines.crank_press import springs
from objectives.machines.twin_vibrator.steady import body_of
from objectives.machines.vibrating_table import mechanism as table_equations
from objectives.numerics.compilation.kernels import record

Outputs = dict[str, float]


def _plain(values: Any) -> Any:
    """Python's floats are faster than NumPy's scalars."""
    if isinstance(values, tuple):
        return type(values)(*map(_plain, values))
    return values.item() if isinstance(values, np.generic) else values


def _shoot(
    acceleration: Callable[[float, float], float], corners: list[float], guess: float, method: str, rtol: float
) -> Array:
    """The periodic motion by the secant rule, as rows of angle, speed, acceleration and time."""

    def rates(angle: float, state: Array) -> tuple[float, float]:
        speed = float(state[0])
        return acceleration(angle, speed) / speed, 1 / speed

    def turn(speed: float, dense: bool = False) -> list[Any]:
        pieces, state = [], [speed, 0.0]
        for start, end in itertools.pairwise(corners):
            span = (start + 1e-10, end - 1e-10)
            pieces.append(solve_ivp(rates, span, state, method, dense_output=dense, rtol=rtol, atol=rtol / guess))
            state = pieces[-1].y[:, -1]
        return pieces

    start = newton(lambda v: turn(v)[-1].y[0, -1] - v, guess, x1=0.99 * guess, tol=rtol * guess, disp=False)
    samples = []
    for piece in turn(start, dense=True):
        angle = np.union1d(np.linspace(piece.t[0], piece.t[-1], 100), piece.t)
        speed, time = piece.sol(angle)
        samples.append([angle, speed, list(map(acceleration, angle.tolist(), speed.tolist())), time])
    return np.hstack(samples)


def table(design: Batch, method: str, rtol: float) -> Outputs:
    table = _plain(table_equations.table_of(record(design, table_equations.FIELDS), False))

    def acceleration(angle: float, speed: float) -> float:
        pose, found = table_equations.pose_at(table, angle), 0.0
        for _ in range(20):
            torque = table_equations.balance(table, pose, speed, found, 1.0)
            found -= torque.residual / torque.by_acceleration
            if abs(torque.residual) < 1e-5 * table.a:
                break
        return found

    angle, speed, alpha, time = _shoot(
        acceleration, [k * math.pi / 2 for k in range(5)], table.a / table.b, method, rtol
    )
    force, shake, resistance = [], [], []
    for phi, *state in zip(angle.tolist(), speed.tolist(), alpha.tolist(), strict=True):
        pose = table_equations.pose_at(table, phi)
        across, up = table_equations.load_acceleration(pose, *state)
        force.append(table_equations.pin_force(table_equations.joint_loads(table, pose, across, GRAVITY + up)))
        shake.append(math.hypot(across, up))
        resistance.append(pose.dV + table_equations.friction_at_rest(table, pose))
    return {
        "mean_speed": 2 * math.pi / time[-1],
        "non_uniformity": np.ptp(speed) * time[-1] / (2 * math.pi),
        "peak_torque": np.abs(table.a - table.b * speed).max(),
        "mean_power": np.trapezoid(table.a - table.b * speed, angle) / time[-1],
        "peak_pin_force": max(force),
        "peak_acceleration": max(shake),
        "start_ratio": table.a / max(resistance),
    }


def _press(design: Batch) -> press_equations.Press:
    return _plain(press_equations.press_of(record(design, press_equations.FIELDS), np.empty((0, 2))))


def _press_outputs(time: Array, loads: list[press_equations.Loads]) -> Outputs:
    speed, motor, shaft, ram, _ = np.array(loads).T
    return {
        "mean_speed": 2 * math.pi / time[-1],
        "non_uniformity": np.ptp(speed) * time[-1] / (2 * math.pi),
        "peak_torque": np.abs(motor).max(),
        "rms_torque": math.sqrt(np.trapezoid(motor**2, time) / time[-1]),
        "peak_shaft_torque": np.abs(shaft).max(),
        "peak_acceleration": np.abs(ram).max(),
    }


def _rigid_motion(press: press_equations.Press, method: str, rtol: float) -> Array:
    def acceleration(angle: float, speed: float) -> float:
        torque = press_equations.balance(press, press_equations.pose_at(press, angle), speed, 0.0, 1.0)
        return -torque.residual / torque.by_acceleration

    return _shoot(acceleration, press_equations.corners(press).tolist(), press.free_speed, method, rtol)


def rigid_press(design: Batch, method: str, rtol: float) -> Outputs:
    press = _press(design)
    *states, time = _rigid_motion(press, method, rtol).tolist()
    loads = [
        press_equations.rigid_loads(press, press_equations.pose_at(press, a), *s) for a, *s in zip(*states, strict=True)
    ]
    return _press_outputs(np.array(time), loads)


def elastic_press(design: Batch, method: str, rtol: float) -> Outputs:
    """Stroke after stroke from the rigid solution, until the speed repeats."""
    press, flywheel = _press(design), springs.FLYWHEEL_SPEED
    _, speed, acceleration, _ = _rigid_motion(press, "RK45", 1e-6)[:, 0]
    state, spare = springs.retracted_state(press, speed, acceleration), np.empty(12)
    options = {"rtol": rtol, "atol": 100 * rtol * springs.state_scales(press), "dense_output": True}

    def respond(state: Array, rates: Array) -> press_equations.Loads:
        return springs.elastic_rates(
            press_equations.Drive(press, press_equations.law_at_angle(press, state[0])), state.tolist(), rates
        )

    def rates(_: float, state: Array) -> Array:
        respond(state, found := np.empty(12))
        return found

    def retracted(_: float, state: Array) -> float:
        return state[0] - 1.5 * math.pi

    retracted.terminal = True
    for _ in range(100):
        stroke = solve_ivp(rates, (0, 20 / speed), state, method, events=retracted, max_step=0.02 / speed, **options)
        before, state = state[flywheel], np.append(-math.pi / 2, stroke.y[1:, -1])
        if abs(state[flywheel] / before - 1) < max(rtol, 1e-7):
            break
    time = np.interp(np.arange(0, len(stroke.t) - 0.99, 0.2), np.arange(len(stroke.t)), stroke.t)
    return _press_outputs(time, [respond(state, spare) for state in stroke.sol(time).T])


def screen(design: Batch) -> Outputs:
    """A grid that is dense at the resonances, and Brent's methods on it."""
    d = {name: values.item() for name, values in design.items()}
    low, middle, high = resonances(design)[:, 0]

    def response(omega: Any) -> Array:
        omega = np.atleast_1d(omega)
        c13, c23, c3 = (d[f"n{k}"] ** 2 + 2j * d[f"h{k}"] * omega for k in (13, 23, 3))
        a1, a2, a3 = d["rho1"] * c13 - omega**2, c23 - omega**2, c3 + d["rho3"] * (c13 + c23) - omega**2
        minor = a1 * a3 - d["rho1"] * d["rho3"] * c13**2
        return (
            d["S"]
            * omega**2
            * np.array([d["rho3"] * c13 * c23, minor, a1 * c23])
            / (a2 * minor - d["rho3"] * a1 * c23**2)
        )

    def n(omega: Any) -> Array:
        return omega - d["S"] * omega**2 * response(omega)[1].imag / (2 * d["beta"])

    def fold(index: int, sign: float) -> float:
        return minimize_scalar(lambda x: sign * n(x)[0], bracket=grid[index - 1 : index + 2], tol=1e-9).x

    offsets = np.geomspace(1e-5, 0.5, 100)
    grid = np.unique(np.outer([low, middle], 1 + np.concatenate([-offsets, offsets])))
    grid = np.union1d(grid, np.linspace(1e-3, high, 300))
    turns = np.flatnonzero(np.diff(np.diff(n(grid)) > 0)) + 1
    last = 2 * np.abs(grid[turns[::2]] - middle).argmin()
    start, end = fold(turns[last - 1], 1) if last else 0.0, fold(turns[last], -1)
    omega = brentq(lambda x: n(x)[0] - d["n"], start, end)
    return {"jam_frequency": omega, "max_rotor_speed": n(end)[0], "amplitude_1": abs(response(omega)[0, 0])}


def bearing(design: Batch) -> Outputs:
    one = {name: values.item() for name, values in design.items()}
    turns = 1e6 * (one["load_rating"] / (one["load"] * one["load_factor"])) ** (3 if one["kind"] else 10 / 3)
    return {"life": one["life_factor"] * turns * 2 * math.pi / one["speed"]}


def flywheel(design: Batch) -> Outputs:
    one = {name: values.item() for name, values in design.items()}
    power = one["work_per_stroke"] * one["stroke_rate"] / (2 * math.pi)
    swing, rim_speed = one["work_per_stroke"] - power * one["work_time"], one["speed"] * one["rim_diameter"] / 2
    return {"power": power / one["efficiency"], "rim_mass": swing / (one["non_uniformity"] * rim_speed**2)}


def conveyor(design: Batch) -> Outputs:
    """The rising root of T(Δφ), by Brent's method."""
    body, omega = body_of(design), design["speed"]
    f1, f2 = (design["unbalance"] * omega**2 * g for g in body.g)
    compliance = 1 / (body.K - body.m * omega**2 + 1j * omega * body.C)

    def surplus(shift: Any) -> Array:
        leading = f1 * np.exp(1j * shift)
        return (
            0.5 * ((leading - f2).conj() * 1j * (leading + f2) * compliance).real.sum(axis=0)
            - design["torque_mismatch"]
        )

    grid = np.linspace(-math.pi, math.pi, 37)
    rising = np.flatnonzero(np.diff(np.sign(surplus(grid))) > 0)[0]
    shift = brentq(lambda x: surplus(x)[0], grid[rising], grid[rising + 1])
    return {"phase_shift": shift, "rocking_amplitude": abs(((f1 * np.exp(1j * shift) + f2) * compliance)[2, 0])}


def spring(design: Batch) -> Outputs:
    """The sums for one peened wire of chrome-vanadium, as a textbook has them."""
    d, D, n, L0 = (design[name].item() for name in ("wire_diameter", "coil_diameter", "active_coils", "free_length"))
    low, high, G, E = design["min_force"].item(), design["max_force"].item(), 81.5e9, 206e9
    R, C, F, Ssu = G * d**4 / (8 * n * D**3), D / d, (low + high) / 2, 0.67 * 2005e6 / (1000 * d) ** 0.168
    stress, L = (4 * C + 2) / (4 * C - 3) * 8 * D / (math.pi * d**3), L0 - F / R
    B, S = R * L * D**2 / (2 * (1 + 2 * G / E)), R * L * E / G
    q = math.sqrt(F * (1 + F / S) / B)
    return {
        "rate": R,
        "max_stress": stress * high,
        "fatigue_safety": 1 / (stress * (high - F) * (1 - 534e6 / Ssu) / 398e6 + stress * F / Ssu),
        "surge_frequency": d / (n * D**2) * math.sqrt(G / (2 * 7850)),
        "lateral_rate": F / (2 * (1 + F / S) * math.tan(q * L / 2) / q - L),
    }
