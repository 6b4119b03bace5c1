"""A formula is kept, stopped, or asked about, and is never wrong in silence."""

import json
import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import synthesis
from synthesis.study.units.parsing import parse_unit
from testbed.handbook import FORMULAS

VALUES = {
    "m": "10 kg", "k": "100 N/mm", "r": "20 mm", "d": "40 mm", "n": "600 rpm", "f": "25 Hz", "t": "2 s",
    "torque": "30 N*m", "energy": "400 J", "power": "3 kW", "rate": "30 spm", "lead": "5 mm", "volume": "0.2 L",
    "L0": "1e6 rev", "L": "0.3 m", "v": "2 m/s", "feed": "0.2 mm/rev", "beta": "30 deg", "stroke": "8 mm", "z": 19,
}  # fmt: skip
N, TURNS = 20 * math.pi, 10  # of n: rad/s, and turns a second


def text_of(constants, formulas, more=""):
    lines = [f"{name} = {json.dumps(value)}" for name, value in constants.items()]
    written = [f"{n} = {f if f.startswith('{') else json.dumps(f)}" for n, f in formulas.items()]
    return "\n".join(["[constants]", *lines, "[formulas]", *written, more])


def outcome(load, constants, formulas, more=""):
    """The last formula's value or None, and all that is said."""
    try:
        study = load(text_of(constants, formulas, more))
    except synthesis.InputError as error:
        return None, str(error)
    return synthesis.check(study).front[list(formulas)[-1]][0], "\n".join(study.warnings)


def followed(formulas, said):
    """With each formula replaced by the first form that the advice gives in full."""
    advised = {}
    for name, advice in re.findall(r"(?m)^study.toml:\d+: (\w+): (.*)", said):
        if form := re.search(r'for: (\{ formula = .*\})\.|[Ww]rite "(.*?)"', advice):
            advised[name] = form[1] or form[2]
    return formulas | advised


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("m*r*n^2", 0.2 * N**2), ("n*r", 0.02 * N), ("2*pi/n", 0.1), ("sqrt(k/m)", 100), ("n/sqrt(k/m)", N / 100),
        ("torque*n", 30 * N), ("power/n", 3000 / N), ("sin(n*t/80)", 1), ("L0/n", 1e5), ("energy*rate/(2*pi)", 200),
        ("2*pi/t", math.pi), ("m*f/(2*pi)", 250), ("pi*r^2*f^2", math.pi**3), ("n*d/2", 0.02 * N), ("v/r", 100),
        ("feed*n", 0.002), ("z*n", 19 * N), ("stroke/2*n", 0.004 * N), ("power/torque", 100), ("beta/n", 1 / 120),
        ("stroke*n/sqrt(8)", 0.008 * N / 8**0.5),
        ("2*pi*sqrt(m/k)", math.tau / 100), ("r*beta", math.pi / 300), ("energy*rate/[rev]", 200), ("n/[rpm]", 600),
        ("L*n/[rad]", 0.3 * N), ("atan(lead/(pi*d))*180/pi", math.degrees(math.atan(1 / (8 * math.pi)))),
    ],
)  # fmt: skip
def test_what_is_right_keeps_its_value_and_gets_no_warning(load, formula, value):
    assert outcome(load, VALUES, {"x": formula}) == (pytest.approx(value), "")


@pytest.mark.parametrize(
    ("formula", "meant"),
    [
        ("energy*rate", 200), ("power/energy", 7.5 * math.tau), ("1/n", 0.1), ("1/t", math.pi), ("n*t", 20),
        ("sqrt(k/m)/(2*pi)", 100), ("1/6.283*sqrt(k/m)", 100), ("lead*n", 0.05), ("volume*n", 0.002),
        ("v/lead", 400 * math.tau),
        ("2*pi*f*r", math.pi), ("(2*pi*f)^2*r", 50 * math.pi**2), ("2*pi*n", N), ("pi*d*n", 0.4 * math.pi),
        ("power/(2*pi*n)", 3000 / N), ("2*pi*n*torque", 30 * N), ("pi/4*d^2*L*n", 0.0012 * math.pi), ("m*rate", 5),
        ("2*stroke*n", 0.16), ("power + energy*rate", 3200), ("(energy + 2*energy)*rate", 600), ("60/f", 0.04),
        ("sin(2*pi*f*t/200)", 1), ("atan(feed/(pi*d))", math.atan(0.005 / math.pi)),
        ("sin(beta*pi/180)", 0.5), ("tan(45)", 1), ("d/sin(180/z)", 0.04 / math.sin(math.pi / 19)),
        ("180 - 2*asin(r/d)", math.tau / 3),
        ("f*pi/30", 50 * math.pi), ("pi*d*n/60000", 0.4 * math.pi), ("1e6/(60*n)", 1e5),
        ("1e6/(60*n)*(d/r)^3", 8e5),
    ],
)  # fmt: skip
def test_a_turn_left_over_stops_the_study_and_the_advice_gives_what_is_meant(load, formula, meant):
    value, said = outcome(load, VALUES, {"x": formula})
    assert value is None and said.startswith("study.toml:")
    assert outcome(load, VALUES, followed({"x": formula}, said)) == (pytest.approx(meant, rel=1e-4), "")


