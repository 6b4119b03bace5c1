"""A time-domain simulation of a sprung system's start and stops, which shares no code with the machine.

With q, M, C, K and θ as in sprung_steady, a shaft of inertia J has the load a(θ) = Re(load e^iθ) on q, and
its unbalances have the moment of height h(θ) = Re(height e^iθ). A prime is a derivative by θ:

    M q̈ + Σ a′ θ̈ = Σ a θ̇² − C q̇ − K q
    a′·q̈ + J θ̈ = motor's torque − g h′

A state is q and each θ, followed by their rates.
"""

import math
from typing import NamedTuple

import numba
import numpy as np

from testbed.sprung_steady import (
    GRAVITY,
    Array,
    Model,
    Phasors,
    model_of,
    phase_shifts,
    shaft_sums,
    shaft_totals,
    shares_and_biases,
)
from testbed.sprung_systems import System

LEAST_SHARE = 0.95  # of the speed, for a start to count
STOPS = 8
TURNS_BETWEEN_STOPS = 1 + 1 / STOPS
STEP_ANGLE = 0.1  # rad of a shaft in a step, so that a peak between two steps is missed by at most 0.13 %
FASTEST_STEP = 0.8  # the step times the largest rate in the equations, well within the stable 2.8
CREEP_SPEED = 0.1  # rad/s, over which the friction changes its sign

# No real machine is exactly symmetric. Each shaft differs from the one before it by:
START_OFFSET = 0.02  # rad
SPEED_OFFSET = (
    2e-6  # of its no-load speed, so that it leaves an unstable phase even if the run-up has wiped out the offset
)
COAST_SPREAD = 0.02  # of its coasting friction, at most

WINDOW = 5.0  # s, over which speeds and phases are averaged
SETTLED_SPEED = 1e-4  # of the speed, from one window to the next
SETTLED_PHASE = 2e-4  # rad, likewise; less than SPEED_OFFSET alone would give
DECAYS = 6.0  # time constants that the slowest free vibration gets, which leave 0.25 % of it
LONGEST_DECAY = 120.0  # s
LONGEST_CREEP = 400.0  # s after the run-up
SLIP = 2 * math.tau  # rad of drift after the run-up; falling into step takes less than one turn


class Reference(NamedTuple):
    share: float  # the slowest shaft's final mean speed, over `speed`
    in_step: bool  # no shaft slips, and each pair is within 90°
    start_travel: dict[str, float]  # this and the next four are for each mount
    stop_travel: dict[str, float]
    stop_side_travel: dict[str, float]
    drop: dict[str, float]  # sag + drop is the largest compression at either place
    sag: dict[str, float]
    sound: bool


class _Plant(NamedTuple):
    restoring: Array  # −M⁻¹ K
    damping: Array  # −M⁻¹ C
    load: Phasors  # [shaft, q]
    recoil: Phasors  # M⁻¹ load
    height: Phasors
    inertia: Array
    gauges: Array  # of all the mounts' places


class _Drive(NamedTuple):
    powered: bool
    speed: Array
    slope: Array
    most_torque: Array
    bias: Array
    friction: Array


class _Peaks(NamedTuple):
    """The largest motions so far, at each place."""

    rise: Array
    drop: Array
    side: Array


class _Scratch(NamedTuple):
    tangent: Array  # a′
    recoil: Array  # M⁻¹ a′
    inertia: Array  # the shafts' mass matrix once q̈ is eliminated
    torque: Array


@numba.njit(inline="always")  # type: ignore[untyped-decorator]
def _motor_torque(drive: _Drive, shaft: int, speed: float) -> float:
    if not drive.powered:
        return float(-drive.friction[shaft] * math.tanh(speed / CREEP_SPEED))
    return float(min(drive.most_torque[shaft], drive.slope[shaft] * (drive.speed[shaft] - speed)) + drive.bias[shaft])


@numba.njit(inline="always")  # type: ignore[untyped-decorator]
def _solve(matrix: Array, vector: Array) -> None:
    """Solve in place by Gauss and Jordan's method. A mass matrix needs no pivoting."""
    for pivot in range(len(vector)):
        for row in range(len(vector)):
            if row != pivot:
                factor = matrix[row, pivot] / matrix[pivot, pivot]
                vector[row] -= factor * vector[pivot]
                for column in range(len(vector)):
                    matrix[row, column] -= factor * matrix[pivot, column]
    for row in range(len(vector)):
        vector[row] /= matrix[row, row]


