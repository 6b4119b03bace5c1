"""The steady motion, against closed forms, the planar screens and separately written equations."""

import math

import numpy as np
import pytest

import synthesis
from objectives.components.shaker import estimates
from objectives.machines.sprung_system import geometry, modes, response, statics
from testbed.designs import outputs
from testbed.machines.sprung_system import (
    BODY,
    COIL,
    DECK,
    FEEDER,
    MOTOR,
    ONE_SHAFT,
    SIDE_MOTORS,
    G,
    changed,
    named,
    solved,
    system,
)
from testbed.sprung_steady import steady
from testbed.sprung_systems import random_system, study_text

PLANAR = {"mass": 1200, "speed": 100, "stiffness_y": 4e5, "stiffness_x": 2.4e5, "damping_ratio": 0.04}
GOODS = {"goods_mass": 300, "goods_coupling": 0.3, "deck_slope": 0.2}


@pytest.mark.parametrize("more", [{}, GOODS, {"goods_mass": 300}])
def test_a_deck_with_its_springs_at_the_height_of_its_centre_is_the_circular_screen(more):
    bearings = {"bearing_bore": 0.1, "bearing_load_rating": 3e5}
    ours = solved(changed(ONE_SHAFT, **more, **named("drive", MOTOR | bearings | {"starting_torque": 70})))
    planar = outputs("circular-screen", PLANAR | more | MOTOR | bearings | {"unbalance": 4, "starting_torque": 70})
    same = ("base_force", "mean_power", "speed_drop", "acceleration_ratio")
    pairs = {"deck_stroke": "stroke", "deck_throw_number": "throw_number", "front_sag": "static_sag"}
    pairs |= {"drive_bearing_life": "bearing_life", "drive_swing_ratio": "swing_ratio", "rear_travel": "amplitude_y"}
    for name, theirs in (pairs | dict(zip(same, same, strict=True))).items():
        assert ours[name] == pytest.approx(planar[theirs], rel=1e-9), name
    assert ours.front_start_travel == pytest.approx(planar.start_travel, rel=0.02)
    assert ours.front_stop_travel == pytest.approx(planar.stop_travel, rel=0.03)


def test_on_coil_springs_it_has_the_circular_screens_stresses():
    ours = solved(changed(ONE_SHAFT, ["stiffness"], **named("front", COIL), **named("rear", COIL), **GOODS))
    given = {"mass": 1200, "speed": 100, "damping_ratio": 0.04, "unbalance": 4, "spring_count": 4}
    planar = outputs("circular-screen", given | named("spring", COIL) | GOODS)
    for name in ("lateral_rate", "max_stress", "fatigue_safety", "buckling_ratio", "max_force", "side_phase"):
        assert ours[f"front_{name}"] == pytest.approx(planar[f"spring_{name}"], rel=1e-8), name
    assert ours.base_force == pytest.approx(planar.base_force, rel=1e-8)


@pytest.mark.parametrize("mismatch", [0, 4])
def test_with_two_cross_shafts_it_is_the_twin_vibrator(mismatch):
    beta, R, r, w, goods = 0.7, 0.9, 0.3, 0.04, GOODS | {"goods_friction": 0.5}
    layout = {"inertia": 800, "force_angle": beta, "drive_distance": R, "drive_half_spacing": r, "force_offset": w}
    layout |= {"spring_half_span": 1.0, "deck_length": 2.8, "unbalance": 2, "torque_mismatch": mismatch}
    planar = outputs("twin-vibrator", PLANAR | layout | goods)
    first, second = ((-R + 1j * (side * r - w)) * np.exp(1j * beta) for side in (1, -1))
    shafts = named("first", {"unbalance": 2, "x": first.real, "z": first.imag, "axis_y": -1})
    shafts |= named("second", {"unbalance": 2, "x": second.real, "z": second.imag})
    ours = solved(system(DECK | shafts | goods | {"feed_x": -1.4, "torque_mismatch": mismatch}, ("first", "second")))
    pairs = {"deck_stroke": "stroke", "deck_throw_angle": "throw_angle", "deck_pitch": "rocking_amplitude"}
    pairs |= {"feed_throw_number": "feed_end_throw_number", "deck_conveying_speed": "conveying_speed"}
    for name, theirs in (pairs | {"base_force": "base_force", "mean_power": "mean_power"}).items():
        assert ours[name] == pytest.approx(planar[theirs], rel=1e-8), name
    # In phase, the first has turned 90° − β less from z than the second when both point along the line of force.
    assert ours.second_phase_shift == pytest.approx(math.pi - 2 * beta - planar.phase_shift)


