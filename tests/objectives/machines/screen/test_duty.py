"""What a screen's springs carry, and what friction, a brake and the stop do to it."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import synthesis
from testbed import random_designs
from testbed.designs import outputs, simulate
from testbed.studies import study_of

G = 9.80665
SCREEN = {
    "mass": 1800, "vibrator_mass": 340, "goods_mass": 450, "unbalance": 7.35, "speed": 985 * math.pi / 30,
    "damping_ratio": 0.03, "spring_count": 4, "spring_material": "hot-coiled", "spring_wire_diameter": 0.012,
    "spring_coil_diameter": 0.075, "spring_active_coils": 4.5, "spring_free_length": 0.165,
}  # fmt: skip
MOTOR = {"starting_torque": 145, "torque_slope": 40, "rotor_inertia": 1.35, "coast_torque": 15}
TWIN = {"mass": 1400, "unbalance": 2.8, "speed": 102.6, "force_angle": 0.87, "stiffness_y": 4e5, "damping_ratio": 0.05}
TWIN |= {"rotor_inertia": 0.36, "torque_slope": 10, "starting_torque": 21}
LAID_OUT = {
    "mass": 847.31, "unbalance": 1.7617, "speed": 102, "rotor_inertia": 0.2913, "starting_torque": 17.1093,
    "coast_torque": 0.7996, "torque_slope": 4.2773, "damping_ratio": 0.02, "stiffness_y": 243.6e3,
    "stiffness_x": 401.2e3, "inertia": 1016.8, "drive_distance": 0.6488, "drive_half_spacing": 0.25,
    "force_offset": 0.02, "deck_length": 4, "force_angle": math.radians(31.925), "spring_half_span": 1.3,
}  # fmt: skip


@pytest.fixture
def check(load):
    return lambda design, name="circular-screen", more="": synthesis.check(load(study_of(name, design) + more))


def broken(result):
    return {verdict.limit.name for verdict in result.designs.verdicts(0) if verdict.broken}


@pytest.mark.parametrize(("more", "vibrating", "loaded"), [({}, 2140, 2500), ({"goods_coupling": 0.4}, 2320, 2590)])
def test_the_springs_carry_all_the_goods_and_a_share_of_them_vibrates(check, more, vibrating, loaded):
    result = check(SCREEN | more)
    found = result.front.iloc[0]
    assert found.vibrating_mass == pytest.approx(vibrating)
    assert 2 * (found.spring_min_force + found.spring_max_force) == pytest.approx(loaded * G)
    assert found.static_sag * found.total_stiffness_y == pytest.approx(loaded * G)
    assert ("goods_coupling" in dict(result.notes)) == (not more)


def test_lifting_off_is_judged_as_for_the_empty_machine():
    loaded = outputs("circular-screen", SCREEN | MOTOR | {"goods_coupling": 0.3, "goods_mass": 1500})
    empty = outputs("circular-screen", SCREEN | MOTOR | {"goods_mass": 0})
    assert 1 < loaded.lift_off_ratio / empty.lift_off_ratio < 1.25


def test_each_of_the_goods_the_sway_and_the_stop_fails_a_spring_that_passes_without_them(check):
    assert broken(check(SCREEN | MOTOR)) == {"spring_fatigue_safety", "spring_static_utilisation"}
    unloaded = check(SCREEN | MOTOR | {"goods_mass": 0}).front.iloc[0]
    assert unloaded.spring_fatigue_safety == pytest.approx(1.41, abs=0.02)
    assert 866 * unloaded.spring_static_utilisation == pytest.approx(929, rel=0.01)


def test_a_straight_throw_sways_the_springs_in_phase_and_a_circular_one_in_quadrature():
    straight = outputs("twin-vibrator", SCREEN | {"force_angle": 0.6, "damping_ratio": 0})
    assert straight.spring_side_phase == pytest.approx(0, abs=1e-6)
    assert straight.spring_side_amplitude == pytest.approx(straight.stroke / 2 * math.cos(straight.throw_angle))
    assert outputs("circular-screen", SCREEN | {"damping_ratio": 0}).spring_side_phase == pytest.approx(math.pi / 2)


def test_heavy_springs_fail_and_their_surge_shakes_the_floor(check):
    sizes = {"wire_diameter": 0.022, "coil_diameter": 0.264, "active_coils": 14.25, "free_length": 0.644}
    design = SCREEN | {f"spring_{name}": size for name, size in sizes.items()}
    result = check(design | {"mass": 560, "goods_mass": 0, "unbalance": 4, "speed": 102.625, "damping_ratio": 0})
    found = result.front.iloc[0]
    assert {"spring_surge_clearance", "spring_mass_ratio"} <= broken(result) and "surge" in found.failure
    assert found.spring_mass_ratio == pytest.approx(156 / 900, rel=2e-3)
    assert found.base_force / (found.total_stiffness_y * found.amplitude_y) == pytest.approx(29, abs=0.5)


@pytest.mark.parametrize("name", ["circular-screen", "twin-vibrator"])
def test_friction_holds_back_a_start_and_a_brake_does_not(check, name):
    design = {key: value for key, value in TWIN.items() if key != "force_angle"} | {"starting_torque": 23}
    rubbing, braked = (check(design | {torque: 4}, name) for torque in ("coast_torque", "brake_torque"))
    assert rubbing.front.swing_ratio[0] == pytest.approx(0.7246 * 2.8 * G / 19, rel=1e-4)
    assert not rubbing.proof(0).works and "brake_torque" in dict(rubbing.notes)["brake"]
    assert braked.feasible and braked.front.stop_travel[0] > 0
    assert "brake" not in dict(check(design | {"starting_torque": 15, "coast_torque": 4}, name).notes)


def test_friction_and_a_brake_add_in_the_stop_and_leave_the_steady_speed_alone():
    rubbing, shared = (SCREEN | MOTOR | more for more in ({}, {"coast_torque": 5, "brake_torque": 10}))
    assert outputs("circular-screen", rubbing).stop_travel == outputs("circular-screen", shared).stop_travel
    assert simulate("circular-screen", rubbing, "exact", coasting=0).summary["speed"].value > 0.999 * SCREEN["speed"]


@pytest.mark.parametrize("name", ["circular-screen", "twin-vibrator"])
def test_the_throw_number_on_a_slope_is_that_of_conveying(check, name):
    design = {"mass": 1e4, "unbalance": 40, "speed": 74.77, "deck_slope": math.radians(20)}
    found = check(design | {"rotor_inertia": 8, "torque_slope": 500}, name)
    motion = {"stroke": found.front.stroke[0], "throw_angle": math.pi / 2, "goods_friction": 0.6}
    alone = outputs("conveying", motion | {key: design[key] for key in ("speed", "deck_slope")})
    assert found.front.throw_number[0] == pytest.approx(alone.throw_number) and not found.proof(0).differing


def stop_by_scipy(d, phase_shift):
    """The travel at the springs, from Lagrange's equations with the whole mass matrix, coasting from 50 rad/s."""
    m = np.array([d["mass"], d["mass"], d["inertia"]])
    K = np.array([d["stiffness_x"], d["stiffness_y"], d["stiffness_y"] * d["spring_half_span"] ** 2])
    xi, me = np.exp(1j * d["force_angle"]), d["unbalance"]
    axes = [xi * complex(-d["drive_distance"], way * d["drive_half_spacing"] - d["force_offset"]) for way in (1, -1)]

    def rates(_, state):
        matrix, rate = np.diag([*m, *[d["rotor_inertia"]] * 2]), state[5:]
        force = np.append(-K * state[:3] - 2 * d["damping_ratio"] * np.sqrt(K * m) * rate[:3], [0, 0])
        for k, axis, way in zip((3, 4), axes, (1, -1), strict=True):
            arm = me * xi * np.exp(1j * way * state[k])
            at, along = (np.array([z.real, z.imag, (axis.conjugate() * z).imag]) for z in (arm, 1j * way * arm))
            matrix[:3, k] = matrix[k, :3] = along
            force[:3] += at * rate[k] ** 2
            force[k] = -d["coast_torque"] * math.tanh(rate[k]) - G * along[1]
        return np.append(rate, np.linalg.solve(matrix, force))

    start = [0, 0, 0, phase_shift, 0, 0, 0, 0, 50, 50]
    _, y, pitch = solve_ivp(rates, (0, 20), start, "DOP853", np.linspace(0, 20, 4000), rtol=1e-6, atol=1e-8).y[:3]
    return (np.abs(y) + d["spring_half_span"] * np.abs(pitch)).max()


