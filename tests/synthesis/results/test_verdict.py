"""Bounds of zero, which value wins, and what is said not to be checked."""

import math
from pathlib import Path

import pytest

import synthesis
from testbed.studies import PAPER_TABLE, TABLE

SPARE = """[constants]
needed = "0.8 mm^4"
[variables]
d = { min = "1 mm", max = "40 mm" }
[formulas]
spare = "pi * d^4 / 64 - needed"
[objectives]
d = "min"
[constraints]
spare = { min = 0 }
"""
DESIGNS = "crank_length [mm],lift_rod_length [mm],push_rod_length [mm],flywheel_inertia [kg*m^2]"


@pytest.mark.parametrize("unit", ["um", "mm", "km"])
@pytest.mark.parametrize("formula", ["pi * d^4 / 64 - needed", "2 * (pi * d^4 / 64 - needed)"])
def test_a_bound_of_zero_is_judged_on_the_quantitys_own_scale(load, unit, formula):
    text = SPARE.replace("mm", unit).replace("pi * d^4 / 64 - needed", formula)
    assert not synthesis.check(load(text, d=f"2.008 {unit}")).feasible
    assert synthesis.check(load(text, d=f"2.01 {unit}")).feasible
    study = load(text)
    best = synthesis.optimize(study, evaluations=1000).front.d[0] / study.units["d"].factor
    assert best == pytest.approx((0.8 * 64 / math.pi) ** 0.25, rel=1e-4)


def test_a_difference_has_the_margin_of_the_limit_that_it_stands_for(load):
    assert synthesis.check(load(SPARE, d="1 mm")).designs.margins["spare"] == pytest.approx(math.pi / 64 / 0.8 - 1)


def test_a_column_that_a_formula_overrules_is_reported_unless_it_agrees(synth, write):
    write(TABLE)
    for mass, reported in ((9, True), (1.2, False)):
        ran = synth(
            "check",
            "study.toml",
            "--designs",
            write(f"{DESIGNS},lift_rod_mass [kg]\n20,200,600,3,{mass}", "d.csv"),
            "--json",
        )
        assert ran.json["designs"][0]["parameters"]["lift_rod_mass"] == pytest.approx(1.2)
        assert ("column lift_rod_mass is ignored: its value comes from its formula" in ran.err) == reported


SOURCES = """[constants]
a = 1
[formulas]
b = "10 * a"
[objectives]
b = "min"
"""


@pytest.mark.parametrize(
    ("scenario", "overrides", "table", "value", "losses"),
    [
        (False, {}, True, 20, [("study", "table")]),
        (True, {}, True, 30, [("study", "table"), ("table", "scenario")]),
        (False, {"a": 4}, True, 40, [("study", "table"), ("table", "overrides")]),
        (True, {"a": 4}, False, 40, [("study", "scenario"), ("scenario", "overrides")]),
    ],
)
def test_the_stronger_source_wins_and_each_loser_is_listed(load, scenario, overrides, table, value, losses):
    study = load(SOURCES + "[scenarios.only]\na = 3" * scenario, **overrides)
    result = synthesis.check(study, {"a": [2]} if table else None)
    assert result.front.b[0] == value and [(loss.loser, loss.winner) for loss in result.overruled] == losses
    assert len(result.warnings) == len(losses) - 1


def test_a_sweep_wins_over_all_and_says_so(load):
    swept = synthesis.sweep(load(SOURCES + "[scenarios.only]\na = 3", a=4), {"a": [5, 6]})
    assert list(swept.table.b) == [50, 60] and "the sweep replaces" in swept.warnings[-1]


def test_set_says_that_it_replaces_a_formula(synth, write):
    ran = synth(
        "check",
        write(PAPER_TABLE.replace('crank_mass = "2 kg"', "") + '[formulas]\ncrank_mass = "load_mass / 35"'),
        "--set",
        "crank_mass=3 kg",
        "--set",
        "load_mass=60 kg",
    )
    assert "crank_mass: the value from --set replaces its formula" in ran.err and "load_mass from --set" in ran.out


def test_a_limit_that_is_turned_off_is_listed_beside_the_verdict(synth, write):
    ran = synth("check", write(PAPER_TABLE + "[constraints]\nstart_ratio = false"), "--out", "out")
    assert ran.code == 0 and ran.out.index("Not checked") < ran.out.index("start_ratio: The study") < ran.out.index(
        "PASSES"
    )
    page = Path("out/report.html").read_text()
    assert page.index("turns this limit off") < page.index("<main>")
    assert "start_ratio" in [item.name for item in synthesis.load_result("out").unchecked]


def test_no_module_of_the_engine_names_a_flag():
    import re

    root = Path(synthesis.__file__).parents[1]
    sources = [
        path for package in ("objectives", "constraints", "synthesis") for path in (root / package).rglob("*.py")
    ]
    assert len(sources) > 50 and [path.name for path in sources if re.search(r"\W--[a-z{]", path.read_text())] == []
