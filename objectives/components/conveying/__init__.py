"""Conveying as a component: how fast bulk material ("goods") travels on a vibrating deck, and the power that it takes.

This module has the declarations, and `transport` the equations. See docs/machines/conveying.md.

A component declares its quantities under its own names, to which a machine adds a prefix. In a text, {label} stands for
the component's name in words, and {name} for the machine's name of that quantity. Conditions are values that only
limits use. An omission is a subject that is listed as not checked, and a caveat is a note for the builder. An output
exists only if the inputs in its `needs` are given. `since` is the release that brought a name. A `hard` limit can't be
relaxed, a `default` one can, and a `quiet` one is listed only when it is broken. A turn is one cycle of the deck's
vibration.
"""

import math
from dataclasses import dataclass

from constraints.limit import default, hard
from objectives.components.component import Component, Declarations, optional
from objectives.components.conveying.transport import BED, FRICTION, convey
from objectives.machine import (
    NON_NEGATIVE,
    Array,
    Batch,
    Caveat,
    Omission,
    Output,
    Parameter,
    Range,
    ValidationError,
    lacking,
    may_differ,
)

NOISE = 1e-12
"""The relative scatter of the outputs, for `Model.noise`. The speed also has kinks, and steps where the hops change
their pattern.
"""

_MOST_ACCELERATION = 15.0  # in g: a vibrator maker's ceiling
_USUAL_ACCELERATION = 7.0  # in g: the most that common screens and conveyors are built for
_MOST_THROW_NUMBER = 6.0  # above this throw number a hop lasts about two turns, and real material bounces chaotically
_ONE_TURN_HOP = math.hypot(1, math.pi)  # the throw number at which a hop lasts a whole turn
_USUAL_SPEED = 1.0  # m/s, which few vibrating conveyors exceed

THROW_ANGLE = Parameter("throw_angle", "deg", "Angle of throw from the deck; past 90° backwards", Range(0, math.pi))
SLOPE = Parameter("deck_slope", "deg", "Downhill slope of the deck", Range(-math.pi / 2, math.pi / 2), default=0)
MASS = optional("goods_mass", "kg", "Mass of all the bulk material on the deck", NON_NEGATIVE)
POWER = Output("goods_power", "kW", "Mean power that the bulk material takes from the deck", needs=(MASS.name,))
THROW_NUMBER = Output("throw_number", "", "Peak acceleration off the deck over gravity's; above 1 it throws", main=True)
ACCELERATION = Output("acceleration_ratio", "", "Peak acceleration over g", main=True)
STROKE_LIMIT = default(
    "stroke",
    "rockers and a rod give a straight, harmonic motion only over a short stroke",
    max=0.1,
    quiet=True,
    since=3,
)
ROUGH_POWER = Caveat(
    "goods_power",
    "The power that the goods take is a rough estimate, on the high side: their weight times the deck's peak speed.",
    ("goods_mass",),
    lambda values: "goods_friction" not in values,
)

