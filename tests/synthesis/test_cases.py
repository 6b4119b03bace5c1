"""Scenarios and tolerances, on formulas whose worst case is known by hand."""

import pytest

import synthesis

BEAM = """[constants]
force = "100 N"
[variables]
width = { min = "1 mm", max = "50 mm" }
[formulas]
stress = "force / width^2"
[objectives]
width = "min"
[constraints]
stress = { max = "4 MPa" }
[scenarios.empty]
force = "100 N"
[scenarios.full]
force = "400 N"
[tolerances]
width = "0.5 mm"
force = "10 %"
"""


@pytest.mark.parametrize("command", ["optimize", "tune"])
def test_a_search_meets_each_limit_in_its_worst_case_and_names_that(synth, write, command):
    [design] = synth(command, write(BEAM), "--json", "--no-report").json["designs"]
    width = (440 / 4e6) ** 0.5 + 5e-4
    assert design["parameters"] == pytest.approx({"force": 100, "width": width}, rel=1e-6)
    assert design["outputs"]["stress"] == pytest.approx(100 / width**2, rel=1e-5)
    assert design["objectives"]["width"] == pytest.approx(width + 5e-4, rel=1e-6)
    assert design["constraints"][0]["case"] == "full, width -0.5 mm, force +10 %"
    assert "width +0.5 mm" in design["governing"]["width"]


def test_a_design_that_passes_only_in_the_nominal_case_fails(synth, write):
    ran = synth("check", write(BEAM), "--set", "width=10.5 mm")
    assert ran.code == 1 and "full, width -0.5 mm, force +10 %" in ran.out


def test_the_nominal_design_counts_among_the_corners(load):
    study = load('[constants]\nx = 0\n[formulas]\nf = "1 - x^2"\n[constraints]\nf = { max = 0.9 }\n[tolerances]\nx = 1')
    assert not synthesis.check(study).feasible
