"""What to know about a press's drive before it is built."""

import math

import numpy as np

from objectives.components import motor
from objectives.machine import Caveat, Values


def _rated(values: Values) -> float:
    return float(motor.rated_frequency({name: np.asarray(value) for name, value in values.items()}))


def _supply_over_rated(values: Values) -> float:
    return round(values["supply_frequency"] / _rated(values), 9)


def _assumed(hertz: int) -> Caveat:
    def is_assumed(values: Values) -> bool:
        is_that = math.isclose(_rated(values), math.tau * hertz)
        return "rated_frequency" not in values and is_that and _supply_over_rated(values) != 1

    text = (
        f"The nameplate is taken to be for {hertz} Hz, by its rated_speed, so the motor runs on an inverter or on "
        "other mains than its own. If that is wrong, give rated_frequency."
    )
    return Caveat("rated_frequency", text, motor.NAMEPLATE, is_assumed)


CAVEATS = (
    *map(_assumed, motor.MAINS),
    Caveat(
        "cooling",
        "Below its rated frequency a self-cooled motor carries less than its rated torque, which thermal_load does "
        "not count. Ask its maker, or fit a separate fan.",
        motor.NAMEPLATE,
        lambda values: _supply_over_rated(values) < 1,
    ),
)
