"""The crank conveyor: a trough on rockers, pushed along a straight line by an eccentric.

This file declares the machine. "Goods" are the bulk material on the deck. Conditions are values that only limits use.
An omission is a subject that is listed as not checked, and a caveat is a note for the builder. An output exists only if
the inputs in its `needs` are given. `since` is the release that brought a name. An output means nothing unless one
group of inputs in its `rests_on` is given and not zero. `instead` says what to give, to one who types an output as an
input. A `Part` is a line of the parts list: what to order, its duty, and how hard it works in its hardest scenario.
"""

from dataclasses import replace

from constraints.limit import default
from objectives.components import bearing, conveying
from objectives.components.component import Declarations, assemble, optional, same_names
from objectives.machine import (
    NON_NEGATIVE,
    Batch,
    Caveat,
    Dynamics,
    Machine,
    Model,
    Omission,
    Output,
    Parameter,
    Part,
    Range,
    ValidationError,
    lacking,
)
from objectives.machines.crank_conveyor import charts, drawing, steady, transient
from objectives.machines.crank_conveyor.steady import BEARINGS, CONVEYING, LOSSES
from objectives.numerics.integration.time_history import DURATION

_PARAMETERS = (
    Parameter("mass", "kg", "Vibrating mass, with the share of the bulk material that vibrates", usual=(1, 1e5)),
    Parameter("crank_length", "mm", "Throw of the eccentric, which is half the stroke", usual=(2e-4, 0.15)),
    Parameter("speed", "rpm", "Speed of the eccentric, taken as constant", usual=(5, 320)),
    conveying.THROW_ANGLE,
    Parameter(
        "stiffness",
        "N/mm",
        "Stiffness of the rockers and springs together, along the motion",
        NON_NEGATIVE,
        default=0,
        usual=(0, 1e9),
    ),
    Parameter(
        "max_preload",
        "mm",
        "Furthest that the springs can be wound up, to carry the trough's weight",
        NON_NEGATIVE,
        default=0.1,
        usual=(0, 0.5),
        since=3,
    ),
    optional("damping_ratio", "", "Damping ratio of the trough on its springs", NON_NEGATIVE, usual=(0, 0.4)),
    Parameter("bearing_count", "", "Number of eccentric bearings that share the load", Range(1), default=1, whole=True),
    optional("starting_torque", "N*m", "Torque that the drive gives at the eccentric, from rest"),
    optional("rated_power", "kW", "Power that the drive can give at the eccentric", usual=(20, 5e5)),
)

_TAKES_POWER = (("bearing_bore", "bearing_friction"), ("goods_mass",), ("damping_ratio", "stiffness"))
_OUTPUTS = (
    Output(
        "stroke", "mm", "Stroke of the trough, peak to peak", main=True, instead="crank_length, which is half of it"
    ),
    conveying.THROW_NUMBER,
    Output("inertia_force", "N", "Amplitude of the force that shakes the ground, whatever the tuning", main=True),
    Output("resonant_stiffness", "N/mm", "Stiffness at which the springs unload the rod", main=True),
    Output("tuning", "", "Stiffness over resonant_stiffness", instead="stiffness"),
    Output(
        "natural_frequency",
        "Hz",
        "Natural frequency of the trough on its springs, without the rod",
        instead="stiffness",
    ),
    Output("spring_preload", "N", "Weight along the motion, which the springs must carry at mid-stroke"),
    Output("unsupported_weight", "N", "Weight that the springs can't carry, so that the crank lifts it", since=3),
    Output("rod_force", "N", "Amplitude of the rod's force, at speed", main=True),
    Output("start_rod_force", "N", "Largest force in the rod, when the eccentric is turned slowly"),
    Output("start_torque", "N*m", "Torque to turn the eccentric slowly against the springs and the weight", main=True),
    Output("peak_torque", "N*m", "Largest torque at the eccentric, at speed, without unsupported_weight"),
    Output("max_torque", "N*m", "Largest torque at the eccentric, at speed, with unsupported_weight", since=3),
    Output(
        "mean_power",
        "kW",
        "Mean power that the damping, the bearings and the bulk material take",
        needs=(LOSSES,),
        main=True,
        rests_on=_TAKES_POWER,
        instead="rated_power",
    ),
    Output(
        "start_utilisation", "", "Torque needed to start over the drive's starting_torque", needs=("starting_torque",)
    ),
    Output("power_utilisation", "", "Mean power over the rated power", needs=("rated_power",), rests_on=_TAKES_POWER),
    Output("bearing_start_load", "kN", "Load on each bearing, when the eccentric is turned slowly"),
    Output("bearing_start_ratio", "", "Load on a bearing at the start over its rating", needs=("bearing_load_rating",)),
)

