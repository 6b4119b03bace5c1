"""A rolling bearing's built-in limits. Alone, its life has none, as nothing says what it is for."""

from constraints.limit import Limit, default
from objectives.components.bearing import MOST_LOAD_RATIO, PREFIX, USUAL_LIFE

_BEYOND = "the bearing's load is beyond the range of the formula for its life"

IN_A_MACHINE: tuple[Limit, ...] = (
    default(PREFIX + "load_ratio", _BEYOND, max=MOST_LOAD_RATIO),
    default(PREFIX + "life", "the bearing wears out sooner than is usual", min=USUAL_LIFE, since=3),
)
LIMITS = (default("load_ratio", _BEYOND, max=MOST_LOAD_RATIO),)
