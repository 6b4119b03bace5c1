import math

import numpy as np
import pytest

import synthesis
from objectives.components.shaker.equations import advance, at_rest, named
from objectives.machines.screen import start
from objectives.machines.screen.body import Body
from testbed import random_designs
from testbed.designs import batch_of_one, outputs, simulate
from testbed.starts.circular_screen import trial
from testbed.studies import study_of

NAME, G = "circular-screen", 9.80665
BARE = {"mass": 1000, "unbalance": 3, "speed": 100}
# The specification's screen, which never turns over with 15 N·m, sticks with 26 and runs up with 40.
STIFF = BARE | {"stiffness_y": 9e5, "damping_ratio": 0.02, "rotor_inertia": 0.4, "torque_slope": 20}
COILS = {"spring_count": 4, "spring_wire_diameter": 0.018, "spring_coil_diameter": 0.14, "spring_active_coils": 6}
COILS |= {"spring_free_length": 0.26, "spring_material": "hot-coiled"}
SPRUNG = {name: value for name, value in STIFF.items() if name != "stiffness_y"} | COILS
SPRUNG |= {"starting_torque": 50, "coast_torque": 10}


def test_a_study_of_four_lines_gives_the_specifications_stroke_and_lists_the_rest(load):
    given = 'mass = "2265 lb"\nunbalance = "212.5 in*lb"\nspeed = "900 rpm"'
    limit = 'stroke = { min = "0.1875 in", max = "0.1885 in" }'
    result = synthesis.check(load(f'machine = "{NAME}"\n[parameters]\n{given}\n[constraints]\n{limit}'))
    assert result.feasible
    assert {"suspension", "spring", "start", "stop", "bearing_life"} <= {item.name for item in result.unchecked}


@pytest.mark.parametrize(
    ("torque", "limit", "termination"),
    [(15, "swing_ratio", "no swing"), (26, "resonance_load", "sticks"), (40, "", "runs up")],
)
def test_the_specifications_three_starts(load, torque, limit, termination):
    design = STIFF | {"starting_torque": torque}
    assert outputs(NAME, design).failure.split(":")[0] == limit
    assert synthesis.check(load(study_of(NAME, design))).feasible == (not limit)
    motion = simulate(NAME, design, "exact")
    assert motion.outcome.termination.name == termination
    assert motion.summary["speed"].value == pytest.approx({15: 0, 26: 28, 40: 100}[torque], abs=1)


def test_a_motor_weaker_than_the_weight_swings_over_by_momentum():
    """Its work T θ must exceed me g (1 − cos θ) all the way."""
    angles = np.linspace(0.01, math.pi, 10_000)
    least = (3 * G * (1 - np.cos(angles)) / angles).max()
    free = BARE | {"mass": 1e4, "rotor_inertia": 0.4, "torque_slope": 20}
    for share in (0.98, 1.04):
        design = free | {"starting_torque": share * least}
        found = outputs(NAME, design)
        assert found.swing_ratio == pytest.approx(1 / share)
        assert (found.failure == "") == simulate(NAME, design, "exact").works == (share > 1)


def test_without_motor_or_damping_the_energy_is_kept_with_the_weights():
    design = batch_of_one(NAME, STIFF | {"starting_torque": 1})
    m, K = np.full((3, 1), 1000.0), np.array([[5e5], [9e5], [0]])
    shaker = (
        start.shakers_of(design, Body(m, K, 0 * K, np.array([[[1], [-1j], [0]]]), np.zeros(1))).one().switched_off()
    )
    state = at_rest(shaker)
    named(shaker, state).dtheta[0] = 25
    eta, (theta,), deta, (rate,) = named(shaker, advance(shaker, state, 0.004, 500))
    (x, y, _), (dx, dy, _) = eta / np.sqrt(m), deta / np.sqrt(m)
    kinetic = 500 * (dx**2 + dy**2) + 0.2 * rate**2 + 3 * rate * (dy * np.cos(theta) - dx * np.sin(theta))
    energy = kinetic + 2.5e5 * x**2 + 4.5e5 * y**2 + 3 * G * np.sin(theta)
    assert np.ptp(energy) < 1e-6 * energy[0] and theta[0] == pytest.approx(1.5 * math.pi)


