"""The anti-resonance machine: three masses, shaken by loads that jam in a rotor (Yatsun, Filimonikhin et al., 2020).

It is declared twice: in physical values, and in the paper's dimensionless ones.

Platforms 1 and 2 stand on springs on platform 3, which stands on springs on the ground. A rotor on platform 2 drags
loose loads (balls, rollers or pendulums) round a circular track, the race. They jam: they circle at a frequency near a
resonance, more slowly than the rotor. On the anti-resonance mode they jam at the second resonance, where platforms 1
and 2 swing against each other and platform 3 hardly moves.

Conditions are values that only limits use. An omission is a subject that is listed as not checked, and a caveat is a
note for the builder. An output exists only if the inputs in its `needs` are given. `since` is the release that brought
a name.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from objectives.components import conveying
from objectives.components.component import assemble, optional
from objectives.components.conveying import transport
from objectives.machine import (
    ANY,
    NON_NEGATIVE,
    Array,
    Batch,
    Caveat,
    Dynamics,
    Machine,
    Model,
    Omission,
    Output,
    Parameter,
    Quantity,
    Range,
    Textbook,
    ValidationError,
)
from objectives.machines.anti_resonance import charts, drawing, limits, modes, springs, start, transient
from objectives.machines.anti_resonance.scaling import LOAD_KINDS
from objectives.numerics.integration.time_history import DURATION

_PACKING = Range(0, 1, above=True)

_PHYSICAL = (
    Parameter("mass_1", "kg", "Mass of platform 1, the working one", usual=(0.5, 5e4)),
    Parameter("mass_2", "kg", "Mass of platform 2, with the rotor but without its loads", usual=(0.5, 5e4)),
    Parameter("mass_3", "kg", "Mass of platform 3, which carries the others and should stand still", usual=(0.5, 2e5)),
    optional("stiffness_13", "N/mm", "Stiffness between platforms 1 and 3; or give spring_13_…", usual=(1e3, 1e9)),
    optional("stiffness_23", "N/mm", "Stiffness between platforms 2 and 3; or give spring_23_…", usual=(1e3, 1e9)),
    Parameter("stiffness_3", "N/mm", "Stiffness between platform 3 and the ground", usual=(500, 1e9)),
    Parameter("damping_13", "N*s/m", "Viscous damping between platforms 1 and 3", NON_NEGATIVE, usual=(0, 1e6)),
    Parameter("damping_23", "N*s/m", "Viscous damping between platforms 2 and 3", NON_NEGATIVE, usual=(0, 1e6)),
    Parameter("damping_3", "N*s/m", "Viscous damping between platform 3 and the ground", NON_NEGATIVE, usual=(0, 1e6)),
    Parameter("load_kind", "", "Kind of load that runs in the rotor's race", choices=LOAD_KINDS),
    Parameter("load_count", "", "Number of loads in the race", whole=True, usual=(1, 50)),
    Parameter("load_mass", "kg", "Mass of one load in the race", usual=(2e-3, 300)),
    optional("load_radius", "mm", "Radius of one ball or roller; needed for those", usual=(1e-3, 0.3)),
    Parameter("race_radius", "mm", "Radius of the circle on which the loads' centres run", usual=(1e-2, 1.5)),
    Parameter("load_drag", "N*s/m", "Drag force on one load over its speed in the race", usual=(1e-3, 1e4)),
    Parameter("load_inertia", "kg*m^2", "Inertia of one pendulum about its centre", NON_NEGATIVE, default=0),
    optional("packing", "", "Unbalance of the pendulums over that of all in one place", _PACKING),
    Parameter("rotor_speed", "rpm", "Speed of the rotor, which its drive holds constant", usual=(5, 1500)),
    Parameter("guide_angle", "deg", "Angle of the platforms' motion from the vertical", ANY, default=0),
    optional(
        "run_up_time",
        "s",
        "Time in which the rotor gains its speed, evenly; 0 is a direct start. By default, any up to 60 s",
        NON_NEGATIVE,
        usual=(0, 600),
        since=2,
    ),
)

_SCALED = (
    Parameter("n13", "", "Scaled frequency of spring 13: √(stiffness_13/M2) over the reference rate"),
    Parameter("n23", "", "Scaled frequency of spring 23: √(stiffness_23/M2) over the reference rate"),
    Parameter("n3", "", "Scaled frequency of spring 3: √(stiffness_3/mass_3) over the reference rate"),
    Parameter("h13", "", "Scaled damping 13: damping_13/(2 M2) over the reference rate", NON_NEGATIVE),
    Parameter("h23", "", "Scaled damping 23: damping_23/(2 M2) over the reference rate", NON_NEGATIVE),
    Parameter("h3", "", "Scaled damping 3: damping_3/(2 mass_3) over the reference rate", NON_NEGATIVE),
    Parameter("rho1", "", "Mass ratio M2/mass_1, where M2 is platform 2 with its loads"),
    Parameter("rho3", "", "Mass ratio M2/mass_3, where M2 is platform 2 with its loads"),
    Parameter("beta", "", "Scaled drag on the loads"),
    Parameter("n", "", "Speed of the rotor over the reference rate"),
    Parameter("S", "", "Unbalance of the loads over that of all in one place", _PACKING, default=1),
    optional("epsilon", "", "Coupling of the loads to the platform; only a simulation needs it"),
    Parameter("sigma", "", "Scaled gravity, for a simulation", NON_NEGATIVE, default=0),
    Parameter("alpha", "deg", "Angle of the platforms' motion from the vertical", ANY, default=0),
)

_OUTPUTS = (
    Output("resonance_1", "Hz", "Lowest undamped natural frequency"),
    Output("resonance_2", "Hz", "Natural frequency at which platforms 1 and 2 swing against each other"),
    Output("resonance_3", "Hz", "Highest undamped natural frequency"),
    Output("jam_frequency", "Hz", "Frequency of the loads and the platforms on the anti-resonance mode", main=True),
    Output("min_rotor_speed", "rpm", "Rotor speed at which the anti-resonance mode begins"),
    Output("max_rotor_speed", "rpm", "Rotor speed at which the anti-resonance mode ends"),
    Output("speed_utilisation", "", "Rotor speed over max_rotor_speed"),
    Output("overspeed_ratio", "", "Rotor speed over resonance_2"),
    Output("amplitude_1", "mm", "Amplitude of platform 1", main=True),
    Output("amplitude_2", "mm", "Amplitude of platform 2"),
    Output("amplitude_3", "mm", "Amplitude of platform 3"),
    Output("amplitude_ratio", "", "Physical amplitude of platform 3 over that of platform 1"),
    Output("tuning_ratio", "", "Tuning n23/(n13 √ρ1), which is 1 on the textbook rule"),
)

_PHYSICAL_OUTPUTS = (
    Output("base_force", "N", "Amplitude of the force on the ground"),
    Output("drive_power", "W", "Power that the rotor spends on dragging the loads", main=True),
    Output(
        "shortest_run_up", "s", "Shortest run-up that catches the mode; 0 if a direct start does", main=True, since=2
    ),
    Output("static_sag", "mm", "Static deflection of platform 3, along the guides", since=3, instead="stiffness_3"),
    replace(conveying.THROW_NUMBER, needs=transport.FRICTION, since=2),
)

_CONDITIONS = (
    Quantity("jam_mode", "", "Existence of the anti-resonance mode: positive when there is one"),
    Quantity("mode_entry", "", "Share by which min_rotor_speed is below the rotor speed"),
    Quantity("convergence", "", "Convergence: positive when the solver resolved every resonance peak"),
)

_PHYSICAL_CONDITIONS = (
    Quantity("mode_damping", "", "Stability of the mode: positive when a swing of the loads' speed dies away", since=2),
    Quantity("start_lift", "", "Drag over the least that lifts the loads, less 1", since=2),
    Quantity("start_capture", "", "Capture of the mode: positive when the start ends on it", since=2),
    Quantity("drive_efficiency", "", "Share of the drive's power that reaches the loads", since=3),
    Quantity(
        "load_density",
        "kg/m^3",
        "Mass of a load over the volume of a ball of load_radius; a pendulum counts as steel",
        since=3,
    ),
)

_MODELS = (
    Model(
        "averaged",
        modes.evaluate,
        "Three rigid platforms move along one line, on linear springs and viscous dampers. The loads move as one "
        "pack, under viscous drag, and their speed is averaged over a turn. The rotor's speed is constant. The "
        "physical machine starts from rest, with its loads hanging and the rotor's speed rising evenly. That start is "
        "judged by the envelopes of the platforms' swings, with a small reserve. The scaled machine's is not judged.",
        noise=1e-13,
    ),
)


def _settings(position: str, rate: str, units: tuple[str, str, str, str], run_up: str) -> tuple[Parameter, ...]:
    """Return a simulation's settings, with these patterns for the names of the initial state, and these units."""
    time, length, velocity, speed = units
    return (
        replace(DURATION, unit=time),
        optional("run_up", time, f"Time in which the rotor gains its speed, evenly; by default {run_up}", NON_NEGATIVE),
        Parameter("state", "", "Initial state: at rest, or on the anti-resonance mode", choices=transient.STATES),
        *(optional(position.format(k), length, f"Initial position of platform {k}", ANY) for k in "123"),
        *(optional(rate.format(k), velocity, f"Initial velocity of platform {k}", ANY) for k in "123"),
        optional("load_angle", "deg", "Initial angle of the loads; by default they hang", ANY),
        optional("load_speed", speed, "Initial speed of the loads", ANY),
    )


