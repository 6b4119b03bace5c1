"""A sprung system's rigid bodies, and the points on them whose motion is reported.

x runs along the deck to the discharge end, y to the left, and z up. A vector has the shape (3, designs). Each component
declares its quantities under its own names, which get the name of the body or the point as their prefix.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from constraints.limit import default, hard
from objectives.components.component import Component, Declarations, listed, optional
from objectives.components.conveying.transport import FRICTION
from objectives.components.shaker.declarations import STROKE_LIMIT
from objectives.machine import ANY, Array, Batch, Caveat, Output, Parameter, ValidationError, may_differ

GROUND = -1  # stands for the index of a body
AXES = ("x", "y", "z")
ROTATIONS = ("roll", "pitch", "yaw")
MOTIONS = ("surge", "sway", "bounce", *ROTATIONS)  # the names of a body's six coordinates
BOX = ("box_length", "box_width", "box_height")

_INERTIAS = ("inertia_x", "inertia_y", "inertia_z")
_ROUNDING = 0.01  # the share of the largest inertia by which a thin plate's rounded values may seem impossible
_MOST_ROTATION = 0.02  # rad, as on the twin vibrator
_MOST_TILT = 0.1  # rad; the lever arms at rest then differ from the given ones by a tenth of the heights
_SMALL = "the model is for a small motion"
_IMPOSSIBLE = "no body can have these inertias: none exceeds the sum of the other two, and {inertia_xz} is bounded too"


def coordinates(subject: str) -> tuple[Parameter, ...]:
    """Return the parameters x, y and z of a place, such as "the point {label}"."""
    ways = ("along the deck", "to the left", "upwards")
    return tuple(
        Parameter(axis, "m", f"Place of {subject}, {way}", ANY, default=0, usual=(0, 30))
        for axis, way in zip(AXES, ways, strict=True)
    )


def place_of(component: Component, batch: Batch) -> Array:
    """Return the x, y and z of a component."""
    return np.array([batch[name] for name in component.names(AXES)])


class Inertia(NamedTuple):
    """A mass, its centre, and its second moments Σ m r rᵀ about that centre, of the shape (3, 3, designs)."""

    mass: Array
    centre: Array
    moments: Array

    def with_point_mass(self, mass: Array, at: Array) -> "Inertia":
        """Return the inertia with a mass added at a place."""
        total, r = self.mass + mass, at - self.centre
        return Inertia(total, self.centre + mass / total * r, self.moments + self.mass * mass / total * r * r[:, None])

    @property
    def tensor(self) -> Array:
        """The tensor of inertia."""
        return np.asarray(np.trace(self.moments) * np.eye(3)[..., None] - self.moments)


def _second_moments(own: Batch, slope: Array | float = 0.0) -> Array:
    """Return a body's Σ m r rᵀ. A box lies downhill by `slope` from the x axis."""
    if BOX[0] in own:
        long, yy, high = (own["mass"] * own[name] ** 2 / 12 for name in BOX)
        cos, sin = np.cos(slope), np.sin(slope)
        xx, zz, xz = long * cos**2 + high * sin**2, long * sin**2 + high * cos**2, (high - long) * sin * cos
    else:
        half = sum(own[name] for name in _INERTIAS) / 2
        xx, yy, zz, xz = *(half - own[name] for name in _INERTIAS), own["inertia_xz"]
    zero = np.zeros_like(xx)
    return np.array([[xx, zero, xz], [zero, yy, zero], [xz, zero, zz]])


def _plausibility(moments: Array) -> Array:
    """Return the least principal value of Σ m r rᵀ, over the sum of all three. In a real body it is not negative."""
    (xx, _, xz), (_, yy, _), (_, _, zz) = moments
    return np.asarray(np.minimum(yy, (xx + zz) / 2 - np.hypot((xx - zz) / 2, xz)) / (xx + yy + zz))


def _validate(known: Batch) -> ValidationError | None:
    """Refuse inertias that are given in part, in two ways, or with values that no body can have."""
    inertias, box = ([name for name in names if name in known] for names in (_INERTIAS, BOX))
    if box and (both := inertias or ["inertia_xz"] * may_differ(known, "inertia_xz", 0)):
        cause = f"{listed(both[:1])} and {listed(box[:1])} both give the inertia of {{label}}"
        return ValidationError(box[0], f"{cause}. Keep the inertias or the box.")
    if missing := [name for name in (BOX if box else _INERTIAS) if name not in known]:
        estimate = "" if box or inertias else f", or for an estimate {listed(BOX)}"
        return ValidationError(
            (box or inertias or ["mass"])[0], f"{{label}} needs {listed(missing)}. Give each{estimate}."
        )
    values = {name: known[name] for name in (*inertias, "inertia_xz")}
    if inertias and all(len(own) == 1 for own in values.values()):
        largest = max(inertias, key=lambda name: values[name].item())
        if _plausibility(_second_moments(values | {"inertia_xz": np.zeros(1)})) < -_ROUNDING:
            others = " and ".join(f"{{{name}}}" for name in inertias if name != largest)
            cause = f"no body can have these inertias: {{{largest}}} is more than {others} together"
            return ValidationError(largest, f"{cause}. Check their values, their units and their axes.")
        if _plausibility(_second_moments(values)) < -_ROUNDING:
            cause = "no body can have these inertias: {inertia_xz} is too large for the other three"
            return ValidationError("inertia_xz", f"{cause}. Check that it is Σ m x z about the centre of mass.")
    return None


