"""The twin vibrator: a body on springs, driven by two unbalanced motors that synchronise themselves (Michalczyk).

This file declares the machine. Its layout is the optional inputs that place the vibrators on the body; without them the
vibrators are taken as in phase. "Goods" are the bulk material on the deck. "The paper" is Michalczyk's, cited in
docs/machines/twin-vibrator.md.

Conditions are values that only limits use. An omission is a subject that is listed as not checked, and a caveat is a
note for the builder. An output exists only if the inputs in its `needs` are given. `since` is the release that brought
a name. `usual` is the range, in SI, outside which a unit was probably mistyped. `instead` says what to give, to one who
types an output as an input.
"""

import math
from dataclasses import replace
from functools import partial

from objectives.components.component import Declarations, assemble, optional
from objectives.components.shaker.declarations import SYNCHRONISATION
from objectives.components.shaker.history import COASTING
from objectives.machine import ANY, NON_NEGATIVE, Caveat, Dynamics, Machine, Model, Omission, Output, Parameter
from objectives.machines.screen.declarations import PARAMETERS, SPRUNG, STARTS, is_sprung, never_checked
from objectives.machines.screen.start import MOTOR
from objectives.machines.twin_vibrator import charts, curves, drawing, limits, steady, transient
from objectives.machines.twin_vibrator.body import CONVEYING, LAYOUT, SCREEN
from objectives.machines.twin_vibrator.validation import COMPANIONS, validate
from objectives.numerics.integration.time_history import DURATION

_LAYOUT = (
    Parameter(
        "inertia", "kg*m^2", "Body's moment of inertia about its centre of mass, with the vibrators", usual=(1e-2, 2e6)
    ),
    Parameter(
        "drive_distance",
        "mm",
        "Distance from the centre of mass back along the line of force to the vibrators",
        ANY,
        usual=(0, 8),
    ),
    Parameter("drive_half_spacing", "mm", "Half the distance between the vibrators' axes", NON_NEGATIVE, usual=(0, 4)),
    Parameter(
        "force_offset", "mm", "Distance by which the line of force passes below the centre of mass", ANY, usual=(0, 1)
    ),
    Parameter(
        "spring_half_span", "mm", "Distance along the deck from the centre of mass to the springs", usual=(0.05, 10)
    ),
    Parameter("deck_length", "mm", "Length of the deck, whose middle is at the centre of mass", usual=(0.1, 30)),
)

_PARAMETERS = (
    *PARAMETERS,
    optional("force_angle", "deg", "Angle of the line of force from the deck; by default 90°", ANY, usual=(0, 3.2)),
    *(replace(parameter, optional=True) for parameter in _LAYOUT),
    Parameter("torque_mismatch", "N*m", "Net drive torque of vibrator 1 less that of vibrator 2", ANY, default=0),
    optional("point_x", "mm", "Distance along the deck from the centre to a point to follow", ANY),
    Parameter("point_y", "mm", "Height above the centre of mass of the point to follow", ANY, default=0),
)

_OUTPUTS = (
    Output("phase_shift", "deg", "Phase by which vibrator 1 leads vibrator 2", needs=LAYOUT, main=True),
    Output("rocking_amplitude", "mrad", "Amplitude of the body's pitching", needs=LAYOUT, main=True),
    Output("cophasal_rocking_amplitude", "mrad", "Pitching amplitude if the vibrators kept in phase", needs=LAYOUT),
    Output(
        "stroke",
        "mm",
        "Stroke: the major axis of the centre's path, peak to peak",
        main=True,
        instead="unbalance, which is about mass × stroke/4",
    ),
    Output("throw_angle", "deg", "Angle of the stroke from the deck", main=True, instead="force_angle"),
    Output(
        "throw_number",
        "",
        "Peak acceleration of the centre off the deck, over g cos(deck_slope)",
        main=True,
        instead="unbalance and force_angle",
    ),
    Output("feed_end_throw_number", "", "Throw number at the feed end", needs=LAYOUT),
    Output("discharge_end_throw_number", "", "Throw number at the discharge end", needs=LAYOUT),
    Output("synchronising_torque", "N*m", "Amplitude of the torque that couples the rotors", needs=LAYOUT),
    Output("point_stroke", "mm", "Stroke at the point (point_x, point_y)", needs=("point_x",)),
    Output("point_throw_angle", "deg", "Throw angle at the point (point_x, point_y)", needs=("point_x",)),
    Output("point_throw_number", "", "Throw number at the point (point_x, point_y)", needs=("point_x",)),
)

