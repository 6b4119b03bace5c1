"""The limits of a coil spring, alone or in a machine."""

from dataclasses import replace
from math import radians

from constraints.limit import ByChoice, Limit, default, hard
from objectives.components.spring.helix import ALLOY_UTILISATION, BAR_SAFETY, MOST_BUCKLING, WIRE_SAFETY, WIRE_SURGE
from objectives.components.spring.steel import ALLOYS


def _fatigue(prefix: str) -> tuple[Limit, ...]:
    material, safety, utilisation = (prefix + name for name in ("material", "fatigue_safety", "fatigue_utilisation"))
    no_data = (
        "there are no fatigue data for stainless-302 under a cyclic load. Choose another material, or ask its maker "
        f"and set {safety} = false and {utilisation} = false under [constraints]"
    )
    most = {"hot-coiled": None} | dict.fromkeys(ALLOYS, ALLOY_UTILISATION)
    return (
        default(
            safety,
            "the spring may break from fatigue",
            min=WIRE_SAFETY,
            by_choice=ByChoice(material, {"hot-coiled": BAR_SAFETY}, prefix + "fatigue_reserve"),
            no_value=no_data,
        ),
        default(
            utilisation,
            "the stress range is more than the wire bears for ten million cycles",
            max=1,
            by_choice=ByChoice(material, most, prefix + "fatigue_range_reserve"),
            no_value=no_data,
        ),
    )


def _own(prefix: str, isolating: bool) -> tuple[Limit, ...]:
    """Heavy isolation springs can seldom have their surge far above the speed, so that is not asked of them."""
    high_surge = default(
        prefix + "surge_ratio",
        "a harmonic of the load may set the coils surging",
        min=WIRE_SURGE,
        by_choice=ByChoice(prefix + "material", {"hot-coiled": None}, prefix + "surge_reserve"),
    )
    surges = "the coils surge with the speed, or with twice the speed"
    clear_of_surge = default(prefix + "surge_clearance", surges, min=0.15)
    seated = "with swaying ends" if isolating else f"on its {prefix}seating, which is swaying unless another is given"
    return (
        hard(
            prefix + "wire_range",
            "the spring's material is not made, or has no data, in that size: wire ends at 10 mm or less, "
            "and hot-coiled bar begins there",
            min=0,
            quiet=True,
        ),
        hard(prefix + "fatigue_data", "hot-coiled bar has fatigue data only if it is peened", min=0, quiet=True),
        hard(prefix + "coil_index", "the wire is too thick to be wound to that coil", min=1, strict=True),
        hard(prefix + "coil_gap", "the spring's coils don't fit in its free length", min=0, strict=True, quiet=True),
        hard(prefix + "solid_ratio", "the spring goes solid", max=1, strict=True),
        hard(prefix + "buckling_ratio", f"the spring buckles {seated}", max=1, strict=True),
        *_fatigue(prefix),
        default(prefix + "static_utilisation", "the spring yields, and stays shorter", max=1),
        default(prefix + "coil_index", "a tighter coil is hard to wind, and a wider one is flimsy", min=4, max=12),
        default(prefix + "active_coils", "with fewer coils the ends make the rate uncertain", min=3),
        default(
            prefix + "helix_angle", "the formulas for the rate and the stress are for a flat helix", max=radians(15)
        ),
        default(prefix + "buckling_ratio", f"the spring is close to buckling {seated}", max=MOST_BUCKLING),
        replace(clear_of_surge, root_cause=True),
        *(() if isolating else (high_surge,)),
    )


def _overload_buckling(prefix: str) -> Limit:
    return default(prefix + "overload_buckling_ratio", "the spring buckles under its overload", max=1, quiet=True)


def limits(prefix: str, isolating: bool = False) -> tuple[Limit, ...]:
    """The limits of a set of springs in a machine."""
    return (
        *_own(prefix, isolating),
        *([_overload_buckling(prefix)] if isolating else []),
        hard(prefix + "contact", "the spring lifts off its seat", min=0, quiet=True),
        default(prefix + "mass_ratio", "the springs are too heavy for a model that leaves their mass out", max=0.1),
    )


LIMITS = (
    *_own("", isolating=False),
    _overload_buckling(""),
    hard("force_order", "max_force is below min_force", min=0, quiet=True),
    hard("overload_solid_ratio", "the spring goes solid under its overload", max=1, quiet=True),
)
