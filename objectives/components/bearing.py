"""The life of a rolling bearing by ISO 281, in the symbols of docs/machines/bearing.md.

Another machine takes its `parameters`, `outputs`, `OMISSION` and `part`, and adds `evaluate_in` to its model.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from objectives.machine import (
    NON_NEGATIVE,
    Array,
    Batch,
    Caveat,
    Machine,
    Model,
    Needs,
    Omission,
    Output,
    Parameter,
    Part,
    Reading,
    ValidationError,
    Values,
)

PREFIX = "bearing_"
KINDS = ("roller", "ball")
EXPONENTS = np.array([10 / 3, 3.0])  # p of each kind, by ISO 281
RATED_ANGLE = 2e6 * math.pi  # the load rating is the load that is borne for a million turns
USUAL_LIFE = 20_000 * 3600.0  # common practice for a machine that works all day, and no standard
MOST_LOAD_RATIO = 0.5  # the range of the life formula
UNCHECKED = "each bearing's speed limit, least load, static load and lubrication"

_USUAL_FRICTION = 0.002  # common practice for rolling bearings, and no standard
FRICTION = Parameter(
    PREFIX + "friction", "", "coefficient, at the bore", NON_NEGATIVE, default=_USUAL_FRICTION, usual=(0, 0.2)
)
_RATING = Parameter("load_rating", "kN", "the basic dynamic load rating C, from the catalogue", usual=(100, 5e7))


def _kind_spelt(text: str) -> str | None:
    """Such as "spherical roller", or "deep groove ball bearing"."""
    named = [kind for kind in KINDS if kind in text.casefold().replace("-", " ").split()]
    return named[0] if len(named) == 1 else None


_KIND = Parameter("kind", "", "of its rolling elements", choices=KINDS, spellings=_kind_spelt)
_LOAD_FACTOR = Parameter("load_factor", "", "on the load, for shocks and side loads", default=1, usual=(0.5, 5))
_LIFE_FACTOR = Parameter(
    "life_factor", "", "on the life, for reliability, lubricant and dirt", default=1, usual=(0.02, 50)
)
_CHOSEN = (_KIND, _LOAD_FACTOR, _LIFE_FACTOR)
_OF_DUTY = (
    Output("equivalent_load", "kN", "the load times the load factor"),
    Output("rating_for_20000_h", "kN", "the load rating that gives this usual life"),
)
_OF_RATING = (
    Output("life", "h", "that nine bearings in ten reach, times the life factor", main=True, instead=_RATING.name),
    Output("load_ratio", "", "the equivalent load over the load rating"),
)


def exponent(kind: Array | float) -> Array:
    """p."""
    return np.asarray(EXPONENTS[np.asarray(kind, dtype=np.intp)])


def _rating_for(life: float, P: Array | float, speed: Array | float, life_factor: Array | float, p: Array) -> Array:
    return np.asarray(P * (life * speed / (life_factor * RATED_ANGLE)) ** (1 / p))


def evaluate(batch: Batch) -> dict[str, Array]:
    P, p = batch["load"] * batch["load_factor"], exponent(batch["kind"])
    speed, life_factor = batch["speed"], batch["life_factor"]
    found = {"equivalent_load": P, "rating_for_20000_h": _rating_for(USUAL_LIFE, P, speed, life_factor, p)}
    if "load_rating" in batch:
        found["load_ratio"] = P / batch["load_rating"]
        # The floor leaves a bearing with no load a life that is a number, and so meets any limit.
        found["life"] = life_factor * RATED_ANGLE / (np.maximum(found["load_ratio"], 1e-6) ** p * speed)
    return found


def _sized(values: Values, least: Values) -> dict[str, Reading]:
    """The rating that gives the life and keeps within the formula's range, rounded up to three digits."""
    if not {"load", "speed"} <= values.keys():  # the machine does not work in this case
        return {}
    life, P = least.get("life") or USUAL_LIFE, values["load"] * values["load_factor"]
    lasting = _rating_for(life, P, values["speed"], values["life_factor"], exponent(values["kind"]))
    rating = max(float(lasting), max(P, values.get("start_load", 0.0)) / MOST_LOAD_RATIO)
    step = 10.0 ** (math.floor(math.log10(rating)) - 2) if rating > 0 else 1.0
    return {"needed_load_rating": Reading(math.ceil(rating / step) * step, "kN"), "for_life": Reading(life, "h")}