_MISMATCH = (("torque_mismatch",),)
_CONDITIONS = (
    Output("synchronisation", "", "Share of the synchronising torque that is needed", needs=LAYOUT, rests_on=_MISMATCH),
    Output(
        "pull_in",
        "",
        "Torque mismatch over the most that synchronises from rest",
        needs=(*LAYOUT, *MOTOR),
        rests_on=_MISMATCH,
        since=2,
    ),
    Output(
        "ripple_coupling",
        "",
        "Scale of the torque from the rotors' speed ripple, over the synchronising torque",
        needs=(*LAYOUT, *MOTOR),
        since=3,
    ),
    Output(
        "layout_size",
        "",
        "Distance of the furthest spring or vibrator from the centre, over deck_length",
        needs=LAYOUT,
        since=3,
    ),
    Output(
        "shaft_clearance",
        "",
        "Half spacing of the shafts over the least radius of such an unbalance in steel",
        needs=LAYOUT,
        since=3,
    ),
)


def _on_layout(name: str, subject: str) -> tuple[Omission, ...]:
    """Return a subject that is unchecked without the layout, which for a body on springs includes their place."""
    placed = (*LAYOUT, "force_angle")
    return (
        Omission(name, subject, placed, unless=("stiffness_y", "spring_wire_diameter")),
        Omission(name, subject, (*placed, "spring_half_span"), when=SPRUNG),
    )


_OMISSIONS = (
    *_on_layout("synchronisation", "whether the vibrators synchronise: they are taken as in phase"),
    *_on_layout("rocking", "the rocking: the force is taken to pass through the centre of mass"),
    never_checked("motors that sit side by side", "how well the goods are screened"),
)

_BED = ("bulk_density", "deck_width", "bed_depth", "deck_length")
_BED_ALLOWANCE = 1.1  # the factor by which the bed may outweigh goods_mass, which may have been rounded
_CAVEATS = (
    Caveat(
        "force_angle",
        "No force_angle is given, so the throw is taken as vertical. An inclined one has a lower throw number.",
        when=lambda values: "force_angle" not in values,
    ),
    Caveat(
        "spring_half_span",
        "No springs are given, so the body is free and spring_half_span has no effect.",
        ("spring_half_span",),
        lambda values: not is_sprung(values),
    ),
    Caveat(
        "shafts",
        "The model is for two shafts that lie across the deck. Seen with the discharge end on the right, vibrator 1, "
        "which is above or behind the line of force, turns anticlockwise, and vibrator 2 clockwise. With the motors "
        "side by side instead, the body may pitch more than twice as much.",
    ),
    Caveat(
        "concentric",
        "drive_half_spacing is zero, so the two shafts must be concentric.",
        LAYOUT,
        lambda values: values["drive_half_spacing"] == 0,
    ),
    Caveat(
        "vibrator_mass",
        "Twice vibrator_mass is added to mass, so mass must leave the vibrators out.",
        ("vibrator_mass",),
    ),
    Caveat(
        "bed",
        "A bed of this depth over the whole deck weighs more than goods_mass, for which the springs and the stroke "
        'are worked out. Write goods_mass = "bulk_density * deck_width * bed_depth * deck_length" under [formulas].',
        _BED,
        lambda values: math.prod(values[name] for name in _BED) > _BED_ALLOWANCE * values.get("goods_mass", 0.0),
    ),
)

_MODELS = (
    Model(
        "averaged",
        partial(steady.evaluate, published=False),
        "A rigid body moves a little in one plane, on linear springs that act at the height of its centre of "
        "mass. Both shafts lie across the deck. They turn opposite ways at one constant speed, and the torques on "
        "them are averaged over a turn. The goods act on the body only through their weight, the share of their mass "
        "that vibrates, and the damping that you give.",
    ),
    Model(
        "published",
        partial(steady.evaluate, published=True),
        "The paper's Eqs. 13 and 5c for the phase shift and the rocking, for comparison with it. They leave out "
        "damping, the torque mismatch, and the coupling through unequal springs. Where Eq. 13's denominator "
        "is negative it gives the unstable phase, so check a design on the model averaged.",
    ),
)

_SETTINGS = (
    DURATION,
    COASTING,
    Parameter("phase_shift", "deg", "Initial angle of rotor 1 from its position of rest", ANY, default=0),
)

_TWIN_VIBRATOR = Machine(
    "twin-vibrator",
    "A screen or conveyor on springs, thrown by two unbalanced motors that synchronise themselves.",
    _PARAMETERS,
    _OUTPUTS,
    _MODELS,
    conditions=_CONDITIONS,
    validate=validate,
    dynamics=Dynamics(
        _SETTINGS,
        transient.simulate,
        transient.verify,
        needs=MOTOR,
        agreement=0.02,
        floors={"phase_shift": 0.02, "rocking_amplitude": 1e-5},
        starts=(*STARTS, "pull_in"),
    ),
    describe=curves.describe,
    draw=drawing.sketch,
    charts=charts.CHARTS,
    limits=(SYNCHRONISATION,),
    omissions=_OMISSIONS,
    companions=COMPANIONS,
    caveats=_CAVEATS,
)

MACHINES = (
    assemble(_TWIN_VIBRATOR, *SCREEN.components(_MODELS[0].evaluate), Declarations(limits=limits.LIMITS), CONVEYING),
)
