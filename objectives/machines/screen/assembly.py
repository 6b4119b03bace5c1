"""A vibrating screen's assembly from its vibrators, springs and bearings, and the outputs that follow from its motion.

A machine adds `Screen.components` to its own declarations. It passes each batch of designs through `suspended`, finds
its own steady motion, and hands that to `evaluate`. See docs/machines/circular-screen.md.

A batch maps each parameter's name to an array with one value for each design, in SI units. The body moves by (x, y, α):
x is along the deck, y is up, and α is the pitch. Its masses m, stiffnesses K, dampings C and complex amplitudes `u`
have the shape (3, designs). Travel is its largest displacement at a spring. "Goods" are the bulk material on the deck.
A caveat is a note for the builder, which is shown if its inputs are given and its function returns true.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from objectives.components import conveying, vibrator
from objectives.components.bearing import Bearing
from objectives.components.component import Component, Declarations, same_names
from objectives.components.conveying import transport
from objectives.components.shaker import Phasors
from objectives.components.shaker.declarations import DETUNING_LIMIT, LIGHT_ROTOR, RESONANCE_LOAD, USUAL_LOAD_FACTOR
from objectives.machine import GRAVITY, Array, Batch, Caveat, Needs, ValidationError, Values, may_differ
from objectives.machines.screen import declarations, start, suspension
from objectives.machines.screen.body import Body
from objectives.machines.screen.declarations import SPRUNG
from objectives.machines.screen.start import MOTOR, START, STOP, TRAVELS
from objectives.machines.screen.suspension import SPRINGS

_NO_FRICTION = 1e-9  # a share of coast_torque that stands for none, as the parameter must be positive


def _validate(known: Batch) -> ValidationError | None:
    """Refuse inputs that contradict each other, or that would be ignored."""
    for name in ("stiffness_y", "stiffness_x"):
        if name in known and SPRINGS.given(known):
            return ValidationError(name, f"the coil springs already set {name}. Remove it, or the spring's values.")
    if "stiffness_x" in known and "stiffness_y" not in known:
        return ValidationError(
            "stiffness_x", "stiffness_x needs stiffness_y. Give that too, or neither for a free body."
        )
    if may_differ(known, "damping_ratio", 0) and "stiffness_y" not in known and not SPRINGS.given(known):
        return ValidationError(
            "damping_ratio", "damping_ratio is that of the springs. Give stiffness_y, or leave it out."
        )
    if "goods_coupling" in known and "goods_mass" not in known:
        return ValidationError("goods_coupling", "goods_coupling is a share of goods_mass. Give that, or leave it out.")
    if "brake_torque" in known and "coast_torque" not in known and (known["brake_torque"] == 0).any():
        return ValidationError("brake_torque", "with no brake_torque, only friction stops a rotor. Give coast_torque.")
    return None


@dataclass(frozen=True)
class Screen:
    """A body on springs, with `count` like vibrators. `since` is the release in which it gained its components.

    `resonance_needs` are the inputs that the output `resonance_load` needs. They may be only `MOTOR`, without a
    starting torque, for a screen whose closed-form estimate of that output has been fitted to stand alone.
    """

    count: int
    since: int = 1
    resonance_needs: Needs = START

    @cached_property
    def _vibrators(self) -> vibrator.Vibrator:
        older = (vibrator.UNBALANCE.name, vibrator.FRICTION.name)  # they are among `declarations.PARAMETERS`
        return vibrator.Vibrator(
            "", "vibrator", mean_power=declarations.POWER, count=self.count, without=older, since=self.since
        )

    @cached_property
    def _bearings(self) -> Bearing:
        return Bearing(
            "bearing_",
            "bearing",
            connections=same_names("speed"),
            load="Load on each bearing, from the unbalance",
            load_factor=USUAL_LOAD_FACTOR,
            shafts=self.count,
            since=self.since,
        )

    def components(self, model: Callable[[Batch], Batch]) -> tuple[Component | Declarations, ...]:
        """Return what to assemble the machine from. `model` is the machine's own `evaluate`."""
        outputs = (*declarations.OUTPUTS, replace(RESONANCE_LOAD, needs=self.resonance_needs))
        body = Declarations(
            outputs=(*declarations.SPRUNG_OUTPUTS, *(replace(own, since=self.since) for own in outputs)),
            conditions=tuple(replace(own, since=max(own.since, self.since)) for own in declarations.CONDITIONS),
            limits=declarations.LIMITS,
            omissions=declarations.OMISSIONS,
            caveats=self._caveats(model),
        )
        return (
            Declarations(limits=(DETUNING_LIMIT,), omissions=(declarations.FREE_BODY,)),
            self._vibrators,
            body,
            replace(SPRINGS, since=self.since),
            Declarations(validate=_validate),
            self._bearings,
            conveying.shaking(replace(declarations.ACCELERATION, since=self.since)),
        )

    def _caveats(self, model: Callable[[Batch], Batch]) -> tuple[Caveat, ...]:
        """Return the notes for the builder. One runs `model` again, to see if only friction hinders the start."""

        def rises_above_sag(values: Values) -> bool:
            empty, vibrating, _ = suspension.masses_of(values, self.count)
            travel = max(values.get(name, 0) for name in TRAVELS)
            return travel * vibrating * values["stiffness_y"] > empty**2 * GRAVITY

        def starts(found: Batch) -> bool:
            return bool(found["swing_ratio"].item() <= 1 and found["resonance_load"].item() <= 1)

        def is_held_by_friction(values: Values) -> bool:
            batch = {name: np.array([value]) for name, value in values.items()}
            sticks = values["swing_ratio"] > 1 or values["resonance_load"] > 1
            with np.errstate(all="ignore"):
                return sticks and starts(model(batch | {"coast_torque": _NO_FRICTION * batch["coast_torque"]}))

        return (
            Caveat(
                "goods_coupling",
                "No goods_coupling is given, so mass is taken to hold a fifth of goods_mass already. The springs carry "
                "the other four fifths too. If mass is the empty machine, give goods_coupling: 0.2 to 0.5 is usual.",
                ("goods_mass", *SPRUNG),
                lambda values: "goods_coupling" not in values and values["goods_mass"] > 0,
            ),
            Caveat(
                "travel",
                "In the start or the stop the body rises by more than its sag. Springs that are not fastened at both "
                "ends will lift off.",
                ("stiffness_y", *START),
                rises_above_sag,
            ),
            Caveat(
                "rotor_inertia",
                f"rotor_inertia {LIGHT_ROTOR}",
                ("rotor_inertia",),
                lambda values: values["rotor_inertia"] < vibrator.least_inertia(values["unbalance"]),
            ),
            Caveat("brake", vibrator.BRAKE_ADVICE, (*START, "coast_torque"), is_held_by_friction),
            Caveat(
                "brake_torque",
                "The stop relies on a brake on each vibrator. If that does not act when the power fails, check the "
                "design without brake_torque too.",
                ("brake_torque", *STOP),
                lambda values: values["brake_torque"] > 0,
            ),
        )

    def suspended(self, batch: Batch) -> dict[str, Array]:
        """Return the batch with the whole vibrating mass and the springs' stiffnesses filled in."""
        return suspension.suspended(batch, self.count)

    def evaluate(
        self, batch: Batch, body: Body, u: Phasors, stroke: Array, goods_power: Array | float
    ) -> dict[str, Array]:
        """Return the shared outputs and conditions, from a `suspended` batch and its complex amplitudes `u`."""
        omega, natural = batch["speed"], np.sqrt(body.K / body.m)
        force = batch["unbalance"] * omega**2
        damper_torque = omega * (body.C * np.abs(u) ** 2).sum(axis=0) / (2 * self.count)
        bearing_torque = batch["bearing_friction"] * force * batch.get("bearing_bore", 0.0) / 2
        power = self.count * (damper_torque + bearing_torque) * omega + goods_power
        found = {
            "acceleration_ratio": transport.acceleration_ratio(stroke, omega),
            "vibrating_mass": batch["mass"],
            "total_stiffness_x": body.K[0],
            "total_stiffness_y": body.K[1],
            "natural_frequency": natural[1],
            "frequency_ratio": omega / natural.max(axis=0),
            "detuning": np.hypot(body.K / (body.m * omega**2) - 1, body.C / (body.m * omega)).min(axis=0),
            "mean_power": power,
            **self._vibrators.evaluate(batch, power / self.count),
            **self._bearings.evaluate(batch, force / batch["bearing_count"], omega),
        }
        if all(name in batch for name in MOTOR):
            found |= start.evaluate(batch, body, damper_torque)
        travels = [found[name] for name in TRAVELS if name in found]
        return found | suspension.evaluate(batch, body, u, np.max(travels, axis=0) if travels else 0.0)
