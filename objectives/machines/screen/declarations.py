"""The parameters, outputs, limits and notes that all vibrating screens declare, beside those of their components.

Conditions are values that only limits use. An omission is a subject that is listed as not checked, and a caveat is a
note for the builder. An output exists only if the inputs in its `needs` are given. `since` is the release that brought
a name. `usual` is the range, in SI, outside which a unit was probably mistyped. `instead` says what to give, to one who
types an output as an input. An output means nothing unless one group of inputs in its `rests_on` is given and not zero.
"Goods" are the bulk material on the deck.

A design that breaks a `hard` limit can't work. A `default` limit is good practice, which a study may move. Each gives
the name of a value, what goes wrong past the bound, and the bound in SI. A `quiet` limit is listed only when it is
broken.
"""

from collections.abc import Collection
from dataclasses import replace

from constraints.limit import default
from objectives.components import bearing, conveying, vibrator
from objectives.components.component import optional
from objectives.components.shaker.declarations import (
    BRAKE,
    COUPLING,
    DETUNING,
    EMPTY,
    INERTIA,
    MOTOR_LIMITS,
    PASSAGE_LIMITS,
    RECOIL,
    RIPPLE,
    RIPPLE_LIMIT,
    SAG_LIMIT,
    SLOPE,
    SPEED_DROP,
    STROKE_LIMIT,
)
from objectives.machine import NON_NEGATIVE, Needs, Omission, Output, Parameter, lacking
from objectives.machines.screen.start import MOTOR, START, STOP
from objectives.machines.screen.suspension import SPRINGS

SPRUNG: Needs = (("stiffness_y", "spring_wire_diameter"),)  # without either, the body is free

# The limits that judge the start alone, for `Dynamics.starts`.
STARTS = ("swing_ratio", "rotor_recoil", "resonance_load", "speed_drop", "lift_off_ratio", "passage_solid_ratio")

_STIFFNESS = (300, 1e8)  # the usual range, in N/m
PARAMETERS = (
    Parameter("mass", "kg", "Vibrating mass, less any vibrator_mass or coupled material that is given", usual=(1, 1e5)),
    vibrator.UNBALANCE,
    Parameter("speed", "rpm", "Speed of the unbalanced shafts", usual=(20, 1000)),
    optional("stiffness_y", "N/mm", "Vertical stiffness of all springs together", usual=_STIFFNESS),
    optional(
        "stiffness_x",
        "N/mm",
        "Horizontal stiffness of all springs together; by default, stiffness_y",
        NON_NEGATIVE,
        usual=_STIFFNESS,
    ),
    Parameter("damping_ratio", "", "Damping ratio of each mode of the body", NON_NEGATIVE, default=0, usual=(0, 0.4)),
    INERTIA,
    SLOPE,
    vibrator.FRICTION,
    BRAKE,
    COUPLING,
)

# Both screens have had these two outputs since the first release.
SPRUNG_OUTPUTS = (
    Output("frequency_ratio", "", "Speed over the highest natural frequency", needs=SPRUNG),
    Output("base_force", "N", "Amplitude of the vertical force on the ground", needs=SPRUNG),
)
ACCELERATION = replace(
    conveying.ACCELERATION, description="Peak acceleration of the centre of mass, over g", instead="unbalance and speed"
)
_DAMPED = (("damping_ratio", "stiffness_y"), ("damping_ratio", "spring_wire_diameter"))
POWER = Output(
    "mean_power",
    "kW",
    "Mean power of all drives, which the dampers, the bearings and the bulk material take",
    needs=(("bearing_bore", "goods_mass", "rated_power", "stiffness_y", "spring_wire_diameter"),),
    rests_on=(("bearing_bore", "bearing_friction"), ("goods_mass",), *_DAMPED),
    instead="rated_power, which is that of one vibrator",
)


def _if_sprung(name: str, unit: str, description: str, instead: str = "stiffness_y, of all springs together") -> Output:
    """Return an output that exists only for a body on springs."""
    return Output(name, unit, description, needs=SPRUNG, instead=instead)


_PASSAGE = (*START, *SPRINGS.needs)
OUTPUTS = (
    Output("vibrating_mass", "kg", "Vibrating mass, with each vibrator_mass and the coupled material", instead="mass"),
    _if_sprung("total_stiffness_x", "N/mm", "Horizontal stiffness of all springs together", "stiffness_x"),
    _if_sprung("total_stiffness_y", "N/mm", "Vertical stiffness of all springs together", "stiffness_y"),
    _if_sprung(
        "static_sag", "mm", "Static deflection under the full load", "stiffness_y, which is the weight over the sag"
    ),
    _if_sprung("natural_frequency", "Hz", "Natural frequency of the body's bounce"),
    _if_sprung("isolation", "%", "Share of the vertical force that is kept from the ground"),
    POWER,
    replace(SPEED_DROP, needs=MOTOR, rests_on=_DAMPED),
    Output("lift_off_ratio", "", "Largest travel of the empty body over its static deflection", needs=_PASSAGE),
    Output("passage_solid_ratio", "", "Spring's deflection at the largest travel over that to solid", needs=_PASSAGE),
    Output("start_travel", "mm", "Furthest that the body moves at a spring, up or down, in the start", needs=START),
    Output("stop_travel", "mm", "Furthest that the body moves at a spring, up or down, in the stop", needs=STOP),
)
CONDITIONS = (
    DETUNING,
    replace(RECOIL, needs=MOTOR),
    replace(RIPPLE, needs=MOTOR),
)

LIMITS = (
    *MOTOR_LIMITS,
    *PASSAGE_LIMITS,
    default("frequency_ratio", "it runs too close to resonance to isolate the floor and keep its stroke", min=3),
    STROKE_LIMIT,
    RIPPLE_LIMIT,
    SAG_LIMIT,
)

FREE_BODY = Omission("suspension", "the sag, the resonances and the force on the ground, as the body is free", SPRUNG)
OMISSIONS = (
    Omission("goods_mass", "the weight of the goods on the springs", ("goods_mass",), when=SPRINGS.needs),
    EMPTY,
    Omission("start", "the start: whether an unbalance swings over, and passes the resonances", START),
    Omission("stop", "how far the body moves as it coasts through the resonances", STOP),
    Omission("mean_power", "the share of the bearings or the goods in mean_power", ("bearing_bore", "goods_mass")),
)


def is_sprung(given: Collection[str]) -> bool:
    """Return whether the study puts the body on springs."""
    return not lacking(SPRUNG, given)


def never_checked(*own: str) -> Omission:
    """Return the ways in which a screen fails that no input settles. `own` are those of its own kind."""
    shared = (
        "roll and yaw",
        "the springs' corrosion, and their sway in the start and the stop",
        bearing.UNCHECKED,
        "the strength and flexing of each shaft, the side plates, the deck and the floor",
        "motor heating in frequent starts",
    )
    return Omission("screening", "; ".join((*shared, *own)))
