"""What a planar screen reads from the simulation of its `Shaker`, and its verification by that simulation.

The body moves by (x, y, α): x is along the deck, y is up, and α is the pitch. Each of these is a mode, whose coordinate
is √m times it. `states` has a column for each sample. Travel is the body's largest displacement at a spring. Values are
in SI, and a unit beside one only says how to show it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from objectives.components.shaker import Shaker, history, run_up
from objectives.components.shaker.equations import named
from objectives.components.shaker.orbit import ellipse, throw_number, wrapped
from objectives.machine import Array, Reading, Series, Trace, VerificationRun
from objectives.numerics.integration.time_history import phasor


class Planar(NamedTuple):
    """The `Readout` of a body with the masses `m`. `deck_length` is needed with two rotors, which can rock it."""

    shaker: Shaker
    m: Array
    deck_slope: float
    deck_length: float = 0.0

    def _coordinates(self, states: Array) -> Array:
        return np.asarray(named(self.shaker, states).eta / np.sqrt(self.m))

    def steady(self, time: Array, states: Array) -> dict[str, Reading]:
        """Return the outputs of a stretch of steady running. The phase shift is the first rotor's lead on the last."""
        theta, omega = named(self.shaker, states).theta, history.mean_speed(self.shaker, time, states)
        x, y, alpha = np.array([phasor(row, omega * time) for row in self._coordinates(states)])
        measured = {}
        if len(theta) > 1:
            measured["phase_shift"] = Reading(history.mean_angle(theta[0] - theta[-1]), "deg")
            measured["rocking_amplitude"] = Reading(abs(alpha), "mrad")
        stroke, throw = float(ellipse(x, y)[0]), float(throw_number(y, omega, self.deck_slope))
        return measured | {"stroke": Reading(stroke, "mm"), "throw_number": Reading(throw, "")}

    def plots(self, states: Array) -> dict[str, Trace]:
        """Return the rotors' speeds and the body's motion, with the phase shift and the rocking of two rotors."""
        (x, y, alpha), (_, theta, _, speeds) = self._coordinates(states), named(self.shaker, states)
        columns = {"x": Series(x, "mm"), "y": Series(y, "mm")}
        if len(theta) > 1:
            shift = Series(wrapped(theta[0] - theta[-1]), "deg")
            columns = {"phase_shift": shift, **columns, "rocking": Series(alpha, "mrad")}
        rates = {f"speed_{k}" if len(theta) > 1 else "speed": Series(own, "rpm") for k, own in enumerate(speeds, 1)}
        return {"speed": rates, **{name: {name: series} for name, series in columns.items()}}

    def peaks(self, stages: list[Array]) -> Iterator[tuple[str, Reading]]:
        """Yield the largest motions in the states of the run-up and, if there is one, of the coast-down."""
        for name, states in zip(("start_travel", "stop_travel"), stages, strict=False):
            yield name, Reading(run_up.travel_in(self.shaker, states).max(), "mm")
        for stage, states in zip(("run_up", "coasting"), stages, strict=False):
            x, y, alpha = np.abs(self._coordinates(states))
            motions = {"x": x, "y": y}
            if len(self.shaker.inertia) > 1:
                motions |= {"rocking": alpha, "deck_end_y": y + self.deck_length / 2 * alpha}
            for name, values in motions.items():
                yield f"{stage}_peak_{name}", Reading(values.max(), "mrad" if name == "rocking" else "mm")


def verify(setup: history.Setup) -> VerificationRun:
    """Simulate the start and several stops. Return how they end, the steady outputs and the largest travels."""
    (outcome, time, states, _), travels = run_up.start_and_stop(setup.shaker, setup.coupling, setup.clearance)
    peaks = {f"{stage}_travel": float(travel.max()) for stage, travel in travels.items()}
    if not outcome.termination.works:
        return VerificationRun(outcome, {}, peaks)
    measured = {name: reading.value for name, reading in setup.readout.steady(time, states).items()}
    return VerificationRun(outcome, measured | {"speed": history.mean_speed(setup.shaker, time, states)}, peaks)