def test_two_geared_shafts_on_a_free_body_give_the_published_ellipse(load):
    study = """machine = "sprung-system"
    bodies = { box = [] }
    exciters = { large = "box", small = "box" }
    [parameters]
    speed = "1000 rpm"
    box_mass = "6.2 slug"
    box_box_length = "3 ft"
    box_box_width = "2 ft"
    box_box_height = "1 ft"
    large_unbalance = "0.0699 slug*ft"
    large_phase = "0 deg"
    small_unbalance = "0.0582 slug*ft"
    small_phase = "0 deg"
    small_axis_y = -1
    """
    result = synthesis.check(load(study))
    values = {name: own.item() for name, own in result.designs.values.items()}
    assert values["box_stroke"] / 0.0254 == pytest.approx(0.496, abs=5e-4)
    assert values["box_minor_stroke"] / 0.0254 == pytest.approx(0.045, abs=5e-4)
    assert values["natural_frequency_6"] == values["base_force"] == 0 and result.feasible
    assert "suspension" in {item.name for item in result.unchecked} and "box_box" in {
        note.name for note in result.notes
    }


@pytest.mark.parametrize("seed", range(40))
def test_random_machines_agree_with_separately_written_equations_in_any_order(seed):
    own = changed(random_system(seed), ["goods_mass", "goods_coupling", "goods_x", "goods_y", "goods_z"])
    reordered = own._replace(
        structure={name: dict(reversed(it.items())) if name != "exciters" else it for name, it in own.structure.items()}
    )
    sets = steady(own)
    for found in (solved(own), solved(reordered)):
        assert len(sets) == (found.synchronisation < 1)
        for name, value in (item for expected in sets for item in expected.items() if "angle" not in item[0]):
            assert found[name] == pytest.approx(value, rel=1e-6, abs=1e-7 if "force" in name else 1e-11), name


def test_goods_off_the_centre_move_it_and_load_the_nearer_springs():
    own = changed(SIDE_MOTORS, goods_mass=400, goods_coupling=0.4, goods_x=-0.6, goods_y=0.2, goods_z=0.15)
    found, [expected] = solved(own), steady(own)
    for name in ("feed_stroke", "deck_roll", "natural_frequency_4", "rear_sag", "front_sag", "drive_phase_shift"):
        assert found[name] == pytest.approx(expected[name], rel=1e-8), name
    assert found.rear_sag > found.front_sag


def test_a_vibrators_mass_counts_where_it_sits():
    light = changed(SIDE_MOTORS, drive_x=0, drive_z=0, deck_mass=1000, drive_vibrator_mass=100)
    light = changed(light, deck_inertia_x=220 - 200 * 0.36, deck_inertia_z=900 - 200 * 0.36)
    whole = solved(changed(SIDE_MOTORS, drive_x=0, drive_z=0))
    for name in ("deck_stroke", "front_sag", *(f"natural_frequency_{k}" for k in range(1, 7))):
        assert solved(light)[name] == pytest.approx(whole[name])


def test_a_magnet_between_two_free_bodies_moves_them_as_their_reduced_mass_says():
    found, reduced = solved(FEEDER), 60 * 150 / 210
    travel = 900 / abs(5.5e6 - reduced * 314**2 + 400j * 314)
    assert (found.reactor_travel, found.trough_stroke) == pytest.approx((travel, 2 * travel * 150 / 210))
    assert found.mean_power == pytest.approx(400 * (314 * travel) ** 2 / 2)
    assert found.reactor_dynamic_force == pytest.approx(travel * abs(5.5e6 + 400j * 314))
    assert found.reactor_sag == found.base_force == 0 and not found.failure


def test_a_force_against_the_ground_leaves_it_the_bodys_inertia_force():
    own = system(DECK | {"push_force": 5000, "push_force_angle": math.pi / 2}, {"push": ("deck", "ground")})
    found = solved(own)
    assert found.base_force == pytest.approx(1200 * 100**2 * found.deck_stroke / 2)


