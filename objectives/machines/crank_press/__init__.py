"""A press with an induction motor, a belt, a flywheel and a slider-crank (after Kobzev)."""

from dataclasses import replace
from functools import partial

from objectives.components import flywheel
from objectives.components.motor import CIRCUIT, NAMEPLATE
from objectives.machine import NON_NEGATIVE, Dynamics, Machine, Model, Omission, Output, Parameter, Quantity, Range
from objectives.machines.crank_press import charts, curves, drawing, limits, notes, steady, transient, verification
from objectives.machines.crank_press.mechanism import DAMPINGS, DRIVE, RAM_POSITIONS, STIFFNESSES
from objectives.machines.crank_press.validation import COMPANIONS, validate
from objectives.machines.crank_press.work import SHAPES
from objectives.numerics.integration.time_history import DURATION

_optional = partial(Parameter, optional=True)

_WORK_CURVE = (Quantity("distance", "mm", "from dead centre"), Quantity("force", "kN", "that resists the ram"))

_PARAMETERS = (
    _optional("pole_pairs", "", "of the motor: half its poles", whole=True, usual=(1, 8)),
    _optional("supply_frequency", "Hz", "of the mains or the inverter", usual=(110, 2600)),
    _optional("motor_inertia", "kg*m^2", "of the rotor, with its pulley", usual=(1e-4, 100)),
    _optional("rated_power", "kW", "nameplate: power at the shaft", usual=(100, 2e6)),
    _optional("rated_speed", "rpm", "nameplate: speed at that power", usual=(20, 700)),
    _optional("breakdown_ratio", "", "nameplate: breakdown torque over rated torque", Range(1), usual=(1, 4)),
    _optional("rated_frequency", "Hz", "nameplate: without it, 50 or 60 Hz by rated_speed", usual=(110, 2600), since=3),
    _optional("line_voltage", "V", "circuit: rms, between two lines", usual=(50, 11e3)),
    _optional("stator_resistance", "ohm", "circuit: per phase of the equivalent star", NON_NEGATIVE, usual=(1e-3, 100)),
    _optional("rotor_resistance", "ohm", "circuit: likewise, referred to the stator", usual=(1e-3, 100)),
    _optional("stator_leakage_inductance", "mH", "circuit: likewise", usual=(1e-5, 0.3)),
    _optional(
        "rotor_leakage_inductance", "mH", "circuit: likewise, referred to the stator", NON_NEGATIVE, usual=(1e-5, 0.3)
    ),
    _optional("magnetizing_inductance", "mH", "circuit: likewise", usual=(1e-3, 5)),
    _optional("rated_torque", "N*m", "circuit: what the motor can give without overheating", usual=(0.3, 5e4), since=2),
    _optional("belt_ratio", "", "motor speed over flywheel speed", usual=(0.5, 30)),
    _optional("flywheel_inertia", "kg*m^2", "on its own shaft", NON_NEGATIVE, usual=(0.01, 1e5)),
    *flywheel.parameters(since=2),
    Parameter("gear_ratio", "", "flywheel speed over crank speed", default=1, usual=(0.5, 100)),
    Parameter("crank_inertia", "kg*m^2", "of the crank, with its gear wheel", NON_NEGATIVE, default=0, usual=(0, 1e5)),
    Parameter("crank_length", "mm", "half the stroke", usual=(2e-3, 1)),
    Parameter("rod_length", "mm", "between its pins", usual=(0.03, 6)),
    Parameter("rod_mass", "kg", "half of it counts at each end", NON_NEGATIVE, default=0, usual=(0, 3e4)),
    _optional("ram_mass", "kg", "with its tool; a drive needs it", usual=(0.5, 2e5)),
    Parameter("ram_position", "", "of the ram against the crank", choices=RAM_POSITIONS),
    _optional("work_force", "kN", "the job's largest force", NON_NEGATIVE, usual=(500, 2e8)),
    _optional("work_energy", "J", "in its place: the job's work in a stroke", NON_NEGATIVE, usual=(0.5, 1e8), since=2),
    _optional("work_travel", "mm", "before dead centre, over which it acts", usual=(5e-5, 0.6)),
    Parameter("work_shape", "", "of the force over that travel", choices=SHAPES),
    _optional(
        "work_curve",
        "",
        "in place of all those: a table of force against distance from dead centre",
        curve=_WORK_CURVE,
    ),
    Parameter(
        "friction_arm",
        "mm",
        "friction torque at the crank over the work force",
        NON_NEGATIVE,
        default=0,
        usual=(0, 0.1),
    ),
    Parameter("bearing_drag", "N*m*s/rad", "viscous, at the flywheel", NON_NEGATIVE, default=0),
    Parameter("ram_drag", "N*s/m", "viscous, in the ram's guide", NON_NEGATIVE, default=0),
    _optional("belt_stiffness", "N*m/rad", "torsional, at the flywheel", usual=(50, 1e9)),
    _optional("shaft_stiffness", "N*m/rad", "torsional, at the crank", usual=(1e4, 1e11)),
    _optional("ram_stiffness", "kN/mm", "of rod, ram and frame together", usual=(1e7, 1e12)),
    _optional("belt_damping", "N*m*s/rad", "beside belt_stiffness", NON_NEGATIVE),
    _optional("shaft_damping", "N*m*s/rad", "beside shaft_stiffness", NON_NEGATIVE),
    _optional("ram_damping", "N*s/m", "beside ram_stiffness", NON_NEGATIVE),
)