_MODEL = Model(
    "exact",
    steady.evaluate,
    "A rigid trough moves harmonically along a straight line, on linear springs that carry its weight as far as "
    "max_preload allows. The rod is "
    "long and rigid, the speed constant, and the base fixed. The goods load the rod only through the mass and the "
    "damping that you give.",
    noise=conveying.NOISE,
)

_SETTINGS = (
    replace(DURATION, description="Time to simulate; by default, the run-up and 30 turns"),
    optional("run_up", "s", "Time in which the eccentric reaches its speed; by default, that of 10 turns"),
)

_OMISSIONS = (
    Omission("start", "whether the drive can start against the springs and the weight", ("starting_torque",)),
    Omission("power", "whether the drive has the power", ("rated_power", LOSSES)),
    Omission("mean_power", "the share of the damping, the bearings or the goods in the power", LOSSES),
    Omission(
        "empty",
        "the trough without its goods, which is tuned otherwise. Add a scenario with its empty mass and goods_mass = 0",
        when=("goods_mass",),
        unless_zero="goods_mass",
    ),
    Omission(
        "structure",
        "the strength and fatigue of the rod, the shaft, the rockers and the springs; the trough's own bending; "
        f"{bearing.UNCHECKED}; the belt; and the frame and the floor under inertia_force",
    ),
)

_NEAR_RESONANCE = 0.2  # within this of a tuning of 1, the rod's force is under a fifth of the inertia force
_CAVEATS = (
    Caveat(
        "no_springs",
        "The springs can't carry all the trough's weight along the motion, so the crank lifts unsupported_weight. "
        "The start, the bearing, max_torque and the parts list count it. For the rod at speed, add it to rod_force.",
        when=lambda values: values["unsupported_weight"] > 0,
    ),
    Caveat(
        "near_resonance",
        "Near resonance the rod's force is a small difference of large ones, and moves with the load of goods. Give "
        "mass and stiffness their tolerances, and size the rod for start_rod_force too.",
        when=lambda values: abs(values["tuning"] - 1) < _NEAR_RESONANCE,
    ),
)

_DRIVE = Part(
    "drive",
    (),
    lambda values: 1,
    ordering=same_names("crank_length", "speed", "rated_power", "starting_torque"),
    duty={"start_torque": "start_torque", "peak_torque": "max_torque", "mean_power": "mean_power"},
    working=same_names("start_utilisation", "power_utilisation"),
    hardest=("peak_torque", "max"),
)

_LIMITS = (
    default("conveying_speed", "the goods stay where they are, or travel backwards", min=0, strict=True),
    default(
        "start_utilisation", "the drive may stall against the springs or the trough's weight when it starts", max=1
    ),
    default("power_utilisation", "the drive overheats", max=1),
    conveying.STROKE_LIMIT,
)
_START_LOAD_LIMIT = default(
    "bearing_start_ratio", "the springs or the weight overload the bearing at the start", max=bearing.MOST_LOAD_RATIO
)


def _validate(given: Batch, model: str) -> ValidationError | None:
    """Refuse a rated power in a study in which nothing takes power."""
    if "rated_power" in given and (missing := lacking((LOSSES,), given)):
        return ValidationError("rated_power", f"nothing takes power yet. Give {missing[0]}, or leave rated_power out.")
    return None


_CONVEYOR = Machine(
    "crank-conveyor",
    "A trough on rockers, pushed along a straight line by an eccentric; springs can unload its rod.",
    _PARAMETERS,
    _OUTPUTS,
    (_MODEL,),
    validate=_validate,
    dynamics=Dynamics(
        _SETTINGS,
        transient.simulate,
        transient.verify,
        floors={"rod_force": 1, "bearing_load": 1, "peak_torque": 0.01, "mean_power": 1, "conveying_speed": 0.05},
    ),
    describe=steady.describe,
    draw=drawing.sketch,
    charts=charts.CHARTS,
    limits=_LIMITS,
    layout=drawing.layout,
    omissions=_OMISSIONS,
    parts=(_DRIVE,),
    caveats=_CAVEATS,
)

MACHINES = (
    assemble(
        _CONVEYOR,
        CONVEYING,
        conveying.shaking(conveying.ACCELERATION),
        BEARINGS,
        Declarations(limits=(_START_LOAD_LIMIT,)),
    ),
)
