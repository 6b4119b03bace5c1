import math

import numpy as np
import pytest

from objectives.machine import MotionError
from objectives.machines.twin_vibrator import transient
from testbed.designs import batch_of_one, describe, outputs, simulate, verify
from testbed.machines.twin_vibrator import SCREEN
from testbed.random_designs import started_conveyors
from testbed.starts.twin_vibrator import reference, trial
from testbed.studies import study_of

NAME = "twin-vibrator"
SOFT = SCREEN | {"stiffness_x": 1, "stiffness_y": 1, "damping_ratio": 0}


def test_a_free_body_follows_nettervibrations_formulas():
    found = outputs(NAME, SOFT | {"force_offset": 0, "force_angle": math.pi / 2})
    working_moment_cm_kg, rpm = 2 * (2 * 200), 100 * 30 / math.pi
    stroke_cm = working_moment_cm_kg / 1200
    assert 100 * found.stroke == pytest.approx(stroke_cm, rel=1e-6)
    assert found.throw_number == pytest.approx(5.59 * stroke_cm * (rpm / 1000) ** 2, rel=5e-4)


@pytest.mark.parametrize("model", ["averaged", "published"])
def test_the_papers_formulas_hold_for_soft_springs_and_a_small_offset(model):
    found, D = outputs(NAME, SOFT | {"force_offset": 1e-3}, model), math.hypot(1.2, 0.4)
    assert found.phase_shift == pytest.approx(2e-3 * 1.2 / D**2, rel=1e-4)
    assert found.rocking_amplitude == pytest.approx(found.cophasal_rocking_amplitude * 0.4 / D, rel=1e-4)


def test_a_free_body_rocks_by_the_difference_of_the_axes_distances():
    expected = 2 * (math.hypot(1.2, 0.44) - math.hypot(1.2, 0.36)) / 2500
    assert outputs(NAME, SOFT).rocking_amplitude == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("mismatch", [0, 2.0, -3.0])
def test_the_motion_in_time_settles_to_the_averaged_one(mismatch):
    design = SCREEN | {"torque_mismatch": mismatch}
    found, settled = outputs(NAME, design), verify(NAME, design, "averaged")
    for name in ("phase_shift", "rocking_amplitude", "stroke"):
        assert settled[name] == pytest.approx(found[name], rel=0.02), name


def test_a_mismatch_too_large_to_synchronise_fails_and_slips_in_time(synth, write):
    design = SCREEN | {"torque_mismatch": 1.5 * outputs(NAME, SCREEN).synchronising_torque}
    ran = synth("check", write(study_of(NAME, design)))
    assert ran.code == 1 and "don't synchronise" in ran.out
    assert "not synchronised" in simulate(NAME, design, "averaged", coasting=0).outcome.termination.meaning


def test_coasting_through_the_resonances_overshoots_and_a_brake_lessens_that():
    slow, braked = (simulate(NAME, SCREEN | {"coast_torque": torque}, "averaged").summary for torque in (4, 30))
    working = outputs(NAME, SCREEN).throw_number * 9.80665 / 100**2
    # The overshoot lies between the working amplitude and that of dwelling on the resonance.
    assert working < braked["coasting_peak_y"].value < slow["coasting_peak_y"].value < working / (2 * 0.05)


def test_a_points_path_is_the_centres_plus_the_rocking():
    design = SCREEN | {"point_x": 2.25, "point_y": 0.5}
    found, paths = outputs(NAME, design), describe(NAME, design, "averaged")["paths"]
    assert found.point_throw_number == pytest.approx(found.discharge_end_throw_number)
    own, centre, end = ((paths["point_y"] == y) & (paths["point_x"] == x) for x, y in ((2.25, 0.5), (0, 0), (2.25, 0)))
    rocking = (paths["y"][end] - paths["y"][centre]) / 2.25
    np.testing.assert_allclose(paths["x"][own], paths["x"][centre] - 0.5 * rocking, atol=1e-12)
    assert found.point_stroke == pytest.approx(2 * np.hypot(paths["x"][own], paths["y"][own]).max(), rel=1e-3)