def test_the_stop_of_a_rocking_screen_on_plain_stiffnesses_agrees_with_scipy(check):
    printed = check(LAID_OUT, "twin-vibrator").front.stop_travel[0]
    # The vibrators fall out of step as they slow down, so no two stops are alike.
    largest = max(stop_by_scipy(LAID_OUT, phase_shift) for phase_shift in (0.5, 1.5, 2, 2.5, 3))
    assert printed == pytest.approx(0.031, rel=0.05) and 0.9 < printed / largest < 1.3


def test_the_printed_travel_is_never_a_tenth_below_the_simulated_one(check):
    batch = random_designs.conveyors(6, seed=4)
    batch["starting_torque"] = 25 * batch["unbalance"]
    for k in range(6):
        design = {name: values[k] for name, values in batch.items()}
        printed, run = check(design, "twin-vibrator").front.iloc[0], simulate("twin-vibrator", design, "averaged")
        assert all(printed[name] >= 0.9 * run.summary[name].value for name in ("start_travel", "stop_travel"))


def test_a_travel_that_the_proof_exceeds_is_raised_with_all_that_depends_on_it(check, monkeypatch):
    more = '[formulas]\nroom = "2 * stop_travel"\n[constraints]\nroom = { max = "20 mm" }'
    sound = check(SCREEN | MOTOR, more=more).front.iloc[0]
    monkeypatch.setattr("objectives.components.shaker.estimates._TRAVEL_FACTOR", 0.5)
    result = check(SCREEN | MOTOR, more=more)
    assert outputs("circular-screen", SCREEN | MOTOR).stop_travel < 0.01 and "room" in broken(result)
    for name in ("stop_travel", "room", "spring_static_utilisation", "lift_off_ratio"):
        assert result.front[name][0] == pytest.approx(sound[name], rel=0.04)
    overload = next(figure for figure in result.parts[1].duty if figure.name == "overload_force")
    assert overload.value == result.front.spring_overload_force[0]


