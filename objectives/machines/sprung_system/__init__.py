"""The sprung system: any rigid bodies on springs in three dimensions, with any unbalanced rotors and harmonic forces.

This file declares the machine for a study's structure. Its components declare the bodies, points, mounts and exciters.
Conditions are values that only limits use, an omission is a subject that is listed as not checked, and a caveat is a
note for the builder. See docs/machines/sprung-system.md.
"""

from functools import partial

from constraints.limit import default, hard
from objectives.components import bearing
from objectives.components.component import Declarations, assemble, first_released_in, optional
from objectives.components.shaker.declarations import DETUNING, DETUNING_LIMIT, SYNCHRONISATION
from objectives.machine import (
    ANY,
    NON_NEGATIVE,
    Batch,
    Branches,
    Caveat,
    Machine,
    Model,
    Omission,
    Output,
    Parameter,
    Range,
    ValidationError,
    may_differ,
)
from objectives.machines.sprung_system import charts, curves, drawing, goods, start, steady, tables, transient
from objectives.machines.sprung_system.statics import MOST_IMBALANCE
from objectives.machines.sprung_system.structure import System, system_of
from objectives.structure import MachineType, Structure

_MOST_SETS = 4  # the stable sets of phases that are judged; 5,000 random layouts of four rotors had at most three
_NOISE = 1e-12  # the outputs' relative scatter, which comes from the iterations for the modes and the sag
_MOST_TOPPLING = 0.5  # the true frequency of tilting is then 30 % below the model's
_CANCELLED = 0.5  # the `force_share` below which free rotors are said to cancel each other
_LEAST_CLEARANCE = 0.05  # between the speed and a natural frequency: about the error of a computed one

_PARAMETERS = (
    Parameter("speed", "rpm", "Speed of the rotors, and frequency of the forces", usual=(20, 1000)),
    Parameter(
        "damping_ratio", "", "Damping ratio given to every undamped mode", NON_NEGATIVE, default=0, usual=(0, 0.4)
    ),
    Parameter("torque_mismatch", "N*m", "Excess of the first free rotor's net drive torque", ANY, default=0),
    optional(
        "phase_set",
        "",
        "Which of several stable sets of phases to take; by default each",
        Range(1, _MOST_SETS),
        whole=True,
    ),
)
_CONDITIONS = (
    DETUNING,
    Output("unheld_weight", "", "Share of the weight that the mounts can't hold"),
    Output("toppling", "", "Share of the mounts' stiffness against tilting that the weight above them takes"),
    Output("force_share", "", "Size of the resultant of the rotors' forces, over the sum of their sizes"),
    Output("phase_sets", "", "Number of stable sets of the rotors' phases"),
)
_TIPS = "the mounts leave a body free to tip or slide under its weight. Add a mount, or a spacing"
_TOPPLES = "it stands too high on too narrow or too soft mounts, and at 1 it topples. Check each spacing and each x"
_LIMITS = (
    hard("unheld_weight", _TIPS, max=MOST_IMBALANCE, quiet=True),
    DETUNING_LIMIT,
    default("toppling", _TOPPLES, max=_MOST_TOPPLING, quiet=True),
    default("frequency_clearance", "it runs so near a resonance that its motion is uncertain", min=_LEAST_CLEARANCE),
    default("phase_sets", "the rotors have more stable sets of phases than are judged", max=_MOST_SETS, quiet=True),
)
_CAVEATS = (
    Caveat(
        "phase_sets",
        "The rotors have several stable sets of phases, and which one they find in a start is chance. Unless "
        "phase_set picks one, each limit is judged in its worst set, and the values shown are those of set 1, which "
        "a fit takes too. A phase_set above their number gives the last.",
        when=lambda values: values["phase_sets"] > 1,
    ),
)
_NEVER_CHECKED = Omission(
    "structure",
    "gyroscopic moments, the bodies' flexure and the change of lever arms under gravity, which the model leaves out; "
    f"the springs' corrosion and ageing; {bearing.UNCHECKED}; the strength of the shafts, the bodies and the floor; "
    "motor heating in frequent starts",
)
_ASSUMPTIONS = (
    "Each rigid body moves a little in six coordinates, on linear springs that each act at one point. All exciters run "
    "at one constant speed, and the torques on free rotors are averaged over a turn. The bulk material is a point "
    "mass. Gyroscopic moments, the bodies' flexure, and the change of lever arms under gravity are left out."
)


