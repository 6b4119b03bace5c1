"""The machine `vibrator`: one unbalanced motor from a catalogue, against its ratings.

It is one component, declared as a machine of its own. To start, the motor must swing its hanging unbalance over the
top, and `swing_ratio` is the torque which that takes over the motor's, net of friction. An output exists only if the
inputs in its `needs` are given. An omission is a subject that is listed as not checked, and a caveat is a note for the
builder.
"""

from dataclasses import replace

import numpy as np

from objectives.components import vibrator
from objectives.components.component import Declarations, optional, standalone
from objectives.machine import GRAVITY, NON_NEGATIVE, Caveat, Model, Omission, Parameter, Values

_POWERS = ("rated_power", "power")


def _is_held_by_friction(values: Values) -> bool:
    """Return whether the motor can't swing its unbalance over, but could without friction."""
    return values["swing_ratio"] > 1 >= vibrator.SWING * GRAVITY * values["unbalance"] / values["starting_torque"]


_MODEL = Model(
    "exact",
    lambda batch: vibrator.utilisations(batch, batch.get("power", np.full_like(batch["speed"], np.nan))),
    "The vibrator stands on a body that is at rest, and starts with its weights hanging.",
)
_DECLARATIONS = Declarations(
    parameters=(
        vibrator.UNBALANCE,
        Parameter("speed", "rpm", "Speed of the vibrator's shaft", usual=(20, 1000)),
        *vibrator.RATINGS,
        optional("power", "kW", "Mean power that the vibrator must give", NON_NEGATIVE),
        replace(vibrator.FRICTION, since=3),
    ),
    outputs=(
        replace(vibrator.FORCE, main=True),
        vibrator.SETTING,
        replace(vibrator.UTILISATION, needs=_POWERS, rests_on=(("power",),)),
        replace(vibrator.SWING_RATIO, main=True),
    ),
    alternatives=vibrator.ALTERNATIVES,
    limits=vibrator.LIMITS,
    omissions=(
        vibrator.UNCHECKED_SETTING,
        replace(vibrator.UNCHECKED_POWER, needs=_POWERS),
        Omission("swing_ratio", "whether the motor can swing its unbalance over", ("starting_torque",)),
        Omission("start_friction", "the friction in its start", ("coast_torque",), when=("starting_torque",)),
        Omission(
            "resonance",
            "whether it passes its machine's resonances, and its bearings' life, which that machine's study checks; "
            "its heating in frequent starts; its bolts and its cable",
        ),
    ),
    caveats=(Caveat("brake", vibrator.BRAKE_ADVICE, ("starting_torque", "coast_torque"), _is_held_by_friction),),
)
_DESCRIPTION = (
    "An unbalanced motor from a catalogue: its force, its weights' setting, its power and its starting torque."
)

MACHINES = (standalone("vibrator", _DESCRIPTION, _MODEL, _DECLARATIONS),)
