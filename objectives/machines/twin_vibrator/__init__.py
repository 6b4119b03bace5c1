"""A body on springs, driven by two unbalanced motors that synchronise themselves (Michalczyk)."""

import math
from dataclasses import replace
from functools import partial

from objectives.components import conveying, vibrator
from objectives.machine import ANY, NON_NEGATIVE, Caveat, Dynamics, Machine, Model, Omission, Output, Parameter, lacking
from objectives.machines.screen import assembly
from objectives.machines.screen.assembly import SPRUNG, STARTS
from objectives.machines.screen.start import MOTOR
from objectives.machines.twin_vibrator import charts, curves, drawing, limits, steady, transient
from objectives.machines.twin_vibrator.body import LAYOUT, SCREEN
from objectives.machines.twin_vibrator.validation import COMPANIONS, validate
from objectives.numerics.integration.time_history import DURATION

_LAYOUT = (
    Parameter("inertia", "kg*m^2", "about the centre of mass, the vibrators always included", usual=(1e-2, 2e6)),
    Parameter(
        "drive_distance", "mm", "from the centre of mass back along the line of force to the pair", ANY, usual=(0, 8)
    ),
    Parameter("drive_half_spacing", "mm", "half the distance between the vibrators' axes", NON_NEGATIVE, usual=(0, 4)),
    Parameter(
        "force_offset",
        "mm",
        "by how much the line of force misses the centre; positive passes below it",
        ANY,
        usual=(0, 1),
    ),
    Parameter("spring_half_span", "mm", "from the centre of mass to the springs, along the deck", usual=(0.05, 10)),
    Parameter("deck_length", "mm", "the feed end is half of it behind the centre", usual=(0.1, 30)),
)

_PARAMETERS = (
    assembly.MASS,
    vibrator.moment("unbalance", "static moment of one vibrator; a working moment is twice this"),
    Parameter("speed", "rpm", "of both vibrators", usual=(20, 1000)),
    Parameter(
        "force_angle", "deg", "of the line of force, from the deck; without it, 90°", ANY, optional=True, usual=(0, 3.2)
    ),
    *(replace(p, description=f"layout: {p.description}", optional=True) for p in _LAYOUT),
    Parameter("stiffness_y", "N/mm", "vertical, of all springs together", optional=True, usual=(300, 1e8)),
    Parameter(
        "stiffness_x", "N/mm", "horizontal; by default, stiffness_y", NON_NEGATIVE, optional=True, usual=(300, 1e8)
    ),
    Parameter("damping_ratio", "", "of each of the three modes", NON_NEGATIVE, default=0, usual=(0, 0.4)),
    Parameter("torque_mismatch", "N*m", "net drive torque of vibrator 1 less that of vibrator 2", ANY, default=0),
    Parameter("point_x", "mm", "a point of the body to follow: along the deck, from the centre", ANY, optional=True),
    Parameter("point_y", "mm", "that point's height above the centre", ANY, default=0),
    Parameter("rotor_inertia", "kg*m^2", "of one vibrator, its unbalance included; for the start", optional=True),
    Parameter(
        "torque_slope", "N*m*s/rad", "a motor's torque over its shortfall from speed; for the start", optional=True
    ),
    vibrator.FRICTION,
    *SCREEN.parameters,
    *conveying.parameters(since=2, goods=assembly.GOODS),
)

