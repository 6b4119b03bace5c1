"""An induction motor as a component, given by its nameplate or its circuit. See docs/machines/crank-press.md.

A component declares its quantities under its own names, to which a machine adds a prefix. In a text, {label} stands for
the component's name in words, and {name} for the machine's name of that quantity. A `Part` is a line of the parts list:
what to order, its duty, and how hard it works in its hardest scenario. A `hard` limit can't be relaxed, and a `default`
one can. An omission is a subject that is listed as not checked, and a caveat is a note for the builder. `since` is the
release that brought a name, and `usual` is the range, in SI, outside which a unit was probably mistyped.
"""

import math
from functools import partial

import numpy as np

from constraints.limit import default, hard
from objectives.components.component import Component, Declarations, listed, optional, same_names
from objectives.components.induction import CIRCUIT, MAINS, NAMEPLATE, continuous_torque, rated_frequency
from objectives.machine import (
    NON_NEGATIVE,
    Array,
    Batch,
    Caveat,
    Omission,
    Output,
    Part,
    Range,
    ValidationError,
    Values,
)

_driven = partial(Output, needs=("pole_pairs",))  # an output that exists only in a study with a motor
_HERTZ = (110, 2600)  # the usual frequencies, in rad/s

_PARAMETERS = (
    optional("pole_pairs", "", "Pole pairs of the {label}: half its poles", whole=True, usual=(1, 8)),
    optional("supply_frequency", "Hz", "Frequency of the mains or the inverter", usual=_HERTZ),
    optional("motor_inertia", "kg*m^2", "Inertia of the {label}'s rotor, with its pulley", usual=(1e-4, 100)),
    optional("rated_power", "kW", "Rated shaft power on the {label}'s nameplate", usual=(100, 2e6)),
    optional("rated_speed", "rpm", "Speed at rated power on the {label}'s nameplate", usual=(20, 700)),
    optional("breakdown_ratio", "", "Breakdown torque over rated torque, from the nameplate", Range(1), usual=(1, 4)),
    optional("rated_frequency", "Hz", "Nameplate frequency; by default 50 or 60 Hz, by speed", usual=_HERTZ, since=3),
    optional("line_voltage", "V", "Rms voltage between two lines, for the equivalent circuit", usual=(50, 11e3)),
    optional("stator_resistance", "ohm", "Stator resistance per phase, in star", NON_NEGATIVE, usual=(1e-3, 100)),
    optional("rotor_resistance", "ohm", "Rotor resistance per phase, referred to the stator", usual=(1e-3, 100)),
    optional("stator_leakage_inductance", "mH", "Stator leakage inductance per phase, in star", usual=(1e-5, 0.3)),
    optional(
        "rotor_leakage_inductance",
        "mH",
        "Rotor leakage per phase, referred to the stator",
        NON_NEGATIVE,
        usual=(1e-5, 0.3),
    ),
    optional("magnetizing_inductance", "mH", "Magnetizing inductance per phase, in star", usual=(1e-3, 5)),
    optional("rated_torque", "N*m", "Continuous torque of a motor given by its circuit", usual=(0.3, 5e4), since=2),
)
_BREAKDOWN = "{breakdown_ratio}, which is that over the rated torque"
_OUTPUTS = (
    _driven("mean_power", "kW", "Mean shaft power of the {label}", main=True, instead="{rated_power}"),
    _driven("peak_torque", "N*m", "Largest torque of the {label}"),
    _driven("rms_torque", "N*m", "Root mean square of the {label}'s torque, over time"),
    _driven("breakdown_torque", "N*m", "Top of the {label}'s steady torque curve", instead=_BREAKDOWN),
    _driven("torque_utilisation", "", "Peak torque of the {label} over its breakdown torque"),
    Output("thermal_load", "", "Rms torque over the continuous torque", needs=(("rated_torque", "rated_power"),)),
    Output("rated_slip", "", "Slip of the {label} at rated power", needs=("rated_power",), instead="{rated_speed}"),
)
_MOST_RATED_SLIP = 0.25  # a count of poles that is given for the pairs halves the field's speed, and shows here
_MOST_TORQUE_UTILISATION = 0.85  # a reserve against stalling, as the breakdown torque falls with the voltage squared
_NO_SLIP = "{rated_speed} must be below the field's speed; check {pole_pairs} and {rated_frequency}"
_LIMITS = (
    hard("rated_slip", _NO_SLIP, min=0, strict=True, quiet=True),
    default(
        "rated_slip", "no usual motor slips so much; check {pole_pairs}, which is half the poles", max=_MOST_RATED_SLIP
    ),
    default("torque_utilisation", "the motor comes close to its breakdown torque", max=_MOST_TORQUE_UTILISATION),
    default("thermal_load", "the motor overheats: its rms torque is above the rated one", max=1),
)
_LINE = Part(
    "{label}",
    ("pole_pairs",),
    lambda values: 1,
    ordering=same_names("pole_pairs", *NAMEPLATE, "rated_frequency", "rated_torque"),
    duty=same_names("supply_frequency", "mean_power", "peak_torque", "rms_torque"),
    working=same_names("torque_utilisation", "thermal_load"),
    hardest=("rms_torque", "max"),
)


