"""The crank press: an induction motor, a belt, a flywheel and a slider-crank (after Kobzev).

This file declares the machine. The job, or work, is the force that resists the ram before dead centre. The drive is the
motor, the belt and the flywheel; a study without it gets only the statics. A model's `finer` is the higher-fidelity
model that confirms its designs, and its `noise` is the relative scatter of its outputs.

Conditions are values that only limits use. An omission is a subject that is listed as not checked, and a caveat is a
note for the builder. An output exists only if the inputs in its `needs` are given. `since` is the release that brought
a name. `instead` says what to give, to one who types an output as an input.
"""

from dataclasses import replace
from functools import partial

from objectives.components import flywheel
from objectives.components.component import assemble
from objectives.components.induction import CIRCUIT, NAMEPLATE
from objectives.machine import Dynamics, Machine, Model, Omission, Output, Parameter, Quantity, Range
from objectives.machines.crank_press import charts, curves, drawing, limits, steady, transient, verification
from objectives.machines.crank_press.mechanism import DAMPINGS, DRIVE, STIFFNESSES
from objectives.machines.crank_press.parameters import PARAMETERS
from objectives.machines.crank_press.validation import COMPANIONS, validate
from objectives.numerics.integration.time_history import DURATION

_driven = partial(Output, needs=DRIVE[:1])  # an output that needs the drive; a study with any of it has all of it

_OUTPUTS = (
    _driven(
        "mean_speed",
        "rpm",
        "Mean stroke rate",
        main=True,
        instead="belt_ratio and gear_ratio, whose product is about the motor's speed over it",
    ),
    _driven("min_speed", "rpm", "Least speed of the flywheel, over gear_ratio"),
    _driven("max_speed", "rpm", "Largest speed of the flywheel, over gear_ratio"),
    _driven("non_uniformity", "", "Range of the flywheel's speed over its mean"),
    Output(
        "stroke",
        "mm",
        "Stroke of the ram: twice the crank's length",
        main=True,
        instead="crank_length, which is half of it",
    ),
    Output("pressure_angle", "deg", "Largest angle between the rod and the ram's guide"),
    Output("work_per_stroke", "J", "Work of the job in one stroke", instead="work_energy"),
    Output("peak_work_force", "kN", "Largest force of the job, however that is given", since=2, instead="work_force"),
    _driven(
        "start_time", "s", "Time of the idle press to 95 % of its idle speed; none if it never gets there", since=2
    ),
    Output("peak_shaft_torque", "N*m", "Largest torque that drives the crank; without a drive, by statics"),
    _driven("peak_acceleration", "m/s^2", "Largest acceleration of the ram"),
    Output("peak_ram_deflection", "mm", "Largest deflection of the ram's spring", models=("elastic",)),
    Output("natural_frequency_1", "Hz", "Lowest undamped natural frequency, at dead centre", needs=STIFFNESSES),
    Output("natural_frequency_2", "Hz", "Second undamped natural frequency, at dead centre", needs=STIFFNESSES),
    Output(
        "natural_frequency_3", "Hz", "Third undamped natural frequency, if the crank has inertia", needs=STIFFNESSES
    ),
)

_CONDITIONS = (
    Quantity("rod_assembly", "", "Length of the rod over that of the crank"),
    Quantity("travel_share", "", "Travel of the job over the stroke"),
    _driven("steady_running", "", "Least over mean speed; in a stall, minus the share of load that is too much"),
    _driven("elastic_data", "", "Completeness of the elastic model: positive with all dampers and a flywheel"),
    _driven("convergence", "", "Convergence: positive when the solver found a stable motion that repeats"),
)

_SHARED = (
    "The press works on every stroke, with no clutch. The belt does not slip, and the joints have no clearance. "
    "The job's force depends on the crank's angle alone, and friction at the crank is in proportion to it."
)

_MODELS = (
    Model(
        "rigid",
        partial(steady.evaluate, with_springs=False),
        f"Nothing deflects, and the motor follows its steady curve, so it misses the ram's ringing. {_SHARED}",
        finer="elastic",
        noise=1e-13,
    ),
    Model(
        "elastic",
        partial(steady.evaluate, with_springs=True),
        "The belt, the shaft and the ram are linear springs with viscous dampers. A motor given by its circuit "
        f"has its flux dynamics, without saturation or skin effect. {_SHARED}",
        noise=1e-7,
        needs=(*STIFFNESSES, *DAMPINGS),
        kernels=steady.elastic_kernels,
    ),
)

_SETTINGS = (
    replace(DURATION, description="Time to simulate; by default, until the strokes are done"),
    Parameter("strokes", "", "Number of working strokes after the run-up", Range(1, 300), default=6, whole=True),
)

_PRESS = Machine(
    "crank-press",
    "An induction motor and a flywheel drive a ram through its job, stroke after stroke.",
    PARAMETERS,
    _OUTPUTS,
    _MODELS,
    conditions=_CONDITIONS,
    validate=validate,
    dynamics=Dynamics(
        _SETTINGS,
        transient.simulate,
        verification.verify,
        needs=DRIVE[:1],
        agreement=5e-3,
        kernels=verification.kernels,
    ),
    describe=curves.describe,
    draw=drawing.sketch,
    charts=charts.CHARTS,
    limits=limits.LIMITS,
    companions=COMPANIONS,
    omissions=(
        Omission(
            "drive",
            "the motor, the flywheel and the ram's inertia: the crank's torque is by statics",
            (*DRIVE, "ram_mass", *NAMEPLATE),
            unless=CIRCUIT,
        ),
        Omission(
            "structure",
            "the strength and stiffness of the frame, the crankshaft, the rod and the gears; the bearings and "
            f"guides; the belt's slip and speed; {flywheel.UNCHECKED}; the clutch, the brake and the guards; "
            "the shock when the tool breaks through; the motor's heating in its start; and its top speed on an "
            "inverter",
        ),
    ),
)

# Without a drive there is no flywheel to check.
_RIM = steady.FLYWHEEL.declarations
_FLYWHEEL = replace(_RIM, omissions=tuple(replace(omission, when=DRIVE) for omission in _RIM.omissions))

_MOTOR = replace(steady.MOTOR.declarations, parts=())  # the press's released parts list has only the flywheel

MACHINES = (assemble(_PRESS, _MOTOR, _FLYWHEEL),)
