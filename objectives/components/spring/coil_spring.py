"""The quantities of a helical compression spring, by its own names, for the spring alone and for a set in a machine.

In a description, {label} stands for the spring's name in its machine. The physics is in `helix`.

A {name} stands for the machine's name of that quantity. An output exists only if the inputs in its `needs` are given,
and `instead` says what to give, to one who types it as an input. Conditions are values that only limits use, and an
`Alternative` may be given in place of a parameter. `since` is the release that brought a name, and `usual` is the
range, in SI, outside which a unit was probably mistyped.

`ORDERING` is what an order for the spring states. A choice's value is its index, and its `spellings` read a catalogue's
words for it, by regular expressions on the text without spaces or punctuation. `HOT` is the index of hot-coiled bar;
the other materials are wire. Surge is a resonance of the coils.
"""

from collections.abc import Mapping

import numpy as np

from objectives.components.component import optional
from objectives.components.spring.helix import ENDS, SEATINGS, SURFACES, end_coils
from objectives.components.spring.steel import GRADES, HOT, MATERIALS, choice_parser, parse_material
from objectives.machine import ANY, NON_NEGATIVE, Alternative, Batch, Output, Parameter, Range, ValidationError

SIZES = ("wire_diameter", "coil_diameter", "active_coils")
LENGTH, SPEED = ("free_length",), ("speed",)

# Open ends have no spelling, as the formulas are for closed ones.
_parse_ends = choice_parser(
    {
        "unground": "(?:closed|squared?)?(?:ends)?(?:and)?(?:un|not|non)ground|closed|squared?|c|cng",
        "ground": "(?:closed|squared?)?(?:ends)?(?:and)?ground|[cs](?:and)?g",
    },
    filler="ends?",
)
_parse_surface = choice_parser({"plain": "(?:un|not)(?:shot)?peened|none|no", "peened": "(?:shot)?peen(?:ed|ing)|yes"})
_parse_seating = choice_parser(
    {
        "plates": "fixedfixed|(?:guided|parallel)+plates",
        "plate-and-pivot": "fixed(?:pinned|hinged|pivoted)",
        "pivots": "pinnedpinned|hingedhinged|pivoted",
        "one-end-free": "fixedfree",
    }
)

_LEAST_STRENGTH = Range(8e8)  # in weaker wire, Zimmerli's mean stress would be above the strength in shear
ORDERING = (
    Parameter("wire_diameter", "mm", "Diameter of the wire or bar of the {label}", usual=(1e-4, 0.1)),
    Parameter("coil_diameter", "mm", "Mean coil diameter of the {label}", usual=(5e-4, 1.0)),
    Parameter("active_coils", "", "Active coils of the {label}, without its closed ends", usual=(1, 200)),
    optional("free_length", "mm", "Free length of the {label}", usual=(1e-3, 3.0)),
    optional("material", "", "Steel of the {label}", choices=MATERIALS, spellings=parse_material),
    optional(
        "surface",
        "",
        "Surface of the {label}; by default plain wire, peened bar",
        choices=SURFACES,
        spellings=_parse_surface,
    ),
    optional("ends", "", "Closed ends of the {label}; by default ground", choices=ENDS, spellings=_parse_ends, since=3),
    optional("shear_modulus", "GPa", "Shear modulus of the {label}; by default its steel's", usual=(3e10, 1e11)),
    optional("elastic_modulus", "GPa", "Young's modulus of the {label}; by default its steel's", usual=(8e10, 2.5e11)),
    optional("density", "kg/m^3", "Density of the {label}; by default its steel's", usual=(4000, 9500)),
    optional(
        "tensile_strength",
        "MPa",
        "Tensile strength of the {label}; by default its wire's",
        _LEAST_STRENGTH,
        usual=(8e8, 3.5e9),
    ),
)
_END_CONDITION = "End condition of the {label}, for buckling; by default swaying"
SEATING = optional("seating", "", _END_CONDITION, choices=tuple(SEATINGS), spellings=_parse_seating, since=3)
FORCES = (
    Parameter("min_force", "N", "Least force on the {label} in a cycle", NON_NEGATIVE),
    Parameter("max_force", "N", "Largest force on the {label} in a cycle", NON_NEGATIVE),
)
SWAY = (
    Parameter("side_amplitude", "mm", "Lateral amplitude of one end of the {label}", NON_NEGATIVE, default=0, since=3),
    Parameter("side_phase", "deg", "Phase of lateral to axial motion; 90° in a circle", ANY, default=0, since=3),
)
OVERLOAD = optional("overload_force", "N", "Rare largest force on the {label}, as in a stop", NON_NEGATIVE, since=3)

