"""A flywheel's built-in limits."""

from constraints.limit import Limit, default, hard
from objectives.components.flywheel import LEAST_SECTION, PREFIX, WIDTH

MOST_NON_UNIFORMITY = 0.2  # usual for presses
_SLENDER = "spokes and hub would outweigh so slender a rim: it needs a smaller diameter"


def _limits(prefix: str) -> tuple[Limit, ...]:
    return (
        default(prefix + "rim_speed", "the rim runs faster than is usual for cast iron, and may burst", max=30),
        default(prefix + "rim_section_ratio", "so thick a rim is no thin rim: it needs a larger diameter", max=1),
    )


IN_A_MACHINE = (*_limits(PREFIX), default(WIDTH.name, _SLENDER, min=1, quiet=True))
LIMITS = (
    hard("work_share", "the work takes longer than a stroke; check stroke_rate", max=1, quiet=True),
    *_limits(""),
    default("rim_section_ratio", _SLENDER, min=LEAST_SECTION),
    default(
        "non_uniformity",
        "no usual motor keeps its power through such a swing",
        max=MOST_NON_UNIFORMITY,
        quiet=True,
        since=3,
    ),
)