def _validate(known: Batch, model: str) -> ValidationError | None:
    """Refuse inputs that don't suit the kind of load, and stiffnesses that are given twice or not at all."""
    swings = known["load_kind"] == LOAD_KINDS.index("pendulum")
    if swings.any() and "packing" not in known:
        return ValidationError("load_kind", "pendulums need packing. Give it: it is 1 for a single pendulum.")
    if not swings.all() and "load_radius" not in known:
        return ValidationError("load_mass", 'balls and rollers need load_radius. Give it, like load_radius = "40 mm".')
    if len(swings) and not swings.any() and "packing" in known:
        return ValidationError("packing", 'only pendulums take packing. Remove it, or set load_kind = "pendulum".')
    return springs.validate(known)


def _physical_rule(batch: Batch, _: Mapping[str, float]) -> dict[str, Array]:
    """Return the textbook's stiffness_23, which gives platforms 1 and 2 one natural frequency."""
    rho1 = (batch["mass_2"] + batch["load_count"] * batch["load_mass"]) / batch["mass_1"]
    return {"stiffness_23": springs.stiffness(batch, 1) * rho1}


def _scaled_rule(batch: Batch, _: Mapping[str, float]) -> dict[str, Array]:
    """Return the textbook's n23, which gives platforms 1 and 2 one natural frequency."""
    return {"n23": batch["n13"] * np.sqrt(batch["rho1"])}


