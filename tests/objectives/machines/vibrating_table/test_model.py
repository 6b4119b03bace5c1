import math

import numpy as np
import pytest

import synthesis
from testbed import random_designs
from testbed.designs import outputs, simulate, verify
from testbed.machines.vibrating_table import PAPER
from testbed.studies import PAPER_TABLE

NAME = "vibrating-table"


def assert_agrees_in_time(design, model="exact"):
    found = outputs(NAME, design, model)
    for name, value in verify(NAME, design, model).items():
        assert found[name] == pytest.approx(value, rel=1e-3), name


@pytest.mark.parametrize("seed", range(16))
def test_random_designs_agree_with_the_motion_in_time(seed):
    batch = random_designs.tables(10, seed)
    working = np.flatnonzero(synthesis.evaluate(NAME, batch).failure == "")
    assert_agrees_in_time(random_designs.one_of(batch, working[0]))


@pytest.mark.parametrize("flywheel", [0, 5, 40])
def test_a_design_close_to_stall_agrees_with_the_motion_in_time(flywheel):
    design = PAPER | {"sliding_friction": 0.1, "pivot_friction": 0.03, "flywheel_inertia": flywheel}
    light, heavy = 70.0, 2000.0
    for _ in range(40):
        load = (light + heavy) / 2
        found = outputs(NAME, design | {"load_mass": load})
        light, heavy = (load, heavy) if found.min_speed > 0.02 * found.mean_speed else (light, load)
    found = outputs(NAME, design | {"load_mass": light})
    assert found.min_speed / found.mean_speed == pytest.approx(0.02, rel=0.01)
    assert_agrees_in_time(design | {"load_mass": light})


def test_the_published_model_agrees_with_its_own_motion_in_time():
    assert_agrees_in_time(PAPER | {"sliding_friction": 0.1, "pivot_friction": 0.05}, "published")


def test_without_friction_it_takes_no_power_and_the_two_models_agree():
    exact, published = (outputs(NAME, PAPER, model) for model in ("exact", "published"))
    assert exact.mean_power == pytest.approx(0, abs=1e-9)
    assert exact.non_uniformity == pytest.approx(published.non_uniformity, rel=0.02)


def test_a_gear_acts_as_the_motor_referred_to_the_crank():
    geared = PAPER | {"gear_ratio": 4, "stall_torque": 150, "torque_slope": 300 / 16, "motor_inertia": 0.5}
    assert outputs(NAME, geared).non_uniformity == pytest.approx(
        outputs(NAME, PAPER | {"flywheel_inertia": 8}).non_uniformity
    )


def test_the_thermal_load_is_the_rms_torque_in_time_on_the_motors_shaft():
    design = PAPER | {"gear_ratio": 4, "stall_torque": 150, "torque_slope": 300 / 16, "sliding_friction": 0.1}
    trace = simulate(NAME, design, "exact").trace
    time, angle, torque = (trace[name].values for name in ("time", "crank_angle", "drive_torque"))
    turns = np.linspace(np.interp(angle[-1] - 4 * math.pi, angle, time), time[-1], 4000)
    rms = math.sqrt(np.mean(np.interp(turns, time, torque**2))) / 4
    assert outputs(NAME, design | {"rated_torque": 10}).thermal_load == pytest.approx(rms / 10, rel=1e-3)


def test_the_papers_condition_passes_a_table_that_stalls(synth, write):
    ran = synth("check", write(PAPER_TABLE), "--set", "load_mass=500 kg", "--set", "pivot_friction=0.12", "--json")
    [design] = ran.json["designs"]
    assert ran.code == 1 and "stalls" in design["failure"]
    assert design["outputs"]["excitation_ratio"] == pytest.approx(1.208, abs=5e-4)
    assert design["outputs"]["start_ratio"] == pytest.approx(0.969, abs=5e-4)
    assert design["outputs"]["mean_speed"] is None


def test_a_table_that_cannot_turn_settles_where_the_motor_holds_the_weight():
    motion = simulate(
        NAME, PAPER | {"load_mass": 900, "lift_rod_length": 100, "push_rod_length": 200}, "exact", angle=-1.5
    )
    weight_torque = (900 + 2.5 + 3 + 1) * 9.80665 * 0.1
    assert not motion.works and "libration" in motion.outcome.termination.meaning
    assert motion.summary["final_angle"].value == pytest.approx(-math.acos(600 / weight_torque), abs=3e-3)


def test_from_rest_it_reaches_the_steady_rotation():
    design = PAPER | {"sliding_friction": 0.1, "flywheel_inertia": 50}
    motion = simulate(NAME, design, "exact")
    assert motion.works and motion.trace["crank_speed"].values[0] == 0
    assert motion.summary["mean_speed"].value == pytest.approx(outputs(NAME, design).mean_speed, rel=1e-4)


@pytest.mark.parametrize(
    ("change", "cause"), [({"lift_rod_length": 0.1}, "lift_rod"), ({"push_rod_length": 0.9}, "push_rod")]
)
def test_a_table_that_cannot_be_assembled_names_the_rod(change, cause):
    found = outputs(NAME, PAPER | change)
    assert found.failure.startswith(cause) and math.isnan(found.mean_speed)