_PARAMETERS = (
    optional("goods_friction", "", "Friction coefficient of the material on the deck", NON_NEGATIVE),
    SLOPE,
    Parameter("conveying_factor", "", "Measured conveying speed over the model's", default=1, usual=(0.2, 2)),
    optional("deck_width", "mm", "Width of the bed of material on the deck", usual=(0.02, 6)),
    optional("bed_depth", "mm", "Depth of the bed of material on the deck", usual=(1e-3, 1.5)),
    optional("bulk_density", "kg/m^3", "Bulk density of the material, as it lies", usual=(20, 8000)),
    MASS,
)
_OUTPUTS = (
    Output("conveying_speed", "m/s", "Mean speed of the bulk material along the deck", needs=FRICTION, main=True),
    Output("capacity", "t/h", "Mass flow of the bulk material", needs=(*FRICTION, *BED), main=True),
    POWER,
)
_CONDITIONS = (
    Output("excess_slope", "deg", "Slope of the deck less the material's angle of friction", needs=FRICTION),
    Output("goods_throw_number", "", "Throw number of the deck under the material", needs=FRICTION, since=3),
)
_CHAOTIC = "the goods bounce chaotically, so their speed can't be predicted"
_LIMITS = (
    hard("excess_slope", "the goods run down the slope without end: friction can't hold them", max=0),
    default("goods_throw_number", _CHAOTIC, max=_MOST_THROW_NUMBER, quiet=True),
)
_CAVEATS = (
    Caveat(
        "conveying",
        "The conveying speed is an estimate for one particle, better for sliding than for hopping. It knows nothing of "
        "deep beds, fines or moisture: set {conveying_factor} from a test with your goods.",
        FRICTION,
    ),
    Caveat(
        "long_hops",
        "Above a throw number of 3.3 a hop lasts more than a turn. The conveying speed then jumps with small changes "
        "of stroke or speed, and real goods bounce irregularly.",
        FRICTION,
        lambda values: values.get("throw_number", 0) > _ONE_TURN_HOP,
    ),
    Caveat(
        "fast_goods",
        "The conveying speed is above 1 m/s, which few vibrating conveyors reach. Don't rely on it without a test.",
        FRICTION,
        lambda values: abs(values.get("conveying_speed", 0)) > _USUAL_SPEED,
    ),
    Caveat(
        "backwards",
        "The goods travel backwards, towards the feed end.",
        FRICTION,
        lambda values: values["conveying_speed"] < 0,
    ),
)


def shaking(acceleration: Output) -> Declarations:
    """Return a machine's own form of the output `ACCELERATION`, with the limit and the note that go with it."""
    reason = "no usual deck or drive bears such shaking"
    note = Caveat(
        "acceleration",
        "The acceleration is above 7 g, which is more than most such machines are built for. Confirm the structure "
        "and the drive with their makers.",
        when=lambda values: values.get(acceleration.name, 0) > _USUAL_ACCELERATION,
    )
    limit = default(acceleration.name, reason, max=_MOST_ACCELERATION, quiet=True, since=3)
    return Declarations(outputs=(acceleration,), limits=(limit,), caveats=(note,))


@dataclass(frozen=True, kw_only=True)
class Conveying(Component):
    """Bulk material on a deck that vibrates along a line. With `uses_slope`, the machine itself reads `deck_slope`."""

    uses_slope: bool = False

    def declare(self) -> Declarations:
        """Return the declarations of conveying. The material is conveyed only in a study that gives its friction."""
        return Declarations(
            parameters=_PARAMETERS,
            outputs=_OUTPUTS,
            conditions=_CONDITIONS,
            limits=_LIMITS,
            omissions=(Omission("conveying", "whether the goods are conveyed, and how fast", FRICTION),),
            caveats=_CAVEATS if MASS.name in self.without else (*_CAVEATS, ROUGH_POWER),
            validate=self._validate,
        )

    def evaluate(self, batch: Batch, stroke: Array, angle: Array, speed: Array) -> dict[str, Array]:
        """Return those of its outputs that the batch has the inputs for. `angle` is from the deck."""
        return self.prefixed(convey(self.own(batch), stroke, angle, speed))

    def _validate(self, known: Batch) -> ValidationError | None:
        """Refuse inputs that would be ignored."""
        if (bed := [name for name in BED if name in known]) and (missing := lacking((*FRICTION, *BED), known)):
            needed = " and ".join(map(self.name, missing))
            return ValidationError(bed[0], f"the capacity also needs {needed}. Give that, or leave {{{bed[0]}}} out.")
        neutral = {"conveying_factor": 1} | ({} if self.uses_slope else {"deck_slope": 0})
        for name, value in neutral.items():
            if "goods_friction" not in known and may_differ(known, name, value):
                fix = "Give {goods_friction} too, or leave it out."
                return ValidationError(name, f"{{{name}}} acts only on the conveying. {fix}")
        return None
