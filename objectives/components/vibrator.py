"""A vibrator as a component: an unbalanced motor with adjustable weights. See docs/machines/vibrator.md.

The unbalance me is the weights' static moment: mass times eccentricity. To start, the motor must swing it from hanging,
at θ = 0, over the top. A batch maps each parameter's name to an array with one value for each design, in SI units.

A component declares its quantities under its own names, to which a machine adds a prefix. In a text, {label} stands for
the component's name in words, and {name} for the machine's name of that quantity. A `Part` is a line of the parts list:
what to order, its duty, and how hard it works in its hardest scenario. An `Alternative` is an input that may be given
in place of a parameter, and an omission is a subject that is listed as not checked.
"""

from dataclasses import dataclass, replace

import numpy as np

from constraints.limit import default, hard
from objectives.components.component import Component, Declarations, optional, same_names
from objectives.components.spring.steel import DENSITY
from objectives.machine import GRAVITY, NON_NEGATIVE, Alternative, Array, Batch, Omission, Output, Parameter, Part

# A steady torque T has done the work T θ when the weight has taken me g (1 − cos θ). This is the most of their ratio,
# at tan(θ/2) = θ, or 133.6°.
SWING = 0.7246113537767085
_LEAST_NET_TORQUE = 0.01  # the share of the motor's torque left if friction takes it all, to keep limits finite
_INERTIA_ALLOWANCE = 0.8  # a factor on the least inertia, for weights of a more compact shape than we assume


def _moment(name: str, description: str, optional: bool = False, since: int = 1) -> Parameter:
    """Return the parameter for a static moment, which may also be given as a weight times an arm."""
    return Parameter(name, "kg*m", description, optional=optional, usual=(1e-4, 300), by_weight=True, since=since)


def least_radius(unbalance: Array) -> Array:
    """Return the radius of the slenderest weight with this unbalance: a steel half cylinder, 24 radii long."""
    return (unbalance / (16 * DENSITY)) ** 0.25


def least_inertia(unbalance: float) -> float:
    """Return the least credible moment of inertia of a rotor with this unbalance, from that half cylinder."""
    return float(_INERTIA_ALLOWANCE * 6 * np.pi * DENSITY * least_radius(np.asarray(unbalance)) ** 5)


def _catalogue_forms(prefix: str, state: str) -> tuple[Alternative, ...]:
    """Return the working moment and the centrifugal force, which catalogues print in place of an unbalance."""
    unbalance, force = f"{prefix}unbalance", f"Centrifugal force of one {{label}} at its speed{state}"
    moment = _moment(f"{prefix}working_moment", f"Working moment of one {{label}}: twice {{{unbalance}}}", since=3)
    quoted = Parameter(f"{prefix}centrifugal_force", "kN", force, usual=(1, 2e6), since=3)
    return (
        Alternative(moment, unbalance, lambda own: own / 2),
        Alternative(quoted, unbalance, lambda own, speed: own / speed**2, ("speed",), quoted=True, rating=bool(prefix)),
    )


ALTERNATIVES = (*_catalogue_forms("", ""), *_catalogue_forms("max_", ", with its weights fully set"))

