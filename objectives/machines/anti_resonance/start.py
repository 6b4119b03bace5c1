"""Whether a start from rest lifts the loads and catches the mode. Symbols: docs/machines/anti-resonance.md."""

import math

from objectives.machine import Array, Batch
from objectives.machines.anti_resonance.lifting import Drive, Instant, drift, lift, lift_off, ramped
from objectives.machines.anti_resonance.passage import Passage, entry_speed, grip_to_spare, hold, passages
from objectives.machines.anti_resonance.poles import Jam, hunting_damping
from objectives.machines.anti_resonance.response import FIELDS
from objectives.numerics.compilation.kernels import Records, jitable, kernel, records, run_batch

LONGEST_RUN_UP = 60.0  # s
CONDITIONS = ("start_lift", "start_capture")

_FIELDS = (
    *FIELDS, "epsilon", "sigma", "run_up_time", "resonance_1", "resonance_2", "resonance_3",
    "jam_frequency", "last_frequency", "min_rotor_speed", "max_rotor_speed",
)  # fmt: skip

_DAMPING_RESERVE = 0.05  # with less, the swing that a start leaves may grow


def evaluate(values: Batch) -> dict[str, Array]:
    """From the scaled values, the run-up if it is given, and the mode."""
    return run_batch(_judge_all, records(values, _FIELDS), (*CONDITIONS, "shortest_run_up", "mode_damping"))


@kernel
def _judge_all(designs: Records, results: Records) -> None:
    for i in range(len(designs)):
        design, result = designs[i], results[i]
        direct = Drive(design.epsilon * design.beta, design.sigma * design.S, design.n, 0.0)
        chosen = not math.isnan(design.run_up_time)
        result.start_lift = lift(ramped(direct, design.run_up_time) if chosen else direct)
        if math.isnan(design.jam_frequency):
            continue
        first, second = passages(design)
        jam = Jam(second.own, second.neighbour, design.jam_frequency, direct.drag, second.inertia)
        result.mode_damping = hunting_damping(jam) - _DAMPING_RESERVE
        best, result.shortest_run_up = _run_ups(direct, first, second)
        drive = ramped(direct, design.run_up_time if chosen else best)
        passed, entry = _approach(drive, first, second)
        result.start_capture = min(passed, grip_to_spare(drive, second, entry))


@jitable
def _run_ups(direct: Drive, first: Passage, second: Passage) -> tuple[float, float]:
    """The run-up that catches the mode best, and the shortest that works."""
    sudden = _capture(direct, first, second)
    best, margin, run_up = 0.0, sudden, LONGEST_RUN_UP
    while lift(ramped(direct, run_up)) >= 0:  # if not, any run-up that lifts is over long before the resonance
        gradual = _capture(ramped(direct, run_up), first, second)
        if gradual > margin:
            best, margin = run_up, gradual
        # A quicker one can do better only if the first resonance holds the loads back for long.
        if margin >= 0 or run_up < 0.5 or not first.top_speed > second.own.root.imag / 2:
            break
        run_up /= 1.5
    if not (margin >= 0 and lift(direct) >= 0):
        return best, math.nan
    if sudden >= 0:
        return best, 0.0
    low, high = 1e-4 * best, best
    for _ in range(32):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if _capture(ramped(direct, middle), first, second) >= 0 else (middle, high)
    return best, min(1.002 * high, best)  # it must still work when it is rounded to four digits


@jitable
def _capture(drive: Drive, first: Passage, second: Passage) -> float:
    """Positive if the loads get past the first resonance, and the second holds them."""
    passed, entry = _approach(drive, first, second)
    return min(passed, hold(drive, second, entry))


@jitable
def _approach(drive: Drive, first: Passage, second: Passage) -> tuple[float, Instant]:
    """A margin that is positive if the loads get past the first resonance, and when they come up to the second."""
    # Loads that are not lifted are made lighter until they are, so that each margin tells of its own fault.
    drive = Drive(drive.drag, drive.weight * min(1.0, 1 + lift(drive)), drive.speed, drive.run_up)
    entry = entry_speed(drive, second)
    now, passed = lift_off(drive, entry), 1.0
    if first.top_speed > first.own.root.imag and (drive.run_up > 0 or first.top_speed > drive.speed / 2):
        held = hold(drive, first, drift(drive, now, entry_speed(drive, first)))
        passed = max(drive.speed / first.top_speed - 1, -held)
        freed = drive.run_up * min(1.0, first.top_speed / drive.speed)
        arrival = drift(drive, now, min(first.own.root.imag, entry))
        delay = max(0.0, freed - arrival.time) * min(1.0, max(0.0, 1 + 5 * held))
        now = Instant(arrival.time + delay, arrival.speed)
    return passed, drift(drive, now, entry)
