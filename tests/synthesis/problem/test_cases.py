"""Scenarios and tolerances, on formulas whose worst case is known by hand."""

import pytest

import synthesis
from testbed.studies import BEAM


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


def test_set_replaces_a_value_in_every_scenario_and_says_so(synth, write):
    assert "in the case empty only" in synth("check", write(BEAM), "--set", "width=12 mm").out
    ran = synth("check", "study.toml", "--set", "width=12 mm", "--set", "force=900 N")
    assert ran.code == 1 and "replaces those that the scenarios give" in ran.err


@pytest.mark.parametrize(
    ("line", "words"),
    [('width = "+1/-0 mm"', "same both ways"), ('width = "120 %"', "below 100 %"), ('stress = "1 MPa"', "computed")],
)
def test_what_cannot_be_a_tolerance_is_refused(load, line, words):
    with pytest.raises(synthesis.InputError, match=words):
        load(BEAM.replace('width = "0.5 mm"', line))
