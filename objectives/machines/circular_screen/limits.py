"""The circular screen's built-in limits."""

from constraints.limit import hard
from objectives.components.limits import conveying, screen

LIMITS = (
    hard("detuning", "it runs on an undamped resonance, where the stroke has no bound", min=1e-9, quiet=True),
    *screen.LIMITS,
    conveying.ACCELERATION,
)
