"""What holds a design back, and the values with which it is printed."""

import pytest

import synthesis
from testbed.studies import CIRCLES, TUMBLER

# Sandgren's coil spring, with a few of its stock wires.
SPRING = """[constants]
most = "1000 lbf"
least = "300 lbf"
G = "11.5e6 psi"
[variables]
d = { choices = ["0.177 in", "0.192 in", "0.225 in", "0.244 in", "0.263 in", "0.283 in", "0.307 in", "0.5 in"] }
D = { min = "0.6 in", max = "3 in" }
N = { min = 1, max = 70, step = 1 }
[formulas]
volume = "pi^2 * D * d^2 * (N + 2) / 4"
C = "D / d"
rate = "G * d^4 / (8 * N * D^3)"
stress = "8 * ((4 * C - 1) / (4 * C - 4) + 0.615 / C) * most * D / (pi * d^3)"
length = "most / rate + 1.05 * (N + 2) * d"
sag = "least / rate"
travel = "(most - least) / rate"
[objectives]
volume = "min"
[constraints]
stress = { max = "189000 psi" }
length = { max = "14 in" }
d = { min = "0.2 in" }
C = { min = 3 }
sag = { max = "6 in" }
travel = { min = "1.25 in" }
"""
SQUARE = """[variables]
x = { min = 2, max = 9 }
idle = { min = 1, max = 2 }
[formulas]
area = "x^2 + 0 * idle"
[objectives]
area = "min"
"""


def test_only_the_limits_whose_removal_helps_are_listed(load):
    result = synthesis.optimize(load(SPRING), evaluations=6000)
    assert {hold.name for hold in result.holds} == {"stress", "travel"}
    for hold in result.holds:
        old = next(line for line in SPRING.splitlines() if line.startswith(f"{hold.name} = {{"))
        eased = f'{hold.name} = {{ {hold.side} = "{result.study.units[hold.name].exact(hold.eased)}" }}'
        again = synthesis.optimize(load(SPRING.replace(old, eased)), evaluations=6000)
        assert 0.001 < hold.gains["volume"] <= 1 - again.front.volume[0] / result.front.volume[0] + 1e-6


def test_a_range_and_a_limit_each_say_what_one_per_cent_gains(synth, write):
    [hold] = synth("optimize", write(SQUARE), "--json", "--no-report", "--evaluations", 600).json["holds"]
    assert (hold["name"], hold["kind"], hold["eased"]) == ("x", "range", pytest.approx(1.98))
    assert hold["gains"]["area"] == pytest.approx(1 - 0.99**2, rel=1e-4)
    ran = synth("optimize", write(SQUARE + "[constraints]\nx = { min = 3 }"), "--no-report", "--evaluations", 600)
    assert "the limit x ≥ 3: easing it to 2.97 improves area by 2 %" in ran.out


def test_a_limit_that_another_one_makes_needless_is_not_listed(load):
    text = SQUARE + "[constraints]\nx = { min = 3 }\narea = { min = 9 }"
    assert synthesis.optimize(load(text), evaluations=600).holds == ()


def test_a_front_is_held_by_what_would_better_it_or_lengthen_it(load):
    holds = synthesis.optimize(load(TUMBLER), evaluations=6000).holds
    assert {(hold.name, hold.side) for hold in holds} == {
        ("slider_pressure_angle", "max"),
        ("rocker_pressure_angle", "max"),
        ("container_length", "min"),
        ("container_length", "max"),
    }


def test_the_printed_value_is_rounded_to_the_safe_side_with_the_fewest_digits(synth, write):
    # √200 = 14.1421: 14.14 is too small, 14.2 costs 0.8 %, 14.15 costs 0.11 %, and 14.143 costs 0.01 %.
    text = SQUARE.replace("max = 9", "max = 90") + "[constraints]\narea = { min = 200 }"
    ran = synth("optimize", write(text), "--json", "--no-report", "--evaluations", 600)
    assert ran.json["designs"][0]["rounded"]["x"] == "14.143"
    assert "14.143" in synth("optimize", "study.toml", "--no-report", "--evaluations", 600).out


def test_a_design_in_the_corner_of_two_limits_passes_as_printed(load):
    study = load(TUMBLER)
    result = synthesis.optimize(study, evaluations=6000)
    printed = [result.rounded(index) for index in range(len(result.designs))]
    again = synthesis.check(study, {name: [own[name] for own in printed] for name in printed[0]})
    assert again.feasible and list(again.front.reach) == pytest.approx(list(result.front.reach), rel=1e-3)
    assert max(len(text.split()[0].replace(".", "")) for own in printed for text in own.values()) <= 6


def test_a_checked_design_is_printed_as_it_was_typed(load):
    assert synthesis.check(load(CIRCLES, x=1.23456, y=0)).rounded(0) == {"x": "1.23456", "y": "0"}