@pytest.mark.parametrize("designs", [random_designs.circular_screens, random_designs.sprung_screens])
def test_the_limits_and_the_proof_agree_with_an_independent_run(designs):
    found = trial(designs(12, seed=3))
    assert 0 < found.works.sum() < 12 and (found.proved == found.works).all()
    assert not (found.within_limits & ~found.works).any() and (found.works & ~found.within_limits).sum() <= 1
    # Single travels scatter, as the machine's page says; most must be a little on the high side.
    for ratios in (found.start_ratio, found.stop_ratio):
        assert np.nanpercentile(ratios, 25) > 1 and np.nanpercentile(ratios, 75) < 1.1


@pytest.mark.parametrize(
    ("change", "limit", "termination"),
    [
        ({}, "", "runs up"),
        (
            {"coast_torque": 4, "damping_ratio": 0.005, "rotor_inertia": 8, "spring_active_coils": 4},
            "lift_off_ratio",
            "lifts off",
        ),
        ({"spring_free_length": 0.178}, "passage_solid_ratio", "goes solid"),
    ],
)
def test_springs_need_room_for_the_start_and_the_stop(change, limit, termination):
    assert outputs(NAME, SPRUNG | change).failure.split(":")[0] == limit
    assert simulate(NAME, SPRUNG | change, "exact").outcome.termination.name == termination


def test_a_stop_too_slow_to_follow_reaches_the_steady_peak():
    found = outputs(NAME, STIFF | {"starting_torque": 400, "rotor_inertia": 400, "coast_torque": 1})
    assert 1 <= found.stop_travel / (0.003 / (2 * 0.02)) < 1.05


def test_the_springs_carry_the_body_and_its_vibrator():
    found = outputs(NAME, SPRUNG | {"mass": 900, "vibrator_mass": 100})
    rate = 78.5e9 * 0.018**4 / (8 * 6 * 0.14**3)
    assert (found.vibrating_mass, found.static_sag) == pytest.approx((1000, 1000 * G / (4 * rate)))
    x = math.pi / found.spring_surge_ratio
    assert found.spring_max_force == pytest.approx(250 * G + rate * found.amplitude_y * x / math.sin(x))
    assert found.total_stiffness_x == pytest.approx(4 * found.spring_lateral_rate)


def test_the_power_is_the_motors_in_time_and_the_bearings_friction():
    design = STIFF | {"starting_torque": 400, "rotor_inertia": 4}  # a heavy rotor turns evenly
    speed = simulate(NAME, design, "exact", duration=40).summary["speed"].value
    dampers = outputs(NAME, design).mean_power
    assert dampers == pytest.approx(20 * (100 - speed) * speed, rel=0.01)
    found = outputs(NAME, design | {"bearing_bore": 0.08, "rated_power": 1000})
    assert found.mean_power - dampers == pytest.approx(0.002 * 30_000 * 0.04 * 100)
    assert (found.bearing_load, found.power_utilisation) == pytest.approx((15_000, found.mean_power / 1000))


def test_a_setting_above_the_vibrators_largest_fails():
    table = synthesis.evaluate(NAME, BARE | {"max_unbalance": [4, 2.5]})
    assert list(table.unbalance_setting) == [0.75, 1.2] and list(table.failure != "") == [False, True]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (COILS | {"stiffness_y": 9e5}, "already set stiffness_y"),
        ({"spring_count": 4}, "also needs spring_wire_diameter"),
        ({"stiffness_x": 9e5}, "needs stiffness_y"),
        ({"damping_ratio": 0.02}, "Give stiffness_y"),
        ({"bearing_friction": 0.004}, "needs bearing_bore"),
    ],
)
def test_an_input_that_would_be_ignored_is_refused(given, message):
    with pytest.raises(synthesis.InputError, match=message):
        synthesis.evaluate(NAME, BARE | given)
