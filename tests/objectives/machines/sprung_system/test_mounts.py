"""The sag on rates, curves and coil springs, and the makers' limits."""

import numpy as np
import pytest
from scipy.optimize import brentq

import synthesis
from testbed.machines.sprung_system import (
    COIL,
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

# Stiff, soft and stiff again, as rubber is, which makes Newton's method alone go round in circles.
CURVE = np.array([[0, 0], [0.002, 2000], [0.004, 2600], [0.04, 3200], [0.042, 4000], [0.044, 7000], [0.06, 40_000]])
ON_CURVES = changed(ONE_SHAFT, ["t_stiffness", "r_stiffness"], front_curve=CURVE, rear_curve=CURVE, drive_unbalance=0.4)


def force(sag):
    return np.interp(sag, *CURVE.T)


@pytest.mark.parametrize("mass", [300, 900, 1200, 1500, 2500, 6000])
def test_the_load_settles_the_sag_on_a_curve_and_the_slope_there_is_the_rate(mass):
    found = solved(changed(ON_CURVES, deck_mass=mass, front_dynamic_factor=1.3, rear_dynamic_factor=1.3))
    sag = brentq(lambda own: 4 * force(own) - mass * G, 0, 0.06, xtol=1e-14)
    rate = 1.3 * (force(sag + 1e-7) - force(sag - 1e-7)) / 2e-7
    assert (found.front_sag, found.rear_dynamic_stiffness) == pytest.approx((sag, rate))
    frequencies = found[[f"natural_frequency_{k}" for k in range(1, 7)]].to_numpy(float)
    assert np.isclose(frequencies, np.sqrt(4 * rate / mass)).any()


def test_a_third_pair_shares_the_load_as_a_rigid_deck_makes_it():
    own = changed(
        ON_CURVES, deck_x=0.3, deck_mass=2200, middle_curve=CURVE, middle_lateral_stiffness=6e4, middle_spacing=1.3
    )
    found = solved(system(own.parameters, mounts=ON_GROUND | {"middle": ("deck", "ground")}))
    front, middle, rear = found.front_sag, found.middle_sag, found.rear_sag
    assert middle == pytest.approx((front + rear) / 2)
    assert 2 * force([front, middle, rear]).sum() == pytest.approx(2200 * G)
    assert 2 * (force(front) - force(rear)) == pytest.approx(0.3 * 2200 * G)


def test_a_load_beyond_the_curve_fails_by_name():
    assert solved(changed(ON_CURVES, deck_mass=20_000)).failure.startswith("front_curve_range")


def test_a_curve_may_be_a_file_or_a_list_in_any_units(load, write):
    write("force [lbf];deflection [in]\n0;0\n1000;2\n", "rubber.csv")
    text = study_text(changed(ONE_SHAFT, ["t_stiffness", "r_stiffness"], front_curve="rubber.csv"))
    values = synthesis.check(load(text + 'rear_curve = [["0 mm", "0 N"], ["100 mm", "10 kN"]]')).designs.values
    assert (values["front_sag"], values["rear_sag"]) == pytest.approx(
        (300 * G / (500 * 4.4482216 / 0.0254), 300 * G / 1e5)
    )


def test_the_makers_limits_count_the_sag_and_the_stop():
    own = changed(ONE_SHAFT, front_max_load=4000, front_max_travel=0.04)
    running, stopping = solved(own), solved(changed(own, **named("drive", MOTOR)))
    assert running.front_travel_ratio == pytest.approx((300 * G / 1e5 + running.front_travel) / 0.04)
    assert running.front_load_ratio == pytest.approx((300 * G + running.front_dynamic_force) / 4000)
    largest = max(stopping.front_start_travel, stopping.front_stop_travel)
    assert (
        running.front_travel_ratio < 1 < stopping.front_travel_ratio == pytest.approx((300 * G / 1e5 + largest) / 0.04)
    )


def test_a_spacing_of_zero_is_one_place_in_any_batch():
    batch = ONE_SHAFT.parameters | {"front_spacing": np.array([0, 1.3]), "front_count": 2}
    table = synthesis.evaluate("sprung-system", batch, structure=ONE_SHAFT.structure)
    assert table.front_static_force.tolist() == pytest.approx([600 * G, 300 * G])
    assert table.front_sag[0] == pytest.approx(300 * G / 1e5)


@pytest.mark.parametrize(("offset", "failure"), [(0, ""), (0.05, "unheld_weight")])
def test_a_body_on_one_line_of_springs_tips_unless_it_is_balanced(offset, failure, load):
    own = changed(ONE_SHAFT, ["spacing"], deck_y=offset)
    assert solved(own).failure.partition(":")[0] == failure
    assert "free_motion" in {note.name for note in synthesis.check(load(study_text(own))).notes}


def test_coil_springs_between_two_bodies_lift_off_unless_they_are_clamped():
    coils = named("reactor", COIL | {"count": 40, "active_coils": 3, "free_length": 0.12})
    own = changed(FEEDER, ["stiffness"], **coils)
    loose, clamped = solved(own), solved(changed(own, reactor_preload=2000))
    assert loose.failure.startswith("reactor_contact") and not clamped.failure
    assert (clamped.reactor_min_force + clamped.reactor_max_force) / 2 == pytest.approx(2000)


def test_the_parts_list_counts_both_of_each_pair(load):
    own = changed(SIDE_MOTORS, ["t_stiffness", "front_lateral_stiffness"], **named("front", COIL), rear_count=3)
    parts = {line.name: line.number for line in synthesis.check(load(study_text(own))).parts}
    assert parts == {"front spring": 2, "rear spring": 6, "drive vibrator": 2, "drive bearing": 4}


def test_one_catalogue_serves_each_mount_that_it_is_named_after(load, write):
    write("name,Stiffness [N/mm],lateral_stiffness [N/mm],price [EUR]\nsoft,50,30,10\nhard,150,90,20\n", "stock.csv")
    stock = "[variables]\n" + "".join(f'{name} = {{ catalogue = "stock.csv" }}\n' for name in ON_GROUND)
    text = study_text(changed(ONE_SHAFT, ["stiffness"], front="soft", rear="hard")) + stock
    values = synthesis.check(load(text + '[formulas]\ncost = "front_price + 2 * rear_price"')).designs.values
    assert (values["front_sag"], values["rear_sag"], values["cost"]) == pytest.approx(
        (300 * G / 5e4, 300 * G / 1.5e5, 50)
    )


def test_a_spring_that_leaves_the_foot_of_its_curve_in_the_stop_fails(load):
    own = changed(ON_CURVES, deck_mass=500, drive_unbalance=1.5, damping_ratio=0.02)
    assert synthesis.check(load(with_curves(own))).feasible
    stopping = synthesis.check(load(with_curves(changed(own, **named("drive", MOTOR | {"starting_torque": 200})))))
    assert "front_curve_reserve" in stopping.designs.failure(0)


def with_curves(own):
    pairs = ", ".join(f'["{sag} m", "{force} N"]' for sag, force in [(0, 0), (0.1, 10_000)])
    return study_text(changed(own, ["curve"])) + "".join(f"{name}_curve = [{pairs}]\n" for name in ON_GROUND)


@pytest.mark.parametrize("height", [0, 0.5, 3])
def test_the_weight_above_the_springs_takes_from_their_stiffness_in_roll(height, load):
    """With no horizontal force the deck rolls about the springs' level, so the measure is m g h over Σ k y²."""
    own = changed(ONE_SHAFT, deck_z=height, drive_z=height, front_spacing=0.6, rear_spacing=0.6)
    designs = synthesis.check(load(study_text(own))).designs
    assert designs.values["toppling"][0] == pytest.approx(1200 * G * height / (4e5 * 0.3**2), rel=1e-5)
    assert designs.failure(0).startswith("toppling") == (height == 3)


def test_springs_that_are_all_on_the_centre_line_below_the_centre_let_it_topple(load):
    own = changed(ONE_SHAFT, ["spacing"], deck_z=0.2)
    assert synthesis.check(load(study_text(own))).designs.failure(0).startswith("toppling")


def test_the_static_tilt_and_shear_are_given_and_limited(load):
    leaning = solved(changed(ONE_SHAFT, deck_x=0.5))
    assert leaning.deck_static_tilt == pytest.approx((leaning.front_sag - leaning.rear_sag) / 2)
    lying = solved(changed(ONE_SHAFT, front_tilt=np.pi / 2, rear_tilt=np.pi / 2))
    assert (lying.front_side_sag, lying.front_sag) == pytest.approx((300 * G / 6e4, 0))
    soft = changed(ONE_SHAFT, front_stiffness=1.25e4)
    assert synthesis.check(load(study_text(soft))).designs.failure(0).startswith("deck_static_tilt")


def test_the_coil_springs_of_all_mounts_count_towards_their_share_of_the_mass():
    found = solved(changed(ONE_SHAFT, ["stiffness"], **named("front", COIL), **named("rear", COIL), rear_count=2))
    assert found.front_mass_ratio == pytest.approx(6 * found.front_mass / 1200)
