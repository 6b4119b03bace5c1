import math

import pytest

import synthesis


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


RATES = '[constants]\nk = "100 N/mm"\nm = "10 kg"\nf = "50 Hz"\nr = "1 mm"\nt = "2 s"\n[formulas]\n'


@pytest.mark.parametrize(
    "formula", ["sqrt(k/m) / (2*pi)", "1/6.283 * sqrt(k/m)", "2*pi*f*r", "(2*pi*f)^2 * r", "f * pi / 30", "1/t", "60/f"]
)
def test_converting_turns_by_hand_gets_a_warning(load, formula):
    [warning] = load(f'{RATES}x = "{formula}"').warnings
    assert "study.toml:8" in warning and "wrong by 2π" in warning


@pytest.mark.parametrize("formula", ["sqrt(k/m)", "f*r", "2*pi/f", "2*pi/t", "m*f/(2*pi)", "pi*r^2*f^2", "f*t"])
def test_a_formula_in_radians_gets_none(load, formula):
    assert load(f'{RATES}x = "{formula}"').warnings == ()
