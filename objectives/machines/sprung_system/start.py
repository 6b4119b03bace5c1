"""A sprung system's motors: their declarations, the `Shaker` that they make, and the outputs of the start and the stop.

A shaft is one free rotor, or all the geared ones, whose inertias and torques add up. A machine that has a harmonic
force is not driven by motors alone, so its start is not worked out.
"""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from constraints.limit import hard
from objectives.components import vibrator
from objectives.components.component import Declarations, joined
from objectives.components.shaker import Shaker, estimates, verlet
from objectives.components.shaker.declarations import (
    MOTOR_LIMITS,
    PULL_IN,
    RECOIL,
    RESONANCE_LOAD,
    RIPPLE,
    RIPPLE_COUPLING,
    RIPPLE_LIMIT,
    SPEED_DROP,
)
from objectives.machine import GRAVITY, Array, Batch, Caveat, Needs, Omission, Output, ValidationError, Values, lacking
from objectives.machines.sprung_system.mount import TRAVELS
from objectives.machines.sprung_system.solution import Solution
from objectives.machines.sprung_system.structure import System

AGREEMENT = 0.02  # the usual difference of a simulation from the model, as the motors run a little below `speed`
ASYMMETRY = 0.05  # the share by which the friction of two like rotors is taken to differ, at most

_SPREAD = 0.02  # rad; the range of phases, about the running ones, from which the quick stops begin
_MOST_STEPS = 30_000  # of a quick run: a two-mass machine resonates all through its stop. More is left to a closed form
_DROOPS = (
    "The motion depends much on the speed, as a resonance is near, and the damping slows the motors by speed_drop. The "
    "outputs are those at speed itself: give the speed under load, with a tolerance."
)
_CHAOTIC = (
    "Free rotors fall out of step in a stop, and do so differently each time. The travels are the largest of 16 "
    "stops, or of more with the check by simulation, and a rare stop may move a fifth further. Leave the springs "
    "room to spare."
)
_TRAVEL_LIMITS = ("lift_off_ratio", "passage_solid_ratio", "travel_ratio", "curve_reserve")
_MOTOR = ("rotor_inertia", "torque_slope")
_SLOWING = ("coast_torque", "brake_torque")


def _any_rotor(system: System, *names: str) -> tuple[str, ...]:
    return tuple(rotor.name(name) for rotor in system.rotors for name in names)


def motor_needs(system: System) -> Needs:
    """Return the inputs of a simulation with an ideal motor. The validation sees to it that each shaft has a motor."""
    return *_any_rotor(system, "rotor_inertia"), _any_rotor(system, "torque_slope")


def _start_needs(system: System) -> Needs:
    return *motor_needs(system), _any_rotor(system, "starting_torque")


def _stop_needs(system: System) -> Needs:
    return *_start_needs(system), _any_rotor(system, *_SLOWING)


def has_motors(system: System, given: Collection[str]) -> bool:
    """Return whether the study gives enough to simulate the motors."""
    return not system.forces and not lacking(motor_needs(system), given)


def limits_on_starting(system: System) -> tuple[str, ...]:
    """Return the names of the limits that judge the start and the stop, for `Dynamics.starts`."""
    mounts = (name for mount in system.mounts for name in mount.names(_TRAVEL_LIMITS))
    return *(limit.name for limit in (*MOTOR_LIMITS, PULL_IN)), *_any_rotor(system, "swing_ratio"), *mounts


def irregular(system: System) -> tuple[str, ...]:
    """Return the names of the values that follow from the quick runs, for `Model.irregular`."""
    names = (*TRAVELS, *_TRAVEL_LIMITS, "overload_force", "overload_buckling_ratio", "static_utilisation")
    return (
        () if system.forces else ("resonance_load", *(name for mount in system.mounts for name in mount.names(names)))
    )


