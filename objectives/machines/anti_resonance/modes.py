"""The anti-resonance machine's jam modes: the outputs of the working one for many designs, and all modes of one design.

In this machine platforms 1 and 2 stand on springs on platform 3, and a rotor on platform 2 drags loose loads round a
race until they jam at a resonance's frequency. A jam mode is a frequency Ω at which n(Ω), the rotor speed that it
takes, is the design's. The working one is at the second resonance, where platform 3 hardly moves. A batch maps each
parameter's name to an array with one value for each design. See docs/machines/anti-resonance.md.

A fold is a maximum or a minimum of n(Ω), and a branch is the stretch between two folds. v1, v2 and v3 are the
platforms' scaled amplitudes: their displacements over ρ1 y, y and ρ3 y. Here y is the unit of length, and ρ1 and ρ3 are
the mass of platform 2 over those of platforms 1 and 3. n13 and n23 are the springs' scaled frequencies, h13, h23 and h3
the dampings, and S the loads' unbalance, which is NaN if they don't fit in the race. The results `swing_1` and
`swing_2` are the amplitudes of the springs' deflections, over y.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from objectives.components.conveying import transport
from objectives.machine import GRAVITY, Array, Batch, Series, Trace
from objectives.machines.anti_resonance import springs, start
from objectives.machines.anti_resonance.response import (
    FIELDS,
    Scan,
    Screen,
    amplitudes,
    fold,
    jam_frequency,
    point_at,
    resonances,
    scan,
    screen_of,
    single_screen,
)
from objectives.machines.anti_resonance.scaling import as_scaled, is_physical, length_units, load_density
from objectives.numerics.compilation.kernels import Record, Records, jitable, kernel, records, run_batch

_RESONANCES = ("resonance_1", "resonance_2", "resonance_3")
_BRANCH = ("first_frequency", "last_frequency", "min_rotor_speed", "max_rotor_speed")
_RESULTS = ("jam_frequency", *_BRANCH, "v1", "v2", "v3", "swing_1", "swing_2", "jam_mode", "convergence")
_ROUND_OFF = 2e-12  # a rotor speed this near to an end of the branch counts as on it


def evaluate(batch: Batch) -> dict[str, Array]:
    """Return each design's outputs on the anti-resonance mode. A design in physical units gets more of them."""
    values = as_scaled(batch)
    found = dict(zip(_RESONANCES, resonances(values), strict=True))
    found |= run_batch(_solve_all, records({**values, **found}, FIELDS + _RESONANCES), _RESULTS)
    n, omega = values["n"], found["jam_frequency"]
    sizes = length_units(values) * [found["v1"], found["v2"], found["v3"]]
    found |= {
        "speed_utilisation": n / found["max_rotor_speed"],
        "overspeed_ratio": n / found["resonance_2"],
        **{f"amplitude_{k}": size for k, size in enumerate(sizes, 1)},
        "amplitude_ratio": values["rho3"] * found["v3"] / (values["rho1"] * found["v1"]),
        "tuning_ratio": values["n23"] / (values["n13"] * np.sqrt(values["rho1"])),
        "mode_entry": 1 - found["min_rotor_speed"] / n,
    }
    if is_physical(batch):
        drag = batch["load_count"] * batch["load_drag"] * batch["race_radius"] ** 2
        found["base_force"] = sizes[2] * np.hypot(batch["stiffness_3"], omega * batch["damping_3"])
        found["drive_power"] = drag * (n - omega) * n
        found["acceleration_ratio"] = transport.acceleration_ratio(2 * sizes[:2].max(axis=0), omega)
        mass = batch["mass_1"] + batch["mass_2"] + batch["mass_3"] + batch["load_count"] * batch["load_mass"]
        found["static_sag"] = mass * GRAVITY * np.abs(np.cos(batch["guide_angle"])) / batch["stiffness_3"]
        found["drive_efficiency"] = omega / n
        found["load_density"] = load_density(batch)
        found["race_fill"] = values["race_fill"]
        found |= start.evaluate({**batch, **values, **found})
        for k in (k for k, own in springs.SETS.items() if own.given(batch)):
            found |= springs.evaluate(batch, k, values["y"] * found[f"swing_{k}"], omega)
        if "goods_friction" in batch:
            found |= _conveying_outputs(batch, 2 * sizes[0], omega)
    return found


def _conveying_outputs(batch: Batch, stroke: Array, omega: Array) -> dict[str, Array]:
    """Return the outputs of conveying on platform 1.

    The guides' angle is from the vertical, so a deck that slopes down is thrown more steeply.
    """
    angle = np.pi / 2 - batch["guide_angle"] + batch["deck_slope"]
    throw = transport.throw_number(stroke, angle, omega, batch["deck_slope"])
    return {"throw_number": throw} | transport.convey(batch, stroke, angle, omega)