def test_a_level_box_on_a_slope_is_the_same_machine_turned():
    """A free body does not feel gravity, so only the axes differ."""
    slope, box = 0.3, {"speed": 100, "deck_mass": 1200, **named("deck_box", {"length": 3, "width": 1.5, "height": 0.6})}

    def places(turn):
        shaft, feed = (point * np.exp(-1j * turn) for point in (0.2 + 0.4j, -1.5))
        return {
            "drive_unbalance": 4,
            "drive_x": shaft.real,
            "drive_z": shaft.imag,
            "feed_x": feed.real,
            "feed_z": feed.imag,
        }

    along = solved(system(box | places(0) | {"deck_slope": slope}, mounts={}))
    level = solved(system(box | places(slope) | {"deck_slope": slope, "axes": "level"}, mounts={}))
    assert (level.feed_stroke, level.feed_throw_number) == pytest.approx((along.feed_stroke, along.feed_throw_number))
    assert level.feed_throw_angle == pytest.approx(along.feed_throw_angle - slope)
    assert along.deck_pitch == pytest.approx(4 * abs(0.2 + 0.4j) / (1200 * (3**2 + 0.6**2) / 12))


def test_only_a_nearly_straight_path_has_a_conveying_speed(load):
    circle = synthesis.check(load(study_text(changed(ONE_SHAFT, goods_mass=100, goods_friction=0.5))))
    assert circle.feasible and np.isnan(circle.designs.values["feed_conveying_speed"]).all()
    assert "curved_path" in {note.name for note in circle.notes}
    line = solved(changed(SIDE_MOTORS, goods_friction=0.5))
    deck = {"stroke": line.feed_stroke, "throw_angle": line.feed_throw_angle, "speed": 100, "goods_friction": 0.5}
    assert line.feed_conveying_speed == pytest.approx(outputs("conveying", deck).conveying_speed)


def test_on_an_undamped_resonance_it_fails_by_name():
    found = solved(changed(ONE_SHAFT, damping_ratio=0, deck_mass=1000, speed=20))
    assert found.failure.startswith("detuning") and found.frequency_clearance < 1e-12


def test_another_structure_needs_no_new_compilation():
    solved(SIDE_MOTORS)
    for own in (FEEDER, ONE_SHAFT, *map(random_system, range(12))):
        solved(own)
    kernels = (geometry._fill, statics._solve, modes._solve, response._solve_each, estimates._solve)
    assert [len(kernel.signatures) for kernel in kernels] == [1] * len(kernels)


def test_the_largest_structure_balances_its_weight_and_its_power():
    rng, bodies = np.random.default_rng(1), {f"b{k}": () for k in range(8)}
    mounts = {f"m{k}": (f"b{k % 8}", f"b{k % 8 - 1}" if k % 8 else "ground") for k in range(64)}
    exciters = {f"e{k}": (f"b{k % 8}",) for k in range(16)}
    given = {"speed": 100, "damping_ratio": 0.03}
    for body in bodies:
        given |= named(body, {"mass": 100, "inertia_x": 10, "inertia_y": 12, "inertia_z": 14})
    for mount in mounts:
        given |= named(
            mount, {"x": rng.uniform(-1, 1), "y": rng.uniform(-1, 1), "stiffness": 1e5, "lateral_stiffness": 1e5}
        )
    for exciter in exciters:
        given |= named(
            exciter, {"unbalance": 0.05, "x": rng.uniform(-1, 1), "spacing": 0.5, "phase": rng.uniform(0, 6)}
        )
    own = system(given, exciters, mounts, bodies)
    found = solved(own)
    assert sum(found[f"m{k}_static_force"] for k in range(0, 64, 8)) == pytest.approx(800 * G)
    assert found.mean_power == pytest.approx(steady(own)[0]["mean_power"], rel=1e-8)


def test_a_rotor_that_is_geared_to_a_force_gives_the_power_that_it_exchanges_with_it():
    """The force moves a free body by F/(m ω²), and the unbalance pushes it a quarter turn later."""
    given = BODY | {"push_force": 2e4, "push_force_angle": math.pi / 2, "a_unbalance": 2, "a_phase": math.pi / 2}
    found = solved(system(given, {"a": ("deck",), "push": ("deck", "ground")}, {}))
    assert found.a_vibrator_power == pytest.approx(2 * 100**2 * 2e4 / (1200 * 100) / 2)


def test_the_acceleration_is_that_of_the_worst_point():
    found = solved(changed(ONE_SHAFT, drive_x=-0.6))
    assert (
        found.acceleration_ratio == pytest.approx(found.feed_stroke / 2 * 100**2 / G)
        and found.feed_stroke > 2 * found.deck_stroke
    )