@dataclass(frozen=True)
class Body(Component):
    """A rigid body, with its rotors' masses on their axes."""

    def declare(self) -> Declarations:
        """Return the body's declarations. Those of its centre's motion are a `Point`'s."""
        inertias = (
            optional(name, "kg*m^2", f"Moment of inertia of {{label}} about its centre of mass, along {axis}")
            for name, axis in zip(_INERTIAS, AXES, strict=True)
        )
        box = (
            optional(
                name, "m", f"Size along {axis} of a uniform box with about the inertia of {{label}}", usual=(0.01, 30)
            )
            for name, axis in zip(BOX, AXES, strict=True)
        )
        rotations = (
            Output(name, "mrad", f"Amplitude of the turning of {{label}} about {axis}")
            for name, axis in zip(ROTATIONS, AXES, strict=True)
        )
        estimate = (
            "The inertias of {label} are an estimate: those of a uniform box. Take them from CAD before you build."
        )
        return Declarations(
            parameters=(
                Parameter("mass", "kg", "Mass of {label}, with its rotors", usual=(0.1, 3e5)),
                *coordinates("the centre of mass of {label}"),
                *inertias,
                Parameter("inertia_xz", "kg*m^2", "Product of inertia of {label}: Σ m x z", ANY, default=0),
                *box,
            ),
            outputs=(*rotations, Output("static_tilt", "deg", "Angle by which {label} has tilted under the full load")),
            conditions=(Output("inertia_balance", "", "Least principal value of Σ m r², over their sum"),),
            limits=(
                hard("inertia_balance", _IMPOSSIBLE, min=-_ROUNDING, quiet=True),
                *(default(name, _SMALL, max=_MOST_ROTATION, quiet=True) for name in ROTATIONS),
                *(replace(STROKE_LIMIT, name=name) for name in ("stroke", "side_stroke")),
                default("static_tilt", "the mounts let it tilt too far for the model", max=_MOST_TILT, quiet=True),
            ),
            caveats=(Caveat("box", estimate, BOX),),
            validate=_validate,
        )

    def inertia(self, batch: Batch, slope: Array | float) -> Inertia:
        """Return the body's own inertia. Its box, if it has one, lies downhill by `slope` from the x axis."""
        return Inertia(batch[self.name("mass")], place_of(self, batch), _second_moments(self.own(batch), slope))

    def evaluate(self, own: Inertia, rotations: Array, tilt: Array) -> dict[str, Array]:
        """Return its outputs, from the amplitudes of its three rotations and its static `tilt`."""
        found = {"inertia_balance": _plausibility(own.moments), "static_tilt": tilt}
        return self.prefixed(found | dict(zip(ROTATIONS, rotations, strict=True)))


@dataclass(frozen=True, kw_only=True)
class Point(Component):
    """A point on the body of the index `body`. The place of one that `is_centre` is declared by its body."""

    body: int
    is_centre: bool = False

    def name(self, own: str) -> str:
        """Return the machine's name for one of the point's."""
        return own if own in FRICTION else super().name(own)

    def declare(self) -> Declarations:
        """Return the point's declarations. Only the first body carries bulk material."""
        at = "the centre of {label}" if self.is_centre else "{label}"
        conveying = f"Speed of the bulk material at {at}, if the path there is nearly straight"
        outputs = (
            Output("stroke", "mm", f"Stroke at {at}: the path's major axis from the side, peak to peak", main=True),
            Output("throw_angle", "deg", f"Angle of the stroke at {at}, from x towards z"),
            Output("minor_stroke", "mm", f"Minor axis of the path at {at}, peak to peak"),
            Output("side_stroke", "mm", f"Motion along y at {at}, peak to peak"),
            Output("throw_number", "", f"Peak acceleration along z at {at}, over g", main=self.body == 0),
            *([Output("conveying_speed", "m/s", conveying, needs=FRICTION)] if self.body == 0 else []),
        )
        return Declarations(parameters=() if self.is_centre else coordinates("the point {label}"), outputs=outputs)