@kernel
def _solve_all(designs: Records, results: Records) -> None:
    """Scan each design's curve n(Ω), and fill its result with the anti-resonance mode."""
    for i in range(len(designs)):
        design, result = designs[i], results[i]
        screen = screen_of(design)
        if math.isnan(screen.S):
            continue
        if screen.h13 == screen.h23 == screen.h3 == 0:  # nothing takes power, so the loads never lag
            result.jam_mode, result.convergence = -1.0, 1.0
            continue
        curve = scan(screen, (design.resonance_2 + design.resonance_3) / 2)
        result.convergence = 1.0 if curve.resolved else -1.0
        if curve.resolved:
            _find_mode(screen, curve, design, result)


@jitable
def _find_mode(screen: Screen, curve: Scan, design: Record, result: Record) -> None:
    """Fill `result` from the rising branch of n(Ω) that ends at the maximum nearest to the second resonance.

    `jam_mode` is positive if there is such a maximum. Its size grows with the steepest fall of n(Ω) beyond it.
    """
    omega, slope, _ = curve
    window = (design.resonance_1 + design.resonance_2) / 2
    foot, end, valley, steepest = 0, math.inf, 0, math.inf
    for i in range(1, len(omega)):
        if slope[i - 1] <= 0 < slope[i]:
            valley = i
        if omega[i] > window and (slope[i - 1] > 0 or steepest < math.inf):
            steepest = min(steepest, slope[i])
        if omega[i] > window and slope[i - 1] > 0 >= slope[i]:
            peak = fold(screen, omega[i - 1], omega[i])
            if peak > window and abs(peak - design.resonance_2) < abs(end - design.resonance_2):
                foot, end = valley, peak
    depth = 1 - 1 / (1 + abs(steepest))  # it passes through zero as the two folds merge
    result.jam_mode = depth if end < math.inf else -max(depth, 1e-9)
    if end < math.inf:
        begin = fold(screen, omega[foot - 1], omega[foot]) if foot else 0.0
        result.first_frequency, result.last_frequency = begin, end
        result.min_rotor_speed, result.max_rotor_speed = point_at(screen, begin).n, point_at(screen, end).n
        if result.min_rotor_speed * (1 - _ROUND_OFF) <= screen.n <= result.max_rotor_speed * (1 + _ROUND_OFF):
            result.jam_frequency = jam_frequency(screen, begin, end)
            v1, v2, v3 = amplitudes(screen, result.jam_frequency)
            result.v1, result.v2, result.v3 = abs(v1), abs(v2), abs(v3)
            result.swing_1, result.swing_2 = abs(screen.rho1 * v1 - screen.rho3 * v3), abs(v2 - screen.rho3 * v3)


class Mode(NamedTuple):
    """A frequency at which the loads can jam, and whether they can stay there."""

    frequency: float
    stable: bool


def folds(design: Batch) -> list[tuple[float, float]]:
    """Return every maximum and minimum of one design's n(Ω), as (Ω, n), in ascending Ω."""
    screen, curve = _whole_curve(design)
    steps = zip(itertools.pairwise(curve.omega), itertools.pairwise(curve.slope), strict=True)
    found = [fold(screen, *ends) for ends, (before, after) in steps if (before > 0) != (after > 0)]
    return [(omega, point_at(screen, omega).n) for omega in found]


def jam_modes(design: Batch) -> list[Mode]:
    """Return every jam mode at one design's rotor speed. Those on rising branches of n(Ω) are stable."""
    screen = single_screen(design)
    ends = [(0.0, 0.0), *folds(design)]
    ends.append((max(screen.n, ends[-1][0]), math.inf))  # n(Ω) ≥ Ω, so no mode is faster than the rotor
    return [
        Mode(jam_frequency(screen, low, high), after > before)
        for (low, before), (high, after) in itertools.pairwise(ends)
        if min(before, after) <= screen.n < max(before, after)
    ]


def _whole_curve(design: Batch) -> tuple[Screen, Scan]:
    """Return one design's scaled parameters, and its n(Ω) scanned to far beyond the last resonance."""
    screen = single_screen(design)
    return screen, scan(screen, max(20 * resonances(as_scaled(design)).max(), 2 * screen.n))


def describe(design: Batch, model: str) -> dict[str, Trace]:
    """Return one design's rotor speed and amplitudes against the jam frequency, as a table for its figures."""
    screen, curve = _whole_curve(design)
    steps = np.arange(len(curve.omega))
    omega = np.union1d(np.interp(np.arange(0, steps[-1], 0.25), steps, curve.omega), [f for f, _ in folds(design)])
    n = np.array([point_at(screen, frequency).n for frequency in omega])
    sizes = length_units(as_scaled(design)) * np.abs([amplitudes(screen, frequency) for frequency in omega]).T
    frequency, speed, length = ("Hz", "rpm", "mm") if is_physical(design) else ("", "", "")
    trace = {
        "jam_frequency": Series(omega, frequency),
        "rotor_speed": Series(n, speed),
        "stable": Series(np.append(np.diff(n) > 0, True).astype(float), ""),  # from this row to the next
    }
    return {"modes": trace | {f"amplitude_{k}": Series(size, length) for k, size in enumerate(sizes, 1)}}