def test_running_empty_is_not_checked_until_a_scenario_does(check):
    design = SCREEN | {"goods_coupling": 0.3}
    assert "empty" in dict(check(design).unchecked)
    assert "empty" not in dict(check(design, more="[scenarios.full]\n[scenarios.empty]\ngoods_mass = 0").unchecked)


def test_a_bearing_without_friction_gives_the_power_nothing_to_rest_on(check):
    design = {"mass": 1e4, "unbalance": 40, "speed": 75, "rated_power": 10, "bearing_bore": 0.1, "bearing_friction": 0}
    assert "power_utilisation" in dict(check(design).unchecked)


@pytest.mark.parametrize(
    ("change", "note"),
    [
        ({"rotor_inertia": 0.05}, "rotor_inertia"),
        ({"bed_depth": 0.2}, "bed"),
        ({"force_angle": math.radians(145)}, "backwards"),
    ],
)
def test_inputs_that_do_not_fit_each_other_have_a_note(check, change, note):
    bed = {"goods_friction": 0.5, "deck_width": 0.5, "bed_depth": 0.03, "bulk_density": 1600, "goods_mass": 100}
    assert note not in dict(check(LAID_OUT | bed, "twin-vibrator").notes)
    assert note in dict(check(LAID_OUT | bed | change, "twin-vibrator").notes)


def test_vibrators_that_never_synchronise_fail_with_that_cause(check):
    assert "synchronisation" in broken(check(LAID_OUT | {"torque_mismatch": 30}, "twin-vibrator"))


def test_a_limit_that_rests_on_nothing_keeps_its_entry_for_programs(synth, write):
    entries = synth("check", write(study_of("twin-vibrator", LAID_OUT)), "--json").json["designs"][0]["constraints"]
    assert {entry["name"] for entry in entries if entry.get("checked") is False} >= {"synchronisation", "pull_in"}