@pytest.mark.parametrize(
    ("formula", "meant"),
    [
        ("9550*power/n", 3000 / N), ("n/9.55", N), ("0.159*sqrt(k/m)", 100), ("torque*n/9550", 30 * N),
        ("n^2*r/894500", 0.02 * N**2 / 9.80665), ("63025*power/n", 3000 / N), ("torque*n/5252", 30 * N),
        ("2000*torque/d", 1500), ("L*n", 0.3 * TURNS), ("0.5*sqrt(k/m)", 50 * math.tau),
    ],
)  # fmt: skip
def test_a_number_that_smells_of_units_is_asked_about_and_the_advice_gives_what_is_meant(load, formula, meant):
    value, said = outcome(load, VALUES, {"x": formula})
    assert value is not None and said.startswith("study.toml:")
    assert outcome(load, VALUES, followed({"x": formula}, said)) == (pytest.approx(meant, rel=2e-3), "")


@pytest.mark.parametrize("formula", ["25.4*L", "m*386", "L/60", "5/sqrt(L)", "3.81*v"])
def test_a_question_stands_beside_the_verdict_with_the_way_out(synth, write, formula):
    ran = synth("check", write(text_of(VALUES, {"x": formula})), "--out", "out")
    assert (
        ran.code == 0
        and "x: " in ran.err
        and "units = {" in ran.out[ran.out.index("may be wrong") : ran.out.index("PASSES")]
    )
    assert synthesis.load_result("out").warnings[0].split(": ")[1] == "x"


def test_an_empirical_rule_that_counts_turns_is_stopped_and_given_both_ways_out(load):
    value, said = outcome(load, VALUES, {"x": "3.81*n*stroke"})
    assert value is None and 'units = { n = "rpm", stroke = "mm" }' in said
    assert outcome(load, VALUES, followed({"x": ""}, said))[0] == pytest.approx(3.81 * TURNS * 0.008)


def test_an_energy_written_out_in_full_times_a_rate_is_asked_about(load):
    constants, formulas = VALUES | {"J": "2 kg*m^2"}, {"heat": "J*n^2/2*rate"}
    said = outcome(load, constants, formulas)[1]
    assert '"J*n^2/2*rate / [rev]"' in said


def test_a_step_on_the_way_may_count_turns_but_not_be_limited_so(load):
    formulas = {"fn": "sqrt(k/m)/(2*pi)", "period": "1/fn"}
    assert outcome(load, VALUES, formulas) == (pytest.approx(math.tau / 100), "")
    limit = '[constraints]\nfn = { min = "15 Hz" }'
    value, said = outcome(load, VALUES, formulas, limit)
    assert value is None and 'Write "sqrt(k/m)"' in said
    assert outcome(load, VALUES, followed(formulas, said), limit) == (pytest.approx(math.tau / 100), "")


def test_a_limits_unit_says_what_is_meant(load):
    assert outcome(load, VALUES, {"x": "v/n"}, '[constraints]\nx = { min = "0.2 m/rev" }') == (pytest.approx(2 / N), "")
    assert outcome(load, VALUES, {"x": "power/n"}, '[constraints]\nx = { min = "1 J" }')[0] is None
    assert outcome(load, VALUES, {"x": "atan(r/L)*180/pi"}, '[constraints]\nx = { max = "5 deg" }')[0] is None


@pytest.mark.parametrize("printed", FORMULAS, ids=lambda printed: list(printed.formulas.values())[-1])
def test_no_handbook_formula_is_wrong_in_silence(load, printed):
    right = (pytest.approx(printed.meant, rel=printed.within), "")
    value, said = outcome(load, printed.constants, printed.formulas)
    if printed.coherent:
        assert (value, said) == right
        return
    assert said
    if (advised := followed(printed.formulas, said)) != printed.formulas and "…" not in said:
        assert outcome(load, printed.constants, advised) == (pytest.approx(printed.meant, rel=5e-3), "")
    if printed.units is not None:
        name, formula = list(printed.formulas.items())[-1]
        units = ", ".join(f'{key} = "{unit}"' for key, unit in printed.units.items())
        form = f'{{ formula = "{formula}", units = {{ {units} }}, unit = "{printed.unit}" }}'
        assert outcome(load, printed.constants, printed.formulas | {name: form}) == right


OTHER_UNITS = (
    "mm m in ft", "kg t lbm", "rpm Hz rad/s rad/min", "s min h", "deg rad", "N kN lbf kgf", "kW hp W", "MPa psi bar",
    "N/mm lbf/in", "N*m lbf*ft", "m/s ft/min",
)  # fmt: skip


@given(st.sampled_from(FORMULAS), st.randoms(use_true_random=False))
def test_a_formulas_value_never_depends_on_the_units_of_its_inputs(load, printed, random):
    def retyped(text):
        number, _, label = str(text).partition(" ")
        for labels in (labels.split() for labels in OTHER_UNITS):
            if label in labels:
                other = random.choice(labels)
                return f"{float(number) * parse_unit(label).factor / parse_unit(other).factor:.17g} {other}"
        return text

    formulas = dict(printed.formulas)
    if printed.units is not None:
        units = ", ".join(f'{key} = "{unit}"' for key, unit in printed.units.items())
        name = list(formulas)[-1]
        formulas[name] = f'{{ formula = "{formulas[name]}", units = {{ {units} }}, unit = "{printed.unit}" }}'
    before = outcome(load, printed.constants, formulas)[0]
    after = outcome(load, {name: retyped(value) for name, value in printed.constants.items()}, formulas)[0]
    assert after == (before and pytest.approx(before, rel=1e-9))
