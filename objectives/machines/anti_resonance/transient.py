"""The time-domain simulation of the anti-resonance machine, and the verification of a design by it.

In this machine platforms 1 and 2 stand on springs on platform 3, and a rotor on platform 2 drags loose loads round a
race until they jam at a resonance's frequency. The working mode is the jam at the second resonance. A `design` maps
each parameter's name to an array of one value, `values` are its scaled ones, and `found` the averaged model's outputs.
The simulation shares nothing with that model but its parameters. See docs/machines/anti-resonance.md.

v1, v2 and v3 are the platforms' scaled displacements, φ is the loads' angle, and a leading `d` is a rate. n is the
rotor's speed, S the loads' unbalance, ε their coupling to platform 2, εβ their drag, σ gravity, and α the angle of the
platforms' motion from the vertical. ρ1 and ρ3 are mass ratios, which scale v1 and v3. A `Termination` names one way in
which a run can end.
"""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from objectives.machine import Array, Batch, Motion, MotionError, Outcome, Reading, Series, Termination, VerificationRun
from objectives.machines.anti_resonance import equations, modes
from objectives.machines.anti_resonance.equations import State
from objectives.machines.anti_resonance.response import amplitudes, resonances, single_screen
from objectives.machines.anti_resonance.scaling import as_scaled, is_physical, length_units
from objectives.machines.anti_resonance.start import LONGEST_RUN_UP
from objectives.numerics.compilation.kernels import records
from objectives.numerics.integration.time_history import integrate_lsoda, mean_rate, phasor, sample_times

STATES = ("rest", "mode")

_PLATFORMS = (1, 2, 3)
_SHORTEST, _LONGEST = 200, 3000
"""Bounds on the settling time, in periods of the second resonance: enough to measure on, and a cap on the cost."""
_SIMULATION_DECAYS, _VERIFICATION_DECAYS = 40, 12
"""The settling times, in time constants of the slowest free oscillation. A verification's is shorter, to suit a search,
and leaves 6e-6 of that oscillation.
"""
_OTHER_RUN_UPS = (0.0, LONGEST_RUN_UP, 20.0, 6.0, 2.0)  # s; they span the range, as a quick or a slow one may fail
_STEP, _MOST_STEPS = 0.3, 3e7
"""A verification's time step, in radians of the fastest motion, and a cap on the count of steps."""
_NEAR_MODE = 0.05
"""The largest relative distance of the loads' speed from the mode's frequency, even if no other mode is nearer."""
_HANGING = 0.1
"""The speed below which the loads only swing at the bottom of the race, over the lower of the first resonance and the
rotor's speed.
"""

_ELSEWHERE = "the loads turn at {ratio} times the second resonance"
_CAUGHT = Termination("caught", "the anti-resonance mode is caught", works=True)
_CAUGHT_AFTER = Termination("caught", "the anti-resonance mode is caught after a run-up of {run_up}", works=True)
_HOLDS = Termination("holds", "the anti-resonance mode holds", works=True)
_UNLIFTED = Termination("unlifted", "the loads stay at the bottom of the race: its drag can't lift them", works=False)
_MISSED = Termination("missed", f"the anti-resonance mode is missed: {_ELSEWHERE}", works=False, setting="run_up")
_ABSENT = Termination("absent", f"the anti-resonance mode is missed, as there is none: {_ELSEWHERE}", works=False)
_LOST = Termination("lost", f"the anti-resonance mode is lost: {_ELSEWHERE}", works=False)


def _free_eigenvalues(values: Batch) -> NDArray[np.complex128]:
    """Return the eigenvalues of the platforms' free oscillations, and that of the loads under their drag."""
    rows = records(values, equations.FIELDS)
    rows["S"] = 0.0  # without the loads the equations are linear
    platforms = [k for k, name in enumerate(State._fields) if "v" in name]
    matrix = np.column_stack([equations.rates(unit, 0.0, rows, 0.0) for unit in np.eye(len(State._fields))])
    roots = np.linalg.eigvals(matrix[np.ix_(platforms, platforms)])
    return np.append(roots, -values["epsilon"] * values["beta"]).astype(complex)


def _period(values: Batch) -> float:
    """Return the period of the second resonance."""
    return 2 * math.pi / float(resonances(values)[1].item())