@pytest.mark.parametrize("angle", [0.5, 0.87])
def test_vibrators_that_nothing_couples_do_not_synchronise(angle):
    central = {
        "drive_distance": 0,
        "drive_half_spacing": 0,
        "force_offset": 0,
        "stiffness_x": 5e5,
        "force_angle": angle,
    }
    assert outputs(NAME, SCREEN | central).failure.startswith("synchronisation")


def termination(design):
    return transient.verify(batch_of_one(NAME, design), "averaged").outcome.termination.name


def test_motors_that_hang_on_a_resonance_fail_without_a_coast_torque(synth, write):
    design = {name: value for name, value in SCREEN.items() if name != "coast_torque"} | {"torque_slope": 0.02}
    ran = synth("check", write(study_of(NAME, design)))
    assert ran.code == 1 and "can't reach its speed" in " ".join(ran.out.split())
    assert termination(design) == simulate(NAME, design, "averaged").outcome.termination.name == "hangs"
    with pytest.raises(MotionError, match="needs coast_torque"):
        simulate(NAME, design, "averaged", coasting=1)


def test_without_the_motor_the_start_is_no_limit(synth, write):
    design = {name: value for name, value in SCREEN.items() if name != "torque_slope"}
    ran = synth("check", write(study_of(NAME, design)))
    assert ran.code == 0 and "pull_in" not in ran.out


@pytest.mark.parametrize(
    ("change", "limit", "end"),
    [
        ({"torque_slope": 0.08, "damping_ratio": 0.3}, "speed_drop", "hangs"),
        ({"torque_slope": 0.3, "torque_mismatch": 8}, "pull_in", "slips"),
        ({"rotor_inertia": 0.003}, "rotor_recoil", "too light"),
    ],
)
def test_the_limit_and_the_proof_name_the_same_fault(change, limit, end):
    assert outputs(NAME, SCREEN | change).failure.startswith(limit)
    assert termination(SCREEN | change) == end


@pytest.mark.parametrize("change", [{"torque_slope": 1e4}, {"torque_slope": 1e7}, {"damping_ratio": 0}])
def test_the_proof_settles_with_steep_motors_and_without_damping(change):
    design = SCREEN | {"torque_mismatch": 10} | change
    found, settled = outputs(NAME, design), verify(NAME, design, "averaged")
    for name in ("phase_shift", "rocking_amplitude", "stroke"):
        assert settled[name] == pytest.approx(found[name], rel=0.02), name


def test_steep_motors_slip_too_if_their_mismatch_is_too_large():
    mismatch = 1.2 * outputs(NAME, SCREEN).synchronising_torque
    assert termination(SCREEN | {"torque_slope": 1e5, "torque_mismatch": mismatch}) == "slips"


def test_a_run_up_of_thousands_of_turns_is_no_failure():
    assert termination(SCREEN | {"rotor_inertia": 30, "torque_slope": 1}) == "synchronises"


def test_the_proof_does_not_rest_on_an_unstable_phase():
    central = {"force_offset": 0, "force_angle": math.pi / 2, "drive_distance": 0, "drive_half_spacing": 0.1}
    design = SCREEN | central | {"stiffness_y": 3e6, "torque_slope": 30}
    assert abs(outputs(NAME, design).phase_shift) == pytest.approx(math.pi)
    assert abs(verify(NAME, design, "averaged")["phase_shift"]) == pytest.approx(math.pi, abs=0.01)


def test_the_speed_drops_as_in_an_independent_run():
    design = SCREEN | {"torque_slope": 0.5}
    lost = 1 - reference(batch_of_one(NAME, design)).share
    assert 1 - verify(NAME, design, "averaged")["speed"] / 100 == pytest.approx(lost, rel=0.01)
    assert outputs(NAME, design).speed_drop == pytest.approx(lost, rel=0.05)


def test_a_design_passes_only_if_an_independent_run_starts_it():
    batch = started_conveyors(80, seed=2)
    quick = batch["rotor_inertia"] * batch["speed"] < 150 * batch["torque_slope"]
    found = trial({name: values[quick][:24] for name, values in batch.items()})
    starts = found.starts()
    assert 0 < starts.sum() < len(starts)
    assert not (found.passes & ~starts).any()
    assert (starts & ~found.passes).sum() <= 0.05 * starts.sum()