_OUTER = Parameter("outer_diameter", "mm", "Outer diameter of the {label}", usual=(5e-4, 1.0), since=3)
_INNER = Parameter("inner_diameter", "mm", "Inner diameter of the {label}", usual=(3e-4, 1.0), since=3)
_TOTAL = Parameter("total_coils", "", "Active coils plus the ends: 2 in wire, 1.5 in bar", usual=(2, 200), since=3)
_GRADE = Parameter(
    "grade",
    "",
    "Kind of steel of the {label}, given by its grade",
    choices=MATERIALS,
    spellings=parse_material,
    since=3,
)
ALTERNATIVES = (
    Alternative(_OUTER, "coil_diameter", np.subtract, ("wire_diameter",)),
    Alternative(_INNER, "coil_diameter", np.add, ("wire_diameter",)),
    Alternative(_TOTAL, "active_coils", lambda total, material: total - end_coils(material), ("material",)),
    Alternative(_GRADE, "material", lambda grade: grade),
)

_BY_SIZES = "{wire_diameter}, {coil_diameter} and {active_coils}"
OUTPUTS = (
    Output("rate", "N/mm", "Axial rate of the {label}", main=True, instead=_BY_SIZES),
    Output("max_stress", "MPa", "Largest shear stress in the {label} in a cycle"),
    Output("stress_amplitude", "MPa", "Amplitude of the shear stress in the {label}"),
    Output("fatigue_safety", "", "Safety factor of the {label} against fatigue, up to 1000", main=True),
    Output("fatigue_utilisation", "", "Use of EN 13906-1's fatigue diagram by the {label}; 1 is its edge", since=3),
    Output("static_utilisation", "", "Largest stress of all in the {label} over its static allowable"),
    Output("surge_frequency", "Hz", "Lowest surge frequency of the {label}", instead=_BY_SIZES),
    Output("solid_length", "mm", "Solid length of the {label}", instead="{wire_diameter}, {total_coils} and {ends}"),
    Output("outer_diameter", "mm", "Outer diameter of the {label}"),
    Output("coil_index", "", "Spring index D/d of the {label}", instead="{wire_diameter} and {coil_diameter}"),
    Output("mass", "kg", "Mass of the {label}, with its end coils", instead=_BY_SIZES),
    Output("lateral_rate", "N/mm", "Lateral rate of the {label}, at its mean force", needs=LENGTH),
    Output("buckling_ratio", "", "Buckling measure of the {label}: 1 where its largest force buckles it", needs=LENGTH),
    Output("solid_ratio", "", "Largest travel of the {label} over that which closes its coils", needs=LENGTH),
    Output("solid_stress", "MPa", "Uncorrected shear stress in the {label} when solid", needs=LENGTH, since=3),
    Output("helix_angle", "deg", "Helix angle of the {label}, without load", needs=LENGTH, instead="{free_length}"),
    Output("surge_ratio", "", "Surge frequency of the {label} over the speed", needs=SPEED),
    Output("surge_clearance", "", "Relative gap from a surge mode to once or twice the speed", needs=SPEED),
)
CONDITIONS = (
    Output("wire_range", "", "Margin of the wire's diameter within the sizes in which its steel is made"),
    Output("fatigue_data", "", "Flag that is positive when there are fatigue data for this surface"),
    Output("coil_gap", "", "Free length over solid length, less 1", needs=LENGTH),
    Output("fatigue_reserve", "", "Fatigue safety over the usual least for the spring's steel"),
    Output("fatigue_range_reserve", "", "Fatigue utilisation that the steel allows, over the spring's", since=3),
    Output("set_ratio", "", "Largest stress over that which the wire bears without presetting", since=3),
    Output("solid_stress_ratio", "", "Stress when solid over that which the steel bears", needs=LENGTH, since=3),
)
OVERLOAD_BUCKLING = Output(
    "overload_buckling_ratio", "", "Buckling measure under the overload", needs=(*LENGTH, OVERLOAD.name), since=3
)
SURGE_RESERVE = Output("surge_reserve", "", "Surge ratio over 13; above 1 for any hot-coiled bar", needs=SPEED)


def validate_strength(known: Batch) -> ValidationError | None:
    """Refuse a tensile strength for hot-coiled bar, whose data would ignore it."""
    if "tensile_strength" in known and len(known["material"]) and (known["material"] == HOT).all():
        message = "the data for hot-coiled bar don't depend on {tensile_strength}. Remove it, or choose a wire."
        return ValidationError("tensile_strength", message)
    return None


def order_in_words(values: Mapping[str, float]) -> dict[str, str]:
    """Return the words of an order: the grade, and the choices left to their defaults, which a maker can't know."""
    material = int(values["material"])
    defaults = {"surface": "peened" if material == HOT else "plain", "ends": ENDS[0]}
    return {name: word for name, word in defaults.items() if name not in values} | {"grade": GRADES[material]}