_RATING = (("rated_torque", "rated_power"),)
_driven = partial(Output, needs=DRIVE[:1])  # with any of the drive, there is all of it

_OUTPUTS = (
    _driven(
        "mean_speed",
        "rpm",
        "the stroke rate",
        main=True,
        instead="belt_ratio and gear_ratio, whose product is about the motor's speed over it",
    ),
    _driven("min_speed", "rpm", "the flywheel's least speed, over gear_ratio"),
    _driven("max_speed", "rpm", "the flywheel's largest speed, over gear_ratio"),
    _driven("non_uniformity", "", "(largest − least speed) over the mean"),
    Output("stroke", "mm", "twice the crank's length", main=True, instead="crank_length, which is half of it"),
    Output("pressure_angle", "deg", "largest angle between the rod and the ram's guide"),
    Output("work_per_stroke", "J", "the job's force over its travel", instead="work_energy"),
    Output("peak_work_force", "kN", "the job's largest force, however the job is given", since=2, instead="work_force"),
    _driven("mean_power", "kW", "time mean of the motor's output", main=True, instead="rated_power"),
    _driven("peak_torque", "N*m", "the motor's largest"),
    _driven("rms_torque", "N*m", "the motor's, over time"),
    _driven(
        "breakdown_torque",
        "N*m",
        "top of the motor's steady curve",
        instead="breakdown_ratio, which is that over the rated torque",
    ),
    _driven("torque_utilisation", "", "peak_torque over breakdown_torque"),
    Output("thermal_load", "", "rms_torque over the torque that the motor bears for good", needs=_RATING),
    Output(
        "rated_slip",
        "",
        "1 − rated_speed over the field's speed at the rated frequency",
        needs=("rated_power",),
        instead="rated_speed",
    ),
    _driven("start_time", "s", "of the idle press, to 95 % of its idle speed; none if it never gets there", since=2),
    *flywheel.outputs(since=2),
    Output("peak_shaft_torque", "N*m", "largest torque that drives the crank; without a drive, by statics"),
    _driven("peak_acceleration", "m/s^2", "the ram's largest"),
    Output("peak_ram_deflection", "mm", "largest, of the ram's spring", models=("elastic",)),
    Output("natural_frequency_1", "Hz", "lowest, undamped, at dead centre with the motor free", needs=STIFFNESSES),
    Output("natural_frequency_2", "Hz", "the second", needs=STIFFNESSES),
    Output("natural_frequency_3", "Hz", "the third; a crank with no inertia has none", needs=STIFFNESSES),
)

_CONDITIONS = (
    Quantity("rod_assembly", "", "rod's length over the crank's"),
    Quantity("travel_share", "", "the work's travel over the stroke"),
    _driven("steady_running", "", "least over mean speed; in a stall, minus the share of load that is too much"),
    _driven("elastic_data", "", "positive when the model has the dampers and the flywheel that it needs"),
    _driven("convergence", "", "positive when the solver found a stable motion that repeats each stroke"),
    flywheel.WIDTH,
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
    replace(DURATION, description="how long to run; by default, until the strokes are done"),
    Parameter("strokes", "", "working strokes after the run-up", Range(1, 300), default=6, whole=True),
)

MACHINES = (
    Machine(
        "crank-press",
        "An induction motor and a flywheel drive a ram through its job, stroke after stroke.",
        _PARAMETERS,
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
            Omission("thermal_load", "the motor's heating", ("rated_torque",), when=CIRCUIT),
            replace(flywheel.OMISSION, when=DRIVE),
            Omission(
                "structure",
                "the strength and stiffness of the frame, the crankshaft, the rod and the gears; the bearings and "
                f"guides; the belt's slip and speed; {flywheel.UNCHECKED}; the clutch, the brake and the guards; "
                "the shock when the tool breaks through; the motor's heating in its start; and its top speed on an "
                "inverter",
            ),
        ),
        parts=(flywheel.PART,),
        caveats=notes.CAVEATS,
    ),
)