def _validate(system: System, known: Batch) -> ValidationError | None:
    """Refuse a motor's value that one shaft has and another lacks, and a stop that nothing would end."""
    shafts = [[side.rotor for side in shaft] for shaft in system.shafts(known)]
    for names in (("torque_slope",), ("starting_torque",), _SLOWING):
        given = [name for name in _any_rotor(system, *names) if name in known]
        for rotors in shafts if given else ():
            own = [name for rotor in rotors for name in rotor.names(names) if name in known]
            if not own:
                cause = f"{given[0]} is given, but {rotors[0].label} has a motor of its own"
                return ValidationError(
                    given[0], f"{cause}. Give {rotors[0].name(names[0])} too, or gear them by their phases."
                )
            if all((known[name] == 0).any() for name in own):
                fix = f"Give {rotors[0].name('coast_torque')}."
                return ValidationError(own[0], f"with no {own[0]}, only friction stops {rotors[0].label}. {fix}")
    return None


def _is_moved_by_droop(values: Values) -> bool:
    """Return whether the motors' loss of speed would change the motion by more than the usual error."""
    return values["speed_drop"] > AGREEMENT * values["frequency_clearance"]


def _omissions(system: System) -> tuple[Omission, ...]:
    """Return the motors' unchecked subjects. Where no rotor is geared, each is asked for its motor."""
    start = "the start: whether each unbalance swings over, passes the resonances and falls into step"
    stop = "how far the bodies move as the rotors coast through the resonances"
    phases, each = _any_rotor(system, "phase"), _any_rotor(system, *_MOTOR, "starting_torque")
    return (
        Omission(
            "rated_power",
            "whether the geared rotors' motor has the power",
            (_any_rotor(system, "rated_power"),),
            when=(phases,),
        ),
        Omission("start", start, each, unless=phases),
        Omission("stop", stop, (*each, *(rotor.names(_SLOWING) for rotor in system.rotors)), unless=phases),
        Omission("start", start, _start_needs(system), when=(phases,)),
        Omission("stop", stop, _stop_needs(system), when=(phases,)),
    )


def declarations(system: System) -> Declarations:
    """Return the declarations of the start and the stop."""
    if system.forces:
        subject = "the travel as the force is switched on and off, which synth simulate shows for the start"
        return Declarations(omissions=(Omission("start", subject),))
    motor, start = motor_needs(system), _start_needs(system)
    own = Declarations(
        outputs=(
            replace(SPEED_DROP, needs=motor, instead=""),
            replace(RESONANCE_LOAD, needs=start),
        ),
        conditions=(
            *(replace(own, needs=motor) for own in (RECOIL, RIPPLE)),
            Output(
                "slowing_torque",
                "",
                "Least torque that slows a shaft in the stop, over that which starts it",
                needs=_stop_needs(system),
            ),
            Output("pull_in", "", "Torque mismatch over the most that synchronises from rest", needs=motor),
            Output(
                "ripple_coupling", "", "Torque from the rotors' speed ripple, over the synchronising one", needs=motor
            ),
        ),
        limits=(
            hard("slowing_torque", "nothing stops a rotor. Give its coast_torque", min=0, strict=True, quiet=True),
            *MOTOR_LIMITS,
            RIPPLE_LIMIT,
            replace(PULL_IN, quiet=True),
            RIPPLE_COUPLING,
        ),
        omissions=_omissions(system),
        caveats=(
            Caveat("speed_drop", _DROOPS, ("speed_drop",), _is_moved_by_droop),
            Caveat(
                "stop",
                _CHAOTIC,
                _stop_needs(system),
                lambda values: bool(system.mounts) and len(system.shafts(values)) > 1,
            ),
        ),
        validate=lambda known: _validate(system, known),
    )
    return joined(own, *(mount.passage_declarations(start, _stop_needs(system)) for mount in system.mounts))


def _weights(solution: Solution) -> Array:
    """Return the phasor of the moment of each shaft's weight, as (designs, shafts)."""
    return np.array([GRAVITY * sum(solution.static_moments[side][2] for side in own) for own in solution.shafts]).T


def _net_torques(solution: Solution, torques: Array) -> Array:
    """Return what friction leaves of the motors' torques, as (designs, shafts)."""
    return vibrator.less_friction({"coast_torque": solution.of_shafts("coast_torque")}, torques)


def swing_ratios(solution: Solution) -> dict[str, Array]:
    """Return each rotor's `swing_ratio`: that of its shaft, whose axis may be tilted and whose weights may balance."""
    ratios = vibrator.SWING * np.abs(_weights(solution)) / _net_torques(solution, solution.of_shafts("starting_torque"))
    return {side.rotor.name("swing_ratio"): ratios[:, k] for k, own in enumerate(solution.shafts) for side in own}


