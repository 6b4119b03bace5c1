"""The crank conveyor against ROSTA's worked example, closed forms, and its run in time."""

import math

import numpy as np
import pytest

import synthesis
from objectives.machine import MotionError
from testbed import random_designs
from testbed.designs import describe, outputs, simulate, verify
from testbed.studies import study_of

NAME = "crank-conveyor"
OMEGA = 340 * math.pi / 30
ROSTA = {"mass": 225, "crank_length": 0.012, "speed": OMEGA, "throw_angle": math.radians(30)}
SPRUNG = ROSTA | {"stiffness": 2e4}
TUNED = ROSTA | {"stiffness": 225 * OMEGA**2}


def test_rostas_worked_example_is_met():
    """Its catalogue, pp. 2.22 and 2.23. The speed there is 0.20 m/s, with no friction stated."""
    found = outputs(NAME, ROSTA | {"goods_friction": 0.5})
    assert (found.inertia_force, found.rod_force) == pytest.approx((3423, 3423), abs=0.5)
    assert found.acceleration_ratio == pytest.approx(1.55, abs=5e-3)
    assert found.resonant_stiffness == pytest.approx(285e3, abs=500)
    assert (found.stroke, found.start_torque) == pytest.approx(
        (0.024, 225 * 9.80665 / 2 * 0.012)
    )  # it lifts the trough
    assert found.conveying_speed == pytest.approx(0.180, abs=5e-4)


def test_at_resonance_the_rod_carries_only_the_damper():
    found = outputs(NAME, TUNED | {"damping_ratio": 0.05})
    assert found.rod_force == pytest.approx(2 * 0.05 * found.inertia_force)
    assert found.mean_power == pytest.approx(found.rod_force * 0.012 * OMEGA / 2)
    assert found.peak_torque == pytest.approx(found.rod_force * 0.012)
    assert found.start_torque == pytest.approx(found.inertia_force * 0.012 / 2)


def test_a_ball_bearing_lasts_by_the_mean_cube_of_a_sine():
    found = outputs(NAME, SPRUNG | {"bearing_load_rating": 2e4, "bearing_kind": "ball", "bearing_count": 2})
    turns = 1e6 * (2e4 / (found.rod_force / 2)) ** 3 / (4 / (3 * math.pi))
    assert found.bearing_life == pytest.approx(turns / 340 * 60)


def test_the_run_in_time_agrees_on_random_designs():
    batch = random_designs.troughs(12)
    table = synthesis.evaluate(NAME, batch)
    for k, found in table.iterrows():
        measured = verify(NAME, random_designs.one_of(batch, k), "exact")
        assert len(measured) == 6
        for name, value in measured.items():
            assert found[name] == pytest.approx(value, rel=3e-3, abs=2e-4 * (name == "conveying_speed")), (k, name)


@pytest.mark.parametrize("tuning", [0, 0.9, 1, 3])
@pytest.mark.parametrize("bore", [0.01, 0.2, 2])
def test_the_peak_and_the_mean_are_those_of_the_torques_curve(tuning, bore):
    losses = {"damping_ratio": 0.1, "bearing_bore": bore, "bearing_friction": 0.1, "goods_mass": 50}
    design = ROSTA | losses | {"stiffness": tuning * TUNED["stiffness"]}
    found, torque = outputs(NAME, design), describe(NAME, design, "exact")["turn"]["torque"][:-1]
    assert (found.peak_torque, found.mean_power) == pytest.approx((torque.max(), torque.mean() * OMEGA), rel=2e-4)


def test_a_slow_start_loads_the_rod_and_the_drive_with_the_springs_alone():
    found = outputs(NAME, TUNED)
    summary = simulate(NAME, TUNED, "exact", run_up=200, duration=15).summary
    assert summary["run_up_peak_rod_force"].value == pytest.approx(found.start_rod_force, rel=2e-3)
    assert summary["run_up_peak_torque"].value == pytest.approx(found.start_torque, rel=2e-3)


