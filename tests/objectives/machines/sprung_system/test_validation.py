"""The messages on a structure or on values that make no machine."""

import pytest

import synthesis
from synthesis import InputError
from testbed.machines.sprung_system import (
    COIL,
    DECK,
    FEEDER,
    SIDE_MOTORS,
    changed,
    named,
    solved,
    system,
)
from testbed.sprung_systems import study_text

TEXT = study_text(SIDE_MOTORS)


def many(section, count, entry):
    return f"[{section}]\n" + "".join(f"extra{k} = {entry}\n" for k in range(count))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('front = ["deck", "ground"]', 'front = ["deck", "deck"]', "study.toml:7: front joins deck to itself"),
        ('front = ["deck", "ground"]', 'front = ["dekc", "ground"]', "Did you mean deck"),
        ('front = ["deck", "ground"]', 'front = ["ground", "deck"]', "Name the body first"),
        ('front = ["deck", "ground"]', 'front = "deck"', 'Write front = ["deck", "ground"]'),
        ('drive = "deck"', 'drive = "ground"', "Name the body that carries it"),
        ('drive = "deck"', "drive = []", "must list one body or two"),
        ('drive = "deck"', "", "needs an exciter"),
        ('["feed"]', '["feed", "Front"]', "Front is already the name of an entry under [mounts]"),
        ('["feed"]', '["feed", "feed end"]', "can't be the name of a point"),
        ('["feed"]', '["feed", "goods"]', "already the name of the bulk material"),
        (
            '["feed"]',
            '["feed", "deck_inertia"]',
            "two values named deck_inertia_x. Rename deck under [bodies] or deck_inertia",
        ),
        ("[bodies]\n", many("bodies", 8, "[]"), "there are 9 bodies, and the most is 8"),
        ("[mounts]\n", many("mounts", 63, '["deck", "ground"]'), "there are 65 mounts, and the most is 64"),
        ("[exciters]\n", many("exciters", 16, '"deck"'), "there are 17 exciters, and the most is 16"),
        ('"1200.0 kg"', '"1200 mm"', "deck_mass"),
    ],
    ids=lambda text: text[:20],
)
def test_a_wrong_structure_gets_its_place_and_its_fix(old, new, words, load):
    assert TEXT.count(old) == 1
    with pytest.raises(InputError) as error:
        synthesis.check(load(TEXT.replace(old, new)))
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("without", "given", "words"),
    [
        ([], {"deck_inertia_z": 1100}, "no body can have these inertias: deck_inertia_z is more than"),
        ([], {"deck_inertia_xz": 260}, "deck_inertia_xz is too large"),
        (["inertia_y"], {}, "deck needs deck_inertia_y"),
        (["inertia_x", "inertia_y", "inertia_z"], {}, "or for an estimate deck_box_length"),
        ([], {"deck_box_length": 3}, "Keep the inertias or the box"),
        (["t_stiffness"], {}, "the mount front needs its spring"),
        (["lateral_stiffness"], {}, "Give front_lateral_stiffness"),
        ([], named("front", COIL), "front_stiffness and front_wire_diameter both describe"),
        ([], {"front_preload": 10}, "is for the stress in coil springs"),
        (["t_stiffness"], {"front_curve": [[0, 0], [0.01, 500], [0.02, 400]]}, "must rise with the deflection"),
        (["drive_spacing"], {}, "drive_force_angle is for a pair"),
        ([], {"drive_axis_x": 1}, "already sets the axis"),
        (["angle"], {"drive_axis_x": 0}, "has no direction"),
        ([], {"drive_phase": 0, "torque_mismatch": 1}, "this machine has no two"),
        ([], {"drive_brake_torque": 0}, "only friction stops drive"),
        ([], {"goods_x": 1}, "goods_x belongs to goods_mass"),
    ],
)
def test_values_that_contradict_each_other_or_are_missing_are_named(without, given, words):
    with pytest.raises(InputError, match=words):
        solved(changed(SIDE_MOTORS, without, **given))


def test_a_thin_plate_with_rounded_inertias_is_a_body_and_a_varied_impossible_one_fails():
    batch = SIDE_MOTORS.parameters | {"deck_inertia_z": [1022, 1100]}
    failures = synthesis.evaluate("sprung-system", batch, structure=SIDE_MOTORS.structure).failure
    assert [failure.partition(":")[0] for failure in failures] == ["", "deck_inertia_balance"]


def test_each_free_rotor_needs_its_own_motor_and_none_keeps_step_with_a_force():
    with pytest.raises(InputError, match="Give b_torque_slope too"):
        solved(system(DECK | {"a_unbalance": 1, "b_unbalance": 1, "a_torque_slope": 5}, "ab"))
    exciters = {"a": ("deck",), "push": ("deck", "ground")}
    with pytest.raises(InputError, match="Give a_phase"):
        solved(system(DECK | {"a_unbalance": 1, "push_force": 1, "push_force_angle": 0}, exciters))


def test_evaluate_refuses_a_section_that_the_machine_lacks():
    with pytest.raises(InputError, match="Did you mean mounts"):
        synthesis.evaluate("sprung-system", {}, structure={"mount": {}})
    with pytest.raises(InputError, match="Its structure is fixed"):
        synthesis.evaluate("tumbler", {}, structure={"bodies": {}})


def test_a_rotor_that_lists_two_names_is_said_to_be_a_force(load):
    with pytest.raises(InputError, match="drive lists two names, so it is a force"):
        load(TEXT.replace('drive = "deck"', 'drive = ["deck", "ground"]'))


def test_pairs_without_units_and_an_odd_number_of_clamped_springs_are_refused(load):
    with pytest.raises(InputError, match="each pair has the deflection and the force, with their units"):
        load(TEXT + "front_curve = [[0, 0], [10, 500]]")
    with pytest.raises(InputError, match="Give an even reactor_count"):
        solved(changed(FEEDER, ["stiffness"], **named("reactor", COIL), reactor_preload=100))
