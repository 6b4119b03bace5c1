"""The built-in limits of a vibrating deck, and of the goods on it."""

from constraints.limit import default, hard

# A vibrator maker's ceiling.
ACCELERATION = default("acceleration_ratio", "no usual deck or drive bears such shaking", max=15, quiet=True, since=3)
STROKE = default(
    "stroke",
    "rockers and a rod give a straight, harmonic motion only over a short stroke",
    max=0.1,
    quiet=True,
    since=3,
)

LIMITS = (
    hard("excess_slope", "the goods run down the slope without end: friction can't hold them", max=0),
    default("goods_throw_number", "the goods bounce chaotically, so their speed can't be predicted", max=6, quiet=True),
    ACCELERATION,
)
