"""Equalities, wide ranges, whole numbers and wavy problems, each against a closed form or a published optimum."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import synthesis
from synthesis.search.space import Space
from synthesis.study.variables import Continuous
from testbed.problems import GEAR_TRAIN
from testbed.pymoo_problems import our_front, shortfall

CAN = """[variables]
r = { min = "10 mm", max = "200 mm" }
h = { min = "10 mm", max = "400 mm" }
[formulas]
area = "2*pi*r^2 + 2*pi*r*h"
volume = "pi*r^2*h"
[objectives]
area = "min"
[constraints]
volume = { min = "1 L", max = "1 L" }
"""


def ranges(count, text):
    return "[variables]\n" + "".join(f"x{k} = {text}\n" for k in range(count))


@pytest.mark.parametrize("top", ["1 L", "1.0000000001 L", "1.00001 L"])
def test_an_equality_or_a_narrow_band_is_met_at_the_optimum_and_as_printed(load, top):
    text = CAN.replace('max = "1 L"', f'max = "{top}"')
    result = synthesis.optimize(load(text), evaluations=3000)
    assert result.front.r[0] == pytest.approx((1e-3 / (2 * math.pi)) ** (1 / 3), rel=1e-4)
    assert synthesis.check(load(text, **result.rounded(0))).feasible
    assert result.assurance.agreeing >= 0.8 * result.assurance.starts > 3 and not result.assurance.improving


def test_check_states_an_equalitys_precision_and_fix_meets_it(synth, write):
    def checked(error, *flags):
        height = (1 + error) / (math.pi * 2.5e-6) * 1e-3
        return synth("check", write(CAN), "--set", "r=50 mm", "--set", f"h={height!r} mm", *flags)

    assert checked(9e-7).code == 0 and "= 1 L ± 1e-06 L" in checked(0).out.replace("1e-6", "1e-06")
    [design] = checked(1.1e-6, "--json").json["designs"]
    assert not design["feasible"] and design["constraints"][0]["precision"] == pytest.approx(1e-9)
    fixed = checked(0.2, "--fix", "--json").json["designs"][0]["fixed"]
    assert fixed["feasible"] and fixed["outputs"]["volume"] == pytest.approx(1e-3, rel=1e-6)


def test_a_front_follows_an_equality(load):
    text = (
        '[formulas]\nh = "x0^2 + x1^2"\n[objectives]\nx0 = "max"\nx1 = "max"\n[constraints]\nh = { min = 1, max = 1 }'
    )
    front = synthesis.optimize(load(ranges(2, "{ min = 0, max = 2 }") + text)).front
    angles = np.sort(np.arctan2(front.x1, front.x0))
    assert len(front) == 100 and np.diff([0, *angles, math.pi / 2]).max() < 0.025


def test_whole_numbers_get_no_slack_and_the_diagnosis_names_the_equality(load):
    text = '[formulas]\np = "x0 * x1"\n[objectives]\nx0 = "min"\n[constraints]\np = { min = 2999999, max = 2999999 }'
    result = synthesis.optimize(load(ranges(2, "{ min = 2, max = 2000, step = 1 }") + text), evaluations=4000)
    assert "meets p = 2999999." in result.diagnosis.summary  # a prime, though 1500 × 2000 is within 1e-6 of it


def test_a_lower_bound_that_only_keeps_values_off_zero_does_no_harm(load):
    names = [f"x{k}" for k in range(16)]
    text = f'[formulas]\nsum = "{" + ".join(names)}"\nproduct = "{" * ".join(names)}"\n[objectives]\nsum = "min"\n'
    study = load(ranges(16, "{ min = 1e-12, max = 5 }") + text + "[constraints]\nproduct = { min = 1 }")
    assert synthesis.optimize(study, evaluations=8000).front["sum"][0] == pytest.approx(16)


def test_an_optimum_in_the_lowest_decades_is_found_too(load):
    text = '[formulas]\nf = "log(x0 / 3e-9)^2 + log(x1 / 2e-5)^2"\n[objectives]\nf = "min"'
    front = synthesis.optimize(load(ranges(2, "{ min = 1e-12, max = 5 }") + text), evaluations=2000).front
    assert [front.x0[0], front.x1[0]] == pytest.approx([3e-9, 2e-5], rel=1e-3, abs=0)


def test_a_position_of_the_first_release_keeps_its_value():
    space, x = Space([Continuous("wide", 1e-6, 1), Continuous("narrow", 1, 3)]), np.array([[0.5, 0.5]])
    assert [v.item() for v in space.decode(space.by_decades(x)).values()] == pytest.approx([1e-3, 2], rel=1e-12)


def test_sandgrens_gear_train(load):
    assert synthesis.optimize(load(GEAR_TRAIN)).front.error[0] == pytest.approx(2.7009e-12, rel=1e-4, abs=0)


def test_catalogues_too_large_to_enumerate(load, write):
    rng, text = np.random.default_rng(3), "[variables]\n"
    sizes = rng.uniform(0, 1, (3, 800, 2)).round(4)
    for k, table in enumerate(sizes):
        write(f"name,u{k},v{k}\n" + "".join(f"r{n},{u},{v}\n" for n, (u, v) in enumerate(table)), f"{k}.csv")
        text += f'part{k} = {{ catalogue = "{k}.csv" }}\n'
    misses = " + ".join(f"(u{k} - 0.3)^2 + (v{k} - 0.6)^2" for k in range(3))
    result = synthesis.optimize(load(f'{text}[formulas]\nf = "{misses}"\n[objectives]\nf = "min"'), evaluations=4000)
    assert result.front.f[0] == pytest.approx(np.square(sizes - [0.3, 0.6]).sum(axis=2).min(axis=1).sum())


def test_a_cost_that_jumps_has_its_optimum_just_short_of_the_jump():
    assert shortfall("g17", 1) < 1e-6


def test_a_front_among_billions_of_local_ones():
    f0, f1 = our_front("zdt4", 1).T
    assert np.abs(f1 - (1 - np.sqrt(f0))).max() < 1e-2 and np.ptp(f0) > 0.99


def test_a_search_that_was_cut_short_says_so_and_names_a_budget(synth, write):
    valley = " + ".join(f"100 * (x{k + 1} - x{k}^2)^2 + (1 - x{k})^2" for k in range(11))
    write(ranges(12, "{ min = -2, max = 2 }") + f'[formulas]\nf = "{valley}"\n[objectives]\nf = "min"')
    ran = synth("optimize", "study.toml", "--evaluations", 600, "--no-report", "--out", "out")
    assert "was still improving" in ran.out and "--evaluations 3000" in ran.out
    assert (
        json.loads(Path("out/result.json").read_text())["assurance"] == synthesis.load_result("out").assurance._asdict()
    )
