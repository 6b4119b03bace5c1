"""A sprung system's time-domain simulations: of its motors as a `Shaker`, or of its forces from being switched on.

A `design` maps each parameter's name to an array of one value. `states` has a column for each sample, and `eta` is its
rows of modal coordinates. A `Termination` names one way in which a run can end.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from objectives.components.shaker import Shaker, equations, history, run_up
from objectives.components.shaker.equations import named
from objectives.components.shaker.orbit import ellipse, wrapped
from objectives.machine import (
    Array,
    Batch,
    Dynamics,
    Motion,
    MotionError,
    Outcome,
    Reading,
    Series,
    Termination,
    Trace,
    VerificationRun,
)
from objectives.machines.sprung_system import start, steady
from objectives.machines.sprung_system.body import MOTIONS
from objectives.machines.sprung_system.mount import TRAVELS
from objectives.machines.sprung_system.solution import Solution
from objectives.machines.sprung_system.structure import System, shaft_name
from objectives.machines.sprung_system.switch_on import switched_on
from objectives.numerics.integration.time_history import DURATION, phasor, sample_times

_STILL = 0.2  # a stroke below this share of the machine's largest, as of a frame at rest, is judged against that share
_LEAST_SHIFT = 0.5  # rad; likewise for a phase shift, so that the usual agreement allows it half a degree
_LEAST_STIFFNESS = 0.1  # a floor on the phases' stiffness over its largest, so that a run at the edge of slipping ends
_FORCED_TURNS, _MOST_FORCED_TURNS = 800, 4000
"""The fewest and the most turns of a run under forces. The fewest part the speed from an undamped mode 5 % away."""
_FORCED_SAMPLES, _TIME_CONSTANTS = 32, 10  # the samples in a turn, and the time constants that a mode gets to decay

_STROKES = ("stroke", "side_stroke")
_SETTLES = Termination("settles", "it settles into its steady motion", works=True)
_OUT_OF_STEP = Termination("out of step", "a pair of rotors settles {shift} from in step, and does not throw", False)


class _Gauges:
    """The means to read one design's motion from its modal coordinates. `scale` is a factor on each mode's shape."""

    def __init__(self, solution: Solution, scale: Array | float = 1.0) -> None:
        self.solution, self._rows = solution, solution.modes.rows[0] * scale

    def orbits(self, eta: Array, angle: Array) -> dict[str, Reading]:
        """Return the stroke at each point, from the part of the motion that turns with `angle`."""
        solution, amplitudes = self.solution, np.array([phasor(row, angle) for row in eta])
        found = dict[str, Reading]()
        for point, rows in zip(solution.system.points, self._rows[solution.points], strict=True):
            x, y, z = (rows @ amplitudes)[:, None]
            strokes = zip(point.names(_STROKES), (ellipse(x, z)[0], 2 * np.abs(y)), strict=True)
            found |= {name: Reading(stroke.item(), "mm") for name, stroke in strokes}
        return found

    def plots(self, eta: Array) -> dict[str, Trace]:
        """Return each body's displacement and rotation, and the motion along each mount's axis at its first place."""
        solution, plots = self.solution, dict[str, Trace]()
        bodies = zip(solution.system.bodies, self._rows[solution.points], self._rows[solution.rotations], strict=False)
        for body, centre, rotation in bodies:
            for kind, names, rows, unit in (
                ("motion", MOTIONS[:3], centre, "mm"),
                ("rotation", MOTIONS[3:], rotation, "mrad"),
            ):
                columns = zip(body.names(names), rows @ eta, strict=True)
                plots[body.name(kind)] = {name: Series(values, unit) for name, values in columns}
        mounts = zip(solution.system.mounts, solution.mount_places, strict=True)
        travels = {mount.name("travel"): Series(self._rows[own.start, 2] @ eta, "mm") for mount, own in mounts}
        return plots | {"travel": travels} if travels else plots

    def by_mount(self, name: str, travels: Array) -> Iterator[tuple[str, float]]:
        """Yield the largest of the `travels` at each mount's places, under that mount's `name` for it."""
        for mount, own in zip(self.solution.system.mounts, self.solution.mount_places, strict=True):
            yield mount.name(name), float(travels[own].max())

    def peaks(self, stages: list[Array]) -> Iterator[tuple[str, float]]:
        """Yield each mount's largest travels, from the `travel_in` the start and, if there is one, the stop."""
        travels = [*(np.maximum(rise, drop) for rise, drop, _ in stages), *(sway for _, _, sway in stages[1:])]
        for name, own in zip(TRAVELS, travels, strict=False):
            yield from self.by_mount(name, own)


