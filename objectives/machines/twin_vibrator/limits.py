"""The twin vibrator's own built-in limits, beside those of every screen.

The machine's two unbalanced motors are coupled only by the body's vibration, which must bring them into step.

A design that breaks a `hard` limit can't work. A `default` limit is good practice, which a study may move. Each gives
the name of a value, what goes wrong past the bound, and the bound in SI. A `quiet` limit is listed only when it is
broken. `since` is the release that brought a limit.
"""

from math import radians

from constraints.limit import default
from objectives.components.shaker.declarations import PULL_IN, RIPPLE_COUPLING

LIMITS = (
    PULL_IN,
    default("phase_shift", "the motion is no longer a straight throw", min=-radians(15), max=radians(15)),
    RIPPLE_COUPLING,
    default("rocking_amplitude", "the model is for a small motion", max=0.02, quiet=True, since=3),
    default(
        "layout_size",
        "the springs or the vibrators stand too far beyond the deck for a rigid body",
        max=0.75,
        quiet=True,
    ),
    default("shaft_clearance", "the two unbalances would hit each other", min=1, quiet=True),
)
