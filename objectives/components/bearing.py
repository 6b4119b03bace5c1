"""A rolling bearing as a component, with its rating life by ISO 281.

The life is (C/P)^p million turns, times the life factor. C is the load rating, P the equivalent load, and p the
exponent of the bearing's kind. A batch maps each parameter's name to an array with one value for each design, in SI
units. See docs/machines/bearing.md.

A component declares its quantities under its own names, to which a machine adds a prefix. In a text, {label} stands for
the component's name in words, and {name} for the machine's name of that quantity. A `Part` is a line of the parts list:
what to order, its duty, and how hard it works in its hardest scenario. An omission is a subject that is listed as not
checked, and a caveat is a note for the builder.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from constraints.limit import default
from objectives.components.component import Component, Declarations, optional, same_names
from objectives.machine import (
    NON_NEGATIVE,
    Array,
    Batch,
    Caveat,
    Omission,
    Output,
    Parameter,
    Part,
    Reading,
    ValidationError,
    Values,
    may_differ,
)

KINDS = ("roller", "ball")
EXPONENTS = np.array([10 / 3, 3.0])  # p of each kind, by ISO 281
RATED_ANGLE = 2e6 * math.pi  # the load rating is the load that is borne for a million turns
USUAL_LIFE = 20_000 * 3600.0  # s; common practice for a machine that works all day, and no standard
MOST_LOAD_RATIO = 0.5  # the largest P/C for which the life formula holds
UNCHECKED = "each bearing's speed limit, least load, static load and lubrication"

_USUAL_FRICTION = 0.002  # the friction coefficient that is common for rolling bearings, by no standard
_SKIDDING_RATIO = 0.01  # the makers' usual least P/C, below which the rolling elements may slide
_LEAST_LOAD_RATIO = 1e-6  # a floor on P/C, so that a bearing with no load has a finite life, which meets any limit


def _parse_kind(text: str) -> str | None:
    """Return the kind that a catalogue means by a text such as "spherical roller" or "deep groove ball bearing"."""
    named = [kind for kind in KINDS if kind in text.casefold().replace("-", " ").split()]
    return named[0] if len(named) == 1 else None


RATING = Parameter("load_rating", "kN", "Dynamic load rating C of the {label}, from its catalogue", usual=(100, 5e7))
KIND = Parameter("kind", "", "Kind of rolling element in the {label}", choices=KINDS, spellings=_parse_kind)
LOAD_FACTOR = Parameter("load_factor", "", "Bearing load factor, for shocks and side loads", default=1, usual=(0.5, 5))
LIFE_FACTOR = Parameter(
    "life_factor", "", "Bearing life factor, for reliability, lubricant and dirt", default=1, usual=(0.02, 50)
)
_MOUNTING = (
    Parameter("count", "", "Number of bearings that share a shaft's force", default=2, whole=True, usual=(1, 8)),
    optional("bore", "mm", "Bore of the {label}, for its friction power", usual=(0.005, 0.6)),
    Parameter(
        "friction",
        "",
        "Bearing friction coefficient, at the bore",
        NON_NEGATIVE,
        default=_USUAL_FRICTION,
        usual=(0, 0.2),
    ),
)
DUTY_OUTPUTS = (
    Output("equivalent_load", "kN", "Equivalent load P of the {label}: its load times the load factor"),
    Output("rating_for_20000_h", "kN", "Load rating that gives the {label} the usual life of 20,000 h"),
)
RATING_OUTPUTS = (
    Output("life", "h", "Rating life L10 of the {label}, times the life factor", main=True, instead="{load_rating}"),
    Output("load_ratio", "", "Equivalent load of the {label} over its load rating"),
)
LOAD_LIMIT = default(
    "load_ratio", "the bearing's load is beyond the range of the formula for its life", max=MOST_LOAD_RATIO
)
SKIDDING = Caveat(
    "least_load",
    "The bearing's load is under a hundredth of its rating, where it may skid. The life does not count that.",
    ("load_ratio",),
    lambda values: values["load_ratio"] < _SKIDDING_RATIO,
)


def exponent(kind: Array | float) -> Array:
    """Return the life exponent p for an index into `KINDS`."""
    return EXPONENTS[np.asarray(kind, dtype=np.intp)]


def _rating_for(life: float, P: Array | float, speed: Array | float, life_factor: Array | float, p: Array) -> Array:
    """Return the load rating that gives this life, in seconds, under the equivalent load P."""
    return P * (life * speed / (life_factor * RATED_ANGLE)) ** (1 / p)


def rating_life(batch: Batch, load: Array, speed: Array) -> dict[str, Array]:
    """Return a bearing's outputs, by its own names. The life needs a `load_rating`."""
    P, p, life_factor = load * batch["load_factor"], exponent(batch["kind"]), batch["life_factor"]
    found = {"equivalent_load": P, "rating_for_20000_h": _rating_for(USUAL_LIFE, P, speed, life_factor, p)}
    if "load_rating" in batch:
        found["load_ratio"] = P / batch["load_rating"]
        found["life"] = life_factor * RATED_ANGLE / (np.maximum(found["load_ratio"], _LEAST_LOAD_RATIO) ** p * speed)
    return found


