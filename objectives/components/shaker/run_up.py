"""The verification by simulation of a `Shaker`'s start and stop.

The shafts run up from rest, stage by stage, until they turn steadily or have clearly failed, and then coast down. On
the way the travel is compared with the clearance of the springs. A `Termination` names one way in which such a run can
end. `states` has a column for each sample, and the rows that `named` names.
"""

import math
from typing import NamedTuple

import numpy as np

from objectives.components.shaker import MOST_SPEED_DROP, Shaker
from objectives.components.shaker.coasting import friction_factor
from objectives.components.shaker.equations import advance, at_rest, named, sample_step
from objectives.machine import Array, MotionError, Outcome, Reading, Termination

TOO_LIGHT = Termination(
    "too light", "rotor_inertia is too small for this unbalance, whose own inertia it must include", works=False
)
HANGS = Termination("hangs", "the rotors reach only {share} of their speed: they may hang on a resonance", works=False)
SLIPS = Termination("slips", "the vibrators have not synchronised: their phase shift keeps slipping", works=False)
NO_SWING = Termination("no swing", "the motor can't swing its unbalance over: the rotor never turns", works=False)
STICKS = Termination("sticks", "the rotor sticks near {speed}, on a resonance (the Sommerfeld effect)", works=False)
LIFTS_OFF = Termination(
    "lifts off", "a spring lifts off: the body rises by {travel}, and the springs sag by only {clearance}", works=False
)
GOES_SOLID = Termination(
    "goes solid",
    "a spring goes solid: the body drops by {travel}, and the springs have only {clearance} left",
    works=False,
)
RUNS_UP = Termination("runs up", "the rotor runs up to its speed", works=True)
SYNCHRONISES = Termination("synchronises", "the vibrators synchronise", works=True)

_STAGE_TURNS = 64  # the fewest turns in a stage, so that its means are free of each turn's ripple
_STAGES_TO_FAIL = 12  # a shorter run that makes no progress may only be slow to begin
_MOST_SAMPLES = 1_000_000  # the most samples in a run-up, to bound its cost; all the stops may take twice as many
_OVERDUE = 10  # the time after which a slow rotor counts as stuck, over that of a start that nothing hinders
_STOPS = 8  # moments of switching off for each rotor, as two of them move chaotically
_STRETCH = 1.5  # the factor by which a time step may be lengthened to reach such a moment, and still be stable
_STOP_STAGES = 8  # the stages of a coast-down, whose time steps grow as the rotors slow down
_STEADY = 1e-3  # the change of speed from stage to stage, over the motor's, below which there is no progress
_STILL = 1e-4  # rad that a steady phase may move; the rocking is a small difference, which is sensitive to the phases
_SWING = 0.05  # rad; a phase that swings less changes the amplitudes by less than 0.1 %
_PATIENT_STAGES, _MOST_PATIENCE = 8, 10
"""Beyond this many stages, `_SWING` is eased by a factor that grows up to `_MOST_PATIENCE`, and `_STILL` by its square.
"""
_LONGEST_LEAP = 0.5  # rad by which a creeping phase is extrapolated: little enough for its rate to stay valid
_NUDGE = 0.05  # rad: the disturbance that shows whether a phase is stable
_STOP_MARGIN, _STOP_TURNS = 1.15, 20  # a factor on friction's stopping time, and more turns, for the last oscillations


class Coupling(NamedTuple):
    """Estimates of the torque for each radian that keeps the rotors in step. They only set the pace of the run.

    `most` is its largest over all phases, and `in_step` its value at the steady phase.
    """

    most: float
    in_step: float


ALONE = Coupling(math.inf, math.inf)  # a single rotor's, which has no phase to settle


def travel_in(shaker: Shaker, states: Array) -> Array:
    """Return the furthest rise, drop and sway at each spring over a run's `states`, in three rows."""
    eta = named(shaker, states).eta
    along, across = shaker.along @ eta, shaker.across @ eta
    sway = np.hypot(across[::2], across[1::2]).max(axis=1) if len(across) else np.zeros(len(along))
    return np.array([along.max(axis=1), -along.min(axis=1), sway])