def shakers_of(solution: Solution) -> Shaker:
    """Return the designs' modes and shafts. Without a `starting_torque` the unbalances have no weight."""
    modes, speed, slope = solution.modes, solution.batch["speed"], solution.of_shafts("torque_slope")
    torque, rows = solution.of_shafts("starting_torque"), modes.rows[:, solution.places]
    is_limited = not lacking(_start_needs(solution.system), solution.batch)
    return Shaker(
        natural=modes.natural,
        damping=modes.damping,
        along=rows[:, :, 2],
        across=rows[:, :, :2].reshape(solution.size, -1, rows.shape[-1]),
        moments=solution.moments,
        weights=np.asarray(_weights(solution) * is_limited, dtype=np.complex128),
        inertia=solution.of_shafts("rotor_inertia"),
        slope=slope,
        starting_torque=_net_torques(solution, np.minimum(torque, slope * speed[:, None]))
        if is_limited
        else slope + np.inf,
        coast_torque=solution.of_shafts("coast_torque") + solution.of_shafts("brake_torque"),
        bias=solution.drive.bias,
        speed=speed,
        asymmetry=np.full(solution.size, ASYMMETRY),
    )


def _in_step(solution: Solution, shakers: Shaker, ripple: Array) -> dict[str, Array]:
    """Return the conditions on which several shafts fall into step, and keep the phases that the model gives."""
    if len(solution.shafts) == 1:
        return dict.fromkeys(("pull_in", "ripple_coupling"), np.zeros(solution.size))
    load, most, in_step = solution.response.hold
    torque = most if len(solution.shafts) == 2 else in_step  # of more, the most weakly held decides
    slope, inertia = (1 / (1 / own).mean(axis=1) for own in (shakers.slope, shakers.inertia))
    torque = torque * slope / shakers.slope.mean(axis=1)
    masses = [solution.inertias[rotor.body].mass for rotor in solution.system.rotors]
    unbalances = [solution.batch[name] for name in _any_rotor(solution.system, "unbalance")]
    neglected = (np.square(unbalances) / masses).max(axis=0) * (shakers.speed * ripple) ** 2
    return {
        "pull_in": estimates.pull_in(load, torque, slope, inertia),
        "ripple_coupling": np.fmin(neglected / torque, estimates.NEVER),
    }


def evaluate(solution: Solution, damper_power: Array) -> tuple[dict[str, Array], dict[str, Array]]:
    """Return the outputs of the motors, and those travels that are known, each as (places, designs)."""
    system, batch, shakers = solution.system, solution.batch, shakers_of(solution)
    drag = damper_power / shakers.speed
    found = {"speed_drop": drag / (shakers.slope.sum(axis=1) * shakers.speed), "rotor_recoil": shakers.recoil}
    found["speed_ripple"] = (np.abs(_weights(solution)) / shakers.inertia).max(axis=1) / shakers.speed**2
    found |= _in_step(solution, shakers, found["rotor_recoil"] + found["speed_ripple"])
    if lacking(_start_needs(system), batch):
        return found, {}
    stops = estimates.Stops(solution.response.phases, np.full(solution.size, _SPREAD if solution.shafts[1:] else 0.0))
    run = estimates.passages(shakers.mass_scaled(verlet.HIGHEST)[0], stops, _MOST_STEPS)
    needed = (drag[:, None] * solution.shares / shakers.starting_torque).max(axis=1)
    swings = np.max(list(swing_ratios(solution).values()), axis=0) <= 1
    found["resonance_load"] = np.where(swings, np.fmax(run.load, needed), np.nan)
    found["slowing_torque"], travels = (shakers.coast_torque / shakers.starting_torque).min(axis=1), {}
    for name in TRAVELS[: 1 if lacking(_stop_needs(system), batch) else None]:
        # The batch has the verification's travel, where that was more.
        verified = solution.by_place([batch.get(mount.name(name), np.nan) for mount in system.mounts])
        quick = getattr(run, name)
        travels[name] = np.where(verified > quick, verified, quick).T
    return found, travels