UNBALANCE = _moment("unbalance", "Static moment of one vibrator, as set; a working moment is twice this")
RATINGS = (
    _moment("max_unbalance", "Static moment of one {label}, with its weights fully set", optional=True),
    optional("rated_power", "kW", "Rated shaft power of one {label}'s motor", usual=(5, 5e5)),
    optional("starting_torque", "N*m", "Largest torque that one {label}'s motor gives"),
)
FRICTION = optional("coast_torque", "N*m", "Friction torque of one vibrator, in its start and stop")
_MASS = optional("vibrator_mass", "kg", "Mass of one {label}, if {mass} leaves it out", NON_NEGATIVE, adds_to="mass")
FORCE = Output("centrifugal_force", "kN", "Centrifugal force of one {label}")
SETTING = Output(
    "unbalance_setting",
    "",
    "Setting of the {label}'s weights: {unbalance} over {max_unbalance}",
    needs=("max_unbalance",),
    main=True,
    instead="{unbalance}, which is that share of {max_unbalance}",
)
UTILISATION = Output("power_utilisation", "", "Power of one {label} over its rating", needs=("rated_power",), main=True)
SWING_RATIO = Output(
    "swing_ratio",
    "",
    "Torque to lift the unbalance, over the starting torque less friction",
    needs=("starting_torque",),
)
LIMITS = (
    hard("unbalance_setting", "the vibrator's weights can't be set to so much unbalance", max=1),
    hard("swing_ratio", "the motor can't swing its unbalance over: the rotor never turns", max=1),
    default("power_utilisation", "the motor gives more than its rated power, and overheats", max=1),
)
UNCHECKED_SETTING = Omission(
    "unbalance_setting", "whether the vibrator's weights can be set to this unbalance", ("max_unbalance",)
)
UNCHECKED_POWER = Omission("power_utilisation", "whether the motor has the power", ("rated_power",))
BRAKE_ADVICE = (
    "Without coast_torque it would start. That is friction, which acts in the start too. If it includes a brake, "
    "move the brake's part to brake_torque, which acts only in a screen's stop."
)


def less_friction(batch: Batch, torque: Array) -> Array:
    """Return what friction leaves of the motor's `torque`, to start the rotor."""
    return np.maximum(torque - batch.get("coast_torque", 0.0), _LEAST_NET_TORQUE * torque)


def swing_ratio(batch: Batch) -> Array:
    """Return the steady torque that lifts the hanging unbalance over the top, over the motor's net torque."""
    return SWING * GRAVITY * batch["unbalance"] / less_friction(batch, batch["starting_torque"])


def utilisations(batch: Batch, power: Array) -> dict[str, Array]:
    """Return a vibrator's force, and its use of each rating that is given, by its own names. It gives `power`."""
    found = {"centrifugal_force": batch["unbalance"] * batch["speed"] ** 2, "vibrator_power": power}
    if "max_unbalance" in batch:
        found["unbalance_setting"] = batch["unbalance"] / batch["max_unbalance"]
    if "rated_power" in batch:
        found["power_utilisation"] = power / batch["rated_power"]
    if "starting_torque" in batch:
        found["swing_ratio"] = swing_ratio(batch)
    return found


@dataclass(frozen=True, kw_only=True)
class Vibrator(Component):
    """`count` identical vibrators.

    `mean_power` is the machine's output for all drives together, whose inputs one vibrator's share needs too. If there
    is a prefix, `connections` must name those inputs, the `speed`, and the `mass` that carries the vibrators.
    """

    mean_power: Output
    count: int = 1

    def declare(self) -> Declarations:
        """Return the vibrator's declarations."""
        power = replace(self.mean_power, name="vibrator_power", description="Mean power that one {label} gives")
        line = Part(
            "{label}",
            (),
            lambda values: self.count,
            ordering=same_names(*(rating.name for rating in RATINGS), "speed", "unbalance"),
            duty={"power": power.name, FRICTION.name: FRICTION.name},
            working=same_names(FORCE.name, SETTING.name, UTILISATION.name, SWING_RATIO.name),
            hardest=("power", "max"),
            machine="vibrator",
        )
        return Declarations(
            parameters=(UNBALANCE, FRICTION, *RATINGS, _MASS),
            outputs=(FORCE, power, SETTING, replace(UTILISATION, rests_on=power.rests_on), SWING_RATIO),
            alternatives=ALTERNATIVES,
            limits=LIMITS,
            omissions=(UNCHECKED_SETTING, UNCHECKED_POWER),
            parts=(line,),
        )

    def evaluate(self, batch: Batch, power: Array) -> dict[str, Array]:
        """Return its outputs, where one vibrator gives `power`."""
        return self.prefixed(utilisations(self.own(batch), power))
