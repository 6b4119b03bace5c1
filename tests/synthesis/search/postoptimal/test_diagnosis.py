import math

import pytest

import synthesis
from testbed.studies import CIRCLES, TABLE, TUMBLER


def test_two_limits_that_conflict_are_named_with_how_far_each_must_give(load):
    result = synthesis.optimize(load(CIRCLES + "[constraints]\nf = { max = 0.25 }\ng2 = { max = 1 }\ny = { max = 1 }"))
    assert not result.feasible and result.recommended is None and len(result.front) == 1
    assert {c.name: c.enough for c in result.diagnosis.conflicts} == pytest.approx({"f": 1, "g2": 2.25}, rel=1e-5)


def test_a_stroke_too_long_conflicts_with_the_mean_speed(synth, write):
    ran = synth("optimize", write(TABLE + 'stroke = { min = "118 mm" }'), "--no-report")
    assert ran.code == 1 and "These limits conflict: mean_speed ≥ 260 rpm and stroke ≥ 118 mm." in ran.out
    eased = ran.out.split("from 260 rpm to ")[1].split(" (")[0]
    assert (
        synth("optimize", write(TABLE.replace("260 rpm", eased) + 'stroke = { min = "118 mm" }'), "--no-report").code
        == 0
    )


def test_a_range_in_which_nothing_assembles_names_the_hard_limit(load):
    result = synthesis.optimize(load(TUMBLER.replace('"100 mm"', '"300 mm"')), evaluations=2000)
    assert "container must be at least as long as the fork" in result.diagnosis.summary
    assert ("container_length", "max") in [(hold.name, hold.side) for hold in result.diagnosis.ranges]


def test_a_tiny_feasible_region_is_found(load):
    result = synthesis.optimize(load(CIRCLES + "[constraints]\nf = { max = 1.0001 }\ng2 = { max = 1.0001 }"))
    assert result.feasible and result.diagnosis is None


def test_fix_gives_the_nearest_point_of_the_feasible_disc_and_leaves_the_rest_alone(synth, write):
    text = (
        CIRCLES.replace("max = 2 }", "max = 3 }\nz = { min = 0, max = 1 }")
        + "[constraints]\nf = { max = 1 }\nz = { max = 1 }"
    )
    ran = synth("check", write(text), "--set", "x=2", "--set", "y=1", "--set", "z=0.3", "--fix", "--json")
    fixed = ran.json["designs"][0]["fixed"]
    assert ran.code == 1 and fixed["feasible"] and set(fixed["changed"]) == {"x", "y"}
    assert fixed["parameters"] == pytest.approx({"x": 2 / math.sqrt(5), "y": 1 / math.sqrt(5), "z": 0.3}, rel=1e-4)


def test_fix_repairs_a_table_that_cannot_be_assembled_and_its_file_passes(synth, write):
    values = ["crank_length=50 mm", "lift_rod_length=45 mm", "push_rod_length=0.6 m", "flywheel_inertia=3 kg*m^2"]
    assert synth("check", write(TABLE), *(f"--set={v}" for v in values), "--fix", "--out", "o", "--no-report").code == 1
    assert synth("check", "o/fixed.toml").code == 0


def test_only_the_failing_rows_of_a_table_are_fixed(synth, write):
    study, table = write(CIRCLES + "[constraints]\nf = { max = 1 }"), write("x,y\n2,0\n0.5,0\n", "designs.csv")
    first, second = synth("check", study, "--designs", table, "--fix", "--json").json["designs"]
    assert first["fixed"]["changed"] == {"x": {"from": 2, "to": pytest.approx(1)}} and "fixed" not in second


def test_fix_says_so_when_nothing_passes(synth, write):
    ran = synth("check", write(CIRCLES + "[constraints]\nf = { max = -1 }"), "--set", "x=2", "--set", "y=1", "--fix")
    assert ran.code == 1 and "No design within the variables' ranges passes" in ran.out
