"""The bulk material ("goods") on a sprung system's first body: its place, its mass, and how it is conveyed.

A vector has the shape (3, designs), and a phasor u stands for the motion Re(u e^{iωt}).
"""

from dataclasses import replace

import numpy as np

from objectives.components import conveying
from objectives.components.component import Declarations, joined, optional
from objectives.components.conveying import transport
from objectives.components.shaker import Phasors
from objectives.components.shaker.declarations import ASSUMED_COUPLING, COUPLING, EMPTY
from objectives.components.shaker.orbit import ellipse, throw_number
from objectives.machine import ANY, Array, Batch, Caveat, Omission, Parameter, ValidationError
from objectives.machines.sprung_system.body import AXES, Body, place_of

_CONVEYING = conveying.Conveying("", "conveying", connections={"throw_number": "goods_throw_number"}, uses_slope=True)
_PLACE = tuple(f"goods_{axis}" for axis in AXES)
_AXES = ("deck", "level")
_STRAIGHT = 0.1  # the largest minor axis of a path, over its major one, for which the conveying is worked out


def _validate(known: Batch) -> ValidationError | None:
    """Refuse inputs that would be ignored."""
    for name in (name for name in (COUPLING.name, *_PLACE) if name in known and "goods_mass" not in known):
        return ValidationError(name, f"{name} belongs to goods_mass. Give that, or leave it out.")
    return None


def declarations(carrier: Body) -> Declarations:
    """Return the declarations of the bulk material on this body."""
    mass = carrier.name("mass")
    parameters = (
        replace(
            COUPLING, description=f"Share of goods_mass that vibrates, usually 0.2 to 0.5; with it, {mass} is empty"
        ),
        *(
            optional(name, "m", f"Place of the bulk material along {axis}; by default, {carrier.name(axis)}", ANY)
            for name, axis in zip(_PLACE, AXES, strict=True)
        ),
        Parameter("axes", "", "Direction of x on a sloping deck: along that deck, or level", choices=_AXES),
    )
    caveats = (
        Caveat(
            "goods_coupling",
            f"No goods_coupling is given, so {mass} is taken to hold a fifth of goods_mass already. The springs carry "
            f"the other four fifths too. If {mass} is the empty body, give goods_coupling: 0.2 to 0.5 is usual.",
            ("goods_mass",),
            lambda values: "goods_coupling" not in values and values["goods_mass"] > 0,
        ),
        Caveat(
            "axes",
            "x is taken along the sloping deck, and the weight along z, so the slope does not shift the load between "
            'the mounts. If x is level and z is plumb in the places that you gave, set axes = "level".',
            when=lambda values: values["deck_slope"] != 0 and _AXES[int(values["axes"])] == "deck",
        ),
        Caveat(
            "curved_path",
            "The path under the bulk material is not nearly straight, so no conveying speed is given. The power that "
            "it takes is then a rough estimate, on the high side.",
            ("goods_friction", "goods_throw_number"),
            lambda values: "conveying_speed" not in values,
        ),
    )
    weight = Omission("goods_mass", "the weight and the power of any bulk material", ("goods_mass",))
    conveyed = _CONVEYING.declarations
    shaking = conveying.shaking(
        replace(conveying.ACCELERATION, description=f"Largest acceleration at a point of {carrier.label}, over g")
    )
    own = Declarations(parameters=parameters, omissions=(weight, EMPTY), caveats=caveats, validate=_validate)
    return joined(
        replace(conveyed, omissions=tuple(replace(o, when=("goods_mass",)) for o in conveyed.omissions)), own, shaking
    )


def place(carrier: Body, batch: Batch) -> Array:
    """Return the place of the material's centre of mass."""
    return np.array([batch.get(name, own) for name, own in zip(_PLACE, place_of(carrier, batch), strict=True)])


def masses(batch: Batch) -> tuple[Array, Array, Array]:
    """Return what the material adds to its body's mass when that is empty, as it vibrates, and on the springs."""
    goods = batch.get("goods_mass", np.zeros_like(batch["speed"]))
    if COUPLING.name in batch:
        return 0 * goods, batch[COUPLING.name] * goods, goods
    return -ASSUMED_COUPLING * goods, 0 * goods, (1 - ASSUMED_COUPLING) * goods


def deck_angle(batch: Batch) -> Array:
    """Return the angle by which the deck lies downhill from the x axis."""
    return np.where(batch["axes"] == _AXES.index("level"), batch["deck_slope"], 0.0)


def throw_number_at(batch: Batch, u: Phasors) -> Array:
    """Return the throw number at a point of the deck: its acceleration off the deck, over gravity's onto it."""
    angle = deck_angle(batch)
    return throw_number(u[0] * np.sin(angle) + u[2] * np.cos(angle), batch["speed"], batch["deck_slope"])


def minor_stroke(u: Phasors) -> Array:
    """Return the minor axis of a path as seen from the side, peak to peak."""
    return np.asarray(np.abs(np.abs(u[0] + 1j * u[2]) - np.abs(u[0] - 1j * u[2])))


def conveyed(batch: Batch, u: Phasors) -> dict[str, Array]:
    """Return the outputs of conveying, for material on a deck that moves by u."""
    stroke, angle = ellipse(u[0], u[2])
    is_straight = minor_stroke(u) <= _STRAIGHT * stroke
    found = _CONVEYING.evaluate(batch, np.where(is_straight, stroke, np.nan), angle + deck_angle(batch), batch["speed"])
    if "goods_power" in found:
        rough = transport.rough_power(batch, stroke, batch["speed"])
        found["goods_power"] = np.where(is_straight & ("goods_friction" in batch), found["goods_power"], rough)
    return found | {"goods_throw_number": throw_number_at(batch, u)}
