import math

import numpy as np
import pytest

import synthesis
from objectives.machines.anti_resonance import modes, transient
from testbed import random_designs
from testbed.designs import batch_of_one, outputs, references, simulate, verify
from testbed.starts import anti_resonance as screen_starts
from testbed.studies import PAPER_SCREEN as PAPER

SCALED, PHYSICAL = "anti-resonance-scaled", "anti-resonance"
SCREEN = references(PHYSICAL)[0]["parameters"] | {"load_drag": 1.2}
TUNED = {
    "mass_1": 300, "mass_2": 290, "mass_3": 1200, "stiffness_13": 3e6, "stiffness_23": 3.311e6, "stiffness_3": 3e5,
    "damping_13": 600, "damping_23": 600, "damping_3": 2400, "load_count": 1, "load_mass": 2, "load_radius": 0.04,
    "race_radius": 0.15, "load_drag": 8, "rotor_speed": 48 * math.pi,
}  # fmt: skip


def test_the_papers_resonances_and_folds_are_met_to_their_printed_digits():
    found = outputs(SCALED, PAPER)
    assert [found[f"resonance_{k}"] for k in (1, 2, 3)] == pytest.approx([0.39614, 1, 1.26217], abs=5e-6)
    printed = [
        (0.39637, 0.66525), (0.42316, 0.43984), (1.00016, 7.26216),
        (1.09908, 1.22507), (1.26251, 5.16456), (1.41131, 1.51629),
    ]  # fmt: skip
    np.testing.assert_allclose(modes.folds(batch_of_one(SCALED, PAPER)), printed, atol=5e-6, rtol=0)


def test_the_modes_alternate_between_stable_and_unstable():
    found = modes.jam_modes(batch_of_one(SCALED, PAPER))
    assert [mode.stable for mode in found] == [True, False, True, False, True]
    assert found[0].frequency == pytest.approx(outputs(SCALED, PAPER).jam_frequency)


def end_on_a_dense_grid(d, resonances):
    """The rotor speed at which the mode ends, from the 3 × 3 system solved as it stands."""
    low, middle, high = resonances
    offsets = np.geomspace(1e-7, high, 6000)
    omega = np.unique(np.concatenate([middle - offsets, middle + offsets, np.linspace(low, high, 6000)]))
    omega = omega[(omega > (low + middle) / 2) & (omega < (middle + high) / 2)]
    c13, c23, c3 = (d[f"n{k}"] ** 2 + 2j * d[f"h{k}"] * omega for k in (13, 23, 3))
    rho1, rho3, zero = d["rho1"], d["rho3"], 0 * omega
    rows = [[rho1 * c13, zero, -rho3 * c13], [zero, c23, -rho3 * c23], [-rho1 * c13, -c23, c3 + rho3 * (c13 + c23)]]
    matrix = np.array(rows).transpose(2, 0, 1) - omega[:, None, None] ** 2 * np.eye(3)
    n = omega - d["S"] ** 2 * omega**4 * np.linalg.inv(matrix)[:, 1, 1].imag / (2 * d["beta"])
    peaks = np.flatnonzero((n[1:-1] > n[:-2]) & (n[1:-1] >= n[2:])) + 1
    return n[peaks[np.abs(omega[peaks] - middle).argmin()]] if len(peaks) else math.nan


def test_the_end_of_the_mode_agrees_with_a_dense_grid_from_light_to_heavy_damping():
    batch = random_designs.scaled_screens(120)
    table = synthesis.evaluate(SCALED, batch)
    resonances = table[["resonance_1", "resonance_2", "resonance_3"]].to_numpy()
    expected = [end_on_a_dense_grid(random_designs.one_of(batch, i), resonances[i]) for i in range(120)]
    np.testing.assert_allclose(table.max_rotor_speed, expected, rtol=1e-5)
    assert 5 < np.isnan(expected).sum() < 60


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"h13": 0.2, "h23": 0.2}, "jam_mode"),
        ({"h13": 0, "h23": 0, "h3": 0}, "jam_mode"),
        ({"n": 7.3}, "speed_utilisation"),
        ({"n": 0.4}, "mode_entry"),
    ],
)
def test_off_the_mode_there_are_no_amplitudes(change, cause):
    found = outputs(SCALED, PAPER | change)
    assert found.failure.startswith(cause) and math.isnan(found.amplitude_1)


def test_loads_that_do_not_fit_the_race_fail():
    assert outputs(PHYSICAL, SCREEN | {"load_count": 15}).failure.startswith("race_fill")
    assert outputs(PHYSICAL, SCREEN | {"load_radius": 0.2}).failure.startswith("race_fill")


def test_one_pendulum_jams_as_one_ball_does():
    pendulum = {name: value for name, value in SCREEN.items() if name != "load_radius"} | {
        "load_kind": "pendulum",
        "packing": 1,
    }
    assert outputs(PHYSICAL, pendulum).amplitude_1 == pytest.approx(outputs(PHYSICAL, SCREEN).amplitude_1)


@pytest.mark.parametrize(
    ("n", "swinging", "outcome"),
    [
        (1.1, True, "holds"),
        (7.2, True, "holds"),
        (7.3, True, "is lost"),
        (2, False, "is caught"),
        (2.1, False, "is missed"),
    ],
)
def test_in_time_the_mode_holds_and_is_caught_where_the_paper_says(n, swinging, outcome):
    start = {"v1": 30, "v2": -30, "load_speed": 1} if swinging else {}
    motion = simulate(SCALED, PAPER | {"n": n}, "averaged", **start)
    assert outcome in motion.outcome.termination.meaning and motion.works == (outcome in ("holds", "is caught"))


