"""The crank conveyor's built-in limits."""

from constraints.limit import default
from objectives.components.bearing import MOST_LOAD_RATIO
from objectives.components.limits import bearing, conveying

LIMITS = (
    *conveying.LIMITS,
    default("conveying_speed", "the goods stay where they are, or travel backwards", min=0, strict=True),
    default(
        "start_utilisation", "the drive may stall against the springs or the trough's weight when it starts", max=1
    ),
    default("power_utilisation", "the drive overheats", max=1),
    conveying.STROKE,
    *bearing.IN_A_MACHINE,
    default("bearing_start_ratio", "the springs or the weight overload the bearing at the start", max=MOST_LOAD_RATIO),
)
