"""What the screens share: springs, bearings, vibrators, power, and the start and stop.

A machine declares what its `Screen` lists, and passes each batch through `suspended` before it finds its own motion.
The symbols are those of docs/machines/circular-screen.md.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from objectives.components import bearing, conveying, vibrator
from objectives.components.spring.spring_set import Springs
from objectives.machine import (
    GRAVITY,
    NON_NEGATIVE,
    Alternative,
    Array,
    Batch,
    Caveat,
    Companions,
    Needs,
    Omission,
    Output,
    Parameter,
    Part,
    Range,
    ValidationError,
    Values,
)
from objectives.machines.screen import start, suspension
from objectives.machines.screen.start import MOTOR, START, STOP, TRAVELS, Body
from objectives.machines.screen.suspension import SPRINGS

SPRUNG: Needs = (("stiffness_y", "spring_wire_diameter"),)
MASS = Parameter(
    "mass", "kg", "of all that vibrates, but for a vibrator_mass or coupled goods that are given", usual=(1, 1e5)
)
GOODS = "of the goods on the deck, all of which the springs carry"

# The limits that judge the start alone, for `Dynamics.starts`.
STARTS = ("swing_ratio", "rotor_recoil", "resonance_load", "speed_drop", "lift_off_ratio", "passage_solid_ratio")

_USUAL_LOAD_FACTOR = 1.2  # as in FAG's example of a screen (WL 00 200, ex. 97)

_PARAMETERS = (
    Parameter("bearing_count", "", "on each shaft, sharing its force equally", default=2, whole=True, usual=(1, 8)),
    Parameter("bearing_bore", "mm", "for the power that the bearings take", optional=True, usual=(0.005, 0.5)),
    bearing.FRICTION,
)
_COUPLING = Parameter(
    "goods_coupling",
    "",
    "the share of goods_mass that vibrates, usually 0.2 to 0.5; with it, `mass` is the empty machine",
    Range(0, 1),
    optional=True,
    since=3,
)
_BRAKE = Parameter("brake_torque", "N*m", "of one vibrator's brake, in the stop", NON_NEGATIVE, optional=True, since=3)

_DAMPED = (("damping_ratio", "stiffness_y"), ("damping_ratio", "spring_wire_diameter"))
_POWER = Output(
    "mean_power",
    "kW",
    "that the dampers, the bearings and the goods take, from all drives together",
    needs=(("bearing_bore", "goods_mass", "rated_power", "stiffness_y", "spring_wire_diameter"),),
    rests_on=(("bearing_bore", "bearing_friction"), ("goods_mass",), *_DAMPED),
    instead="rated_power, which is that of one vibrator",
)
_BY_STIFFNESS = "stiffness_y, of all springs together"
_OUTPUTS = (
    replace(conveying.ACCELERATION, description="the centre's peak acceleration over g", instead="unbalance and speed"),
    Output("vibrating_mass", "kg", "mass, with each vibrator_mass and the coupled goods", instead="mass"),
    Output("total_stiffness_x", "N/mm", "horizontal, of all springs together", needs=SPRUNG, instead="stiffness_x"),
    Output("total_stiffness_y", "N/mm", "vertical, of all springs together", needs=SPRUNG, instead="stiffness_y"),
    Output(
        "static_sag",
        "mm",
        "of the springs, under the body and all the goods",
        needs=SPRUNG,
        instead="stiffness_y, which is the weight over the sag",
    ),
    Output("natural_frequency", "Hz", "of the body's bounce", needs=SPRUNG, instead=_BY_STIFFNESS),
    Output(
        "isolation",
        "%",
        "share of the vertical force that is kept from the ground",
        needs=SPRUNG,
        instead=_BY_STIFFNESS,
    ),
    _POWER,
    Output(
        "speed_drop",
        "%",
        "share of the speed that a motor loses to the damping",
        needs=MOTOR,
        rests_on=_DAMPED,
        instead="torque_slope, which is the rated torque over the rated slip",
    ),
    Output("lift_off_ratio", "", "the largest travel over the sag, when empty", needs=(*START, *SPRINGS.needs)),
    Output("passage_solid_ratio", "", "spring_solid_ratio at the largest travel", needs=(*START, *SPRINGS.needs)),
)


def remainder(*own: str) -> Omission:
    """The ways in which a screen fails that no input settles. `own` are those of its own kind."""
    shared = (
        "roll and yaw",
        "the springs' corrosion, and their sway in the start and the stop",
        bearing.UNCHECKED,
        "the strength and flexing of each shaft, the side plates, the deck and the floor",
        "motor heating in frequent starts",
    )
    return Omission("screening", "; ".join((*shared, *own)))


@dataclass(frozen=True)
class Screen:
    """A body on `count` like vibrators. The machine itself declares mass, unbalance, speed, damping_ratio, both
    stiffnesses, goods_mass, `MOTOR`, coast_torque, and the outputs frequency_ratio and base_force.

    `resonance_needs` may be only `MOTOR`, where the estimate of `resonance_load` has been fitted to stand alone.
    """

    count: int
    since: int = 1
    resonance_needs: Needs = START

    @property
    def _springs(self) -> Springs:
        return replace(SPRINGS, since=self.since)

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return (
            _BRAKE,
            _COUPLING,
            *vibrator.parameters(self.since),
            *self._springs.parameters,
            *(replace(parameter, since=self.since) for parameter in _PARAMETERS),
            *bearing.parameters(load_factor=_USUAL_LOAD_FACTOR, since=self.since),
        )

    @property
    def alternatives(self) -> tuple[Alternative, ...]:
        return (*vibrator.ALTERNATIVES, *self._springs.alternatives)

    @property
    def outputs(self) -> tuple[Output, ...]:
        load = "an estimate of the torque to pass the worst resonance, over the motor's"
        return (
            *(replace(output, since=self.since) for output in _OUTPUTS),
            Output("resonance_load", "", load, needs=self.resonance_needs, since=self.since),
            *start.outputs(self.since),
            *vibrator.outputs(self.since, _POWER),
            *self._springs.outputs,
            *bearing.outputs("on each bearing, from the unbalance", since=self.since),
        )

    @property
    def conditions(self) -> tuple[Output, ...]:
        recoil = "the inertia that the body's recoil takes from a rotor, over its own"
        return (
            Output("rotor_recoil", "", recoil, needs=MOTOR, since=self.since),
            Output(
                "speed_ripple",
                "",
                "the swing that its unbalance's weight gives a rotor's speed, as a share",
                needs=MOTOR,
                since=3,
            ),
            *self._springs.conditions,
        )

    @property
    def omissions(self) -> tuple[Omission, ...]:
        return (
            Omission("suspension", "the sag, the resonances and the force on the ground, as the body is free", SPRUNG),
            *self._springs.omissions,
            Omission("goods_mass", "the weight of the goods on the springs", ("goods_mass",), when=SPRINGS.needs),
            conveying.EMPTY,
            Omission("start", "the start: whether an unbalance swings over, and passes the resonances", START),
            Omission("stop", "how far the body moves as it coasts through the resonances", STOP),
            *vibrator.OMISSIONS,
            Omission(
                "mean_power", "the share of the bearings or the goods in mean_power", ("bearing_bore", "goods_mass")
            ),
            bearing.OMISSION,
        )

    @property
    def companions(self) -> tuple[Companions, ...]:
        return (self._springs.companions("stiffness_x", "stiffness_y"),)

    def caveats(self, evaluate: Callable[[Batch], Batch]) -> tuple[Caveat, ...]:
        """`evaluate` is the machine's model."""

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
                return sticks and starts(evaluate(batch | {"coast_torque": 1e-9 * batch["coast_torque"]}))

        return (
            *self._springs.caveats,
            conveying.HARD_SHAKING,
            bearing.SKIDDING,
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
                "rotor_inertia is less than such an unbalance has by itself, in steel. Add that of the weights to the "
                "motor's: too small a value makes the start and the stop look milder than they are.",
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

    @property
    def parts(self) -> tuple[Part, ...]:
        bearings = bearing.part(lambda values: self.count * values["bearing_count"], speed="speed")
        return vibrator.part(self.count), self._springs.part, bearings

    def validation_error(self, known: Batch) -> ValidationError | None:
        if validation_error := SPRINGS.validation_error(known):
            return validation_error
        for name in ("stiffness_y", "stiffness_x"):
            if name in known and SPRINGS.given(known):
                return ValidationError(name, f"the coil springs already set {name}. Remove it, or the spring's values.")
        if "stiffness_x" in known and "stiffness_y" not in known:
            return ValidationError(
                "stiffness_x", "stiffness_x needs stiffness_y. Give that too, or neither for a free body."
            )
        damping = known["damping_ratio"]
        if (damping.any() or not len(damping)) and "stiffness_y" not in known and not SPRINGS.given(known):
            return ValidationError(
                "damping_ratio", "damping_ratio is that of the springs. Give stiffness_y, or leave it out."
            )
        if "goods_coupling" in known and "goods_mass" not in known:
            return ValidationError(
                "goods_coupling", "goods_coupling is a share of goods_mass. Give that, or leave it out."
            )
        if "brake_torque" in known and "coast_torque" not in known and (known["brake_torque"] == 0).any():
            return ValidationError(
                "brake_torque", "with no brake_torque, only friction stops a rotor. Give coast_torque."
            )
        return bearing.idle_friction(known)

    def suspended(self, batch: Batch) -> dict[str, Array]:
        return suspension.suspended(batch, self.count)

    def evaluate(
        self, batch: Batch, body: Body, u: NDArray[np.complex128], stroke: Array, goods_power: Array | float
    ) -> dict[str, Array]:
        """Every output and condition, from a `suspended` batch and its steady motion `u`."""
        omega, natural = batch["speed"], np.sqrt(body.K / body.m)
        force = batch["unbalance"] * omega**2
        damper_torque = omega * (body.C * np.abs(u) ** 2).sum(axis=0) / (2 * self.count)
        bearing_torque = batch["bearing_friction"] * force * batch.get("bearing_bore", 0.0) / 2
        power = self.count * (damper_torque + bearing_torque) * omega + goods_power
        found = {
            "acceleration_ratio": conveying.acceleration_ratio(stroke, omega),
            "vibrating_mass": batch["mass"],
            "total_stiffness_x": body.K[0],
            "total_stiffness_y": body.K[1],
            "natural_frequency": natural[1],
            "frequency_ratio": omega / natural.max(axis=0),
            "mean_power": power,
            **vibrator.evaluate(batch, power / self.count),
            **bearing.evaluate_in(batch, force / batch["bearing_count"], omega),
        }
        if all(name in batch for name in MOTOR):
            found |= start.evaluate(batch, body, damper_torque)
        travels = [found[name] for name in TRAVELS if name in found]
        return found | suspension.evaluate(batch, body, u, np.max(travels, axis=0) if travels else 0.0)