def test_a_gradual_run_up_catches_the_mode_that_a_sudden_start_misses():
    assert not simulate(SCALED, PAPER, "averaged", duration=3000).works
    assert simulate(SCALED, PAPER, "averaged", run_up=3000).works


def test_the_full_equations_with_gravity_settle_on_the_averaged_mode():
    found = outputs(PHYSICAL, SCREEN)
    for name, value in verify(PHYSICAL, SCREEN, "averaged").items():
        assert value == pytest.approx(found[name], rel=0.01), name


def test_a_drag_too_weak_to_lift_the_loads_leaves_them_at_the_bottom():
    motion = simulate(PHYSICAL, SCREEN | {"load_drag": 0.2}, "averaged", run_up=5, duration=30)
    assert not motion.works and "bottom" in motion.outcome.termination.meaning


def proof(parameters):
    return transient.verify_from_rest(batch_of_one(PHYSICAL, parameters), "averaged").outcome.termination


@pytest.mark.parametrize(
    ("change", "cause", "termination"),
    [
        ({"load_drag": 0.4}, "start_lift", "unlifted"),
        ({"load_drag": 0.75, "run_up_time": 0}, "", "caught"),  # they swing over the top
        ({"load_drag": 0.75, "run_up_time": 10}, "start_lift", "unlifted"),
        ({"run_up_time": 0}, "start_capture", "missed"),
        ({"run_up_time": 10}, "", "caught"),
        ({}, "", "caught"),
    ],
)
def test_the_limits_and_the_proof_name_what_goes_wrong_at_the_start(change, cause, termination):
    assert outputs(PHYSICAL, TUNED | change).failure.split(":")[0] == cause
    assert proof(TUNED | change).name == termination


def test_the_shortest_run_up_works_as_printed_and_a_much_shorter_one_does_not():
    shortest = float(f"{outputs(PHYSICAL, TUNED).shortest_run_up:.4g}")
    assert outputs(PHYSICAL, TUNED | {"run_up_time": shortest}).failure == ""
    assert screen_starts.starts(batch_of_one(PHYSICAL, TUNED), shortest)
    assert not screen_starts.starts(batch_of_one(PHYSICAL, TUNED), 0.85 * shortest)
    assert outputs(PHYSICAL, TUNED | {"load_drag": 1}).shortest_run_up == 0
    assert math.isnan(outputs(PHYSICAL, TUNED | {"load_drag": 0.4}).shortest_run_up)


@pytest.mark.parametrize("run_up", [0, 0.3, 0.6, 5])
@pytest.mark.parametrize("speed", [110, 250])
def test_the_lift_limit_is_within_a_few_per_cent_of_the_full_equations_on_the_safe_side(run_up, speed):
    design = TUNED | {"rotor_speed": speed, "run_up_time": run_up, "load_drag": 0.5}
    for _ in range(4):
        design["load_drag"] /= 1 + modes.evaluate(batch_of_one(PHYSICAL, design))["start_lift"].item()
    assert proof(design).name != "unlifted"
    assert proof(design | {"load_drag": 0.95 * design["load_drag"]}).name == "unlifted"


def test_no_random_design_passes_that_an_independent_run_fails_to_start():
    limits, proved, started, _ = np.array([screen_starts.trial(d) for d in screen_starts.designs(24)], bool).T
    assert 12 <= started.sum() < 24
    assert not ((limits | proved) & ~started).any()
    assert (started & ~(limits & proved)).sum() <= 0.05 * started.sum()


def test_a_run_takes_the_designs_run_up_unless_it_is_given_another():
    design = TUNED | {"run_up_time": 10}
    assert simulate(PHYSICAL, design, "averaged", duration=20).works
    assert not simulate(PHYSICAL, design, "averaged", duration=8, run_up=0).works
    assert not simulate(PHYSICAL, TUNED, "averaged", duration=8).works


def test_a_mode_about_which_the_loads_hunt_fails():
    design = {
        "mass_1": 62.33, "mass_2": 48.35, "mass_3": 333.7, "stiffness_13": 426e3, "stiffness_23": 408.8e3,
        "stiffness_3": 16540, "damping_13": 26.37, "damping_23": 485.3, "damping_3": 54.38, "load_kind": "pendulum",
        "load_count": 3, "load_mass": 0.1353, "load_inertia": 0.01091, "packing": 0.6665, "race_radius": 0.2923,
        "load_drag": 0.1161,
    }  # fmt: skip
    for speed, hunts in ((170, False), (205, True)):
        parameters = design | {"rotor_speed": speed, "guide_angle": 1.277}
        assert outputs(PHYSICAL, parameters).failure.startswith("mode_damping") == hunts
        motion = simulate(PHYSICAL, parameters, "averaged", state=1, duration=40)
        ripple = motion.trace["load_speed"].values[:-1]
        turns = np.convolve(ripple, np.hanning(200) / np.hanning(200).sum(), "valid")  # without gravity's ripple
        early, *_, late = map(np.ptp, np.array_split(turns, 4))
        assert (late > early) == hunts


def test_the_start_is_smooth_enough_for_finite_differences():
    batch = {name: np.repeat(value, 3) for name, value in batch_of_one(PHYSICAL, TUNED | {"run_up_time": 4}).items()}
    fine, coarse = (modes.evaluate(batch | {"load_drag": 8 + step * np.array([-1, 0, 1])}) for step in (1e-6, 1e-3))
    for name in ("start_lift", "start_capture", "mode_damping", "shortest_run_up"):
        assert np.diff(fine[name]) / 1e-6 == pytest.approx(np.diff(coarse[name]) / 1e-3, rel=0.05), name
