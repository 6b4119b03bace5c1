"""The machine `conveying`: bulk material on a deck whose motion is given.

It is the conveying component, declared as a machine of its own. "Goods" are the bulk material on the deck. The throw
number is the deck's peak acceleration normal to itself, over that part of gravity. A batch maps each parameter's name
to an array with one value for each design, in SI units. An output exists only if the inputs in its `needs` are given,
and an omission is a subject that is listed as not checked.
"""

from dataclasses import replace

from objectives.components import conveying
from objectives.components.component import assemble
from objectives.components.conveying import charts, transport
from objectives.machine import Array, Batch, Machine, Model, Omission, Output, Parameter

_CONVEYING = conveying.Conveying("", "deck")


def _evaluate(batch: Batch) -> dict[str, Array]:
    found = _CONVEYING.evaluate(batch, batch["stroke"], batch["throw_angle"], batch["speed"])
    shaking = transport.acceleration_ratio(batch["stroke"], batch["speed"])
    return found | {"throw_number": found["goods_throw_number"], "acceleration_ratio": shaking}


_MODEL = Model(
    "exact",
    _evaluate,
    "The goods are one point mass with Coulomb friction, which lands without bouncing. The deck is rigid, and "
    "moves harmonically along a straight line.",
    noise=conveying.NOISE,
)
_DECK = Machine(
    "conveying",
    "Goods that slide or hop along a vibrating deck: their speed, and the capacity.",
    (
        Parameter("stroke", "mm", "Stroke of the deck, peak to peak", usual=(5e-5, 0.3)),
        conveying.THROW_ANGLE,
        Parameter("speed", "rpm", "Frequency of the deck's vibration", usual=(5, 1000)),
    ),
    (conveying.THROW_NUMBER,),
    (_MODEL,),
    limits=(conveying.STROKE_LIMIT,),
    charts=charts.CHARTS,
    describe=lambda design, model: transport.curve(design, design["stroke"], design["speed"]),
    omissions=(
        Omission("goods", "deep beds, fines, moisture and the deck's wear; the goods' load on the deck and its drive"),
    ),
)


def _without_friction(output: Output) -> Output:
    """Return an output that no longer lists the friction among its needs."""
    return replace(output, needs=tuple(need for need in output.needs if need not in transport.FRICTION))


# Here the friction is required, so nothing waits for it.
_OPTIONAL = _CONVEYING.declarations
_REQUIRED = replace(
    _OPTIONAL,
    parameters=tuple(replace(p, optional=False) if p.name in transport.FRICTION else p for p in _OPTIONAL.parameters),
    outputs=tuple(map(_without_friction, _OPTIONAL.outputs)),
    omissions=(),
)

MACHINES = (assemble(_DECK, _REQUIRED, conveying.shaking(replace(conveying.ACCELERATION, main=False, since=3))),)
