"""The twin vibrator's built-in limits."""

from math import radians

from constraints.limit import default, hard

LIMITS = (
    hard(
        "synchronisation",
        "the vibrators don't synchronise: the vibration couples them too weakly for their torque mismatch",
        max=1,
        strict=True,
    ),
    default("frequency_ratio", "it runs too close to resonance to isolate the floor and keep its stroke", min=3),
    default("phase_shift", "the motion is no longer a straight throw", min=-radians(15), max=radians(15)),
)
