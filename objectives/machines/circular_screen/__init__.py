"""A body on springs, with one unbalanced shaft through its centre of mass."""

from dataclasses import replace

from objectives.components import conveying, vibrator
from objectives.machine import NON_NEGATIVE, Dynamics, Machine, Model, Output, Parameter
from objectives.machines.circular_screen import charts, drawing, limits, steady, transient
from objectives.machines.circular_screen.steady import SCREEN
from objectives.machines.screen import assembly
from objectives.machines.screen.assembly import SPRUNG, STARTS
from objectives.machines.screen.start import MOTOR
from objectives.numerics.integration.time_history import DURATION

_PARAMETERS = (
    assembly.MASS,
    vibrator.moment("unbalance", "static moment of the whole shaft; a working moment is twice this"),
    Parameter("speed", "rpm", "of the shaft", usual=(20, 1000)),
    Parameter("stiffness_y", "N/mm", "vertical, of all springs together", optional=True, usual=(300, 1e8)),
    Parameter(
        "stiffness_x", "N/mm", "horizontal; by default, stiffness_y", NON_NEGATIVE, optional=True, usual=(300, 1e8)
    ),
    Parameter("damping_ratio", "", "of each of the two modes", NON_NEGATIVE, default=0, usual=(0, 0.4)),
    conveying.load(assembly.GOODS),
    replace(conveying.SLOPE, description="for the throw number; positive is downhill", since=3),
    Parameter("rotor_inertia", "kg*m^2", "of all that turns, the unbalance included, at the shaft", optional=True),
    Parameter("torque_slope", "N*m*s/rad", "the motor's torque over its shortfall from speed", optional=True),
    vibrator.FRICTION,
    *SCREEN.parameters,
)

_FOR_STROKE = "unbalance, which is about mass × stroke/2"
_OUTPUTS = (
    Output("stroke", "mm", "major axis of the path, peak to peak", main=True, instead=_FOR_STROKE),
    Output("throw_number", "", "peak vertical acceleration over g cos(deck_slope)", main=True, instead="unbalance"),
    Output("amplitude_x", "mm", "horizontal, from the middle of the path", instead=_FOR_STROKE),
    Output("amplitude_y", "mm", "vertical, from the middle of the path", instead=_FOR_STROKE),
    Output("frequency_ratio", "", "speed over the higher natural frequency", needs=SPRUNG),
    Output("base_force", "N", "amplitude of the vertical force on the ground", needs=SPRUNG),
    conveying.load_power(),
    *SCREEN.outputs,
)

_MODEL = Model(
    "exact",
    steady.evaluate,
    "A rigid body moves a little in one plane without pitching, on linear springs. The shaft passes through its "
    "centre of mass, and turns at a constant speed. The goods count through their weight, the share of their mass "
    "that vibrates, the damping that you give, and in the power.",
)

_COASTING = Parameter(
    "coasting", "s", "how long to follow it once switched off; by default, until it stops", NON_NEGATIVE, optional=True
)

MACHINES = (
    Machine(
        "circular-screen",
        "A screen on springs, thrown in a circle by one unbalanced shaft.",
        _PARAMETERS,
        _OUTPUTS,
        (_MODEL,),
        conditions=(Output("detuning", "", "the least dynamic stiffness over the mass's"), *SCREEN.conditions),
        validate=lambda known, model: SCREEN.validation_error(known),
        dynamics=Dynamics(
            (DURATION, _COASTING), transient.simulate, transient.verify, needs=MOTOR, agreement=0.02, starts=STARTS
        ),
        describe=steady.describe,
        draw=drawing.sketch,
        charts=charts.CHARTS,
        limits=limits.LIMITS,
        omissions=(
            *SCREEN.omissions,
            assembly.remainder("how fast the goods travel, and how well they are screened"),
        ),
        companions=SCREEN.companions,
        parts=SCREEN.parts,
        caveats=(*SCREEN.caveats(steady.evaluate), conveying.ROUGH_POWER),
        alternatives=SCREEN.alternatives,
    ),
)
