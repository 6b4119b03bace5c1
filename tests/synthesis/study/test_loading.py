import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import synthesis
from synthesis import InputError
from synthesis.machines import built_in, example
from synthesis.problem import Problem
from synthesis.search.space import Space
from testbed.studies import PAPER_TABLE, TABLE


def numbers(study):
    return synthesis.check(study).front.iloc[0].drop(["feasible", "failure"]).astype(float).to_dict()


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("crank_mass =", "crank_mas =", 6, "Did you mean crank_mass"),
        ('"120 kg"', "120", 5, 'needs a unit.*"120 kg"'),
        ('"120 kg"', '"120 mm"', 5, "a length, but this is a mass"),
        ('"120 kg"', '"-120 kg"', 5, "must be above 0"),
        ('min = "10 mm"', 'min = "90 mm"', 16, "above max.*Swap"),
        ("rod_density * lift_rod_length", "lift_rod_mass", 22, "circular"),
        ("rod_density * lift_rod_length", "peak_pin_force / gravity", 22, "circular.*outputs use all"),
        ("rod_density * lift_rod_length", "rod_density", 22, "but this is a mass"),
        ("vibrating-table", "vibrating-tabel", 2, "Did you mean vibrating-table"),
        ('title = "Grain table"', 'model = "exakt"', 1, "Did you mean exact"),
        ("[objectives]", "[objective]", 26, "Did you mean objectives"),
        ('stroke = "max"', 'stroke = "big"', 28, '"min", "max"'),
        ('height = { max = "400 mm" }', 'height = "400 mm"', 34, "wrong form"),
        ('height = { max = "400 mm" }', "steady_rotation = false", 34, "hard limit"),
        ("flywheel_inertia = { min", "flywheel_inerta = { min", None, "flywheel_inertia"),
        ('crank_mass = "3 kg"', 'load_mass = "3 kg"', 6, "repeats"),
        ('crank_mass = "3 kg"', 'stroke = "3 mm"', 6, "is computed"),
        ('crank_mass = "3 kg"', "", 4, "needs a value for crank_mass"),
    ],
)
def test_bad_input_exits_2_with_the_place_the_cause_and_the_fix(synth, write, old, new, line, words):
    import re

    ran = synth("optimize", write(TABLE.replace(old, new, 1)))
    assert ran.code == 2 and ran.out == ""
    assert re.search(rf"study\.toml:{line or '[0-9]+'}: .*{words}", ran.err), ran.err


TITLED = 'title = "Rütteltisch – 40°"\n' + PAPER_TABLE


@pytest.mark.parametrize(
    "saved",
    [
        TITLED.encode("utf-8-sig"),
        TITLED.encode("utf-16"),
        TITLED.encode("utf-16-be"),
        TITLED.encode("cp1252"),
        TITLED.replace("\n", "\r\n"),
        TITLED.replace("\n", "\r"),
        TITLED.replace('= "', "= “").replace('"\n', "”\n"),
        TITLED.replace(" = ", "\u00a0=\u00a0"),
        TITLED.replace("load_mass", "Load_Mass")
        .replace("[parameters]", "[Parameters]")
        .replace("vibrating-", "Vibrating-"),
        TITLED.replace('"70 kg"', "70 kg").replace('"600 N*m"', "600 N*m  # at standstill"),
    ],
)
def test_a_study_as_people_save_it_gives_the_clean_result(load, saved):
    study = load(saved)
    assert study.title == "Rütteltisch – 40°"
    assert numbers(study) == numbers(load(TITLED))


@settings(max_examples=25)
@given(
    st.sampled_from([("mm", 1e-3), ("cm", 1e-2), ("in", 0.0254), ("ft", 0.3048)]),
    st.sampled_from([("t", 1e3), ("lb", 0.45359237), ("g", 1e-3)]),
    st.sampled_from([("kNm", 1e3), ("lbf*ft", 0.45359237 * 9.80665 * 0.3048), ("kgf*cm", 0.0980665)]),
    st.floats(0.02, 0.15),
)
def test_the_same_design_in_other_units_gives_the_same_result(load, length, mass, torque, crank):
    given_in = {"crank_length": (crank, length), "load_mass": (70, mass), "stall_torque": (600, torque)}
    other = {name: f"{value / factor!r} {unit}" for name, (value, (unit, factor)) in given_in.items()}
    assert numbers(load(PAPER_TABLE, **other)) == pytest.approx(
        numbers(load(PAPER_TABLE, crank_length=f"{crank} m")), rel=1e-9
    )