@numba.njit(inline="always")  # type: ignore[untyped-decorator]
def _rates(plant: _Plant, drive: _Drive, state: Array, scratch: _Scratch, rates: Array) -> None:
    """Write a state's rates. The whole mass matrix is solved by eliminating q̈, as M is constant."""
    shafts, n = plant.load.shape
    half = n + shafts
    for i in range(half):
        rates[i] = state[half + i]
    for i in range(n):
        total = 0.0
        for j in range(n):
            total += plant.restoring[i, j] * state[j] + plant.damping[i, j] * state[half + j]
        rates[half + i] = total
    for g in range(shafts):
        turn, speed = complex(math.cos(state[n + g]), math.sin(state[n + g])), state[half + n + g]
        scratch.torque[g] = _motor_torque(drive, g, speed) + GRAVITY * (plant.height[g] * turn).imag
        for i in range(n):
            recoil = plant.recoil[g, i] * turn
            rates[half + i] += recoil.real * speed**2
            scratch.tangent[g, i], scratch.recoil[g, i] = -(plant.load[g, i] * turn).imag, -recoil.imag
    for g in range(shafts):
        for i in range(n):
            scratch.torque[g] -= scratch.tangent[g, i] * rates[half + i]
        for other in range(shafts):
            total = plant.inertia[g] if g == other else 0.0
            for i in range(n):
                total -= scratch.tangent[g, i] * scratch.recoil[other, i]
            scratch.inertia[g, other] = total
    _solve(scratch.inertia, scratch.torque)
    for g in range(shafts):
        rates[half + n + g] = scratch.torque[g]
        for i in range(n):
            rates[half + i] -= scratch.recoil[g, i] * scratch.torque[g]


@numba.njit(inline="always")  # type: ignore[untyped-decorator]
def _record(gauges: Array, state: Array, peaks: _Peaks) -> None:
    for place in range(len(gauges)):
        along = forward = sideways = 0.0
        for i in range(gauges.shape[2]):
            along += gauges[place, 0, i] * state[i]
            forward += gauges[place, 1, i] * state[i]
            sideways += gauges[place, 2, i] * state[i]
        peaks.rise[place] = max(peaks.rise[place], along)
        peaks.drop[place] = max(peaks.drop[place], -along)
        peaks.side[place] = max(peaks.side[place], math.sqrt(forward**2 + sideways**2))


@numba.njit(error_model="numpy")  # type: ignore[untyped-decorator]
def _run(plant: _Plant, drive: _Drive, state: Array, peaks: _Peaks, step: float, duration: float) -> Array:
    """Advance the state in place by the classical Runge-Kutta method. Return the shafts' mean angles and speeds.

    The means are weighted by Hann's window, which keeps the ripple of a turn out of them.
    """
    shafts, n = plant.load.shape
    scratch = _Scratch(np.empty((shafts, n)), np.empty((shafts, n)), np.empty((shafts, shafts)), np.empty(shafts))
    stage, rates, means = state.copy(), np.empty((4, len(state))), np.zeros((2, shafts))
    steps = math.ceil(duration / step)
    h = duration / steps
    for k in range(steps):
        for number in range(4):
            _rates(plant, drive, stage, scratch, rates[number])
            for i in range(len(state)):
                stage[i] = state[i] + (h / 2 if number < 2 else h) * rates[number, i]
        for i in range(len(state)):
            stage[i] = state[i] = state[i] + h / 6 * (rates[0, i] + 2 * (rates[1, i] + rates[2, i]) + rates[3, i])
        _record(plant.gauges, state, peaks)
        weight = (1 - math.cos(math.tau * (k + 1) / steps)) / steps
        for g in range(shafts):
            means[0, g] += weight * state[n + g]
            means[1, g] += weight * state[2 * n + shafts + g]
    return means


def _plant(system: System, model: Model) -> _Plant:
    mobility, rotors = np.linalg.inv(model.M), model.rotors
    load = shaft_sums(rotors, [rotor.load for rotor in rotors]).astype(complex)
    return _Plant(
        restoring=-mobility @ model.K,
        damping=-mobility @ model.C,
        load=load,
        recoil=load @ mobility,
        height=shaft_sums(rotors, [rotor.height for rotor in rotors]).astype(complex),
        inertia=shaft_totals(system.parameters, rotors, "rotor_inertia"),
        gauges=np.concatenate([mount.gauges for mount in model.mounts.values()]),
    )