@pytest.mark.parametrize(("stiffness", "preload"), [(0, 0.1), (2e3, 0.1), (1e5, 0.005), (2e3, 1)])
def test_the_crank_lifts_the_weight_that_the_springs_cannot_carry(stiffness, preload):
    design = ROSTA | {"stiffness": stiffness, "max_preload": preload}
    weight, angle = max(225 * 9.80665 / 2 - stiffness * preload, 0), np.linspace(0, 2 * math.pi, 100_001)[1:]
    found = outputs(NAME, design)
    torque = (stiffness * 0.012 * np.sin(angle) + weight) * 0.012 * np.cos(angle)
    assert (found.unsupported_weight, found.start_torque) == pytest.approx((weight, torque.max()))
    load = np.mean(np.abs(found.rod_force * np.sin(angle) + weight) ** (10 / 3)) ** 0.3
    assert (found.bearing_load, verify(NAME, design, "exact")["bearing_load"]) == pytest.approx((load, load), rel=1e-4)


def test_the_goods_travel_at_their_speed_once_it_runs():
    trace = simulate(NAME, ROSTA | {"goods_friction": 0.5}, "exact").trace
    time, travel = trace["time"].values, trace["goods_travel"].values
    assert (travel[-1] - np.interp(time[-1] - 600 / 340, time, travel)) * 340 / 600 == pytest.approx(0.180, abs=5e-4)


def test_a_run_that_is_too_long_is_refused():
    with pytest.raises(MotionError, match="Shorten"):
        simulate(NAME, ROSTA, "exact", duration=1e4)


@pytest.mark.parametrize(
    ("more", "limit"),
    [
        ({"bearing_load_rating": 5e3}, "bearing_start_ratio"),
        ({"starting_torque": 20}, "start_utilisation"),
        ({"damping_ratio": 0.1, "rated_power": 100}, "power_utilisation"),
        ({"goods_friction": 0.3, "deck_slope": 0.4}, "excess_slope"),
        ({"goods_friction": 0.3, "deck_slope": -0.28}, "conveying_speed"),
    ],
)
def test_a_weak_drive_or_a_steep_deck_fails(more, limit, load):
    assert limit in synthesis.check(load(study_of(NAME, TUNED | more))).designs.failure(0)


@pytest.mark.parametrize(
    ("given", "lacks"),
    [
        ({"rated_power": 1e3}, "damping_ratio"),
        ({"bearing_friction": 0.01}, "bearing_bore"),
        ({"conveying_factor": 0.8}, "goods_friction"),
        ({"deck_width": 0.5, "bed_depth": 0.1, "bulk_density": 1e3}, "goods_friction"),
    ],
)
def test_an_input_that_would_be_ignored_is_refused(given, lacks):
    with pytest.raises(synthesis.InputError, match=lacks):
        outputs(NAME, ROSTA | given)


def test_at_resonance_the_listed_bearing_still_bears_the_start(load):
    text = 'machine = "crank-conveyor"\n[parameters]\nmass = "225 kg"\ncrank_length = "12 mm"\nspeed = "340 rpm"\n'
    _, listed = synthesis.check(load(text + 'throw_angle = "30 deg"\nstiffness = "285 N/mm"\n')).parts
    needed = next(figure.value for figure in listed.ordering if figure.name == "needed_load_rating")
    assert needed == pytest.approx(2 * 285 * 12, rel=2e-3)


@pytest.mark.parametrize("stiffness", [0, 5e3, 1e6])
def test_the_drives_peak_counts_the_weight_that_the_crank_lifts(load, stiffness):
    design = {"mass": 450, "crank_length": 0.015, "speed": 21, "throw_angle": math.pi / 6, "stiffness": stiffness}
    phi, lifted = np.linspace(0, 2 * math.pi, 10_000), max(450 * 9.80665 / 2 - 0.1 * stiffness, 0)
    torque = (lifted + (stiffness - 450 * 21**2) * 0.015 * np.sin(phi)) * 0.015 * np.cos(phi)
    duty = synthesis.check(load(study_of("crank-conveyor", design))).parts[0].duty
    assert {figure.name: figure.value for figure in duty}["peak_torque"] == pytest.approx(torque.max(), rel=2e-4)
