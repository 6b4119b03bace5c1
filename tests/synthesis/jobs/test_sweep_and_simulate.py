import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import synthesis
from testbed.studies import CIRCLES, PAPER_TABLE, SCREEN


def test_the_speeds_amplitude_grows_with_the_load_as_its_weight_over_the_motors_slope(load):
    table = synthesis.sweep(load(PAPER_TABLE), {"load_mass": "70:500 kg:44"}).table
    # At 2 rad/s inertia hardly counts, so the motor's torque follows that of the weight.
    np.testing.assert_allclose(table.speed_amplitude, (table.load_mass + 6.5) * 9.80665 * 0.1 / 300, rtol=0.02)


@pytest.mark.parametrize("friction", ["sliding_friction", "pivot_friction"])
@pytest.mark.parametrize("model", ["exact", "published"])
def test_the_non_uniformity_rises_with_each_friction_and_more_under_the_heavy_load(load, friction, model):
    study = load(f'model = "{model}"\n' + PAPER_TABLE)
    table = synthesis.sweep(study, {friction: "0.02:0.08:7", "load_mass": [70, 500]}).table
    light, heavy = (np.diff(table.non_uniformity[table.load_mass == load]) for load in (70, 500))
    assert (light > 0).all() and (heavy > 5 * light).all()


@pytest.mark.parametrize("over", [["x=0:2:5"], ["x=0:2:9", "y=-1:1:9"], ["y=0:1:2", "x=0:2:9"]])
def test_sweep_writes_a_table_and_a_figure_for_each_output(synth, write, over):
    ran = synth(
        "sweep", write(CIRCLES + "[constraints]\nf = { max = 1 }"), "--set", "y=0", *(f"--over={o}" for o in over)
    )
    table = pd.read_csv("study-sweep/sweep.csv")
    assert ran.code == 0 and list(table.feasible == "yes") == list(table.x**2 + table.get("y", 0) ** 2 <= 1)
    assert (
        "breaks a limit" in Path("study-sweep/figures/f.svg").read_text()
        and Path("study-sweep/figures/g2.png").exists()
    )


@pytest.mark.parametrize(
    ("over", "words"),
    [
        (["stroke=1 mm:2 mm"], "not a numeric input"),
        (["load_mass=1 kg"], "FROM:TO"),
        (["load_mass=1:2"], "needs a unit"),
        (["load_mass=1:2 kg:1000", "crank_mass=1:2 kg:1000"], "250,000 points"),
    ],
)
def test_a_bad_range_is_refused(synth, write, over, words):
    ran = synth("sweep", write(PAPER_TABLE), *(f"--over={o}" for o in over))
    assert ran.code == 2 and words in ran.err


def test_simulate_writes_the_motion_with_its_units(synth, write):
    ran = synth("simulate", write(PAPER_TABLE), "--duration", "20 s", "--start", "angle=30°")
    motion = pd.read_csv("study-simulate/motion.csv")
    assert ran.code == 0 and motion["time [s]"].iloc[-1] == 20 and motion["crank_angle [deg]"][0] == pytest.approx(30)
    assert Path("study-simulate/figures/crank_speed.svg").exists()


def test_simulate_exits_1_on_a_stall_and_on_a_design_that_cannot_move(synth, write):
    ran = synth("simulate", write(PAPER_TABLE), "--set", "load_mass=900 kg", "--json", "--no-report")
    assert ran.code == 1 and "libration" in ran.json["outcome"]
    ran = synth("simulate", "study.toml", "--set", "crank_length=1.5 m")
    assert ran.code == 1 and "can't be assembled" in ran.out


def test_simulate_from_python_is_in_si(load):
    simulation = synthesis.simulate(load(SCREEN, stiffness_23="3311 N/mm"), {"state": "mode", "duration": "2 s"})
    assert simulation.works and simulation.table.rotor_speed.iloc[-1] == pytest.approx(48 * math.pi)


@pytest.mark.parametrize(
    ("text", "arguments", "words"),
    [
        (CIRCLES, [], "no machine"),
        (PAPER_TABLE, ["--duration", "1e9 s"], "limit"),
        (PAPER_TABLE, ["--start", "angel=1 deg"], "Did you mean angle"),
    ],
)
def test_what_cannot_be_simulated_is_refused(synth, write, text, arguments, words):
    ran = synth("simulate", write(text), *arguments)
    assert ran.code == 2 and words in ran.err