def test_results_are_shown_in_the_studys_units(synth, write):
    ran = synth("check", write(PAPER_TABLE.replace('"100 mm"', '"4 in"').replace('"1 m"', '"40 in"')))
    assert ran.code == 0 and "8 in" in ran.out


def test_a_value_far_from_the_usual_gets_a_question_about_its_unit(synth, write):
    ran = synth("check", write(PAPER_TABLE.replace('"100 mm"', '"25 m"')))
    assert "study.toml:4" in ran.err and "Is the unit right?" in ran.err


def test_a_limit_replaces_one_bound_of_a_default_and_false_turns_it_off(load):
    study = load(PAPER_TABLE + '[constraints]\nlift_pressure_angle = { min = "1 deg" }\nstart_ratio = false')
    limits = {limit.name: [bound.kind for bound in limit.bounds] for limit in study.limits}
    assert limits["lift_pressure_angle"] == ["study", "default"] and "start_ratio" not in limits


def test_a_formula_that_takes_a_parameter_out_of_its_range_is_a_failure_not_a_crash(load):
    study = load(
        PAPER_TABLE.replace('crank_mass = "2 kg"', "") + '[formulas]\ncrank_mass = "lift_rod_mass - push_rod_mass"'
    )
    assert synthesis.check(study).front.failure[0].startswith("crank_mass")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("#" * 1_000_001, "1,000,000 bytes"),
        ("a = " + "[" * 5000, "50 levels"),
        ('[formulas]\nf = "' + "(" * 500 + "1" + ")" * 500 + '"', "50 levels"),
        ('[formulas]\nf = "' + "1+" * 1001 + '1"', "2,000 characters"),
        ('[constants]\nc = "' + "1" * 200 + ' m"', "100 characters"),
        ("".join(f"[scenarios.s{k}]\n" for k in range(101)), "100 scenarios"),
        (
            "[constants]\n"
            + "".join(f"c{k} = 1\n" for k in range(101))
            + "[tolerances]\n"
            + "".join(f"c{k} = 1\n" for k in range(101)),
            "100 tolerances",
        ),
        ("[search]\nevaluations = 1e12", "100,000,000 evaluations"),
    ],
    ids=range(8),
)
def test_past_a_stated_limit_the_refusal_names_it(load, text, words):
    with pytest.raises(InputError, match=words):
        load(text)


def loads_or_explains(load, text):
    try:
        study = load(text.encode("utf-8", "replace"))
        Problem(study, Space(study.variables).names)
    except InputError as error:
        assert error.place and error.message.endswith((".", "?"))


@given(st.text(max_size=200))
def test_any_text_gives_a_study_or_a_clear_error(load, text):
    loads_or_explains(load, text)


PIECES = [
    '"',
    "=",
    "[",
    "]",
    "{",
    "}",
    ",",
    "\n",
    "0",
    "-",
    "1e999",
    "nan",
    "true",
    "[]",
    "{}",
    "1979-05-27",
    " mm",
    "é",
    "\\",
    ".",
]


@settings(max_examples=400)
@given(
    st.sampled_from(list(built_in())), st.randoms(use_true_random=True), st.lists(st.sampled_from(PIECES), max_size=3)
)
def test_any_damage_to_an_example_gives_a_study_or_a_clear_error(load, write, name, random, pieces):
    text, tables = example(name)
    for table, content in tables.items():
        write(content, table)
    lines = [line for line in text.split("\n") if line and not line.startswith("#")]
    row = random.randrange(len(lines))
    start = random.choice([lines[row].find("=") + 1, random.randrange(len(lines[row]))])
    lines[row] = lines[row][:start] + "".join(pieces) + lines[row][start + random.choice([0, 1, 3, 99]) :]
    loads_or_explains(load, "\n".join(lines))
