"""The built-in limits of a helical compression spring, by its own names. Sources: docs/machines/coil-spring.md.

A design that breaks a `hard` limit can't work. A `default` limit is good practice, which a study may move. Each gives
the name of a value, what goes wrong past the bound, and the bound in SI. A `quiet` limit is listed only when it is
broken. `ByChoice` gives some materials another bound, or none; where designs differ in their material, the limit is put
on the last name instead. `no_value` says why a design may lack the value. In a text, {name} stands for the machine's
name of that quantity. Surge is a resonance of the coils, and an isolating spring is one that carries a vibrating body.
"""

from dataclasses import replace
from math import radians

from constraints.limit import ByChoice, Limit, default, hard
from objectives.components.spring.helix import ALLOY_UTILISATION, BAR_SAFETY, MOST_BUCKLING, WIRE_SAFETY, WIRE_SURGE
from objectives.components.spring.steel import ALLOYS

_LEAST_SURGE_CLEARANCE = 0.15  # our own margin for the error of a computed surge frequency
_NO_FATIGUE_DATA = (
    "there are no fatigue data for stainless-302 under a cyclic load. Choose another material, or ask its maker "
    "and set {fatigue_safety} = false and {fatigue_utilisation} = false under [constraints]"
)
_NOT_MADE = (
    "the spring's material is not made, or has no data, in that size: wire ends at 10 mm or less, "
    "and hot-coiled bar begins there"
)
_FATIGUE = (
    default(
        "fatigue_safety",
        "the spring may break from fatigue",
        min=WIRE_SAFETY,
        by_choice=ByChoice("material", {"hot-coiled": BAR_SAFETY}, "fatigue_reserve"),
        no_value=_NO_FATIGUE_DATA,
    ),
    default(
        "fatigue_utilisation",
        "the stress range is more than the wire bears for ten million cycles",
        max=1,
        by_choice=ByChoice(
            "material", {"hot-coiled": None} | dict.fromkeys(ALLOYS, ALLOY_UTILISATION), "fatigue_range_reserve"
        ),
        no_value=_NO_FATIGUE_DATA,
    ),
)
_HIGH_SURGE = default(
    "surge_ratio",
    "a harmonic of the load may set the coils surging",
    min=WIRE_SURGE,
    by_choice=ByChoice("material", {"hot-coiled": None}, "surge_reserve"),
)
OVERLOAD_BUCKLING = default("overload_buckling_ratio", "the spring buckles under its overload", max=1, quiet=True)


def limits(isolating: bool) -> tuple[Limit, ...]:
    """Return a spring's limits. A heavy `isolating` one can seldom surge far above the speed, so that is not asked."""
    surges = "the coils surge with the speed, or with twice the speed"
    seated = "with swaying ends" if isolating else "on its {seating}, which is swaying unless another is given"
    return (
        hard("wire_range", _NOT_MADE, min=0, quiet=True),
        hard("fatigue_data", "hot-coiled bar has fatigue data only if it is peened", min=0, quiet=True),
        hard("coil_index", "the wire is too thick to be wound to that coil", min=1, strict=True),
        hard("coil_gap", "the spring's coils don't fit in its free length", min=0, strict=True, quiet=True),
        hard("solid_ratio", "the spring goes solid", max=1, strict=True),
        hard("buckling_ratio", f"the spring buckles {seated}", max=1, strict=True),
        *_FATIGUE,
        default("static_utilisation", "the spring yields, and stays shorter", max=1),
        default("coil_index", "a tighter coil is hard to wind, and a wider one is flimsy", min=4, max=12),
        default("active_coils", "with fewer coils the ends make the rate uncertain", min=3),
        default("helix_angle", "the formulas for the rate and the stress are for a flat helix", max=radians(15)),
        default("buckling_ratio", f"the spring is close to buckling {seated}", max=MOST_BUCKLING),
        replace(default("surge_clearance", surges, min=_LEAST_SURGE_CLEARANCE), root_cause=True),
        OVERLOAD_BUCKLING if isolating else _HIGH_SURGE,
    )