class _Readout:
    """The `Readout` of a design with motors."""

    def __init__(self, gauges: _Gauges, shaker: Shaker) -> None:
        self.gauges, self._shaker, self._solution = gauges, shaker, gauges.solution

    def _shifts(self, states: Array) -> dict[str, Array]:
        """Return the phase shift of each rotor that has one which can change."""
        shifts = steady.phase_shifts(self._solution, named(self._shaker, states).theta)
        rotors, given = self._solution.system.rotors, self._solution.batch
        changing = (own for own in rotors if not own.is_geared(given) and (own is not rotors[0] or own.is_pair(given)))
        return {rotor.name("phase_shift"): shifts[rotor] for rotor in changing}

    def steady(self, time: Array, states: Array) -> dict[str, Reading]:
        """Return the strokes and the phase shifts of a stretch of steady running."""
        speed = history.mean_speed(self._shaker, time, states)
        shifts = {name: Reading(history.mean_angle(own), "deg") for name, own in self._shifts(states).items()}
        return self.gauges.orbits(named(self._shaker, states).eta, speed * time) | shifts

    def plots(self, states: Array) -> dict[str, Trace]:
        """Return the shafts' speeds, the phase shifts and the bodies' motion."""
        (eta, _, _, rates), solution = named(self._shaker, states), self._solution
        speeds = {
            f"{shaft_name(own, solution.batch)}_speed": Series(rate, "rpm")
            for own, rate in zip(solution.shafts, rates, strict=True)
        }
        shifts = {name: Series(wrapped(own), "deg") for name, own in self._shifts(states).items()}
        return {"speed": speeds, **({"phase_shift": shifts} if shifts else {}), **self.gauges.plots(eta)}

    def peaks(self, stages: list[Array]) -> Iterator[tuple[str, Reading]]:
        """Yield each mount's largest travels in the states of the run-up and, if there is one, of the coast-down."""
        for name, travel in self.gauges.peaks([run_up.travel_in(self._shaker, states) for states in stages]):
            yield name, Reading(travel, "mm")


def _clearance(solution: Solution) -> run_up.Clearance:
    """Return how far each place may move. Springs that are not coil springs may be fastened, and of any length."""
    up, down = np.full((2, solution.counts.shape[1]), math.inf)
    for mount, own, coil in zip(solution.system.mounts, solution.mount_places, solution.coils, strict=True):
        if coil:
            sags = (solution.loaded.sag[0, own], solution.empty.sag[0, own])
            (least, most), (empty, _) = (mount.compressions(solution.batch, coil, sag) for sag in sags)
            up[own], down[own] = np.minimum(least, empty), coil.L0 - coil.solid_length - most
    return run_up.Clearance(up, down, solution.when_empty.item())


def _setup(solution: Solution) -> tuple[history.Setup, _Readout]:
    """Return a design with motors as the simulation needs it."""
    shakers, scale = start.shakers_of(solution).mass_scaled(equations.HIGHEST)
    shaker, (_, most, in_step) = shakers.one(), (own.item() for own in solution.response.hold)
    most, readout = float(np.fmax(most, 1e-12)), _Readout(_Gauges(solution, scale[0]), shaker)
    coupling = run_up.Coupling(
        most, float(np.fmax(in_step, _LEAST_STIFFNESS * most if len(shaker.inertia) < 3 else 1e-12))
    )
    clearance = run_up.Clearance() if shaker.is_ideal else _clearance(solution)
    return history.Setup(shaker, clearance, readout, coupling=coupling), readout


def _solved(system: System, design: Batch) -> Solution:
    """Return the solution of one design. Raise MotionError if it has no state at rest to start from."""
    solution = Solution(system, design)
    if not (np.isfinite(solution.loaded.sag).all() and np.isfinite(solution.modes.rows).all()):
        raise MotionError("the machine has no state at rest to start from. Run synth check to see why.")
    return solution


def _strokes(system: System) -> list[str]:
    """Return the names of the strokes that a simulation measures."""
    return [name for point in system.points for name in point.names(_STROKES)]


def _floors(solution: Solution, measured: Mapping[str, float]) -> dict[str, float]:
    """Return the size against which each small stroke is judged. Rotors may cancel, so their free stroke counts too."""
    unbalance = sum(solution.batch[rotor.name("unbalance")].item() for rotor in solution.system.rotors)
    free, names = 2 * unbalance / sum(own.mass.item() for own in solution.inertias), _strokes(solution.system)
    return dict.fromkeys(names, _STILL * max(free, *(measured[name] for name in names)))


