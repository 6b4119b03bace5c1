"""The circular screen: a body on springs, with one unbalanced shaft through its centre of mass.

This file declares the machine. Conditions are values that only limits use. An omission is a subject that is listed as
not checked, and a caveat is a note for the builder. An output exists only if the inputs in its `needs` are given.
`since` is the release that brought a name. `instead` says what to give, to one who types an output as an input. "Goods"
are the bulk material on the deck.
"""

from dataclasses import replace

from objectives.components import conveying
from objectives.components.component import assemble
from objectives.components.shaker.history import COASTING
from objectives.machine import Dynamics, Machine, Model, Output
from objectives.machines.circular_screen import charts, drawing, steady, transient
from objectives.machines.screen.declarations import PARAMETERS, STARTS, never_checked
from objectives.machines.screen.start import MOTOR
from objectives.numerics.integration.time_history import DURATION

_FOR_STROKE = "unbalance, which is about mass × stroke/2"
_OUTPUTS = (
    Output("stroke", "mm", "Stroke: the major axis of the path, peak to peak", main=True, instead=_FOR_STROKE),
    Output("throw_number", "", "Peak vertical acceleration over g cos(deck_slope)", main=True, instead="unbalance"),
    Output("amplitude_x", "mm", "Horizontal amplitude, from the middle of the path", instead=_FOR_STROKE),
    Output("amplitude_y", "mm", "Vertical amplitude, from the middle of the path", instead=_FOR_STROKE),
    conveying.POWER,
)

_MODEL = Model(
    "exact",
    steady.evaluate,
    "A rigid body moves a little in one plane without pitching, on linear springs. The shaft passes through its "
    "centre of mass, and turns at a constant speed. The goods count through their weight, the share of their mass "
    "that vibrates, the damping that you give, and in the power.",
)

_SCREEN = Machine(
    "circular-screen",
    "A screen on springs, thrown in a circle by one unbalanced shaft.",
    (*PARAMETERS, conveying.MASS, replace(conveying.SLOPE, since=3)),
    _OUTPUTS,
    (_MODEL,),
    dynamics=Dynamics(
        (DURATION, COASTING), transient.simulate, transient.verify, needs=MOTOR, agreement=0.02, starts=STARTS
    ),
    describe=steady.describe,
    draw=drawing.sketch,
    charts=charts.CHARTS,
    omissions=(never_checked("how fast the goods travel, and how well they are screened"),),
    caveats=(conveying.ROUGH_POWER,),
)

MACHINES = (assemble(_SCREEN, *steady.SCREEN.components(steady.evaluate)),)
