"""The twin vibrator with less than a layout, and with its parts."""

import math

import numpy as np
import pytest

import reports
import synthesis
from objectives.machines.twin_vibrator import transient
from testbed.designs import batch_of_one, outputs, simulate, verify
from testbed.machines.twin_vibrator import SCREEN
from testbed.studies import study_of

NAME = "twin-vibrator"

G = 9.80665
BARE = {"mass": 1200, "unbalance": 2, "speed": 100}
LAYOUT = {name: SCREEN[name] for name in ("inertia", "drive_distance", "drive_half_spacing", "force_offset")}
LAYOUT |= {"deck_length": 4.5, "force_angle": 0.8}
SPRINGS = {
    "spring_count": 8, "spring_wire_diameter": 0.012, "spring_coil_diameter": 0.09, "spring_active_coils": 6,
    "spring_free_length": 0.2, "spring_material": "hot-coiled", "damping_ratio": 0.05,
}  # fmt: skip
RATE = 78.5e9 * 0.012**4 / (8 * 6 * 0.09**3)
MOTOR = {"rotor_inertia": 0.3, "torque_slope": 10, "starting_torque": 50, "coast_torque": 6}
IN_PHASE = BARE | {"force_angle": 0.8} | SPRINGS | MOTOR
WHOLE = IN_PHASE | LAYOUT | {"spring_half_span": 1.5}


def termination(design):
    return transient.verify(batch_of_one(NAME, design), "averaged").outcome.termination.name


def test_mass_unbalance_and_speed_give_a_free_bodys_motion_and_the_rest_is_not_checked(load):
    result = synthesis.check(load(study_of(NAME, BARE)))
    found = result.front.iloc[0]
    assert result.feasible and found.stroke == pytest.approx(2 * 2 * 2 / 1200)
    assert found.acceleration_ratio == found.throw_number == pytest.approx(2 * 2 * 100**2 / (1200 * G))
    assert {"synchronisation", "rocking", "suspension", "start", "conveying"} <= {u.name for u in result.unchecked}


def test_without_a_layout_each_axis_is_an_oscillator_under_its_share_of_the_force():
    found = outputs(NAME, BARE | {"force_angle": 0.5, "stiffness_x": 1e6, "stiffness_y": 2e6})
    x, y = 4e4 * math.cos(0.5) / (1.2e7 - 1e6), 4e4 * math.sin(0.5) / (1.2e7 - 2e6)
    assert [found.stroke, found.throw_angle] == pytest.approx([2 * math.hypot(x, y), math.atan2(y, x)])
    assert [found.base_force, found.static_sag] == pytest.approx([2e6 * y, 1200 * G / 2e6])
    assert outputs(NAME, BARE | {"stiffness_y": 1.2e7}).failure.startswith("detuning")


@pytest.mark.parametrize(
    ("more", "named"),
    [
        ({"inertia": 2500, "force_angle": 1}, "needs drive_distance, drive_half_spacing, force_offset, deck_length"),
        (LAYOUT | {"stiffness_y": 5e5}, "needs spring_half_span"),
        ({"torque_mismatch": 1}, "needs the layout"),
        ({"goods_friction": 0.4}, "needs force_angle"),
    ],
)
def test_an_input_that_cant_act_alone_names_what_it_lacks(more, named):
    with pytest.raises(synthesis.InputError, match=named):
        outputs(NAME, BARE | more)


def test_the_goods_see_the_major_axis_and_the_slope_leaves_the_motion_alone():
    goods = {"goods_friction": 0.5, "deck_slope": 0.1, "deck_width": 1, "bed_depth": 0.05, "bulk_density": 1500}
    level, found = outputs(NAME, SCREEN), outputs(NAME, SCREEN | goods)
    alone = outputs("conveying", goods | {"stroke": level.stroke, "throw_angle": level.throw_angle, "speed": 100})
    assert found.capacity == pytest.approx(alone.capacity) and found.stroke == level.stroke
    assert found.throw_number == pytest.approx(level.throw_number / math.cos(0.1))


def test_the_hardest_spring_is_at_the_end_that_moves_most():
    design = WHOLE | {"force_offset": 0.2}
    ends = [outputs(NAME, design | {"point_x": x}).point_throw_number * G / 100**2 for x in (-1.5, 1.5)]
    assert max(ends) > 1.02 * min(ends)
    x = 100 * 6 * math.pi * 0.09**2 / 0.012 * math.sqrt(2 * 7850 / 78.5e9)  # the speed's phase along the wire
    assert outputs(NAME, design).spring_max_force == pytest.approx(1200 * G / 8 + RATE * max(ends) * x / math.sin(x))


def test_both_vibrators_count_in_the_mass_and_the_power():
    found = outputs(NAME, BARE | {"vibrator_mass": 50, "bearing_bore": 0.06, "rated_power": 240})
    assert found.stroke == pytest.approx(8 / 1300) and found.bearing_load == pytest.approx(1e4)
    assert [found.mean_power, found.power_utilisation] == pytest.approx([2 * 0.002 * 2e4 * 0.03 * 100, 0.5])


