import math
from pathlib import Path

import pytest

import reports
import synthesis
from testbed import STORED


def value_of(load, formula):
    study = load(
        f'[constants]\na = "3 m"\nb = "400 cm"\nturn = "30 deg"\n[formulas]\nresult = "later"\nlater = "{formula}"'
    )
    return synthesis.check(study).front.result[0]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("2 + 3 * 4", 14), ("2 * 3^2", 18), ("-2^2", -4), ("2^3^2", 512), ("2**-1", 0.5), ("8 / 4 / 2", 1),
        ("hypot(a, b)", 5), ("sqrt(a^2 + b^2)", 5), ("min(a, b, 2 * a)", 3), ("max(a - b, 0)", 0), ("abs(a - b)", 1),
        ("sin(turn)", 0.5), ("atan2(a, a)", math.pi / 4), ("log(exp(2))", 2), ("gravity / pi", 9.80665 / math.pi),
        ("(a * a * a)^(1/3)", 3), ("a × b − a²", 3),
    ],
)  # fmt: skip
def test_formulas_follow_the_rules_of_arithmetic(load, formula, expected):
    assert value_of(load, formula) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("a + 1", "can't combine a length with a plain number"), ("sin(a)", "needs a plain number"),
        ("2^a", "exponent"), ("sqr(a)", "Did you mean sqrt"), ("a +", "expected a number"),
        ("2 a", "expected an operator"),
        ("atan2(a)", "takes two values"), ("result", "circular"), ("__import__('os')", "not a function"),
        ("a.real", "expected an operator"), ("9.81 * g", "Did you mean gravity"),
    ],
)  # fmt: skip
def test_a_bad_formula_is_refused_with_its_line(load, formula, words):
    with pytest.raises(synthesis.InputError, match=rf"study.toml:[67]: .*{words}"):
        value_of(load, formula)


@pytest.mark.parametrize("formula", ["9^9^9^9", "1 / 0", "sqrt(-1)", "log(0)"])
def test_a_formula_without_a_finite_value_gives_none(load, formula):
    assert math.isnan(value_of(load, formula))


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("a + [2 mm]", 3.002), ("a / [ft]", 3 / 0.3048), ("[1 1/2 in] * 2", 0.0762), ("[1/min] * [30 s] / [rev]", 0.5),
        ("2 * ceil(b / a + 1)", 6), ("floor(-b / a)", -2), ("round(2.5)", 3), ("round(-2.5)", -3),
        ("ceil(0.3 / 0.1)", 3),
        ("floor([0.3 m] / [0.1 m])", 3), ("round(a, [0.4 m])", 3.2), ("ceil(a, [7 cm])", 3.01),
        ("floor(7.3, 0.25)", 7.25),
        ("a < b", 1), ("a >= b", 0), ("[12 in] == [1 ft]", 1), ("a ≠ b", 1), ("if(a > b, a, b)", 4),
        ("if(a < b, 0, sqrt(-1))", 0), ("and(a < b, b < a) + 2 * or(a < b, b < a)", 2), ("log10(1000) + ln(1)", 3),
    ],
)  # fmt: skip
def test_brackets_rounding_and_choices(load, formula, expected):
    assert value_of(load, formula) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("ceil(a)", "Give it a step"), ("round(a, 2)", "can't combine"), ("a < 2", "can't combine"),
        ("if(a, a, b)", "Compare it"), ("a < b < a", "chained"), ("[a + b] * 2", "to group"),
        ("[2 bananas]", "bananas"),
    ],
)  # fmt: skip
def test_what_would_depend_on_a_unit_is_refused(load, formula, words):
    with pytest.raises(synthesis.InputError, match=words):
        value_of(load, formula)


DRIVE = '[constants]\nP = "4.023 hp"\nn = "24 Hz"\nbeta = "0.5 rad"\nd = "2 in"\n[formulas]\nx = '
TORQUE = '{ formula = "9550 * P / n", units = { P = "kW", n = "rpm" }, unit = "N*m" }'


