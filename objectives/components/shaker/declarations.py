"""The parameters, outputs, limits and notes that every machine with a `Shaker` declares alike.

A design that breaks a `hard` limit can't work. A `default` limit is good practice, which a study may move, and a
`quiet` one is listed only when it is broken. `since` is the release that brought a name. "Goods" are the bulk material.
"""

from constraints.limit import default, hard
from objectives.components.component import optional
from objectives.components.shaker import MOST_SPEED_DROP
from objectives.components.shaker.run_up import TOO_LIGHT
from objectives.machine import NON_NEGATIVE, Omission, Output, Range

USUAL_LOAD_FACTOR = 1.2  # the factor on a bearing's load, as in FAG's example of a screen (WL 00 200, ex. 97)
LIGHT_ROTOR = (
    "is less than such an unbalance has by itself, in steel. Add that of the weights to the motor's: too small a value "
    "makes the start and the stop look milder than they are."
)
ASSUMED_COUPLING = 0.2
"""The share of the material that vibrates, if none is given: the least that vendors add, so the springs get the most
weight.
"""
LEAST_EMPTY_SHARE = 0.01
"""The least empty mass over `mass`, which may be less than the material that it is taken to hold."""
_MOST_SAG = 0.25  # m; the sag of a bounce at 1 Hz, about the lowest frequency that mounts are made for
SAG_LIMIT = default(
    "static_sag", "springs so soft are not linear, and the body may tip over", max=_MOST_SAG, quiet=True, since=3
)

INERTIA = optional("rotor_inertia", "kg*m^2", "Inertia of all that turns with one shaft, with its unbalance")
SLOPE = optional("torque_slope", "N*m*s/rad", "Slope of one motor's curve: rated torque over rated slip speed")
BRAKE = optional("brake_torque", "N*m", "Torque of one vibrator's brake, in the stop", NON_NEGATIVE, since=3)
MOTOR_PARAMETERS = (INERTIA, SLOPE, BRAKE)
COUPLING = optional(
    "goods_coupling",
    "",
    "Share of goods_mass that vibrates, usually 0.2 to 0.5; with it, mass is the empty machine",
    Range(0, 1),
    since=3,
)

RESONANCE_LOAD = Output("resonance_load", "", "Estimated torque to pass the worst resonance, over the motor's")
DETUNING = Output("detuning", "", "Least dynamic stiffness of a mode, over that of the mass alone")
SPEED_DROP = Output(
    "speed_drop",
    "%",
    "Share of its speed that a motor loses to the damping",
    instead="torque_slope, which is the rated torque over the rated slip",
)
RECOIL = Output("rotor_recoil", "", "Inertia that the body's recoil takes from a rotor, over its own")
RIPPLE = Output("speed_ripple", "", "Share by which its unbalance's weight swings a rotor's speed", since=3)

_TOO_SOFT = "a motor can't reach its speed: it is too soft for the power that the damping takes"
DETUNING_LIMIT = hard(
    "detuning", "it runs on an undamped resonance, where the stroke has no bound", min=1e-9, quiet=True
)
MOTOR_LIMITS = (
    hard("rotor_recoil", TOO_LIGHT.meaning, max=1, strict=True, quiet=True),
    hard("resonance_load", "a motor can't reach its speed: it sticks at a resonance (the Sommerfeld effect)", max=1),
    hard("speed_drop", _TOO_SOFT, max=MOST_SPEED_DROP),
)
PASSAGE_LIMITS = (
    hard("lift_off_ratio", "a spring lifts off as the speed passes a resonance", max=1),
    hard("passage_solid_ratio", "a spring goes solid as the speed passes a resonance", max=1),
)
STROKE_LIMIT = default("stroke", "the model is for a small motion", max=0.05, quiet=True, since=3)
RIPPLE_LIMIT = default(
    "speed_ripple", "the rotor turns too unevenly for the model's constant speed", max=0.05, quiet=True
)

# The limits of rotors that only the body's vibration brings into step.
SYNCHRONISATION = hard(
    "synchronisation",
    "the vibrators don't synchronise: the vibration couples them too weakly for their torque mismatch",
    max=1,
    strict=True,
)
PULL_IN = hard(
    "pull_in", "the vibrators don't fall into step from rest: their torque mismatch keeps them slipping", max=1
)
RIPPLE_COUPLING = default(
    "ripple_coupling",
    "the vibrators are coupled so weakly that their uneven turning sets the phase, which the model leaves out",
    max=1,
    quiet=True,
)

EMPTY = Omission(
    "empty",
    "the machine without its goods, which moves further and starts harder. Give goods_coupling, and add a scenario "
    "with goods_mass = 0",
    when=("goods_mass",),
    unless_zero="goods_mass",
)
