"""The phases of free rotors, and the verdict on a machine that has several stable sets of them."""

import numpy as np
import pytest

import synthesis
from testbed.machines.sprung_system import (
    BODY,
    DECK,
    MOTOR,
    ONE_SHAFT,
    changed,
    named,
    solved,
    system,
)
from testbed.sprung_steady import steady
from testbed.sprung_systems import study_text


def three_rotors(seed):
    rng, given = np.random.default_rng(seed), dict(DECK)
    for name in "abc":
        place = dict(zip("xyz", rng.uniform(-1, 1, 3) * [1.2, 0.5, 0.5], strict=True))
        given |= named(
            name, place | {"unbalance": rng.uniform(1, 1.5), "axis_y": rng.choice([-1, 1]), "axis_z": rng.normal()}
        )
    return system(given, "abc")


def shifts(found):
    return np.exp(1j * np.array([found["b_phase_shift"], found["c_phase_shift"]]))


@pytest.fixture(scope="module")
def with_two_sets():
    systems = map(three_rotors, range(100))
    return next(
        own
        for own in systems
        if len(sets := steady(own)) == 2 and sets[0]["deck_stroke"] / sets[1]["deck_stroke"] > 1.1
    )


@pytest.mark.parametrize("seed", range(25))
def test_three_rotors_have_the_stable_sets_that_another_search_finds(seed):
    own = three_rotors(seed)
    expected = steady(own)
    found = [solved(changed(own, phase_set=number)) for number in range(1, 5)]
    assert all(any(np.allclose(shifts(one), shifts(other), atol=1e-6) for other in found) for one in expected)
    assert all(any(np.allclose(shifts(one), shifts(other), atol=1e-6) for other in expected) for one in found)


@pytest.mark.parametrize("side", ["min", "max"])
def test_each_limit_is_judged_in_its_worst_set(with_two_sets, side, load, synth):
    strokes = [own["deck_stroke"] for own in steady(with_two_sets)]
    text = study_text(with_two_sets) + f'[constraints]\ndeck_stroke = {{ {side} = "{np.mean(strokes)} m" }}'
    result = synthesis.check(load(text))
    assert result.designs.failure(0).startswith("deck_stroke") and "phase_sets" in {note.name for note in result.notes}
    assert result.designs.limited["deck_stroke"].value[0] == pytest.approx((min if side == "min" else max)(strokes))
    assert sorted(synthesis.check(load(text, phase_set=str(k))).feasible for k in (1, 2)) == [False, True]
    assert synth("check", "study.toml", "--out", "out", "--no-report").code == 1
    assert synthesis.load_result("out").designs.failure(0) == result.designs.failure(0)


def test_the_simulation_confirms_each_set(with_two_sets, load):
    motors = {name: value for rotor in "abc" for name, value in named(rotor, MOTOR).items()}
    run = synthesis.check(load(study_text(changed(with_two_sets, **motors)))).designs.verifications[0]
    assert run.works and run.comparisons and not run.differing


def test_the_share_of_three_rotors_reaches_one_where_they_lose_step():
    own = three_rotors(0)
    table = synthesis.evaluate(
        "sprung-system", own.parameters | {"torque_mismatch": np.linspace(0, 40, 2001)}, structure=own.structure
    )
    last = np.flatnonzero(table.synchronisation < 1)[-1]
    assert table.synchronisation[last] > 0.98 and table.failure[last + 1].startswith("synchronisation")
    assert steady(changed(own, torque_mismatch=0.02 * (last - 1))) and not steady(
        changed(own, torque_mismatch=0.02 * (last + 2))
    )


def test_motors_share_the_load_by_their_slopes():
    shafts = named("a", {"unbalance": 3, "x": -0.9, "z": 0.3, "torque_slope": 30}) | named(
        "b", {"unbalance": 1.5, "x": -0.6, "z": -0.4, "axis_y": -1, "torque_slope": 5}
    )
    own = system(DECK | shafts, "ab")
    found = solved(own)
    assert found.b_phase_shift == pytest.approx(steady(own)[0]["b_phase_shift"])
    assert (
        found.a_vibrator_power == pytest.approx(6 * found.b_vibrator_power) == pytest.approx(found.mean_power * 6 / 7)
    )


def test_a_pair_that_settles_out_of_step_fails():
    """Two motors in line, close to the centre, cancel each other's force."""
    found = solved(changed(ONE_SHAFT, drive_unbalance=2, drive_spacing=0.2))
    assert abs(found.drive_phase_shift) == pytest.approx(np.pi) and found.failure.startswith("drive_pair_shift")
    assert not solved(changed(ONE_SHAFT, drive_unbalance=2, drive_spacing=0.2, drive_phase=0)).failure


def test_rotors_that_nothing_couples_fail():
    """On a free body, two rotors that turn opposite ways in its centre take the same torque at any phase."""
    found = solved(system(BODY | {"a_unbalance": 2, "b_unbalance": 2, "b_axis_y": -1}, "ab", {}))
    assert found.failure.startswith("synchronisation") and np.isnan(found.deck_stroke)


def test_unequal_friction_in_the_bearings_acts_as_a_mismatch():
    own = system(
        DECK
        | named("a", {"unbalance": 3, "x": -0.9, "z": 0.3})
        | named("b", {"unbalance": 2, "x": -0.6, "z": -0.4, "axis_y": -1}),
        "ab",
    )
    excess = 0.002 * 100**2 * (2 * 0.05 - 3 * 0.13) / 2
    found = solved(changed(own, a_bearing_bore=0.13, b_bearing_bore=0.05))
    assert found.b_phase_shift == pytest.approx(steady(changed(own, torque_mismatch=excess))[0]["b_phase_shift"])


def test_rotors_that_cancel_get_a_note_and_two_pairs_show_the_phase_between_them(load):
    pair = {"unbalance": 1, "spacing": 1.2, "force_angle": np.pi / 2}
    own = system(DECK | named("a", pair | {"x": 0.2}) | named("b", pair | {"x": -0.2}), "ab")
    result = synthesis.check(load(study_text(own)))
    assert abs(result.designs.values["b_left_phase_shift"][0]) == pytest.approx(np.pi)
    assert result.designs.values["deck_stroke"][0] == 0 and "cancelling" in {note.name for note in result.notes}


def test_a_chosen_set_leaves_the_others_unchecked(with_two_sets, load):
    for given in ({}, {"phase_set": "1"}):
        unchecked = synthesis.check(load(study_text(with_two_sets), **given)).unchecked
        assert ("phase_set" in {item.name for item in unchecked}) == bool(given)
