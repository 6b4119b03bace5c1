"""The coil spring as a machine of its own: what it declares. Its physics is in `helix`."""

from collections.abc import Mapping

import numpy as np

from objectives.components.spring import notes
from objectives.components.spring.helix import ENDS, SEATINGS, SURFACES, Duty, coil_of, end_coils, loaded
from objectives.components.spring.steel import GRADES, HOT, MATERIALS, material_spelt, speller
from objectives.machine import (
    ANY,
    NON_NEGATIVE,
    Alternative,
    Array,
    Batch,
    Machine,
    Model,
    Omission,
    Output,
    Parameter,
    Quantity,
    Range,
    ValidationError,
)

SIZES = ("wire_diameter", "coil_diameter", "active_coils")
LENGTH, _SPEED = ("free_length",), ("speed",)

# Open ends have no spelling, as the formulas are for closed ones.
_ends_spelt = speller(
    {
        "unground": "(?:closed|squared?)?(?:ends)?(?:and)?(?:un|not|non)ground|closed|squared?|c|cng",
        "ground": "(?:closed|squared?)?(?:ends)?(?:and)?ground|[cs](?:and)?g",
    },
    filler="ends?",
)
_surface_spelt = speller({"plain": "(?:un|not)(?:shot)?peened|none|no", "peened": "(?:shot)?peen(?:ed|ing)|yes"})
_seating_spelt = speller(
    {
        "plates": "fixedfixed|(?:guided|parallel)+plates",
        "plate-and-pivot": "fixed(?:pinned|hinged|pivoted)",
        "pivots": "pinnedpinned|hingedhinged|pivoted",
        "one-end-free": "fixedfree",
    }
)

ORDERING = (
    Parameter("wire_diameter", "mm", "of the wire or the bar", usual=(1e-4, 0.1)),
    Parameter("coil_diameter", "mm", "the mean one, between the wire's centres", usual=(5e-4, 1.0)),
    Parameter("active_coils", "", "without the closed ends", usual=(1, 200)),
    Parameter("free_length", "mm", "without load", optional=True, usual=(1e-3, 3.0)),
    Parameter(
        "material",
        "",
        "a cold-coiled wire, or hot-coiled bar; it must be given",
        choices=MATERIALS,
        optional=True,
        spellings=material_spelt,
    ),
    Parameter(
        "surface",
        "",
        "without it, wire is plain and hot-coiled bar is peened",
        choices=SURFACES,
        optional=True,
        spellings=_surface_spelt,
    ),
    Parameter(
        "ends", "", "the closed ends; without it, ground", choices=ENDS, optional=True, spellings=_ends_spelt, since=3
    ),
    Parameter("shear_modulus", "GPa", "in place of the material's", optional=True, usual=(3e10, 1e11)),
    Parameter("elastic_modulus", "GPa", "in place of the material's", optional=True, usual=(8e10, 2.5e11)),
    Parameter("density", "kg/m^3", "in place of the material's", optional=True, usual=(4000, 9500)),
    # In weaker wire, Zimmerli's mean stress would be above the strength in shear.
    Parameter("tensile_strength", "MPa", "in place of the wire's", Range(8e8), optional=True, usual=(8e8, 3.5e9)),
)
SEATING = Parameter(
    "seating",
    "",
    "how its ends are held, for buckling; without it, swaying",
    choices=tuple(SEATINGS),
    optional=True,
    spellings=_seating_spelt,
    since=3,
)
FORCES = (
    Parameter("min_force", "N", "the least in a cycle", NON_NEGATIVE),
    Parameter("max_force", "N", "the largest in a cycle", NON_NEGATIVE),
)
SWAY = (
    Parameter("side_amplitude", "mm", "of one end's motion across the axis", NON_NEGATIVE, default=0, since=3),
    Parameter("side_phase", "deg", "of that motion against the axial one; 90° in a circle", ANY, default=0, since=3),
)
OVERLOAD = Parameter(
    "overload_force", "N", "the largest that comes seldom, as in a stop", NON_NEGATIVE, optional=True, since=3
)

ALTERNATIVES = (
    Alternative(
        Parameter("outer_diameter", "mm", "over the wire", usual=(5e-4, 1.0), since=3),
        "coil_diameter",
        np.subtract,
        ("wire_diameter",),
    ),
    Alternative(
        Parameter("inner_diameter", "mm", "within the wire", usual=(3e-4, 1.0), since=3),
        "coil_diameter",
        np.add,
        ("wire_diameter",),
    ),
    Alternative(
        Parameter("total_coils", "", "with the closed ends: 2 more in wire, 1.5 in bar", usual=(2, 200), since=3),
        "active_coils",
        lambda total, material: total - end_coils(material),
        ("material",),
    ),
    Alternative(
        Parameter(
            "grade", "", "the steel's, as an order names it", choices=MATERIALS, spellings=material_spelt, since=3
        ),
        "material",
        lambda grade: grade,
    ),
)

