"""The tables of a sprung system's report: the loads on its foundation, and its modes.

A `design` maps each parameter's name to an array of one value. A place is one of a mount's one or two.
"""

from functools import partial

import numpy as np

from objectives.machine import Array, Batch, Columns, Series, Table
from objectives.machines.sprung_system import curves, steady
from objectives.machines.sprung_system.body import AXES, GROUND, place_of
from objectives.machines.sprung_system.solution import Solution
from objectives.machines.sprung_system.structure import System

_ROUND_OFF = 1e-9  # a force below this share of the largest is shown as zero
_FOUNDATION = (
    "The forces of the machine on the ground, at each place. A dynamic one is an amplitude "
    "at the running speed, with the damping; the places are not in phase, so these don't add up to base_force. Those "
    "in the stop are the largest, without the static force, and are in any direction for the horizontal one. No "
    "tolerance and no safety factor is included."
)
_MODES = "The undamped modes, each named by the motion that has most of its energy."


def _in_the_stop(solution: Solution, travels: dict[str, Array], places: slice, k: int) -> Array:
    """Return bounds on the horizontal and the vertical force of the place k in the stop.

    It is chance which of a mount's `places` moves further. The dampers' force is taken as at the highest resonance that
    is passed, a quarter turn from the springs'.
    """
    springs, natural, tilt = solution.springing, solution.modes.natural[0], np.asarray(solution.sites[k].tilt).item()
    passed = natural[natural < solution.batch["speed"]].max(initial=0.0)
    loss = 2 * solution.batch["damping_ratio"].item() + passed * springs.damping[0, k] / springs.rate[0, k]
    rates = np.hypot(1, loss) * springs.counts[0, k] * np.array([springs.lateral_rate[0, k], springs.rate[0, k]])
    across, along = rates * [travels[name][places].max() for name in ("stop_side_travel", "stop_travel")]
    cos, sin = abs(np.cos(tilt)), abs(np.sin(tilt))
    return np.array([across + sin * along, cos * along + sin * across])


def _foundation_loads(system: System, design: Batch) -> Columns:
    """Return a row for each place that stands on the ground, and for each force that pushes against it."""
    solution = Solution(system, design)
    static, dynamic = (
        solution.on_ground(np.moveaxis(solution.loaded.forces, 0, -1)),
        solution.on_ground(solution.spring_forces),
    )
    travels, rows = steady.outputs_of(solution)[1], {}
    for mount, places in zip(system.mounts, solution.mount_places, strict=True):
        sides = (" left", " right") if places.stop - places.start > 1 else ("",)
        for k, side in ((k, side) for k, side in enumerate(sides, places.start) if k in static):
            running = np.abs(dynamic[k][:, 0])
            steadily = np.hypot(*running[:2]), running[2]
            stop = (
                np.fmax(_in_the_stop(solution, travels, places, k), steadily)
                if "stop_travel" in travels
                else np.empty(0)
            )
            x, y, z = static[k][:, 0].real
            rows[mount.label + side] = [*solution.sites[k].place[:2, 0], -z, x, y, *running, *stop]
    for force in (force for force in system.forces if force.lower == GROUND):
        rows[force.label] = [*place_of(force, design)[:2, 0], 0.0, 0.0, 0.0, *np.abs(force.amplitude(design)[:, 0])]
    if not rows:
        return {}
    x, y, *forces = np.transpose(list(rows.values()))
    shown = np.where(np.abs(forces) < _ROUND_OFF * np.abs(forces).max(), 0.0, forces)
    names = (
        "static down",
        "static x",
        "static y",
        *(f"dynamic {axis}" for axis in AXES),
        "stop, horizontal",
        "stop, vertical",
    )
    columns = {name: Series(values, "N") for name, values in zip(names, shown, strict=False)}
    return {"place": tuple(rows), "x": Series(x, "m"), "y": Series(y, "m"), **columns}


def _modes(system: System, design: Batch) -> Columns:
    """Return a row for each mode."""
    solution = Solution(system, design)
    natural = solution.modes.natural[0]
    modes = zip(curves.shapes_of(solution), curves.energy_shares(solution), strict=True)
    return {
        "mode": tuple(f"{k}: {', '.join(curves.mode_name(system, *own))}" for k, own in enumerate(modes, 1)),
        "frequency": Series(natural, "Hz"),
        "resonates at": Series(natural, "rpm"),
        "damping ratio": Series(
            np.diagonal(solution.modes.damping[0]) / np.where(natural > 0, 2 * natural, np.inf), ""
        ),
    }


def tables(system: System) -> tuple[Table, ...]:
    """Return the tables of a machine with this structure."""
    foundation = Table("foundation-loads", "Foundation loads", _FOUNDATION, partial(_foundation_loads, system))
    return (foundation, Table("modes", "Modes", _MODES, partial(_modes, system))) if system.mounts else (foundation,)