@pytest.mark.parametrize(
    ("form", "expected", "shown"),
    [
        (TORQUE, 9550 * 4.023 * 0.74569987 / 1440, "N*m"),
        ('{ formula = "P / n", unit = "lbf*ft" }', 4.023 * 745.69987 / (48 * math.pi), "lbf*ft"),
        ('{ formula = "d * cos(beta)", units = { d = "mm", beta = "deg" }, unit = "mm" }',
         0.0508 * math.cos(0.5), "mm"),
        ('{ formula = "d * cos(beta * pi / 180)", units = { d = "mm", beta = "deg" }, unit = "mm" }',
         0.0508 * math.cos(0.5), "mm"),
        ('{ formula = "atan(10 / d)", units = { d = "mm" }, unit = "deg" }', math.atan(10 / 50.8), "deg"),
        ('{ formula = "n / 60", units = { n = "rpm" } }', 24, ""),
    ],
)  # fmt: skip
def test_a_formula_may_state_its_units_and_keeps_them_in_a_designs_file(load, form, expected, shown):
    result = synthesis.check(load(DRIVE + form))
    assert (
        result.front.x[0] == pytest.approx(expected) and result.study.units["x"].label == shown and not result.warnings
    )
    reports.write(result, "out", report=False)
    assert synthesis.check(synthesis.load("out/design.toml")).front.x[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("form", "words"),
    [
        (TORQUE.replace(', n = "rpm"', ""), "Give the unit of n under units"),
        (TORQUE.replace('"kW"', '"mm"'), "units, P: .* is a power"),
        (TORQUE.replace('n = "rpm"', 'n = "rpm", d = "mm"'), "no such input"),
        ('{ formula = "P / n", unit = "mm" }', "unit: .* is a torque"),
        ('{ formula = "P / n", units = "kW" }', "wrong form"),
        ('{ unit = "mm" }', "formula itself is missing"),
    ],
)
def test_a_mistake_in_that_form_is_named(load, form, words):
    with pytest.raises(synthesis.InputError, match=words):
        load(DRIVE + form)


def test_results_are_in_the_studys_own_system(load):
    text = '[constants]\nd = "2 in"\nF = "100 lbf"\nn = "60 rpm"\n'
    text += '[formulas]\nV = "d^3"\nS = "F/d^2"\nT = "F*d/2"\nP = "T*n"'
    assert [load(text).units[name].label for name in "VSTP"] == ["in^3", "psi", "lbf*in", "hp"]
    metric = text.replace('"2 in"', '"5 cm"').replace("lbf", "N")
    assert [load(metric).units[name].label for name in "VSTP"] == ["cm^3", "MPa", "N*m", "W"]


POUNDS = '[constants]\nm = "2265 pounds"\nk = "1560 pounds per inch"\nlength = "2 in"\n[formulas]\n'


def test_pounds_per_inch_are_a_stiffness_where_only_that_works_and_are_asked_about_otherwise(load):
    result = synthesis.check(load(POUNDS + 'fn = "sqrt(k/m)"'))
    assert result.front.fn[0] == pytest.approx(math.sqrt(1560 / 2265 * 9.80665 / 0.0254)) and not result.warnings
    reports.write(result, "out", report=False)
    assert synthesis.check(synthesis.load("out/design.toml")).front.fn[0] == pytest.approx(result.front.fn[0])
    [question] = load(POUNDS + 'x = "k * length"').warnings
    assert question.startswith("study.toml:3: k:") and "lbf" in question


def test_the_working_can_be_followed_with_a_calculator(synth, write):
    ran = synth("check", write(DRIVE + TORQUE + '\nv = "n * (d + [2 mm]) / 2"'), "--out", "out")
    sheet = [line.strip() for line in ran.out.splitlines()]
    assert sheet[sheet.index("The working") + 1 :][:8] == [
        "x = 9550 · P / n    As printed, with P in kW, n in rpm.",
        "= 9550 · 2.99995 / 1440",
        "= 19.896 N·m",
        "v = n · (d + 2 mm) / 2",
        "= 24 Hz · (2 in + 2 mm) / 2",
        "= 150.796 rad/s · (0.0508 m + 0.002 m) / 2",
        "= 3.981 m/s",
        "= 783.67 ft/min",
    ]
    assert (
        "<mfrac><mrow><mn>9550</mn><mo>·</mo><mi>P</mi></mrow><mi>n</mi></mfrac>" in Path("out/report.html").read_text()
    )


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_search_copes_with_jumps(load, seed):
    # Four supports allow a pitch down to 2.5/3 m, and the sag then needs a depth of a tenth of that.
    text = """[variables]
pitch = { min = "0.1 m", max = "3 m" }
depth = { min = "10 mm", max = "300 mm" }
[formulas]
supports = "ceil([2.5 m] / pitch) + 1"
sag = "[1 mm] * (pitch / [1 m])^3 * ([100 mm] / depth)^3"
cost = "10 * supports + depth / [2 mm] + if(depth > [90 mm], 50, 0)"
[objectives]
cost = "min"
[constraints]
sag = { max = "1 mm" }
supports = { max = 4 }
"""
    best = synthesis.optimize(load(text), seed=seed, evaluations=4000).front
    assert [best.pitch[0], best.cost[0]] == pytest.approx([2.5 / 3, 40 + 125 / 3], rel=1e-4)


def test_a_result_of_the_first_release_opens_though_its_formula_and_its_unit_are_now_refused(synth):
    path = STORED / "format-1-refused" / "result.json"
    assert synthesis.load_result(path).front.power[0] == pytest.approx(11310 * math.pi)
    assert synth("report", path, "--out", "out").code == 0
