"""A trough on rockers, pushed along a straight line by an eccentric."""

from dataclasses import replace

from objectives.components import bearing, conveying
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
from objectives.machines.crank_conveyor import charts, drawing, limits, steady, transient
from objectives.machines.crank_conveyor.steady import LOSSES
from objectives.numerics.integration.time_history import DURATION

_PARAMETERS = (
    Parameter("mass", "kg", "of all that vibrates, with the share of the goods that does", usual=(1, 1e5)),
    Parameter("crank_length", "mm", "the eccentric's throw, which is half the stroke", usual=(2e-4, 0.15)),
    Parameter("speed", "rpm", "of the eccentric, constant", usual=(5, 320)),
    conveying.THROW_ANGLE,
    Parameter(
        "stiffness",
        "N/mm",
        "of rockers and springs together, along the motion",
        NON_NEGATIVE,
        default=0,
        usual=(0, 1e9),
    ),
    Parameter(
        "max_preload",
        "mm",
        "the furthest that the springs can be wound up, to carry the trough's weight",
        NON_NEGATIVE,
        default=0.1,
        usual=(0, 0.5),
        since=3,
    ),
    Parameter("damping_ratio", "", "of the trough on that stiffness", NON_NEGATIVE, optional=True, usual=(0, 0.4)),
    *conveying.parameters(),
    Parameter(
        "bearing_count", "", "of the eccentrics' bearings, which share the load", Range(1), default=1, whole=True
    ),
    Parameter("bearing_bore", "mm", "of each, for its friction", optional=True, usual=(5e-3, 0.6)),
    bearing.FRICTION,
    *bearing.parameters(),
    Parameter("starting_torque", "N*m", "that the drive gives at the eccentric, from rest", optional=True),
    Parameter("rated_power", "kW", "that the drive can give at the eccentric", optional=True, usual=(20, 5e5)),
)

_TAKES_POWER = (("bearing_bore", "bearing_friction"), ("goods_mass",), ("damping_ratio", "stiffness"))
_OUTPUTS = (
    Output("stroke", "mm", "peak to peak", main=True, instead="crank_length, which is half of it"),
    conveying.THROW_NUMBER,
    conveying.ACCELERATION,
    Output("inertia_force", "N", "amplitude of the force that shakes the ground, whatever the tuning", main=True),
    Output("resonant_stiffness", "N/mm", "the stiffness that unloads the rod", main=True),
    Output("tuning", "", "the stiffness over that", instead="stiffness"),
    Output("natural_frequency", "Hz", "of the trough on its springs, without the rod", instead="stiffness"),
    Output("spring_preload", "N", "the weight's part along the motion, which the springs must carry at mid-stroke"),
    Output("unsupported_weight", "N", "what they can't carry of that, so that the crank lifts it", since=3),
    Output("rod_force", "N", "amplitude, at speed", main=True),
    Output("start_rod_force", "N", "largest, when turned slowly"),
    Output("start_torque", "N*m", "to turn the eccentric slowly against the springs and that weight", main=True),
    Output("peak_torque", "N*m", "largest at the eccentric, at speed, without the unsupported weight"),
    Output("max_torque", "N*m", "the same, with that weight", since=3),
    Output(
        "mean_power",
        "kW",
        "that the damping, the bearings and the goods take",
        needs=(LOSSES,),
        main=True,
        rests_on=_TAKES_POWER,
        instead="rated_power",
    ),
    Output("start_utilisation", "", "the start torque over the drive's", needs=("starting_torque",)),
    Output("power_utilisation", "", "the mean power over the rated one", needs=("rated_power",), rests_on=_TAKES_POWER),
    *conveying.outputs(),
    *bearing.outputs("on each, as the steady load that gives the same life"),
    Output("bearing_start_load", "kN", "on each bearing, when turned slowly"),
    Output("bearing_start_ratio", "", "a bearing's load at the start over its rating", needs=("bearing_load_rating",)),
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
    replace(DURATION, description="how long to run; by default, the run-up and 30 turns"),
    Parameter(
        "run_up", "s", "in which the eccentric reaches its speed; by default, as long as 10 turns", optional=True
    ),
)

_OMISSIONS = (
    conveying.OMISSION,
    Omission("start", "whether the drive can start against the springs and the weight", ("starting_torque",)),
    Omission("power", "whether the drive has the power", ("rated_power", LOSSES)),
    Omission("mean_power", "the share of the damping, the bearings or the goods in the power", LOSSES),
    bearing.OMISSION,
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

_CAVEATS = (
    *conveying.CAVEATS,
    conveying.ROUGH_POWER,
    Caveat(
        "no_springs",
        "The springs can't carry all the trough's weight along the motion, so the crank lifts unsupported_weight. "
        "The start, the bearing, max_torque and the parts list count it. For the rod at speed, add it to rod_force.",
        when=lambda values: values["unsupported_weight"] > 0,
    ),
    conveying.HARD_SHAKING,
    bearing.SKIDDING,
    Caveat(
        "near_resonance",
        "Near resonance the rod's force is a small difference of large ones, and moves with the load of goods. Give "
        "mass and stiffness their tolerances, and size the rod for start_rod_force too.",
        when=lambda values: abs(values["tuning"] - 1) < 0.2,
    ),
)

_PARTS = (
    Part(
        "drive",
        (),
        lambda values: 1,
        ordering={name: name for name in ("crank_length", "speed", "rated_power", "starting_torque")},
        duty={"start_torque": "start_torque", "peak_torque": "max_torque", "mean_power": "mean_power"},
        working={name: name for name in ("start_utilisation", "power_utilisation")},
        hardest=("peak_torque", "max"),
    ),
    bearing.part(lambda values: values["bearing_count"], speed="speed", name="eccentric bearing"),
)


def _validate(given: Batch, model: str) -> ValidationError | None:
    if "rated_power" in given and (missing := lacking((LOSSES,), given)):
        return ValidationError("rated_power", f"nothing takes power yet. Give {missing[0]}, or leave rated_power out.")
    return bearing.idle_friction(given) or conveying.validate(given, slope_is_used=True)


MACHINES = (
    Machine(
        "crank-conveyor",
        "A trough on rockers, pushed along a straight line by an eccentric; springs can unload its rod.",
        _PARAMETERS,
        _OUTPUTS,
        (_MODEL,),
        conditions=conveying.conditions(),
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
        limits=limits.LIMITS,
        layout=drawing.layout,
        omissions=_OMISSIONS,
        parts=_PARTS,
        caveats=_CAVEATS,
    ),
)