def parameters(*, load_factor: float = 1.0, since: int = 1) -> tuple[Parameter, ...]:
    own = (replace(_RATING, optional=True), _KIND, replace(_LOAD_FACTOR, default=load_factor), _LIFE_FACTOR)
    return tuple(replace(p, name=PREFIX + p.name, description=f"bearing: {p.description}", since=since) for p in own)


def outputs(load: str, *, needs: Needs = (), since: int = 1) -> tuple[Output, ...]:
    """`load` describes the machine's bearing_load, which is known if `needs` are given."""
    wants = dict.fromkeys(_OF_DUTY, needs) | dict.fromkeys(_OF_RATING, (*needs, PREFIX + _RATING.name))
    instead = PREFIX + _RATING.name
    own = (
        replace(
            o, name=PREFIX + o.name, description=f"bearing: {o.description}", needs=wanted, since=since, instead=instead
        )
        for o, wanted in wants.items()
    )
    return (Output(PREFIX + "load", "kN", load, needs=needs, since=since), *own)


def evaluate_in(batch: Batch, load: Array, speed: Array) -> dict[str, Array]:
    """All of `outputs`. A load that varies is given as the p-th root of the mean of its p-th power over the turn."""
    own = {p.name: batch[PREFIX + p.name] for p in (_RATING, *_CHOSEN) if PREFIX + p.name in batch}
    found = {"load": load} | evaluate(own | {"load": load, "speed": speed})
    return {PREFIX + name: values for name, values in found.items()}


def idle_friction(known: Batch) -> ValidationError | None:
    """The complaint about a `FRICTION` that is given without the bore at which it acts."""
    friction = known[FRICTION.name]
    if "bearing_bore" in known or (len(friction) and np.all(friction == _USUAL_FRICTION)):
        return None
    return ValidationError(FRICTION.name, "bearing_friction needs bearing_bore. Give that, or leave it out.")


def part(count: Callable[[Values], float], *, speed: str, name: str = "bearing", needs: Needs = ()) -> Part:
    """`speed` is the machine's name for the bearing's, and `needs` are those of its load."""
    return Part(
        name,
        (*needs, PREFIX + "load"),
        count,
        ordering={p.name: PREFIX + p.name for p in (_KIND, _RATING)},
        duty={"load": PREFIX + "load", "speed": speed}
        | {p.name: PREFIX + p.name for p in (_LOAD_FACTOR, _LIFE_FACTOR)},
        working={o.name: PREFIX + o.name for o in (*_OF_DUTY, *_OF_RATING)} | {"start_load": PREFIX + "start_load"},
        hardest=("rating_for_20000_h", "max"),  # the case with the shortest life, even where no rating is given
        machine="bearing",
        sized=_sized,
    )


OMISSION = Omission(PREFIX + "life", "the bearing's life", (PREFIX + _RATING.name,))


def _skidding(prefix: str) -> Caveat:
    text = "The bearing's load is under a hundredth of its rating, where it may skid. The life does not count that."
    return Caveat(
        prefix + "least_load", text, (prefix + "load_ratio",), lambda values: values[prefix + "load_ratio"] < 0.01
    )


SKIDDING = _skidding(PREFIX)

MACHINE = Machine(
    "bearing",
    "A part: the life of a rolling bearing.",
    (
        _RATING,
        Parameter("load", "kN", "radial; with an axial load too, the catalogue's X Fr + Y Fa", usual=(1, 2e7)),
        Parameter("speed", "rpm", "of one ring against the other", usual=(0.01, 1e4)),
        *_CHOSEN,
    ),
    (*_OF_DUTY, *_OF_RATING),
    (Model("exact", evaluate, "The basic rating life of ISO 281, for a steady load and speed: fatigue alone."),),
    omissions=(
        Omission("life", "whether its life is long enough", by_limit=True),
        Omission("bearing_duty", f"{UNCHECKED.replace('each', 'the')}; its fits, its alignment and its seals"),
    ),
    caveats=(_skidding(""),),
)