def _in_step(solution: Solution, readings: Mapping[str, Reading], outcome: Outcome) -> Outcome:
    """Return the outcome of a run, or that of a pair which has settled out of step."""
    pairs = (rotor.name("phase_shift") for rotor in solution.system.rotors if rotor.is_pair(solution.batch))
    shift = max((abs(readings[name].value) for name in pairs if name in readings), default=0.0)
    is_out = outcome.termination.works and shift > math.pi / 2
    return Outcome(_OUT_OF_STEP, {"shift": Reading(shift, "deg")}) if is_out else outcome


def _simulate_motors(system: System, design: Batch, model: str, settings: Mapping[str, float]) -> Motion:
    """Return the time history of the start, the synchronisation and the coast-down."""
    solution = _solved(system, design)
    setup, _ = _setup(solution)
    motion = history.simulate(setup, {"duration": history.settling_time(setup), **settings})
    return replace(motion, outcome=_in_step(solution, motion.summary, motion.outcome))


def _verify_motors(system: System, design: Batch, model: str) -> VerificationRun:
    """Check the start, the synchronisation and several stops by simulation, and measure the steady outputs.

    With several stable sets of phases, the outputs and the stops are those of the design's own, whichever the start has
    found.
    """
    solution = _solved(system, design)
    (setup, readout), sets = _setup(solution), solution.response.sets.item()
    phases = solution.response.phases[0] if sets > 1 else None
    run, travels = run_up.start_and_stop(setup.shaker, setup.coupling, setup.clearance, phases)
    peaks = dict(readout.gauges.peaks(list(travels.values())))
    if not run.outcome.termination.works:
        return VerificationRun(run.outcome, {}, peaks)
    readings = readout.steady(run.time, run.states)
    measured = {name: reading.value for name, reading in readings.items()}
    for rotor, shift in steady.phase_shifts(solution, solution.response.phases.T).items():
        if (name := rotor.name("phase_shift")) in measured:  # in the model's turn, as that may be near ±180°
            measured[name] = (wrapped(shift) + wrapped(measured[name] - shift)).item()
    return VerificationRun(_in_step(solution, readings, run.outcome), measured, peaks, _floors(solution, measured))


def _simulate_forces(system: System, design: Batch, model: str, settings: Mapping[str, float]) -> Motion:
    """Return the time history from the moment at which the forces are switched on, at their peak."""
    solution = _solved(system, design)
    speed, modes, gauges = design["speed"].item(), solution.modes, _Gauges(solution)
    turn, decay = math.tau / speed, np.diagonal(modes.damping[0])[modes.natural[0] > 0].min(initial=math.inf) / 2
    settling = np.clip(_TIME_CONSTANTS / max(decay, 1e-300), _FORCED_TURNS * turn, _MOST_FORCED_TURNS * turn)
    time = sample_times(settings.get("duration", float(settling)), turn, _FORCED_SAMPLES)
    eta, last = switched_on(solution, time), time >= time[-1] / 2
    summary = gauges.orbits(eta[:, last], speed * time[last]) if time[-1] > 4 * turn else {}
    travels = np.abs(modes.rows[0, solution.places, 2] @ eta).max(axis=1)
    summary |= {name: Reading(travel, "mm") for name, travel in gauges.by_mount("start_travel", travels)}
    return history.motion_of(time, gauges.plots(eta), summary, Outcome(_SETTLES))


def _verify_forces(system: System, design: Batch, model: str) -> VerificationRun:
    """Measure the strokes on the motion that follows the switching on."""
    motion = _simulate_forces(system, design, model, {})
    strokes = {name: motion.summary[name].value for name in _strokes(system)}
    return VerificationRun(motion.outcome, strokes, floors=_floors(Solution(system, design), strokes))


def dynamics(system: System) -> Dynamics:
    """Return the simulations of a machine with this structure."""
    if system.forces:
        return Dynamics((DURATION,), partial(_simulate_forces, system), partial(_verify_forces, system))
    return Dynamics(
        (DURATION, history.COASTING),
        partial(_simulate_motors, system),
        partial(_verify_motors, system),
        needs=start.motor_needs(system),
        agreement=start.AGREEMENT,
        floors={rotor.name("phase_shift"): _LEAST_SHIFT for rotor in system.rotors},
        starts=start.limits_on_starting(system),
    )
