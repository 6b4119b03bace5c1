"""What the press and the table say of their job, their start, their flywheel and their bearing."""

import math

import numpy as np
import pytest

import synthesis
from objectives.machine import GRAVITY
from objectives.machines.vibrating_table import MACHINES
from testbed.designs import outputs, simulate, verify
from testbed.machines.crank_press import CIRCUIT, LOSSLESS, MODELS, NAMEPLATE, without
from testbed.machines.vibrating_table import PAPER
from testbed.studies import study_of

PRESS, TABLE = "crank-press", "vibrating-table"
BY_ENERGY = without(CIRCUIT, "work_force") | {"work_energy": 900}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("shape", "mean"), [("constant", 1), ("half-sine", 2 / math.pi)])
def test_a_job_given_by_its_energy_is_that_of_the_force_that_does_it(model, shape, mean):
    force = 900 / (mean * CIRCUIT["work_travel"])
    by_energy, by_force = BY_ENERGY | {"work_shape": shape}, CIRCUIT | {"work_shape": shape, "work_force": force}
    found, expected = outputs(PRESS, by_energy, model), outputs(PRESS, by_force, model)
    assert (found.work_per_stroke, found.peak_work_force) == pytest.approx((900, force))
    assert found.rms_torque == pytest.approx(expected.rms_torque)
    assert verify(PRESS, by_energy, model)["rms_torque"] == pytest.approx(expected.rms_torque, rel=5e-3)


@pytest.mark.parametrize(
    ("machine", "design", "words"),
    [
        (PRESS, CIRCUIT | {"work_energy": 900}, "both by work_force and by work_energy"),
        (PRESS, without(BY_ENERGY, "work_travel"), "work_energy needs work_travel"),
        (PRESS, CIRCUIT | {"flywheel_density": 7800}, "flywheel_density needs flywheel_rim_diameter"),
        (TABLE, PAPER | {"flywheel_density": 7800}, "flywheel_density needs flywheel_rim_diameter"),
    ],
)
def test_inputs_that_clash_or_lack_another_are_refused(load, machine, design, words):
    with pytest.raises(synthesis.InputError, match=words):
        synthesis.check(load(study_of(machine, design)))


@pytest.mark.parametrize(
    "design",
    [CIRCUIT, NAMEPLATE, NAMEPLATE | {"gear_ratio": 1, "ram_position": "below", "flywheel_inertia": 12}],
    ids=["circuit", "nameplate", "ungeared"],
)
def test_the_start_time_is_that_of_the_run_in_time(design):
    run = simulate(PRESS, design, "rigid", strokes=1)
    assert outputs(PRESS, design).start_time == pytest.approx(run.summary["run_up_time"].value, rel=0.01)


def test_a_bare_flywheel_starts_in_the_time_that_klosss_curve_integrates_to():
    design = NAMEPLATE | LOSSLESS | {"ram_mass": 1e-3, "rod_mass": 0, "crank_inertia": 0}
    field, inertia = 50 * math.pi, design["motor_inertia"] + design["flywheel_inertia"] / design["belt_ratio"] ** 2
    top, sb = 2.6 * 7500 / 151, (1 - 151 / field) * (2.6 + math.sqrt(2.6**2 - 1))
    time = inertia * field / (2 * top) * ((1 - 0.05**2) / (2 * sb) + sb * math.log(20))
    assert outputs(PRESS, design).start_time == pytest.approx(time, rel=1e-4)


@pytest.mark.parametrize(
    "change",
    [
        {"gear_ratio": 1, "ram_position": "above", "ram_mass": 3000, "ram_drag": 4e3},
        {"rated_speed": 155, "bearing_drag": 8},
    ],
    ids=["falls", "crawls"],
)
def test_a_press_that_never_gets_up_to_speed_has_no_start_time(change):
    design = NAMEPLATE | {"work_force": 0} | change
    speed = simulate(PRESS, design, "rigid", duration=30).trace["speed"].values
    assert speed.max() * design["gear_ratio"] * design["belt_ratio"] < 0.7 * 151
    assert math.isnan(outputs(PRESS, design).start_time)


def test_only_a_motor_given_by_its_circuit_is_asked_for_its_rating_and_not_as_a_power(synth, write):
    said = " ".join(synth("check", write(study_of(PRESS, CIRCUIT))).out.split())
    assert "heating. Give rated_torque to check it" in said
    assert "rated_torque" not in synth("check", write(study_of(PRESS, NAMEPLATE))).out


@pytest.mark.parametrize(
    ("machine", "design", "gear"),
    [(PRESS, CIRCUIT, CIRCUIT["gear_ratio"]), (TABLE, PAPER | {"flywheel_inertia": 8}, 1)],
)
def test_the_rim_holds_the_flywheels_energy(machine, design, gear):
    found = outputs(machine, design | {"flywheel_rim_diameter": 0.8})
    twice = design["flywheel_inertia"] * (gear * found.mean_speed) ** 2
    assert found.flywheel_mass * found.flywheel_rim_speed**2 == pytest.approx(twice)
    assert found.flywheel_rim_stress == pytest.approx(7200 * (0.4 * gear * found.mean_speed) ** 2)


@pytest.mark.parametrize(("kind", "p"), [("roller", 10 / 3), ("ball", 3)])
def test_the_pins_bearing_wears_by_the_mean_power_of_its_load(kind, p):
    """With long, weightless rods and an even speed, the load goes round a circle: the pin bears M |g − ω² OA|."""
    design = PAPER | {"crank_length": 0.01, "lift_rod_length": 100, "push_rod_length": 200, "flywheel_inertia": 1e3}
    design |= {"lift_rod_mass": 0, "push_rod_mass": 0, "torque_slope": 20}
    found = outputs(TABLE, design | {"bearing_kind": kind, "bearing_load_rating": 2e4})
    force = 70 * np.abs(1j * GRAVITY - 0.01 * 30**2 * np.exp(2j * math.pi * np.arange(360) / 360))
    assert found.bearing_life == pytest.approx(2e6 * math.pi / 30 / np.mean((force / 2e4) ** p), rel=1e-3)


@pytest.mark.parametrize(("speed", "thrown"), [(7, False), (12, True)])
def test_a_load_thrown_at_more_than_1_g_must_be_clamped(speed, thrown):
    found = outputs(TABLE, PAPER | {"torque_slope": 600 / speed, "flywheel_inertia": 100})
    [caveat] = (own for own in MACHINES[0].caveats if own.name == "clamping")
    assert caveat.when(dict(found)) == thrown and "clamped" in caveat.text