def _drive(system: System, model: Model) -> _Drive:
    p, quantities = system.parameters, ("torque_slope", "starting_torque", "coast_torque", "brake_torque")
    slope, starting, coast, brake = (shaft_totals(p, model.rotors, quantity) for quantity in quantities)
    speed = p["speed"] * (1 + SPEED_OFFSET * np.arange(len(slope)))
    return _Drive(True, speed, slope, starting - coast, shares_and_biases(p, model.rotors)[1], coast + brake)


def _hanging(plant: _Plant) -> Array:
    """Return the state at rest, with each shaft at or near its lowest."""
    shafts, n = plant.load.shape
    state = np.zeros(2 * (n + shafts))
    state[n : n + shafts] = math.pi - np.angle(plant.height) + START_OFFSET * np.arange(shafts)
    return state


def _settle(plant: _Plant, drive: _Drive, state: Array, peaks: _Peaks, step: float) -> tuple[Array, Array, bool]:
    """Run on until the speeds and the phases settle. Return them, and whether a shaft slips."""
    angles, speeds = _run(plant, drive, state, peaks, step, WINDOW)
    first = phases = angles - angles[0]
    for _ in range(round(LONGEST_CREEP / WINDOW)):
        last_phases, last_speeds = phases, speeds
        angles, speeds = _run(plant, drive, state, peaks, step, WINDOW)
        phases = angles - angles[0]
        if np.abs(phases - first).max() > SLIP:
            return speeds, phases, True
        speeds_settled = np.abs(speeds - last_speeds).max() < SETTLED_SPEED * drive.speed[0]
        if speeds_settled and np.abs(phases - last_phases).max() < SETTLED_PHASE:
            break
    return speeds, phases, bool(np.abs(phases - first).max() > math.tau)


def _worst(model: Model, values: Array) -> dict[str, float]:
    """Return the largest of each mount's values, from one for each place."""
    names = np.array([name for name, sags in model.sags.items() for _ in sags])
    return {name: float(values[names == name].max()) for name in model.mounts}


def reference(system: System, refinement: float = 1.0) -> Reference:
    """Start from rest, run until settled, and stop from several moments. `refinement` divides the step."""
    p, model = system.parameters, model_of(system)
    plant, drive = _plant(system, model), _drive(system, model)
    (shafts, n), momentum = plant.load.shape, plant.inertia * p["speed"]
    poles = np.linalg.eigvals(np.block([[np.zeros((n, n)), np.eye(n)], [plant.restoring, plant.damping]]))
    fastest = max(np.abs(poles).max(), (np.maximum(drive.slope, drive.friction / CREEP_SPEED) / plant.inertia).max())
    step = min(STEP_ANGLE / p["speed"], FASTEST_STEP / fastest) / refinement
    start, stop = (_Peaks(*np.zeros((3, len(plant.gauges)))) for _ in range(2))

    state = _hanging(plant)
    run_up = 10 + 10 * (momentum / (drive.most_torque + shaft_totals(p, model.rotors, "coast_torque"))).max()
    decay = DECAYS / max(-poles.real.max(), DECAYS / LONGEST_DECAY)
    _run(plant, drive, state, start, step, run_up + decay)
    speeds, phases, slips = _settle(plant, drive, state, start, step)

    spread = shaft_totals(p, model.rotors, "coast_torque") * np.resize([0.0, 1.0, -1.0], shafts)
    for difference in np.linspace(-COAST_SPREAD, COAST_SPREAD, STOPS):
        off = drive._replace(powered=False, friction=drive.friction + difference * spread)
        _run(plant, off, state.copy(), stop, step, 3 + 1.2 * (momentum / off.friction).max())
        _run(plant, drive, state, start, step, TURNS_BETWEEN_STOPS * math.tau / p["speed"])

    share, shifts = float(speeds.min() / p["speed"]), phase_shifts(model.rotors, phases)
    in_step = not slips and all(abs(shifts[name]) <= math.pi / 2 for name in shifts if p.get(f"{name}_spacing"))
    sags = np.concatenate(list(model.sags.values()))
    sag, compression = _worst(model, sags), _worst(model, sags + np.maximum(start.drop, stop.drop))
    clear = all(compression[name] <= p.get(f"{name}_max_travel", math.inf) for name in sag)
    return Reference(
        share=share,
        in_step=in_step,
        start_travel=_worst(model, np.maximum(start.rise, start.drop)),
        stop_travel=_worst(model, np.maximum(stop.rise, stop.drop)),
        stop_side_travel=_worst(model, stop.side),
        drop={name: compression[name] - sag[name] for name in sag},
        sag=sag,
        sound=share >= LEAST_SHARE and in_step and clear,
    )
