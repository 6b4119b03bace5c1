"""The limit that the page proposes for a value: on the side that an engineer would limit, and met by the design."""

import math

from synthesis.errors import InputError
from synthesis.problem import Problem
from synthesis.study.study import Objective, Study

# Words in the name of a value of which more is better.
_MORE_IS_BETTER = {
    "safety", "sf", "fos", "life", "capacity", "throughput", "efficiency", "isolation", "reserve", "margin",
    "clearance", "gap", "strength", "rating", "conveying",
}  # fmt: skip
_RATIOS = {"utilisation", "utilization", "ratio", "load"}  # last words that reverse that, as in capacity_utilisation


def new_limit(study: Study, name: str) -> dict[str, str]:
    """Return a bound such as {"max": "12.35 mm"}: the value in its worst case, rounded outwards to four digits."""
    side, unit = _side(study, name), study.units[name]
    # An objective is taken in its worst case, which for one to minimise is its largest.
    goal = study.with_objectives((Objective(name, "max" if side == "min" else "min"),))
    value = Problem(goal, {}, "table").evaluate({}, 1).objectives[name].value.item(0) / unit.factor
    if math.isnan(value):
        raise InputError(f"{name} has no value in some case, so no limit can start from it. Mend the design first.")
    if value:  # the 1e-11 keeps round-off from moving a round value by a whole step
        step = 10.0 ** max(math.floor(math.log10(abs(value))) - 3, -300)
        value = step * (math.floor(value / step + 1e-11) if side == "min" else math.ceil(value / step - 1e-11))
    return {side: f"{value:.6g} {unit.label}".strip()}


def _side(study: Study, name: str) -> str:
    """Return "min" or "max", from an objective on the value, or else its existing limits, or else its name."""
    limits = (*study.limits, *(study.definition.limits if study.definition else ()))
    sides = {bound.side for limit in limits if limit.name == name for bound in limit.bounds}
    senses = {objective.sense for objective in study.objectives if objective.name == name} - {"target"}
    if senses:
        return "min" if "max" in senses else "max"
    if len(sides) == 1:
        return sides.pop()
    words = name.casefold().split("_")
    return "min" if _MORE_IS_BETTER.intersection(words) and words[-1] not in _RATIOS else "max"
