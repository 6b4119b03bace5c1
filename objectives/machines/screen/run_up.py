"""Unbalanced rotors on a body, run from rest until it is clear how they end, and coasted down again."""

import math
from typing import NamedTuple

import numpy as np

from objectives.machine import Array, MotionError, Outcome, Reading, Termination
from objectives.machines.screen.rotors import Shaker, advance, named, sample_step

MOST_SPEED_DROP = 0.05  # beyond it, accelerations are a tenth below those at full speed

TOO_LIGHT = Termination(
    "too light", "rotor_inertia is too small for this unbalance, whose own inertia it must include", works=False
)
HANGS = Termination("hangs", "the rotors reach only {share} of their speed: they may hang on a resonance", works=False)
SLIPS = Termination("slips", "the vibrators have not synchronised: their phase shift keeps slipping", works=False)
NO_SWING = Termination("no swing", "the motor can't swing its unbalance over: the rotor never turns", works=False)
STICKS = Termination("sticks", "the rotor sticks near {speed}, on a resonance (the Sommerfeld effect)", works=False)
LIFTS_OFF = Termination(
    "lifts off", "a spring lifts off: the body rises by {travel}, and the springs sag by only {room}", works=False
)
GOES_SOLID = Termination(
    "goes solid", "a spring goes solid: the body drops by {travel}, and the springs have only {room} left", works=False
)
RUNS_UP = Termination("runs up", "the rotor runs up to its speed", works=True)
SYNCHRONISES = Termination("synchronises", "the vibrators synchronise", works=True)

_STAGE_TURNS = 64
_STAGES_TO_FAIL = 12
_MOST_SAMPLES = 1_000_000
_OVERDUE = 10  # times as long as a start that nothing hinders
_STOPS = 8  # for each rotor, as two of them move chaotically
_STOP_STAGES = 8
_STEADY = 1e-3  # of the speed
_STILL = 1e-4  # rad; the rocking is a small difference, which is sensitive to the phases
_SWING = 0.05  # rad; a phase that swings less changes the amplitudes by less than 0.1 %
_LONGEST_LEAP = 0.5  # rad
_NUDGE = 0.05  # rad


class Coupling(NamedTuple):
    """Estimates of the torque for each radian that holds the rotors in step. They only set the pace of the run."""

    most: float
    in_step: float


ALONE = Coupling(math.inf, math.inf)  # of a single rotor


class Clearance(NamedTuple):
    """How far the body can move at its springs, which stand `arm` to either side of its centre.

    It lifts off first when it is empty, and then moves `when_empty` times as far.
    """

    arm: float = 0.0
    up: float = math.inf
    down: float = math.inf
    when_empty: float = 1.0

    def travel(self, states: Array) -> Array:
        """The furthest up, and the furthest down."""
        _, y, alpha = named(states).q
        tilt = self.arm * np.abs(alpha)
        return np.array([(tilt + y).max(), (tilt - y).max()])

    def failure(self, travel: Array) -> Outcome | None:
        rise, drop = travel
        for termination, moved, room in ((LIFTS_OFF, self.when_empty * rise, self.up), (GOES_SOLID, drop, self.down)):
            if moved > room:
                return Outcome(termination, {"travel": Reading(moved, "mm"), "room": Reading(room, "mm")})
        return None


_UNBOUNDED = Clearance()


def travels_of(room: Clearance, start: Array, stop: Array | None) -> dict[str, Reading]:
    """The outputs `start_travel` and `stop_travel`, as the states of one run have them."""
    stages = {"start_travel": start} | ({} if stop is None else {"stop_travel": stop})
    return {name: Reading(room.travel(states).max(), "mm") for name, states in stages.items()}


class RunUp(NamedTuple):
    """How the run ended, its last stage, and the `Room.travel` of all its stages."""

    outcome: Outcome
    time: Array
    states: Array
    travel: Array


class _Stage(NamedTuple):
    """Means over a stretch of the run. A phase is a rotor's angle less that of the last rotor."""

    share: float  # of the motor's speed
    phases: Array
    drifts: Array
    swing: float


def _stage(shaker: Shaker, states: Array) -> _Stage:
    """A Hann window keeps the ripple of each turn, and the body's free oscillations, out of the means."""
    _, theta, _, dtheta = named(states)
    window = np.hanning(states.shape[1])
    window /= window.sum()
    phases, speeds = theta - theta[-1], dtheta @ window
    mean = phases @ window
    swing = math.sqrt(((phases - mean[:, None]) ** 2 @ window).max())
    return _Stage(speeds.mean() / shaker.motor.speed, mean, speeds - speeds[-1], swing)


def too_slow(shaker: Shaker, share: float, states: Array) -> Outcome:
    """Why the rotors, whose last stretch is `states`, have only this share of their speed."""
    if not shaker.gravity:
        return Outcome(HANGS, {"share": Reading(share, "%")})
    turned = named(states).theta[:, -1] - named(shaker.at_rest()).theta
    if turned.min() < math.pi:
        return Outcome(NO_SWING)
    return Outcome(STICKS, {"speed": Reading(share * shaker.motor.speed, "rpm")})


