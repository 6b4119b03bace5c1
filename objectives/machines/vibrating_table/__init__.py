"""The vibrating table: a crank that lifts a platform and slides the load along it.

"The paper" is Iskakov, Bissembayev and Jamalov (2018), cited in docs/machines/vibrating-table.md.

This file declares the machine. Conditions are values that only limits use. An omission is a subject that is listed as
not checked, and a caveat is a note for the builder. An output exists only if the inputs in its `needs` are given.
`since` is the release that brought a name. An output means nothing unless one group of inputs in its `rests_on` is
given and not zero. `instead` says what to give, to one who types an output as an input.
"""

from dataclasses import replace
from functools import partial

from objectives.components import bearing, conveying, flywheel
from objectives.components.component import assemble
from objectives.machine import ANY, GRAVITY, Caveat, Dynamics, Machine, Model, Omission, Output, Parameter, Quantity
from objectives.machines.vibrating_table import charts, drawing, limits, steady, transient, verification
from objectives.machines.vibrating_table.parameters import PARAMETERS
from objectives.numerics.integration.time_history import DURATION

_FRICTION = (("sliding_friction",), ("pivot_friction",))
_OUTPUTS = (
    Output(
        "mean_speed",
        "rpm",
        "Mean speed of the crank: one turn over the period",
        main=True,
        instead="stall_torque, torque_slope and gear_ratio: it runs free at stall_torque/(torque_slope × gear_ratio)",
    ),
    Output("min_speed", "rpm", "Least speed of the crank in a turn"),
    Output("max_speed", "rpm", "Largest speed of the crank in a turn"),
    Output("non_uniformity", "", "Range of the crank's speed over its mean"),
    Output("speed_amplitude", "rpm", "Half the range of the crank's speed"),
    Output("excitation_ratio", "", "Condition for rotation by the paper's Eq. 41, which ignores pivot friction"),
    Output("start_ratio", "", "Stall torque over the largest resistance at rest; above 1 it starts from any angle"),
    Output("peak_torque", "N*m", "Largest drive torque at the crank"),
    Output(
        "mean_power",
        "W",
        "Mean shaft power of the motor",
        main=True,
        rests_on=_FRICTION,
        instead="stall_torque, torque_slope and rated_torque",
    ),
    Output(
        "thermal_load",
        "",
        "Rms torque of the motor over rated_torque",
        needs=("rated_torque",),
        rests_on=_FRICTION,
        since=2,
    ),
    Output("peak_pin_force", "N", "Largest load on the crank pin"),
    Output("peak_acceleration", "m/s^2", "Largest acceleration of the load"),
    Output("stroke", "mm", "Stroke: twice the crank's length", main=True, instead="crank_length, which is half of it"),
    Output("lift_pressure_angle", "deg", "Largest angle between the lift rod and its guide"),
    Output("push_pressure_angle", "deg", "Largest angle between the push rod and the platform"),
)

_CONDITIONS = (
    Quantity("lift_rod_assembly", "", "Length of the lift rod over that of the crank"),
    Quantity("push_rod_assembly", "", "Length of the push rod over that of the lift rod"),
    Quantity("steady_rotation", "", "Least over mean speed; in a stall, minus the share of load that is too much"),
    Quantity("convergence", "", "Convergence: positive when the solver met its tolerance"),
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
    Parameter("angle", "deg", "Initial angle of the crank, from the horizontal", ANY, default=0),
    Parameter("speed", "rpm", "Initial speed of the crank", ANY, default=0),
)

_CLAMP = Caveat(
    "clamping",
    "The load is thrown at more than 1 g, so it must be clamped. A loose one would lift off, and these numbers "
    "would not hold.",
    when=lambda values: values.get("peak_acceleration", 0.0) > GRAVITY,
)

_TABLE = Machine(
    "vibrating-table",
    "A crank shakes a load up and down and to and fro, on a motor whose speed swings.",
    PARAMETERS,
    _OUTPUTS,
    _MODELS,
    conditions=_CONDITIONS,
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
        Omission(
            "structure",
            "the strength and buckling of the rods, the pins and the shaft; the other joints; the guides' wear; "
            f"{bearing.UNCHECKED}; {flywheel.UNCHECKED}; the gear; the load's clamps; and the shaking of the floor",
        ),
    ),
    caveats=(_CLAMP,),
    see_also="vibrating-table is driven by a crank. For a table on springs with unbalanced motors, use "
    "twin-vibrator, or circular-screen if it has one motor.",
)

_SHAKING = conveying.shaking(replace(conveying.ACCELERATION, main=False, since=3))

MACHINES = (assemble(_TABLE, _SHAKING, steady.FLYWHEEL, steady.BEARING),)
