"""The machine `bearing`: the rating life of one rolling bearing under a given load and speed.

It is one component, declared as a machine of its own. A `Parameter` has a name, a unit to show it in and a description,
and `usual` is the range, in SI, outside which a unit was probably mistyped. An omission is a subject that is listed as
not checked; one that is `by_limit` is settled by a limit on its name. A caveat is a note for the builder.
"""

from objectives.components import bearing
from objectives.components.component import Declarations, standalone
from objectives.machine import Model, Omission, Parameter

_MODEL = Model(
    "exact",
    lambda batch: bearing.rating_life(batch, batch["load"], batch["speed"]),
    "The basic rating life of ISO 281, for a steady load and speed: fatigue alone.",
)
_DUTY = (
    Parameter("load", "kN", "Radial load; with an axial load too, the catalogue's X Fr + Y Fa", usual=(1, 2e7)),
    Parameter("speed", "rpm", "Speed of one ring against the other", usual=(0.01, 1e4)),
)
_DECLARATIONS = Declarations(
    parameters=(bearing.RATING, *_DUTY, bearing.KIND, bearing.LOAD_FACTOR, bearing.LIFE_FACTOR),
    outputs=(*bearing.DUTY_OUTPUTS, *bearing.RATING_OUTPUTS),
    limits=(bearing.LOAD_LIMIT,),  # the life has none, as nothing says what the bearing is for
    omissions=(
        Omission("life", "whether its life is long enough", by_limit=True),
        Omission("bearing_duty", f"{bearing.UNCHECKED.replace('each', 'the')}; its fits, its alignment and its seals"),
    ),
    caveats=(bearing.SKIDDING,),
)

MACHINES = (standalone("bearing", "A part: the life of a rolling bearing.", _MODEL, _DECLARATIONS),)
