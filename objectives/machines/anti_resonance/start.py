"""The margins that say whether the anti-resonance machine starts: whether its loads lift, and catch the working mode.

A rotor drags the loose loads up from the bottom of their race. They must pass the platforms' first resonance, and jam
at the second. A margin is positive where its condition is met, and the run-up is the time in which the rotor gains its
speed. See "The start" in docs/machines/anti-resonance.md.

The loads are balls, rollers or pendulums, and the race is their circular track. A `Drive` has the drag εβ, the loads'
weight σS, the rotor's speed n and the run-up, and a direct one has no run-up. `first` and `second` are the passages
through the two resonances.
"""

import math

from objectives.machine import Array, Batch
from objectives.machines.anti_resonance.lifting import Drive, Instant, accelerate_to, lift_margin, lift_off, ramped
from objectives.machines.anti_resonance.passage import Passage, entry_speed, passages, slip_margin, strength_margin
from objectives.machines.anti_resonance.poles import Jam, hunting_damping
from objectives.machines.anti_resonance.response import FIELDS
from objectives.numerics.compilation.kernels import Records, jitable, kernel, records, run_batch
from objectives.numerics.roots import bisect

LONGEST_RUN_UP = 60.0  # s; the longest run-up that is tried for a design that gives none
CONDITIONS = ("start_lift", "start_capture")

_FIELDS = (
    *FIELDS, "epsilon", "sigma", "run_up_time", "resonance_1", "resonance_2", "resonance_3",
    "jam_frequency", "last_frequency", "min_rotor_speed", "max_rotor_speed",
)  # fmt: skip

_DAMPING_RESERVE = 0.05  # the least relative damping of the loads' speed; with less, a start's swing may grow
_QUICKER, _QUICKEST = 1.5, 0.5  # the ratio between the run-ups that are tried, and the seconds at which trying ends
_NEARLY_DIRECT = 1e-4  # the lower end of the search for the shortest run-up, as a share of one that works
_ROUNDING_RESERVE = 1.002  # the shortest run-up must still work when it is rounded to four digits
_DELAY_FADE = 5  # the first resonance's delay fades out over a margin of 1/5, so that the limit has no jump


def evaluate(values: Batch) -> dict[str, Array]:
    """Return the start's margins and the shortest run-up, for a batch with one value a design in each array.

    `values` has the scaled parameters, the run-up if it is given, and the outputs of the mode.
    """
    return run_batch(_evaluate_all, records(values, _FIELDS), (*CONDITIONS, "shortest_run_up", "mode_damping"))


@kernel
def _evaluate_all(designs: Records, results: Records) -> None:
    """Fill each design's result. One with no working mode gets only the margin for lifting."""
    for i in range(len(designs)):
        design, result = designs[i], results[i]
        direct = Drive(design.epsilon * design.beta, design.sigma * design.S, design.n, 0.0)
        chosen = not math.isnan(design.run_up_time)
        result.start_lift = lift_margin(ramped(direct, design.run_up_time) if chosen else direct)
        if math.isnan(design.jam_frequency):
            continue
        first, second = passages(design)
        jam = Jam(second.own, second.neighbour, design.jam_frequency, direct.drag, second.inertia)
        result.mode_damping = hunting_damping(jam) - _DAMPING_RESERVE
        best, result.shortest_run_up = _run_ups(direct, first, second)
        drive = ramped(direct, design.run_up_time if chosen else best)
        passed, entry = _approach(drive, first, second)
        result.start_capture = min(passed, strength_margin(drive, second, entry))


@jitable
def _run_ups(direct: Drive, first: Passage, second: Passage) -> tuple[float, float]:
    """Return the run-up that catches the mode best, and the shortest that works, which is NaN if none does."""
    sudden = _capture_margin(direct, first, second)
    best, margin, run_up = 0.0, sudden, LONGEST_RUN_UP
    while lift_margin(ramped(direct, run_up)) >= 0:  # if not, any run-up that lifts is over long before the resonance
        gradual = _capture_margin(ramped(direct, run_up), first, second)
        if gradual > margin:
            best, margin = run_up, gradual
        # A quicker one can do better only if the first resonance holds the loads back for long.
        if margin >= 0 or run_up < _QUICKEST or not first.top_speed > second.own.root.imag / 2:
            break
        run_up /= _QUICKER
    if not (margin >= 0 and lift_margin(direct) >= 0):
        return best, math.nan
    if sudden >= 0:
        return best, 0.0
    _, log_run_up = bisect(_catches, math.log(_NEARLY_DIRECT * best), math.log(best), 32, (direct, first, second))
    return best, min(_ROUNDING_RESERVE * math.exp(log_run_up), best)


@jitable
def _catches(log_run_up: float, direct: Drive, first: Passage, second: Passage) -> bool:
    """Return whether the mode is caught after the run-up whose logarithm is given."""
    return _capture_margin(ramped(direct, math.exp(log_run_up)), first, second) >= 0


@jitable
def _capture_margin(drive: Drive, first: Passage, second: Passage) -> float:
    """Return a margin that is positive if the loads pass the first resonance, and the second captures them."""
    passed, entry = _approach(drive, first, second)
    return min(passed, slip_margin(drive, second, entry))


@jitable
def _approach(drive: Drive, first: Passage, second: Passage) -> tuple[float, Instant]:
    """Return the margin for passing the first resonance, and the instant when the loads come up to the second."""
    # Loads that are not lifted are made lighter until they are, so that each margin tells of its own fault.
    drive = Drive(drive.drag, drive.weight * min(1.0, 1 + lift_margin(drive)), drive.speed, drive.run_up)
    entry = entry_speed(drive, second)
    now, passed = lift_off(drive, entry), 1.0
    if first.top_speed > first.own.root.imag and (drive.run_up > 0 or first.top_speed > drive.speed / 2):
        captured = slip_margin(drive, first, accelerate_to(drive, now, entry_speed(drive, first)))
        passed = max(drive.speed / first.top_speed - 1, -captured)
        freed = drive.run_up * min(1.0, first.top_speed / drive.speed)
        arrival = accelerate_to(drive, now, min(first.own.root.imag, entry))
        delay = max(0.0, freed - arrival.time) * min(1.0, max(0.0, 1 + _DELAY_FADE * captured))
        now = Instant(arrival.time + delay, arrival.speed)
    return passed, accelerate_to(drive, now, entry)