def _settling_time(values: Batch, time_constants: float) -> float:
    """Return the time in which the slowest free motion decays by so many time constants, within bounds."""
    decay, period = max(-_free_eigenvalues(values).real.max(), 1e-300), _period(values)
    return float(np.clip(time_constants / decay, _SHORTEST * period, _LONGEST * period))


def _state_on_mode(design: Batch) -> State:
    """Return the state on the averaged model's anti-resonance mode."""
    omega = modes.evaluate(design)["jam_frequency"].item()
    if math.isnan(omega):
        raise MotionError("there is no anti-resonance mode at this rotor speed to start on")
    v = -1j * np.array(amplitudes(single_screen(design), omega))  # the drive is sin φ
    (v1, v2, v3), (dv1, dv2, dv3) = v.real.tolist(), (1j * omega * v).real.tolist()
    return State(v1, v2, v3, 0.0, dv1, dv2, dv3, omega)


def _state_at_rest(values: Batch) -> State:
    """Return the state at rest, with the loads hanging if they have weight."""
    hanging = values["alpha"].item() - math.pi / 2 if values["sigma"].item() else 0.0
    return State(*[0.0] * len(State._fields))._replace(phi=hanging)


def _initial_state(design: Batch, settings: Mapping[str, float]) -> Array:
    """Return the scaled state at rest or on the mode, with the elements that the user's `settings` replace."""
    values = as_scaled(design)
    state = _state_on_mode(design) if _is_on_mode(settings) else _state_at_rest(values)
    units = [*length_units(values)[:, 0], 1.0] * 2
    position, rate = ("position_{}", "velocity_{}") if is_physical(design) else ("v{}", "v{}_rate")
    names = [*map(position.format, _PLATFORMS), "load_angle", *map(rate.format, _PLATFORMS), "load_speed"]
    return np.array([settings.get(n, unit * own) / unit for n, unit, own in zip(names, units, state, strict=True)])


def _is_on_mode(settings: Mapping[str, float]) -> bool:
    return STATES[int(settings.get("state", 0))] == "mode"


def _coupling(values: Batch) -> float:
    """Return ε S², the most of platform 2's mass that the loads' freedom to roll takes away."""
    return float(values["epsilon"].item() * values["S"].item() ** 2)


def _checked_values(design: Batch) -> Batch:
    """Return the scaled values, or raise MotionError if the equations don't hold for them."""
    values = as_scaled(design)
    if not _coupling(values) < 1:
        raise MotionError("the loads don't fit in the race" if is_physical(design) else "epsilon × S² must be below 1")
    return values


def _measure(values: Batch, time: Array, states: Array) -> dict[str, float]:
    """Return the outputs as measured on a stretch of steady running."""
    *positions, angle = states[: State._fields.index("dv1")]
    omega = mean_rate(time, angle)
    v = np.abs([phasor(position, omega * time) for position in positions])
    sizes = v * length_units(values)[:, 0]
    ratio = values["rho3"].item() * v[2] / (values["rho1"].item() * v[0])
    return {"jam_frequency": omega, **{f"amplitude_{k}": sizes[k - 1] for k in _PLATFORMS}, "amplitude_ratio": ratio}


def _is_the_mode(design: Batch, found: Batch, omega: float) -> bool:
    """Return whether loads that turn at `omega` are near the anti-resonance mode, and nearer than to any other."""
    wanted, first, last = (found[f"{name}_frequency"].item() for name in ("jam", "first", "last"))
    if not abs(omega - wanted) < _NEAR_MODE * wanted:
        return False
    if (first + wanted) / 2 < omega < (wanted + last) / 2:
        return True
    nearest = min((m.frequency for m in modes.jam_modes(design) if m.stable), key=lambda f: abs(f - omega), default=0.0)
    return math.isclose(nearest, wanted, rel_tol=1e-6)


def _outcome(design: Batch, found: Batch, omega: float, started_on_mode: bool) -> Outcome:
    """Return how a run has ended whose loads turn at `omega`."""
    if _is_the_mode(design, found, omega):
        return Outcome(_HOLDS if started_on_mode else _CAUGHT)
    if omega < _HANGING * min(found["resonance_1"].item(), as_scaled(design)["n"].item()):
        return Outcome(_UNLIFTED)
    missed = _ABSENT if math.isnan(found["jam_frequency"].item()) else _MISSED
    return Outcome(_LOST if started_on_mode else missed, {"ratio": Reading(omega / found["resonance_2"].item(), "")})