_WELL_TUNED = 0.2  # the largest amplitude_ratio that passes without the note below
_DETUNED = Caveat(
    "detuned",
    "Platform 3 moves more than a fifth as far as platform 1, so the floor is hardly spared. synth tune finds the "
    "spring that stills it.",
    when=lambda values: values.get("amplitude_ratio", 0.0) > _WELL_TUNED,
)
_NEVER_CHECKED = Omission(
    "structure",
    "the springs under platform 3; the other springs in the start and the stop; the race's wear, and the drag's change "
    "as it heats; the rotor's motor and bearings; the guides; and the platforms' strength, flexing and pitching",
)
_RULE = "the rule n23 = n13 √ρ1, which ignores damping"

_MACHINE = Machine(
    "anti-resonance",
    "A three-mass screen whose middle platform, and so the floor, stands almost still.",
    _PHYSICAL,
    _OUTPUTS + _PHYSICAL_OUTPUTS,
    _MODELS,
    conditions=(
        Quantity("race_fill", "", "Share of the race that the loads take up"),
        *_CONDITIONS,
        *_PHYSICAL_CONDITIONS,
    ),
    validate=_validate,
    textbook=Textbook(_RULE, ("stiffness_23",), _physical_rule, "amplitude_ratio", (0.5, 2.0), springs.STAND_IN),
    dynamics=Dynamics(
        _settings("position_{}", "velocity_{}", ("s", "mm", "m/s", "rpm"), "run_up_time, or else 0"),
        transient.simulate,
        transient.verify_from_rest,
        agreement=0.03,
        starts=start.CONDITIONS,
    ),
    describe=modes.describe,
    draw=drawing.sketch,
    charts=charts.CHARTS,
    limits=limits.PHYSICAL,
    layout=drawing.layout,
    omissions=(_NEVER_CHECKED,),
    caveats=(springs.START_CAVEAT, _DETUNED),
)
_SCALED_MACHINE = Machine(
    "anti-resonance-scaled",
    "The same three-mass machine, in its paper's dimensionless values.",
    _SCALED,
    tuple(replace(output, unit="") for output in _OUTPUTS),
    _MODELS,
    conditions=_CONDITIONS,
    textbook=Textbook(_RULE, ("n23",), _scaled_rule, "amplitude_ratio", (0.7, 1.4)),
    dynamics=Dynamics(
        _settings("v{}", "v{}_rate", ("", "", "", ""), "0"),
        transient.simulate,
        transient.verify_on_mode,
        needs=("epsilon",),
        agreement=0.03,
    ),
    describe=modes.describe,
    draw=drawing.sketch,
    charts=charts.CHARTS,
    limits=limits.OF_THE_MODE,
    layout=drawing.layout,
    omissions=(
        Omission(
            "start",
            "whether a start from rest lifts the loads and catches the mode, and all the parts: "
            "anti-resonance checks those in physical values",
        ),
    ),
)

_ACCELERATION = Output("acceleration_ratio", "", "Larger peak acceleration of platforms 1 and 2, over g", since=3)
# The material's mass and the power that it takes belong in mass_1 and damping_13, as they change the mode.
_CONVEYING = conveying.Conveying("", "conveying", without=("goods_mass", "goods_power"), since=2)

MACHINES = (assemble(_MACHINE, *springs.SETS.values(), _CONVEYING, conveying.shaking(_ACCELERATION)), _SCALED_MACHINE)
