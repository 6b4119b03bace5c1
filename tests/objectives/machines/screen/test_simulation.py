"""What the simulation says in the same way for both screens."""

import math

import pytest

import synthesis
from testbed.designs import simulate
from testbed.studies import study_of

BODY = {"mass": 1000, "speed": 100, "stiffness_y": 9e5, "damping_ratio": 0.05, "rotor_inertia": 0.4, "torque_slope": 20}
SCREENS = {"circular-screen": BODY | {"unbalance": 3}, "twin-vibrator": BODY | {"unbalance": 1.5}}


@pytest.mark.parametrize("name", SCREENS)
def test_a_motor_with_no_limit_is_said_to_be_no_check_of_the_start(name):
    outcome = simulate(name, SCREENS[name], None).outcome
    assert outcome.termination.works and [remark.name for remark in outcome.remarks] == ["ideal motor"]


@pytest.mark.parametrize("name", SCREENS)
def test_a_run_that_is_cut_short_is_still_gaining_and_has_no_stroke(name, load, synth, write):
    design = SCREENS[name] | {"starting_torque": 60}
    motion = simulate(name, design, None, duration=0.5)  # 60 N·m takes 0.67 s to give 0.4 kg·m² its speed
    assert motion.outcome.termination.name == "still gaining"
    assert math.isnan(synthesis.simulate(load(study_of(name, design)), {"duration": "0.5 s"}).summary["stroke"])
    ran = synth("simulate", write(study_of(name, design)), "--start", "duration=0.5s", "--no-report")
    assert "still gaining" in ran.out and "nan" not in ran.out


@pytest.mark.parametrize("name", SCREENS)
def test_a_rotor_that_has_not_reached_its_speed_coasts_down_too(name):
    motion = simulate(name, SCREENS[name] | {"starting_torque": 60, "coast_torque": 10}, None, duration=0.5)
    assert not motion.works and motion.summary["stop_travel"].value > 0