def _nameplate_frequency(values: Values) -> float:
    """Return the frequency that one design's nameplate is for, as given or as assumed."""
    return float(rated_frequency({name: np.asarray(value) for name, value in values.items()}))


def _supply_over_rated(values: Values) -> float:
    """Return the supply frequency over the nameplate's, rounded so that equal ones give exactly 1."""
    return round(values["supply_frequency"] / _nameplate_frequency(values), 9)


def _assumed_frequency(hertz: int) -> Caveat:
    """Return the note for a nameplate that is taken to be for these mains, while the supply differs."""

    def is_assumed(values: Values) -> bool:
        is_that = math.isclose(_nameplate_frequency(values), math.tau * hertz)
        return "rated_frequency" not in values and is_that and _supply_over_rated(values) != 1

    text = (
        f"The nameplate is taken to be for {hertz} Hz, by its {{rated_speed}}, so the motor runs on an inverter or on "
        "other mains than its own. If that is wrong, give {rated_frequency}."
    )
    return Caveat("rated_frequency", text, NAMEPLATE, is_assumed)


_COOLING = Caveat(
    "cooling",
    "Below its rated frequency a self-cooled motor carries less than its rated torque, which {thermal_load} does "
    "not count. Ask its maker, or fit a separate fan.",
    NAMEPLATE,
    lambda values: _supply_over_rated(values) < 1,
)


def _validate(known: Batch) -> ValidationError | None:
    """Refuse a motor that is not given by exactly one of its nameplate and its circuit."""
    if "pole_pairs" not in known:
        return None
    circuit, nameplate = ([name for name in names if name in known] for names in (CIRCUIT, NAMEPLATE))
    if circuit and nameplate:
        return ValidationError(
            nameplate[0] if len(nameplate) < len(NAMEPLATE) else circuit[0],
            f"the motor is given both by its circuit ({listed(circuit[:1])}) and by its nameplate "
            f"({listed(nameplate[:1])}). Keep one. To check the heating of a motor given by its circuit, give "
            "{rated_torque}: rated power over rated speed.",
        )
    if nameplate and "rated_torque" in known:
        return ValidationError(
            "rated_torque",
            "{rated_torque} is for a motor given by its circuit. A nameplate's is {rated_power} over {rated_speed}, "
            "so remove it.",
        )
    if circuit and "rated_frequency" in known:
        return ValidationError(
            "rated_frequency",
            "{rated_frequency} is for a motor given by its nameplate. For a circuit on an inverter, give the "
            "{line_voltage} at that {supply_frequency}, and remove it.",
        )
    if not circuit and not nameplate:
        fix = f"Give {listed(NAMEPLATE)}, or else {listed(CIRCUIT)}."
        return ValidationError("pole_pairs", f"the motor is not described. {fix}")
    kind, names = ("circuit", CIRCUIT) if circuit else ("nameplate", NAMEPLATE)
    if missing := [name for name in names if name not in known]:
        return ValidationError((circuit or nameplate)[0], f"the motor's {kind} lacks {listed(missing)}. Add that.")
    return _validate_rated_speed(known) if nameplate else None


def _validate_rated_speed(known: Batch) -> ValidationError | None:
    """Refuse a rated speed that is not below the synchronous speed."""
    names = ("pole_pairs", "rated_speed", "supply_frequency", "rated_frequency")
    if any(known[name].size != 1 for name in names if name in known):
        return None  # where they vary, the limit on rated_slip judges each design
    field = (rated_frequency(known) / known["pole_pairs"]).item()
    if known["rated_speed"].item() < field:
        return None
    return ValidationError(
        "rated_speed",
        f"{{rated_speed}} must be below the field's speed, which is {field * 30 / np.pi:.0f} rpm. Give the speed "
        "under load, and check {pole_pairs}: a 4-pole motor has 2. On an inverter, give {rated_frequency}.",
    )


class InductionMotor(Component):
    """An induction motor. The machine's own dynamics find its mean power and its peak, rms and breakdown torques."""

    def declare(self) -> Declarations:
        """Return the motor's declarations. All are optional, as a machine may be studied without its drive."""
        return Declarations(
            parameters=_PARAMETERS,
            outputs=_OUTPUTS,
            limits=_LIMITS,
            omissions=(Omission("thermal_load", "the motor's heating", ("rated_torque",), when=CIRCUIT),),
            caveats=(*map(_assumed_frequency, MAINS), _COOLING),
            parts=(_LINE,),
            validate=_validate,
        )

    def evaluate(self, batch: Batch, torques: Batch) -> dict[str, Array]:
        """Return its remaining outputs, from the `torques` that the machine has found."""
        own, torques = self.own(batch), self.own(torques)
        found = {"torque_utilisation": torques["peak_torque"] / torques["breakdown_torque"]}
        if "rated_torque" in own:
            found["thermal_load"] = torques["rms_torque"] / own["rated_torque"]
        if "rated_power" in own:
            found["thermal_load"] = torques["rms_torque"] / continuous_torque(own)
            found["rated_slip"] = 1 - own["pole_pairs"] * own["rated_speed"] / rated_frequency(own)
        return self.prefixed(found)