class Clearance(NamedTuple):
    """The distances that the body can move at its springs: one for all, or one for each.

    It lifts off first when it is empty, and then moves `when_empty` times as far.
    """

    up: Array | float = math.inf
    down: Array | float = math.inf
    when_empty: float = 1.0

    def failure(self, travel: Array) -> Outcome | None:
        """Return the outcome of a spring that lifts off or goes solid under this `travel_in` a run, or None."""
        rise, drop, _ = travel
        for termination, moved, free in ((LIFTS_OFF, self.when_empty * rise, self.up), (GOES_SOLID, drop, self.down)):
            if (moved > free).any():
                k = np.argmax(moved - free)
                lengths = {"travel": moved[k], "clearance": np.broadcast_to(free, moved.shape)[k]}
                return Outcome(termination, {name: Reading(float(length), "mm") for name, length in lengths.items()})
        return None


class RunUp(NamedTuple):
    """A finished run-up: how it ended, its last stage, and the `travel_in` all its stages."""

    outcome: Outcome
    time: Array
    states: Array
    travel: Array


class _Stage(NamedTuple):
    """Means over a stretch of the run. A phase is a rotor's angle less that of the last rotor."""

    share: float  # the rotors' mean speed over the motor's
    phases: Array
    drifts: Array  # the phases' rates
    swing: float  # the largest RMS of a phase about its mean


def _stage(shaker: Shaker, states: Array) -> _Stage:
    """Return a stage's means, under a Hann window that keeps out each turn's ripple and the free oscillations."""
    _, theta, _, dtheta = named(shaker, states)
    window = np.hanning(states.shape[1])
    window /= window.sum()
    phases, speeds = theta - theta[-1], dtheta @ window
    mean = phases @ window
    swing = math.sqrt(((phases - mean[:, None]) ** 2 @ window).max())
    return _Stage(speeds.mean() / shaker.speed, mean, speeds - speeds[-1], swing)


def too_slow(shaker: Shaker, share: float, states: Array) -> Outcome:
    """Return the reason why the rotors, whose last stretch is `states`, have only this share of their speed."""
    if shaker.is_ideal:
        return Outcome(HANGS, {"share": Reading(share, "%")})
    turned = named(shaker, states).theta[:, -1] - named(shaker, at_rest(shaker)).theta
    if turned.min() < math.pi:
        return Outcome(NO_SWING)
    return Outcome(STICKS, {"speed": Reading(share * shaker.speed, "rpm")})


def _failure(shaker: Shaker, stages: list[_Stage], states: Array) -> Outcome | None:
    """Return how the run-up has failed, or None. Only a long run that has stopped making progress has failed."""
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
    """Return whether the rotors are at speed and their phases stand still, with `still_to_go` radians left."""
    if len(stages) < 3:
        return False
    before, last = stages[-2:]
    # Without damping the body's free oscillation stays, and keeps the phases swinging about their means.
    # So a long run is asked for less.
    patience = min(max(len(stages) / _PATIENT_STAGES, 1), _MOST_PATIENCE)
    moved = max(np.abs(last.phases - before.phases).max(), np.abs(still_to_go).max())
    return bool(
        last.share >= 1 - MOST_SPEED_DROP
        and abs(last.share - before.share) < _STEADY
        and moved < _STILL * patience**2
        and last.swing < _SWING * patience
    )


def _stage_duration(shaker: Shaker) -> float:
    """Return the duration of a stage: many turns, and a good part of the time that the speed takes to settle."""
    rising = np.maximum(2 / shaker.slope, shaker.speed / (4 * shaker.starting_torque))
    return max(_STAGE_TURNS * 2 * math.pi / float(shaker.speed), float((shaker.inertia * rising).max()))


def off_hanging(shaker: Shaker) -> Array:
    """Return the state at rest, with each shaft but the first as far off hanging as its `asymmetry` suggests."""
    state = at_rest(shaker)
    named(shaker, state).theta[:] += shaker.asymmetry * np.sqrt(np.arange(len(shaker.inertia)))
    return state


