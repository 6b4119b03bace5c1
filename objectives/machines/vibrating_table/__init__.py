"""A crank that lifts a platform and slides the load along it (Iskakov, Bissembayev and Jamalov, 2018)."""

from dataclasses import replace
from functools import partial

from objectives.components import bearing, conveying, flywheel
from objectives.machine import (
    ANY,
    GRAVITY,
    NON_NEGATIVE,
    Caveat,
    Dynamics,
    Machine,
    Model,
    Omission,
    Output,
    Parameter,
    Quantity,
    Range,
)
from objectives.machines.vibrating_table import charts, drawing, limits, steady, transient, verification
from objectives.numerics.integration.time_history import DURATION

_PARAMETERS = (
    Parameter("crank_length", "mm", "half the stroke", usual=(5e-4, 1)),
    Parameter("lift_rod_length", "mm", "of the rod that raises the platform", usual=(5e-3, 10)),
    Parameter("push_rod_length", "mm", "of the rod that slides the load", usual=(1e-2, 20)),
    Parameter("load_mass", "kg", "the load at C", usual=(0.2, 5e4)),
    Parameter("crank_mass", "kg", "the crank, as a uniform rod", NON_NEGATIVE, usual=(5e-3, 2e3)),
    Parameter("lift_rod_mass", "kg", "the lift rod, as a uniform rod", NON_NEGATIVE, usual=(5e-3, 2e3)),
    Parameter("push_rod_mass", "kg", "the push rod, as a uniform rod", NON_NEGATIVE, usual=(5e-3, 2e3)),
    Parameter("stall_torque", "N*m", "the motor's torque at standstill", usual=(1e-2, 1e5)),
    Parameter("torque_slope", "N*m*s/rad", "the fall of the motor's torque with its speed", usual=(1e-5, 1e5)),
    Parameter(
        "rated_torque", "N*m", "what the motor can give without overheating", optional=True, usual=(1e-3, 1e5), since=2
    ),
    Parameter("gear_ratio", "", "motor speed over crank speed", default=1, usual=(0.05, 1e3)),
    Parameter("flywheel_inertia", "kg*m^2", "on the crank's shaft", NON_NEGATIVE, default=0, usual=(0, 2e4)),
    *flywheel.parameters(since=2),
    Parameter("motor_inertia", "kg*m^2", "on the motor's shaft", NON_NEGATIVE, default=0, usual=(0, 100)),
    Parameter("sliding_friction", "", "coefficient in both guides", NON_NEGATIVE, default=0, usual=(0, 1)),
    Parameter(
        "pivot_friction", "", "radius of a joint's friction circle over the crank's length", Range(0, 1), default=0
    ),
    *bearing.parameters(since=2),
)

_FRICTION = (("sliding_friction",), ("pivot_friction",))
_OUTPUTS = (
    Output(
        "mean_speed",
        "rpm",
        "of the crank: one turn over the period",
        main=True,
        instead="stall_torque, torque_slope and gear_ratio: it runs free at stall_torque/(torque_slope × gear_ratio)",
    ),
    Output("min_speed", "rpm", "the crank's least speed in a turn"),
    Output("max_speed", "rpm", "the crank's largest speed in a turn"),
    Output("non_uniformity", "", "(largest − least speed) over the mean"),
    Output("speed_amplitude", "rpm", "half of (largest − least speed)"),
    Output("excitation_ratio", "", "the paper's condition for rotation (Eq. 41), which ignores pivot friction"),
    Output("start_ratio", "", "stall torque over the largest resistance at rest: above 1 it starts from any angle"),
    Output("peak_torque", "N*m", "largest drive torque at the crank"),
    Output(
        "mean_power",
        "W",
        "time mean of the motor's output",
        main=True,
        rests_on=_FRICTION,
        instead="stall_torque, torque_slope and rated_torque",
    ),
    Output(
        "thermal_load",
        "",
        "the motor's rms torque over rated_torque",
        needs=("rated_torque",),
        rests_on=_FRICTION,
        since=2,
    ),
    Output("peak_pin_force", "N", "largest load on the crank pin"),
    Output("peak_acceleration", "m/s^2", "largest acceleration of the load"),
    replace(conveying.ACCELERATION, main=False, since=3),
    Output("stroke", "mm", "twice the crank's length", main=True, instead="crank_length, which is half of it"),
    Output("lift_pressure_angle", "deg", "largest angle between the lift rod and its guide"),
    Output("push_pressure_angle", "deg", "largest angle between the push rod and the platform"),
    *flywheel.outputs(since=2),
    *bearing.outputs("the steady load that wears the crank pin's bearing as its varying load does", since=2),
)

_CONDITIONS = (
    Quantity("lift_rod_assembly", "", "lift rod's length over the crank's"),
    Quantity("push_rod_assembly", "", "push rod's length over the lift rod's"),
    Quantity("steady_rotation", "", "least over mean speed; in a stall, minus the share of load that is too much"),
    Quantity("convergence", "", "positive when the solver met its tolerance"),
    flywheel.WIDTH,
)

_MODELS = (
    Model(
        "exact",
        partial(steady.evaluate, published=False),
        "Rigid, uniform links without clearance, on a rigid base. The load is a point mass that stays on the "
        "platform. The motor's torque falls linearly with its speed. Dry friction acts in the guides and "
        "joints, under the joint loads of the frictionless mechanism.",
    ),
    Model(
        "published",
        partial(steady.evaluate, published=True),
        "The paper's Eq. 36, for comparison with it. It assumes a crank much shorter than the lift rod, and "
        "that much shorter than the push rod. Its sliding friction drives the crank for half of each turn, "
        "so don't size a motor from it.",
    ),
)

_SETTINGS = (
    DURATION,
    Parameter("angle", "deg", "the crank's angle at the start, from the horizontal", ANY, default=0),
    Parameter("speed", "rpm", "the crank's speed at the start", ANY, default=0),
)

_CLAMP = Caveat(
    "clamping",
    "The load is thrown at more than 1 g, so it must be clamped. A loose one would lift off, and these numbers "
    "would not hold.",
    when=lambda values: values.get("peak_acceleration", 0.0) > GRAVITY,
)

MACHINES = (
    Machine(
        "vibrating-table",
        "A crank shakes a load up and down and to and fro, on a motor whose speed swings.",
        _PARAMETERS,
        _OUTPUTS,
        _MODELS,
        conditions=_CONDITIONS,
        validate=lambda known, model: flywheel.validation_error(known),
        dynamics=Dynamics(
            _SETTINGS,
            transient.simulate,
            verification.verify,
            agreement=1e-3,
            starts=("start_ratio",),
            kernels=verification.kernels,
        ),
        describe=steady.describe,
        draw=drawing.sketch,
        charts=charts.CHARTS,
        limits=limits.LIMITS,
        omissions=(
            Omission("thermal_load", "the motor's heating", ("rated_torque",)),
            flywheel.OMISSION,
            bearing.OMISSION,
            Omission(
                "structure",
                "the strength and buckling of the rods, the pins and the shaft; the other joints; the guides' wear; "
                f"{bearing.UNCHECKED}; {flywheel.UNCHECKED}; the gear; the load's clamps; and the shaking of the floor",
            ),
        ),
        parts=(flywheel.PART, bearing.part(lambda values: 1, speed="mean_speed", name="crank pin bearing")),
        caveats=(_CLAMP, conveying.HARD_SHAKING, bearing.SKIDDING),
        see_also="vibrating-table is driven by a crank. For a table on springs with unbalanced motors, use "
        "twin-vibrator, or circular-screen if it has one motor.",
    ),
)