def _failure(shaker: Shaker, stages: list[_Stage], states: Array) -> Outcome | None:
    """Only a long run that has stopped getting anywhere has failed."""
    if len(stages) < _STAGES_TO_FAIL:
        return None
    shares, half = [stage.share for stage in stages], len(stages) // 2
    if max(shares[half:]) > max(shares[:half]) + 2 * _STEADY:
        return None
    if max(shares[half:]) < 1 - MOST_SPEED_DROP:
        return too_slow(shaker, shares[-1], states)
    marks = np.array([stages[k].phases for k in (half, (half + len(stages)) // 2, -1)])
    slipping = (np.abs(np.diff(marks, axis=0)) > 2 * math.pi).all(axis=0).any()
    return Outcome(SLIPS) if slipping else None


def _is_steady(stages: list[_Stage], still_to_go: Array) -> bool:
    if len(stages) < 3:
        return False
    before, last = stages[-2:]
    # Without damping the body's free oscillation stays, and keeps the phases swinging about their means.
    # So a long run is asked for less.
    patience = min(max(len(stages) / 8, 1), 10)
    moved = max(np.abs(last.phases - before.phases).max(), np.abs(still_to_go).max())
    return bool(
        last.share >= 1 - MOST_SPEED_DROP
        and abs(last.share - before.share) < _STEADY
        and moved < _STILL * patience**2
        and last.swing < _SWING * patience
    )


def run_up(shaker: Shaker, coupling: Coupling = ALONE, room: Clearance = _UNBOUNDED) -> RunUp:
    """Raises MotionError if the run is still undecided after the most steps that we take."""
    motor, state, travel = shaker.motor, shaker.at_rest(), np.zeros(2)
    if shaker.inertia <= shaker.recoil:
        return RunUp(Outcome(TOO_LIGHT), np.zeros(1), state[:, None], travel)
    duration = max(_STAGE_TURNS * 2 * math.pi / motor.speed, 2 * shaker.inertia / motor.slope)
    duration = max(duration, shaker.inertia * motor.speed / (4 * motor.starting_torque))
    overdue = _OVERDUE * shaker.inertia * (motor.speed / motor.starting_torque + 1 / motor.slope)
    creep = motor.slope / coupling.most
    stages: list[_Stage] = []
    left, symmetric = _MOST_SAMPLES, len(shaker.g) > 1
    while (samples := duration / (step := sample_step(shaker, state))) <= left:
        states = advance(shaker, state, step, math.ceil(samples))
        time = np.linspace(0, step * math.ceil(samples), states.shape[1], dtype=np.float64)
        state, left = states[:, -1].copy(), left - states.shape[1]
        stages.append(last := _stage(shaker, states))
        travel = np.maximum(travel, room.travel(states))
        # Weight makes a stuck rotor's motion chaotic. It may escape at last by chance, but that is no start.
        if shaker.gravity and (len(stages) - 1) * duration > overdue and last.share < 1 - MOST_SPEED_DROP:
            return RunUp(too_slow(shaker, last.share, states), time, states, travel)
        if failure := _failure(shaker, stages, states):
            return RunUp(failure, time, states, travel)
        symmetric = symmetric and np.abs(last.phases).max() < _NUDGE
        if _is_steady(stages, last.drifts * motor.slope / coupling.in_step):
            if not symmetric:
                return RunUp(Outcome(SYNCHRONISES if len(shaker.g) > 1 else RUNS_UP), time, states, travel)
            # Rotors that never left the phase they started in may only be balanced on an unstable one.
            named(state).theta[0] += _NUDGE
            symmetric = False
        elif creep > duration and len(stages) > 1:
            # Steep motors let the phases creep for thousands of turns, so carry them on by one time constant.
            named(state).theta[:] += np.clip(last.drifts * (creep - duration), -_LONGEST_LEAP, _LONGEST_LEAP)
    raise MotionError("the rotors had neither settled nor failed by the end of the longest run")


def coast_down(shaker: Shaker, state: Array, room: Clearance) -> Array:
    """The `Room.travel` from `state`, with the motors switched off, until friction has taken the rotors' speed."""
    off, travel = shaker.switched_off(), np.zeros(2)
    for _ in range(_STOP_STAGES):  # the steps grow as the rotors slow down
        step = sample_step(off, state)
        states = advance(off, state, step, math.ceil(stopping_time(shaker) / (_STOP_STAGES * step)))
        state, travel = states[:, -1].copy(), np.maximum(travel, room.travel(states))
    return travel


def stopping_time(shaker: Shaker) -> float:
    """With some to spare, for the body's last swings."""
    motor = shaker.motor
    return 1.15 * shaker.inertia * motor.speed / motor.coast_torque + 40 * math.pi / motor.speed


def _stops(shaker: Shaker, state: Array, room: Clearance) -> Array | None:
    """The `Room.travel` of stops from several moments in one turn. None if even one is too long to follow."""
    count = min(_STOPS * len(shaker.g), int(2 * _MOST_SAMPLES * sample_step(shaker, state) / stopping_time(shaker)))
    if not count:
        return None
    moments = advance(shaker, state.copy(), 2 * math.pi / (count * shaker.motor.speed), count)
    return np.asarray(np.max([coast_down(shaker, moment.copy(), room) for moment in moments.T[:count]], axis=0))


def start_and_stop(shaker: Shaker, coupling: Coupling, room: Clearance) -> tuple[RunUp, dict[str, float]]:
    """The proof, with its largest travels: the run-up, and the stop if anything slows the rotors.

    A stop that is too long to follow is left to the model, whose closed form for it is an upper bound.
    """
    run = run_up(shaker, coupling, room)
    if not (run.outcome.termination.works and shaker.gravity and shaker.K.any()):
        return run, {}
    travels = {"start_travel": run.travel}
    if shaker.motor.coast_torque and (stops := _stops(shaker, run.states[:, -1], room)) is not None:
        travels["stop_travel"] = stops
    outcome = room.failure(np.max(list(travels.values()), axis=0)) or run.outcome
    return run._replace(outcome=outcome), {name: float(travel.max()) for name, travel in travels.items()}