_BY_SIZES = "wire_diameter, coil_diameter and active_coils"
OUTPUTS = (
    Output("rate", "N/mm", "along its axis", main=True, instead=_BY_SIZES),
    Output("max_stress", "MPa", "in shear, the largest in a cycle"),
    Output("stress_amplitude", "MPa", "half the swing of that stress"),
    Output("fatigue_safety", "", "the factor against fatigue; at most 1000 is given", main=True),
    Output("fatigue_utilisation", "", "the stress range over that which EN 13906-1 allows; 0 if steady", since=3),
    Output("static_utilisation", "", "the largest stress of all over that which the material bears at rest"),
    Output("surge_frequency", "Hz", "the lowest at which the coils themselves resonate", instead=_BY_SIZES),
    Output("solid_length", "mm", "with the coils closed", instead="wire_diameter, total_coils and ends"),
    Output("outer_diameter", "mm", "over the wire"),
    Output("coil_index", "", "the coil's diameter over the wire's", instead="wire_diameter and coil_diameter"),
    Output("mass", "kg", "with its end coils", instead=_BY_SIZES),
    Output("lateral_rate", "N/mm", "across its axis, at the mean force", needs=LENGTH),
    Output("buckling_ratio", "", "1 where it buckles under the largest force, on its seating", needs=LENGTH),
    Output("solid_ratio", "", "the largest travel over that which closes the coils", needs=LENGTH),
    Output("solid_stress", "MPa", "in shear with the coils closed, without the curvature", needs=LENGTH, since=3),
    Output("helix_angle", "deg", "the slope of the wire, without load", needs=LENGTH, instead="free_length"),
    Output("surge_ratio", "", "the surge frequency over the speed", needs=_SPEED),
    Output(
        "surge_clearance", "", "the nearest surge mode's relative distance from the speed, or twice it", needs=_SPEED
    ),
)
CONDITIONS = (
    Output("wire_range", "", "positive when the wire's diameter is within its material's range"),
    Output("fatigue_data", "", "positive when there are fatigue data for this surface"),
    Output("coil_gap", "", "the free length over the solid length, less 1", needs=LENGTH),
    Output("fatigue_reserve", "", "the fatigue safety over the usual least for its material"),
    Output("fatigue_range_reserve", "", "its material's limit on the fatigue utilisation, over that", since=3),
    Output("set_ratio", "", "the largest stress over that which the wire bears as wound", since=3),
    Output("solid_stress_ratio", "", "solid_stress over that which the material bears", needs=LENGTH, since=3),
)
OVERLOAD_BUCKLING = Output(
    "overload_buckling_ratio", "", "buckling_ratio at the overload", needs=(*LENGTH, OVERLOAD.name), since=3
)
SURGE_RESERVE = Output("surge_reserve", "", "the surge ratio over 13; above 1 for any hot-coiled bar", needs=_SPEED)


def unused_strength(known: Batch, prefix: str) -> ValidationError | None:
    name, materials = prefix + "tensile_strength", known[prefix + "material"]
    if name in known and len(materials) and (materials == HOT).all():
        return ValidationError(
            name, f"the data for hot-coiled bar don't depend on {name}. Remove it, or choose a wire."
        )
    return None


def order_in_words(values: Mapping[str, float]) -> dict[str, str]:
    """The grade, and the choices that were left to their defaults, which a maker can't know."""
    material = int(values["material"])
    defaults = {"surface": SURFACES[material != HOT], "ends": ENDS[0]}
    return {name: word for name, word in defaults.items() if name not in values} | {"grade": GRADES[material]}


def _evaluate(batch: Batch) -> Mapping[str, Array]:
    coil, speed = coil_of(batch), batch.get("speed")
    duty = Duty(
        batch["min_force"],
        batch["max_force"],
        1.0 if speed is None else coil.amplification(speed),
        batch["side_amplitude"] if batch["side_amplitude"].any() else None,
        batch["side_phase"],
        batch.get("overload_force"),
    )
    return loaded(coil, duty, speed)


def _validate(known: Batch, model: str) -> ValidationError | None:
    if "material" not in known:
        return ValidationError("material", f"coil-spring needs a material. Give one of {', '.join(MATERIALS)}.")
    least, most = known["min_force"], known["max_force"]
    if len(least) and len(most) and most.max() < least.min() * (1 - 1e-12):
        return ValidationError(
            "max_force", "max_force is below min_force. Swap them: both count as positive in compression."
        )
    sways = known["side_amplitude"].any() or not len(known["side_amplitude"])
    if "free_length" not in known and (sways or "seating" in known):
        name = "side_amplitude" if sways else "seating"
        return ValidationError(name, f"{name} needs free_length. Give that, or leave {name} out.")
    return unused_strength(known, "")


MACHINE = Machine(
    "coil-spring",
    "A helical compression spring under a cyclic load.",
    (
        *ORDERING,
        SEATING,
        *FORCES,
        Parameter("speed", "rpm", "the rate of the load's cycle", optional=True, usual=(0.1, 3000)),
        *SWAY,
        OVERLOAD,
    ),
    OUTPUTS,
    (
        Model(
            "exact",
            _evaluate,
            "Round steel wire at room temperature, without corrosion, in a flat helix with closed ends. The forces "
            "are its rate times its travel. With a speed, its own mass adds to their swing as in a harmonic motion.",
        ),
    ),
    conditions=(
        *CONDITIONS,
        SURGE_RESERVE,
        OVERLOAD_BUCKLING,
        Quantity("force_order", "", "max_force less min_force, over the larger"),
        Output("overload_solid_ratio", "", "solid_ratio at the overload", needs=(*LENGTH, OVERLOAD.name), since=3),
    ),
    validate=_validate,
    omissions=(
        Omission("solid_ratio", "whether it goes solid or buckles", LENGTH),
        Omission("surge_ratio", "whether its coils surge", _SPEED),
        Omission("service", "corrosion, heat, relaxation, shocks, and wear on its seats and guide"),
    ),
    caveats=(*notes.caveats("", (), "this spring"), *notes.seating_caveats("", (), "this spring")),
    alternatives=ALTERNATIVES,
)
