"""The start and the stop: the verdict, the verification and the time history."""

import math

import numpy as np
import pytest

import synthesis
from testbed.machines.sprung_system import (
    DECK,
    FEEDER,
    MOTOR,
    ON_GROUND,
    ONE_SHAFT,
    SIDE_MOTORS,
    G,
    changed,
    named,
    solved,
    system,
)
from testbed.sprung_systems import study_text
from testbed.starts.sprung_system import reference
from testbed.starts.sprung_trial import trial

DRIVEN = changed(SIDE_MOTORS, **named("drive", MOTOR))


@pytest.mark.slow
def test_no_unsound_machine_of_a_hundred_passes_and_few_sound_ones_are_refused():
    found = trial(range(100))
    assert 50 < found.sound.sum() < 80 and not (found.passes & ~found.sound).any()
    assert (found.sound & ~found.passes).sum() <= 0.1 * found.sound.sum()
    for ratios in found.ratios.values():
        assert np.percentile(ratios, 10) > 0.99 and np.median(ratios) < 1.06


def test_simulate_runs_up_synchronises_and_stops(load):
    study = load(study_text(DRIVEN))
    run, model = synthesis.simulate(study), synthesis.check(study).designs.values
    assert run.works and run.summary["deck_stroke"] == pytest.approx(model["deck_stroke"][0], rel=2e-3)
    assert 0.5 * model["front_stop_travel"][0] < run.summary["front_stop_travel"] <= model["front_stop_travel"][0]
    assert {"drive_left_speed", "drive_right_speed", "drive_phase_shift", "deck_yaw"} <= run.motion.trace.keys()


def test_a_tilted_axis_lifts_less_of_the_weight_and_geared_weights_may_balance():
    assert solved(DRIVEN).drive_swing_ratio == pytest.approx(0.72461 * G * 2 * math.sin(math.pi / 4) / 44, rel=1e-4)
    shafts = named("a", MOTOR | {"unbalance": 3, "phase": 0}) | named(
        "b", {"unbalance": 2, "phase": math.pi, "rotor_inertia": 0.2, "axis_y": -1}
    )
    assert solved(system(DECK | shafts, "ab")).a_swing_ratio == pytest.approx(0.72461 * G * 1 / 44, rel=1e-4)


@pytest.mark.parametrize(
    ("change", "limit", "termination"),
    [
        ({"drive_starting_torque": 14}, "drive_swing_ratio", "no swing"),
        ({"torque_mismatch": 70, "drive_starting_torque": 120, "drive_torque_slope": 30}, "synchronisation", "slips"),
        (
            {"drive_spacing": 0.2, "drive_force_angle": None, "drive_x": 0, "drive_z": 0},
            "drive_pair_shift",
            "out of step",
        ),
    ],
)
def test_the_limits_and_the_time_history_fail_alike(change, limit, termination, load):
    given = {name: value for name, value in (DRIVEN.parameters | change).items() if value is not None}
    study = load(study_text(DRIVEN._replace(parameters=given)))
    assert synthesis.check(study).designs.failure(0).startswith(limit)
    assert synthesis.simulate(study, {"coasting": "0 s"}).motion.outcome.termination.name == termination


def test_the_verification_raises_a_travel_that_the_quick_run_has_missed(load, monkeypatch):
    study = load(study_text(changed(DRIVEN, front_max_travel=0.038)))
    honest = synthesis.check(study).designs
    monkeypatch.setattr("objectives.components.shaker.estimates._TRAVEL_FACTOR", 0.3)
    assert solved(changed(DRIVEN, front_max_travel=0.038)).front_travel_ratio < 1
    checked = synthesis.check(study).designs
    assert checked.failure(0).startswith("front_travel_ratio")
    assert checked.values["front_stop_travel"] == pytest.approx(honest.values["front_stop_travel"], rel=0.15)


def test_a_magnet_that_is_switched_on_overshoots_as_one_damped_mode_does(load):
    run = synthesis.simulate(load(study_text(FEEDER)), {"duration": "0.5 s"})
    time, mass = run.motion.trace["time"].values, 60 * 150 / 210
    steady, [root, _] = 900 / (5.5e6 - mass * 314**2 + 400j * 314), np.roots([mass, 400, 5.5e6])
    free = -steady.real + 1j * (-314 * steady.imag - steady.real * root.real) / root.imag
    expected = (steady * np.exp(314j * time) + free * np.exp(root * time)).real
    np.testing.assert_allclose(run.motion.trace["reactor_travel"].values, expected, atol=1e-9)
    assert run.summary["reactor_start_travel"] > 1.4 * abs(steady)


def test_a_machine_with_a_force_is_verified_but_its_start_is_listed_as_not_checked(load):
    result = synthesis.check(load(study_text(changed(FEEDER, reactor_damping=0))))
    assert result.designs.verifications[0].comparisons and not result.designs.verifications[0].differing
    assert "start" in {item.name for item in result.unchecked}


def test_a_brake_that_a_formula_sets_to_zero_is_no_stop(load):
    text = (
        study_text(changed(DRIVEN, ["coast_torque"])) + '[formulas]\ndrive_brake_torque = "0 * drive_starting_torque"'
    )
    designs = synthesis.check(load(text)).designs
    assert designs.failure(0).startswith("slowing_torque") and np.isnan(designs.values["front_stop_travel"][0])


@pytest.mark.parametrize("damping", [6e4, 3e5])
def test_a_heavy_damper_that_couples_all_modes_leaves_the_runs_stable(damping, load):
    corner = named(
        "corner", {"x": 1.2, "y": 0.6, "z": 0.5, "stiffness": 1e4, "lateral_stiffness": 1.4e4, "damping": damping}
    )
    given = ONE_SHAFT.parameters | corner | named("drive", MOTOR | {"starting_torque": 200, "torque_slope": 100})
    own = system(given, mounts=ON_GROUND | {"corner": ("deck", "ground")})
    designs, true = synthesis.check(load(study_text(own))).designs, reference(own).stop_travel["rear"]
    assert designs.verifications[0].comparisons and 0.98 * true < designs.values["rear_stop_travel"][0] < 1.4 * true
