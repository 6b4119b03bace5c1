"""An unbalanced motor from a catalogue, with adjustable weights. See docs/machines/vibrator.md."""

from dataclasses import replace

import numpy as np

from objectives.machine import (
    GRAVITY,
    NON_NEGATIVE,
    Alternative,
    Array,
    Batch,
    Caveat,
    Machine,
    Model,
    Omission,
    Output,
    Parameter,
    Part,
)

# A steady torque T has done the work T θ when the weight has taken me g (1 − cos θ). This is the most of their ratio,
# at tan(θ/2) = θ, or 133.6°.
SWING = 0.7246113537767085
_STEEL = 7850.0  # kg/m³
_LEAST_NET_TORQUE = 0.01  # of the motor's, where friction takes it all; it keeps the start's limits finite


def moment(name: str, description: str, optional: bool = False, since: int = 1) -> Parameter:
    """A parameter that is a static moment."""
    return Parameter(name, "kg*m", description, optional=optional, usual=(1e-4, 300), by_weight=True, since=since)


def least_radius(unbalance: Array) -> Array:
    """Of a steel half cylinder that is 24 radii long, which is as slender as an unbalance gets."""
    return np.asarray((unbalance / (16 * _STEEL)) ** 0.25)


def least_inertia(unbalance: float) -> float:
    """Of that half cylinder, less a fifth for a doubt."""
    return float(0.8 * 6 * np.pi * _STEEL * least_radius(np.asarray(unbalance)) ** 5)


def _in_place_of(unbalance: str, prefix: str, state: str) -> tuple[Alternative, ...]:
    force = Parameter(
        f"{prefix}centrifugal_force", "kN", f"of one vibrator at its speed{state}", usual=(1, 2e6), since=3
    )
    return (
        Alternative(moment(f"{prefix}working_moment", f"twice {unbalance}", since=3), unbalance, lambda own: own / 2),
        Alternative(force, unbalance, lambda own, speed: own / speed**2, ("speed",), quoted=True, rating=bool(prefix)),
    )


ALTERNATIVES = (
    *_in_place_of("unbalance", "", ""),
    *_in_place_of("max_unbalance", "max_", ", with its weights fully set"),
)

_RATINGS = (
    moment("max_unbalance", "of one vibrator, with its weights fully set", optional=True),
    Parameter("rated_power", "kW", "that one vibrator's motor gives at its shaft", optional=True, usual=(5, 5e5)),
    Parameter("starting_torque", "N*m", "the most that one vibrator's motor gives", optional=True),
)
FRICTION = Parameter("coast_torque", "N*m", "friction of one vibrator, in its start and its stop", optional=True)
_OWN_MASS = Parameter(
    "vibrator_mass", "kg", "of one vibrator, if `mass` leaves it out", NON_NEGATIVE, optional=True, adds_to="mass"
)
_FORCE = Output("centrifugal_force", "kN", "of one vibrator")
_SETTING = Output(
    "unbalance_setting",
    "",
    "unbalance over max_unbalance",
    needs=("max_unbalance",),
    main=True,
    instead="unbalance, which is that share of max_unbalance",
)
UTILISATION = Output(
    "power_utilisation", "", "the power that a vibrator gives, over its rating", needs=("rated_power",), main=True
)
_SWING = Output(
    "swing_ratio", "", "torque to swing the unbalance over, over the motor's less friction", needs=("starting_torque",)
)
OMISSIONS = (
    Omission("unbalance_setting", "whether the vibrator's weights can be set to this unbalance", ("max_unbalance",)),
    Omission("power_utilisation", "whether the motor has the power", ("rated_power",)),
)


def parameters(since: int) -> tuple[Parameter, ...]:
    return tuple(replace(parameter, since=since) for parameter in (*_RATINGS, _OWN_MASS))


def outputs(since: int, mean_power: Output) -> tuple[Output, ...]:
    """`mean_power` is the machine's, whose inputs a vibrator's share needs too."""
    power = replace(mean_power, name="vibrator_power", description="one vibrator's share of mean_power")
    utilisation = replace(UTILISATION, rests_on=mean_power.rests_on)
    return tuple(replace(output, since=since) for output in (_FORCE, power, _SETTING, utilisation, _SWING))


def part(count: int) -> Part:
    ratings = tuple(parameter.name for parameter in _RATINGS)
    return Part(
        "vibrator",
        (),
        lambda values: count,
        ordering={name: name for name in (*ratings, "speed", "unbalance")},
        duty={"power": "vibrator_power", FRICTION.name: FRICTION.name},
        working={output.name: output.name for output in (_FORCE, _SETTING, UTILISATION, _SWING)},
        hardest=("power", "max"),
        machine="vibrator",
    )


def less_friction(batch: Batch, torque: Array) -> Array:
    """What is left of the motor's `torque` to start the rotor."""
    return np.asarray(np.maximum(torque - batch.get("coast_torque", 0.0), _LEAST_NET_TORQUE * torque))


def swing_ratio(batch: Batch) -> Array:
    return np.asarray(SWING * GRAVITY * batch["unbalance"] / less_friction(batch, batch["starting_torque"]))


def evaluate(batch: Batch, power: Array) -> dict[str, Array]:
    """`power` is what one vibrator gives."""
    found = {"centrifugal_force": batch["unbalance"] * batch["speed"] ** 2, "vibrator_power": power}
    if "max_unbalance" in batch:
        found["unbalance_setting"] = batch["unbalance"] / batch["max_unbalance"]
    if "rated_power" in batch:
        found["power_utilisation"] = power / batch["rated_power"]
    if "starting_torque" in batch:
        found["swing_ratio"] = swing_ratio(batch)
    return found


def _alone(batch: Batch) -> dict[str, Array]:
    return evaluate(batch, batch.get("power", np.full_like(batch["speed"], np.nan)))


BRAKE_ADVICE = (
    "Without coast_torque it would start. That is friction, which acts in the start too. If it includes a brake, "
    "move the brake's part to brake_torque, which acts only in a screen's stop."
)
_POWERS = ("rated_power", "power")

MACHINE = Machine(
    "vibrator",
    "An unbalanced motor from a catalogue: its force, its weights' setting, its power and its starting torque.",
    (
        moment("unbalance", "static moment as set; a working moment is twice this"),
        Parameter("speed", "rpm", "of its shaft", usual=(20, 1000)),
        *_RATINGS,
        Parameter("power", "kW", "that it must give, in the mean", NON_NEGATIVE, optional=True),
        replace(FRICTION, since=3),
    ),
    (
        replace(_FORCE, main=True),
        _SETTING,
        replace(UTILISATION, needs=_POWERS, rests_on=(("power",),)),
        replace(_SWING, main=True),
    ),
    (Model("exact", _alone, "The vibrator stands on a body that is at rest, and starts with its weights hanging."),),
    omissions=(
        OMISSIONS[0],
        replace(OMISSIONS[1], needs=_POWERS),
        Omission("swing_ratio", "whether the motor can swing its unbalance over", ("starting_torque",)),
        Omission("start_friction", "the friction in its start", (FRICTION.name,), when=("starting_torque",)),
        Omission(
            "resonance",
            "whether it passes its machine's resonances, and its bearings' life, which that machine's study checks; "
            "its heating in frequent starts; its bolts and its cable",
        ),
    ),
    caveats=(
        Caveat(
            "brake",
            BRAKE_ADVICE,
            ("starting_torque", FRICTION.name),
            lambda values: (
                values["swing_ratio"] > 1 >= SWING * GRAVITY * values["unbalance"] / values["starting_torque"]
            ),
        ),
    ),
    alternatives=ALTERNATIVES,
)