def run_up(shaker: Shaker, coupling: Coupling, state: Array | None = None) -> RunUp:
    """Run the shafts up, from rest or from `state`, until they turn steadily or have failed.

    Raise MotionError if that is still undecided after the longest run.
    """
    state, travel = off_hanging(shaker) if state is None else state, np.zeros((3, len(shaker.along)))
    if shaker.recoil >= 1:
        return RunUp(Outcome(TOO_LIGHT), np.zeros(1), state[:, None], travel)
    duration, slope, is_alone = _stage_duration(shaker), shaker.slope.mean(), len(shaker.inertia) == 1
    overdue = _OVERDUE * (shaker.inertia * (shaker.speed / shaker.starting_torque + 1 / shaker.slope)).max()
    creep = slope / coupling.most
    stages: list[_Stage] = []
    left, symmetric = _MOST_SAMPLES, not is_alone
    while (samples := duration / (step := sample_step(shaker, state))) <= left:
        states = advance(shaker, state, step, math.ceil(samples))
        time = np.linspace(0, step * math.ceil(samples), states.shape[1], dtype=np.float64)
        state, left = states[:, -1].copy(), left - states.shape[1]
        stages.append(last := _stage(shaker, states))
        travel = np.maximum(travel, travel_in(shaker, states))
        # Weight makes a stuck shaft's motion chaotic. It may escape at last by chance, but that is no start.
        if not shaker.is_ideal and (len(stages) - 1) * duration > overdue and last.share < 1 - MOST_SPEED_DROP:
            return RunUp(too_slow(shaker, last.share, states), time, states, travel)
        if failure := _failure(shaker, stages, states):
            return RunUp(failure, time, states, travel)
        symmetric = symmetric and np.abs(last.phases).max() < _NUDGE
        if _is_steady(stages, last.drifts * slope / coupling.in_step):
            if not symmetric:
                return RunUp(Outcome(RUNS_UP if is_alone else SYNCHRONISES), time, states, travel)
            # Shafts that never left the phase they started in may only be balanced on an unstable one.
            named(shaker, state).theta[0] += _NUDGE
            symmetric = False
        elif creep > duration and len(stages) > 1:
            # Steep motors let the phases creep for thousands of turns, so carry them on by one time constant.
            named(shaker, state).theta[:] += np.clip(last.drifts * (creep - duration), -_LONGEST_LEAP, _LONGEST_LEAP)
    raise MotionError("the rotors had neither settled nor failed by the end of the longest run")


def _coast_down(shaker: Shaker, state: Array, run: int) -> Array:
    """Return the `travel_in` the stop of this number, from switching the motors off at `state` until all stand."""
    factors = [friction_factor(shaker.asymmetry, run, k) for k in range(len(shaker.inertia))]
    off, travels = shaker.switched_off()._replace(coast_torque=shaker.coast_torque * factors), []
    for _ in range(_STOP_STAGES):
        step = sample_step(off, state)
        states = advance(off, state, step, math.ceil(stopping_time(shaker) / (_STOP_STAGES * step)))
        state = states[:, -1].copy()
        travels.append(travel_in(shaker, states))
    return np.asarray(np.max(travels, axis=0))


def stopping_time(shaker: Shaker) -> float:
    """Return the duration of the coast-down, with a margin for the bodies' last oscillations."""
    braking = (shaker.inertia * shaker.speed / shaker.coast_torque).max()
    return float(_STOP_MARGIN * braking + 2 * math.pi * _STOP_TURNS / shaker.speed)


def _stops(shaker: Shaker, state: Array) -> Array | None:
    """Return the `travel_in` stops from several moments in a turn, or None if even one is too long."""
    affordable = int(2 * _MOST_SAMPLES * sample_step(shaker, state) / stopping_time(shaker))
    if not (count := min(_STOPS * len(shaker.inertia), affordable)):
        return None
    apart = 2 * math.pi / (count * shaker.speed)
    samples = math.ceil(apart / (_STRETCH * sample_step(shaker, state)))
    moments = advance(shaker, state.copy(), apart / samples, count * samples)[:, ::samples]
    return np.asarray(np.max([_coast_down(shaker, moments[:, run].copy(), run) for run in range(count)], axis=0))


def start_and_stop(
    shaker: Shaker, coupling: Coupling, clearance: Clearance, phases: Array | None = None
) -> tuple[RunUp, dict[str, Array]]:
    """Simulate the run-up, and the stop if anything slows the shafts. Return the run, and the `travel_in` each stage.

    Given `phases`, the shafts are put at those once they have started, and the run and the stops go on from there. A
    stop that is too long to follow is left to the model, whose closed form for it is an upper bound.
    """
    run = run_up(shaker, coupling)
    if phases is not None and run.outcome.termination.works:
        state = run.states[:, -1].copy()
        named(shaker, state).theta[:] = phases
        run = run_up(shaker, coupling, state)._replace(travel=run.travel)
    if not run.outcome.termination.works or shaker.is_ideal or not shaker.natural.any():
        return run, {}
    travels = {"start": run.travel}
    if shaker.coast_torque.all() and (stops := _stops(shaker, run.states[:, -1])) is not None:
        travels["stop"] = stops
    return run._replace(outcome=clearance.failure(np.max(list(travels.values()), axis=0)) or run.outcome), travels