def _needed_rating(values: Values, least: Values) -> dict[str, Reading]:
    """Return the rating that gives the life and keeps within the formula's range, rounded up to three digits.

    `least` has the lower bounds of the study's limits. Without one on the life, the usual life is taken.
    """
    if not {"load", "speed"} <= values.keys():  # the machine does not work in this case
        return {}
    life, P = least.get("life") or USUAL_LIFE, values["load"] * values["load_factor"]
    lasting = _rating_for(life, P, values["speed"], values["life_factor"], exponent(values["kind"]))
    rating = max(float(lasting), max(P, values.get("start_load", 0.0)) / MOST_LOAD_RATIO)
    step = 10.0 ** (math.floor(math.log10(rating)) - 2) if rating > 0 else 1.0
    return {"needed_load_rating": Reading(math.ceil(rating / step) * step, "kN"), "for_life": Reading(life, "h")}


def _validate(known: Batch) -> ValidationError | None:
    """Refuse a friction coefficient without the bore at which it acts."""
    if may_differ(known, "friction", _USUAL_FRICTION) and "bore" not in known:
        return ValidationError("friction", "{friction} needs {bore}. Give that, or leave it out.")
    return None


@dataclass(frozen=True, kw_only=True)
class Bearing(Component):
    """Identical rolling bearings, `count` on each of `shafts`. `connections` must name their `speed`.

    `load` describes the load on one of them, and `load_factor` is that parameter's default.
    """

    load: str
    load_factor: float = 1.0
    shafts: int = 1

    def declare(self) -> Declarations:
        """Return the bearing's declarations. Its rating is optional, and the parts list says which one it needs."""
        load_factor = replace(LOAD_FACTOR, default=self.load_factor)
        results = (*DUTY_OUTPUTS, *(replace(output, needs=(RATING.name,)) for output in RATING_OUTPUTS))
        line = Part(
            "{label}",
            ("load",),
            lambda values: self.shafts * values.get("count", 1),
            ordering=same_names("kind", "load_rating"),
            duty=same_names("load", "speed", "load_factor", "life_factor"),
            working=same_names(*(output.name for output in results), "start_load"),
            hardest=("rating_for_20000_h", "max"),  # the case with the shortest life, even where no rating is given
            machine="bearing",
            sized=_needed_rating,
        )
        return Declarations(
            parameters=(*_MOUNTING, replace(RATING, optional=True), KIND, load_factor, LIFE_FACTOR),
            outputs=(Output("load", "kN", self.load), *(replace(own, instead="{load_rating}") for own in results)),
            limits=(LOAD_LIMIT, default("life", "the bearing wears out sooner than is usual", min=USUAL_LIFE, since=3)),
            omissions=(Omission("life", "the bearing's life", (RATING.name,)),),
            caveats=(SKIDDING,),
            parts=(line,),
            validate=_validate,
        )

    def evaluate(self, batch: Batch, load: Array, speed: Array) -> dict[str, Array]:
        """Return its outputs. A load that varies is given as the p-th root of the mean of its p-th power."""
        return self.prefixed({"load": load} | rating_life(self.own(batch), load, speed))