def simulate(design: Batch, model: str, settings: Mapping[str, float]) -> Motion:
    """Return the time history from rest or from the mode, as the user's `settings` say."""
    values = _checked_values(design)
    own = design["run_up_time"].item() if "run_up_time" in design and not _is_on_mode(settings) else 0.0
    run_up, period = settings.get("run_up", own), _period(values)
    time = sample_times(settings.get("duration", run_up + _settling_time(values, _SIMULATION_DECAYS)), period, 40)
    scale = np.repeat([1.0, 2 * math.pi / period], 4)
    states = integrate_lsoda(
        equations.rates, _initial_state(design, settings), time, scale, records(values, equations.FIELDS), run_up
    )
    seconds, frequency, speed, length = ("s", "Hz", "rpm", "mm") if is_physical(design) else ("",) * 4
    positions = length_units(values) * states[:3]
    trace = {
        "time": Series(time, seconds),
        "rotor_speed": Series(values["n"] * (np.minimum(time / run_up, 1) if run_up else np.ones_like(time)), speed),
        "load_speed": Series(states[State._fields.index("dphi")], speed),
        **{f"position_{k}": Series(positions[k - 1], length) for k in _PLATFORMS},
    }
    plots = {"speed": ("rotor_speed", "load_speed"), **{f"position_{k}": (f"position_{k}",) for k in _PLATFORMS}}
    last = time >= 0.9 * time[-1]
    measured = _measure(values, time[last], states[:, last])
    units = {"jam_frequency": frequency, "amplitude_ratio": ""}
    summary = {name: Reading(value, units.get(name, length)) for name, value in measured.items()}
    summary |= {f"peak_position_{k}": Reading(np.abs(positions[k - 1]).max(), length) for k in _PLATFORMS}
    outcome = _outcome(design, modes.evaluate(design), measured["jam_frequency"], bool(positions[:, 0].any()))
    return Motion(trace, plots, summary, outcome)


def _verify(design: Batch, found: Batch, state: State, run_up: float) -> VerificationRun:
    """Run from `state` for the settling time. The loads must be on the mode in each of its last two tenths."""
    values = _checked_values(design)
    settling, period = _settling_time(values, _VERIFICATION_DECAYS), _period(values)
    lightness = math.sqrt(1 - _coupling(values))  # platform 2 may leave its loads behind
    step = _STEP * lightness / max(np.abs(_free_eigenvalues(values)).max(), values["n"].item())
    if not run_up + settling <= _MOST_STEPS * step:
        raise MotionError(f"the run would take {(run_up + settling) / step:.3g} steps, which is too many")
    time = run_up + np.linspace(0.8 * settling, settling, 2 * round(settling / period))
    states = equations.integrate(np.array(state), time, step, records(values, equations.FIELDS), run_up)
    if not np.isfinite(states).all():
        raise MotionError("the motion grows without bound")
    half, on_mode = len(time) // 2, state.dphi > 0
    measured = _measure(values, time[half:], states[:, half:])
    outcome = _outcome(design, found, measured["jam_frequency"], on_mode)
    if not outcome.termination.works:
        return VerificationRun(outcome)
    if not _is_the_mode(design, found, mean_rate(time[:half], states[State._fields.index("phi"), :half])):
        raise MotionError("the loads had not settled by the end of the run")
    return VerificationRun(outcome, measured)


def verify_on_mode(design: Batch, model: str) -> VerificationRun:
    """Start on the predicted mode, and see where the full equations take it."""
    return _verify(design, modes.evaluate(design), _state_on_mode(design), 0.0)


def verify_from_rest(design: Batch, model: str) -> VerificationRun:
    """Start with the design's run-up. If it has none, try the predicted shortest, and then some others."""
    found, rest = modes.evaluate(design), _state_at_rest(as_scaled(design))
    if "run_up_time" in design:
        return _verify(design, found, rest, design["run_up_time"].item())
    failures = []
    for run_up in dict.fromkeys((np.nan_to_num(found["shortest_run_up"]).item(), *_OTHER_RUN_UPS)):
        run = _verify(design, found, rest, run_up)
        if run.outcome.termination.works:
            after = Outcome(_CAUGHT_AFTER, {"run_up": Reading(run_up, "s")})
            return run._replace(outcome=after) if run_up else run
        failures.append(run)
    return failures[0]