@pytest.mark.parametrize("design", [IN_PHASE, WHOLE], ids=["in phase", "with a layout"])
@pytest.mark.parametrize(
    ("change", "limit", "end"),
    [
        ({"starting_torque": 19}, "swing_ratio", "no swing"),  # 0.7246 me g is 14.2 N·m, and friction takes 6
        ({"starting_torque": 26, "mass": 500, "spring_count": 24, "damping_ratio": 0.02}, "resonance_load", "sticks"),
        ({"spring_count": 30, "damping_ratio": 0.02}, "lift_off_ratio", "lifts off"),
        ({"spring_free_length": 0.125}, "passage_solid_ratio", "goes solid"),
    ],
)
def test_the_limits_the_proof_and_a_simulation_find_the_same_fault(design, change, limit, end):
    assert limit in outputs(NAME, design | change).failure
    assert termination(design | change) == simulate(NAME, design | change, "averaged").outcome.termination.name == end


def test_a_spring_that_lifts_off_only_in_the_stop_fails_the_proof():
    design = IN_PHASE | {"spring_count": 20, "damping_ratio": 0.02, "force_angle": 1.4, "starting_torque": 150}
    assert (
        termination(design | {"brake_torque": 150}) == "runs up"
        and termination(design | {"coast_torque": 2}) == "lifts off"
    )


@pytest.mark.parametrize("design", [IN_PHASE, WHOLE], ids=["in phase", "with a layout"])
def test_a_simulation_is_one_run_in_which_the_body_soon_moves_along_the_deck(design):
    trace = simulate(NAME, design, "averaged", coasting=0).trace
    early = trace["x"].values[trace["time"].values < 0.25 * trace["time"].values[-1]]
    amplitude = 2 * 2 * math.cos(0.8) / 1200
    assert np.abs(early).max() > amplitude
    assert np.abs(trace["x"].values[len(early) :]).max() < 1.5 * amplitude  # no later jump


@pytest.mark.parametrize("design", [BARE | MOTOR, BARE | LAYOUT | MOTOR, IN_PHASE, WHOLE])
def test_the_motion_in_time_settles_to_the_models_at_each_level(design):
    found, run = outputs(NAME, design), simulate(NAME, design, "averaged")
    assert found.failure == "" and run.works
    for name in ("stroke", "throw_number"):
        in_time = [verify(NAME, design, "averaged")[name], run.summary[name].value]
        assert in_time == pytest.approx([found[name]] * 2, rel=0.01)


@pytest.mark.parametrize(
    ("design", "figures"),
    [(BARE, {"path"}), (BARE | LAYOUT, {"paths"}), (IN_PHASE | {"goods_friction": 0.4}, {"response", "conveying"})],
)
def test_each_level_has_a_report(design, figures, load):
    folder = reports.write(synthesis.check(load(study_of(NAME, design))), "out").parent
    assert figures <= {path.stem for path in folder.rglob("*.svg")}


def test_a_study_keeps_its_own_names_and_counts_no_mass_twice(load, write):
    write("name,vibrator_mass [kg],rated_power [W]\nA,100,1\n", "rows.csv")
    given = {name: value for name, value in SCREEN.items() if name != "mass"}
    own = (
        '\n[constants]\nspring_count = 4\n[variables]\nrow = { catalogue = "rows.csv" }\n[formulas]\n'
        'mass = "12 * vibrator_mass"\ncapacity = "spring_count * rated_power"\nstatic_sag = "2 * stroke"\n'
    )
    result = synthesis.check(synthesis.load(write(study_of(NAME, given) + own), {"row": "A"}))
    stroke = outputs(NAME, SCREEN).stroke
    assert result.feasible
    np.testing.assert_allclose(result.front[["stroke", "capacity", "static_sag"]].iloc[0], [stroke, 4, 2 * stroke])


@pytest.mark.parametrize(
    "more",
    [
        '[formulas]\nmass = "[1200 kg]"\n[objectives]\nvibrator_mass = "min"',
        '[formulas]\nboth = "2 * vibrator_mass"\nmass = "6 * both"\n[constraints]\nbearing_load = { max = "1 MN" }',
    ],
    ids=["as first released", "with a gained name"],
)
def test_a_vibrators_mass_that_is_in_the_mass_already_is_not_added(write, more):
    write("name,vibrator_mass [kg]\nA,100\n", "rows.csv")
    given = {name: value for name, value in SCREEN.items() if name != "mass"}
    text = f'{study_of(NAME, given)}\n[variables]\nrow = {{ catalogue = "rows.csv" }}\n{more}'
    result = synthesis.check(synthesis.load(write(text), {"row": "A"}))
    assert result.front.stroke[0] == pytest.approx(outputs(NAME, SCREEN).stroke)
