"""The anti-resonance machines' built-in limits: those of the mode, and those that need physical values.

Platforms 1 and 2 stand on springs on platform 3, which stands on springs on the ground. A rotor on platform 2 drags
loose loads (balls, rollers or pendulums) round a circular track, the race. They jam: they circle at a frequency near a
resonance, more slowly than the rotor. The anti-resonance mode is the jam at the second resonance.

A design that breaks a `hard` limit can't work. A `default` limit is good practice, which a study may move. Each gives
the name of a value, what goes wrong past the bound, and the bound in SI. A `quiet` limit is listed only when it is
broken.
"""

from constraints.limit import CONVERGENCE, default, hard
from objectives.components.shaker.declarations import SAG_LIMIT

OF_THE_MODE = (
    hard(
        "jam_mode",
        "there is no anti-resonance mode: it needs some damping, and too much damping or drag smooths it away",
        min=0,
    ),
    hard("mode_entry", "the rotor is too slow for the anti-resonance mode", min=0),
    hard("speed_utilisation", "the rotor is too fast: it drags the loads off the anti-resonance mode", max=1),
    CONVERGENCE,
    default("speed_utilisation", "the rotor is close to the speed at which the mode is lost", max=0.9),
    default("overspeed_ratio", "the rotor is slower than the resonance, so the loads don't jam there", min=1),
)
PHYSICAL = (
    hard("race_fill", "the loads don't fit in the race", max=1, strict=True),
    *OF_THE_MODE,
    hard(
        "mode_damping", "the loads' speed hunts about the anti-resonance mode, and may swing off it", min=0, quiet=True
    ),
    hard("start_lift", "the drag can't lift the loads from the bottom of the race", min=0),
    hard(
        "start_capture",
        "the start misses the anti-resonance mode: the loads overshoot it, or stay at the first resonance",
        min=0,
    ),
    default(
        "drive_efficiency", "nearly all the power heats the race, so its drag can't stay constant", min=0.1, quiet=True
    ),
    default("load_density", "no ball or roller of that radius has that mass", min=1e3, max=5e4, quiet=True),
    SAG_LIMIT,
)
