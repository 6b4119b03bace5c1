"""The limit that the page offers for a value: on the side that an engineer would limit, and met by the design."""

import math

from synthesis.designs import Designs
from synthesis.study.study import Study

# Words in the name of a value of which more is better.
_WANTED = {
    "safety", "sf", "fos", "life", "capacity", "throughput", "efficiency", "isolation", "reserve", "margin",
    "clearance", "gap", "strength", "rating", "conveying",
}  # fmt: skip
_SHARES = {"utilisation", "utilization", "ratio", "load"}  # as in capacity_utilisation


def new_limit(study: Study, designs: Designs, name: str) -> dict[str, str]:
    """The present value, in its worst case where that is known, and rounded so that it holds."""
    side, unit = _side(study, designs, name), study.units[name]
    worst = designs.limited.get(name) if name in designs.limits else None
    values = [designs.values[name].item(0), *([worst.value.item(0)] if worst else [])]
    value = (min if side == "min" else max)(values) / unit.factor
    if value and math.isfinite(value):
        step = 10.0 ** max(math.floor(math.log10(abs(value))) - 3, -300)
        value = step * (math.floor(value / step + 1e-11) if side == "min" else math.ceil(value / step - 1e-11))
    return {side: f"{value:.6g} {unit.label}".strip()}


def _side(study: Study, designs: Designs, name: str) -> str:
    limits = (*designs.limits.values(), *(study.definition.limits if study.definition else ()))
    sides = {bound.side for limit in limits if limit.name == name for bound in limit.bounds}
    senses = {objective.sense for objective in study.objectives if objective.name == name} - {"target"}
    if senses:
        return "min" if "max" in senses else "max"
    if len(sides) == 1:
        return sides.pop()
    words = set(name.casefold().split("_"))
    return "min" if words & _WANTED and name.casefold().split("_")[-1] not in _SHARES else "max"