def _outputs(system: System) -> tuple[Output, ...]:
    """Return the outputs of the machine as a whole."""
    losses = ("damping_ratio", *(mount.name("damping") for mount in system.mounts), "goods_mass")
    bearings = (rotor.names(("bearing_bore", "bearing_friction")) for rotor in system.rotors)
    power = "Mean power of all drives, which the dampers, the bearings and the bulk material take"
    modes = range(1, 6 * len(system.bodies) + 1)
    return (
        *(Output(f"natural_frequency_{k}", "Hz", f"Undamped natural frequency {k}, from the lowest") for k in modes),
        Output("frequency_clearance", "%", "Least relative distance of a natural frequency from the speed"),
        Output("mean_power", "kW", power, rests_on=(*((name,) for name in losses), *bearings)),
        Output("base_force", "N", "Amplitude of the vertical force on the ground", main=bool(system.held)),
        Output("base_force_x", "N", "Amplitude of the force on the ground along x"),
        Output("base_force_y", "N", "Amplitude of the force on the ground along y"),
        Output("synchronisation", "", "Share of the synchronising torque that free rotors need; 0 with one shaft"),
    )


def _validate(system: System, known: Batch, model: str) -> ValidationError | None:
    """Refuse exciters that nothing could keep in step, and inputs that would be ignored."""
    free = [rotor for rotor in system.rotors if not rotor.is_geared(known)]
    if free and system.forces:
        cause = f"nothing keeps the rotor {free[0].label} in step with the force {system.forces[0].label}"
        return ValidationError(free[0].name("unbalance"), f"{cause}. Give {free[0].name('phase')}, which gears them.")
    if len(system.shafts(known)) < 2 and may_differ(known, "torque_mismatch", 0):
        cause = "torque_mismatch is between rotors that have their own motors, and this machine has no two"
        return ValidationError("torque_mismatch", f"{cause}. Leave it out.")
    if not system.mounts and may_differ(known, "damping_ratio", 0):
        return ValidationError("damping_ratio", "damping_ratio is that of the springs. Add a mount, or leave it out.")
    return None


def _notes(system: System) -> Declarations:
    """Return what is said of bodies that are free, and of rotors that find their own phases."""
    free = [body.label for k, body in enumerate(system.bodies) if k not in system.held]
    subject = f"the sag and the suspension of {' and '.join(free)}, which nothing holds to the ground"
    caveats = (
        Caveat(
            "free_motion",
            "The mounts leave a motion free, whose natural frequency is zero. Nothing centres the machine in it.",
            when=lambda values: not free and values["natural_frequency_1"] == 0,
        ),
        Caveat(
            "torque_mismatch",
            "The free rotors' phases depend on how alike their motors are, and no two are quite alike. Unless the "
            "study has one already, put a tolerance in N·m on torque_mismatch.",
            when=lambda values: values["torque_mismatch"] == 0 and len(system.shafts(values)) > 1,
        ),
        Caveat(
            "cancelling",
            "The free rotors settle at phases in which their forces mostly cancel, so they rock the machine or leave "
            "it still, and don't throw. If that is not meant, move them or gear them.",
            when=lambda values: values["force_share"] < _CANCELLED and len(system.shafts(values)) > 1,
        ),
    )
    other_sets = Omission(
        "phase_set", "the other stable sets of phases, which are judged without phase_set", when=("phase_set",)
    )
    return Declarations(omissions=(*([Omission("suspension", subject)] if free else []), other_sets), caveats=caveats)


def build(structure: Structure) -> Machine:
    """Return the machine that has this structure."""
    system = system_of(structure)
    machine = Machine(
        "sprung-system",
        "Your own vibrating machine in three dimensions: any bodies on springs, with any exciters.",
        _PARAMETERS,
        _outputs(system),
        (
            Model(
                "averaged",
                partial(steady.evaluate, system),
                _ASSUMPTIONS,
                noise=_NOISE,
                irregular=start.irregular(system),
            ),
        ),
        conditions=_CONDITIONS,
        limits=(*_LIMITS, *([SYNCHRONISATION] if system.rotors else [])),
        validate=partial(_validate, system),
        dynamics=transient.dynamics(system),
        describe=partial(curves.describe, system),
        draw=partial(drawing.sketch, system),
        charts=charts.charts(system),
        tables=tables.tables(system),
        caveats=_CAVEATS,
        see_also=" ".join(f"{own.label} lists two names, so it is a force and no rotor." for own in system.forces[:1]),
        branches=Branches("phase_set", "phase set", lambda given: _MOST_SETS if len(system.shafts(given)) > 2 else 1),
    )
    parts = (*system.bodies, *system.points, *system.mounts, *system.rotors, *system.forces)
    shared = (start.declarations(system), goods.declarations(system.bodies[0]), _notes(system))
    return first_released_in(3, assemble(machine, *parts, *shared, Declarations(omissions=(_NEVER_CHECKED,))))


_EXAMPLE: Structure = {
    "bodies": {"deck": ("feed", "discharge")},
    "mounts": {"front": ("deck", "ground"), "rear": ("deck", "ground")},
    "exciters": {"drive": ("deck",)},
}
MACHINES = (MachineType(build, _EXAMPLE),)