_OUTPUTS = (
    Output("phase_shift", "deg", "by which vibrator 1 leads vibrator 2", needs=LAYOUT, main=True),
    Output("rocking_amplitude", "mrad", "of the body's pitching", needs=LAYOUT, main=True),
    Output(
        "cophasal_rocking_amplitude", "mrad", "by the classic formula, which keeps the vibrators in phase", needs=LAYOUT
    ),
    Output(
        "stroke",
        "mm",
        "major axis of the centre's ellipse, peak to peak",
        main=True,
        instead="unbalance, which is about mass × stroke/4",
    ),
    Output("throw_angle", "deg", "of that axis, from the deck", main=True, instead="force_angle"),
    Output(
        "throw_number",
        "",
        "the centre's peak acceleration off the deck over g cos(deck_slope)",
        main=True,
        instead="unbalance and force_angle",
    ),
    Output("feed_end_throw_number", "", "the same at the feed end", needs=LAYOUT),
    Output("discharge_end_throw_number", "", "the same at the discharge end", needs=LAYOUT),
    Output("frequency_ratio", "", "speed over the highest natural frequency", needs=SPRUNG),
    Output(
        "synchronising_torque",
        "N*m",
        "half the range of the torque that the vibration passes between the rotors",
        needs=LAYOUT,
    ),
    Output("base_force", "N", "amplitude of the vertical force on the ground", needs=SPRUNG),
    Output("point_stroke", "mm", "the stroke at the point", needs=("point_x",)),
    Output("point_throw_angle", "deg", "the throw angle at the point", needs=("point_x",)),
    Output("point_throw_number", "", "the throw number at the point", needs=("point_x",)),
    *conveying.outputs(since=2),
    *SCREEN.outputs,
)

_MISMATCH = (("torque_mismatch",),)
_CONDITIONS = (
    Output("synchronisation", "", "share of the synchronising torque that is needed", needs=LAYOUT, rests_on=_MISMATCH),
    Output(
        "pull_in",
        "",
        "torque mismatch over the most that is caught from rest",
        needs=(*LAYOUT, *MOTOR),
        rests_on=_MISMATCH,
        since=2,
    ),
    Output(
        "ripple_coupling",
        "",
        "a scale for the torque that the rotors' uneven turning adds, over the synchronising torque",
        needs=(*LAYOUT, *MOTOR),
        since=3,
    ),
    Output("detuning", "", "the least dynamic stiffness over the mass's", since=2),
    Output(
        "layout_size",
        "",
        "the furthest of the springs and the vibrators from the centre, over deck_length",
        needs=LAYOUT,
        since=3,
    ),
    Output(
        "shaft_clearance",
        "",
        "drive_half_spacing over the least radius of such an unbalance in steel",
        needs=LAYOUT,
        since=3,
    ),
    *conveying.conditions(since=2),
    *SCREEN.conditions,
)


def _on_layout(name: str, subject: str) -> tuple[Omission, ...]:
    """A body on springs needs their place too."""
    placed = (*LAYOUT, "force_angle")
    return (
        Omission(name, subject, placed, unless=("stiffness_y", "spring_wire_diameter")),
        Omission(name, subject, (*placed, "spring_half_span"), when=SPRUNG),
    )


_OMISSIONS = (
    *_on_layout("synchronisation", "whether the vibrators synchronise: they are taken as in phase"),
    *_on_layout("rocking", "the rocking: the force is taken to pass through the centre of mass"),
    *SCREEN.omissions,
    conveying.OMISSION,
    assembly.remainder("motors that sit side by side", "how well the goods are screened"),
)

_BED = ("bulk_density", "deck_width", "bed_depth", "deck_length")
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
        lambda values: bool(lacking(SPRUNG, values)),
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
        lambda values: math.prod(values[name] for name in _BED) > 1.1 * values.get("goods_mass", 0.0),
    ),
    *conveying.CAVEATS,
    conveying.ROUGH_POWER,
    *SCREEN.caveats(partial(steady.evaluate, published=False)),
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
    Parameter(
        "coasting",
        "s",
        "how long to follow it once switched off; by default, until the rotors stop",
        NON_NEGATIVE,
        optional=True,
    ),
    Parameter("phase_shift", "deg", "between the rotors at the start", ANY, default=0),
)

MACHINES = (
    Machine(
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
        limits=limits.LIMITS,
        omissions=_OMISSIONS,
        companions=COMPANIONS,
        parts=SCREEN.parts,
        caveats=_CAVEATS,
        alternatives=SCREEN.alternatives,
    ),
)
