"""The limits that the screens share."""

from constraints.limit import default, hard
from objectives.components.limits import bearing, coil_spring, vibrator
from objectives.machines.screen.run_up import MOST_SPEED_DROP, TOO_LIGHT
from objectives.machines.screen.suspension import SPRINGS

# It is the sag of a bounce at 1 Hz, about the lowest that mounts are made for.
SAG = default("static_sag", "springs so soft are not linear, and the body may tip over", max=0.25, quiet=True, since=3)

LIMITS = (
    *vibrator.LIMITS,
    hard("rotor_recoil", TOO_LIGHT.meaning, max=1, strict=True, quiet=True),
    hard("resonance_load", "a motor can't reach its speed: it sticks at a resonance (the Sommerfeld effect)", max=1),
    hard(
        "speed_drop",
        "a motor can't reach its speed: it is too soft for the power that the damping takes",
        max=MOST_SPEED_DROP,
    ),
    hard("lift_off_ratio", "a spring lifts off as the speed passes a resonance", max=1),
    hard("passage_solid_ratio", "a spring goes solid as the speed passes a resonance", max=1),
    default("frequency_ratio", "it runs too close to resonance to isolate the floor and keep its stroke", min=3),
    default("stroke", "the model is for a small motion", max=0.05, quiet=True, since=3),
    default("speed_ripple", "the rotor turns too unevenly for the model's constant speed", max=0.05, quiet=True),
    SAG,
    *coil_spring.limits(SPRINGS.prefix, isolating=True),
    *bearing.IN_A_MACHINE,
)
