"""Values as catalogues print them, wherever a parameter may stand."""

import math

import numpy as np
import pytest

import reports
import synthesis
from synthesis import InputError
from synthesis.machines import built_in
from synthesis.study.sections.misplaced import in_its_place
from testbed import STORED

INCH, LBF, RPM, G = 0.0254, 4.4482216152605, math.pi / 30, 9.80665
DUTY = 'machine = "coil-spring"\n[parameters]\nmin_force = "7.2 lb"\nmax_force = "7.2 lb"\nfree_length = "0.475 in"\n'
WIRE = DUTY + 'wire_diameter = "0.035 in"\nmaterial = "302 stainless"\nends = "unground"\n'
LISTED = WIRE + 'outer_diameter = "0.188 in"\ntotal_coils = 8.6\n'
TWIN = 'machine = "twin-vibrator"\n[parameters]\nmass = "1000 lb"\n'
BY_FORCE = TWIN + 'speed = "1728 CPM"\ncentrifugal_force = "1500 lb"\n'


def first(result):
    return result.front.iloc[0]


@pytest.mark.parametrize(
    ("more", "overrides"),
    [
        ('outer_diameter = "0.188 in"\ntotal_coils = 8.6', {}),
        ('inner_diameter = "0.118 in"\nactive_coils = 6.6', {}),
        ("", {"Outer Diameter": "0.188 in", "total_coils": 8.6}),
        ('[formulas]\nouter_diameter = "[0.153 in] + wire_diameter"\ntotal_coils = "8.6"', {}),
        ('[scenarios.a]\nouter_diameter = "0.188 in"\ntotal_coils = 8.6', {}),
        (
            'outer_diameter = "0.188 in"\ntotal_coils = 8.6\n'
            '[formulas]\ncoil_diameter = "outer_diameter - wire_diameter"',
            {},
        ),
    ],
)
def test_a_spring_as_it_is_listed_has_its_rate_and_solid_length(load, more, overrides):
    result = synthesis.check(load(WIRE + more, **overrides))
    found = first(result)
    assert result.feasible and not result.warnings
    assert (found.rate * INCH / LBF, found.solid_length / INCH) == pytest.approx((79.4, 0.3535), rel=2e-4)
    reports.write(result, "out", report=False)
    again = synthesis.check(synthesis.load("out/design.toml"))
    assert first(again).rate == pytest.approx(found.rate) and not again.warnings
    assert first(synthesis.load_result("out")).rate == found.rate


def test_bar_has_one_and_a_half_end_coils_and_evaluate_takes_each_form():
    given = {"wire_diameter": 0.01, "outer_diameter": 0.07, "total_coils": 7.5, "min_force": 1, "max_force": 2}
    rates = synthesis.evaluate("coil-spring", given | {"material": ["hot-coiled", "FDC"], "shear_modulus": 8e10}).rate
    assert list(rates) == pytest.approx([8e10 * 0.01 / (8 * n * 6**3) for n in (6, 5.5)])


@pytest.mark.parametrize(
    "more", ['coil_diameter = "0.16 in"', '[variables]\nrow = { catalogue = "rows.csv" }'], ids=["study", "catalogue"]
)
def test_the_old_form_wins_and_the_other_is_named(load, write, more):
    write("name,coil_diameter [in],inner_diameter [in]\nA,0.16,0.1\n", "rows.csv")
    study = load(LISTED + more, **({"row": "A"} if "row" in more else {}))
    assert first(synthesis.check(study)).outer_diameter == pytest.approx(0.195 * INCH)
    assert "outer_diameter is not used: coil_diameter" in " ".join(study.warnings)


def test_a_table_of_listed_springs_is_checked_and_its_result_opens(load, write):
    table = write("Outer Diameter [in],Total Coils,Ends\n0.188,8.6,Closed\n0.24,10,Closed&Ground\n", "springs.csv")
    for text in (WIRE, LISTED):
        result = synthesis.check(load(text), table)
        assert list(result.front.coil_diameter / INCH) == pytest.approx([0.153, 0.205]) and not result.warnings
        reports.write(result, "out", report=False)
        assert synthesis.load_result("out").front.equals(result.front)
        assert list(synthesis.check(load(text), "out/front.csv").front.rate) == pytest.approx(list(result.front.rate))
    own = synthesis.check(load(LISTED), {"coil_diameter": [0.004]})
    assert first(own).coil_diameter == 0.004 and "outer_diameter is not used" in own.warnings[0]


def test_a_search_varies_the_outer_diameter_within_its_tolerance(load):
    ranges = (
        '[variables]\nouter_diameter = { min = "0.01 in", max = "0.4 in" }\n[tolerances]\nouter_diameter = "0.002 in"'
    )
    result = synthesis.optimize(load(f'{WIRE}total_coils = 6\n{ranges}\n[objectives]\nmass = "min"'), evaluations=400)
    assert first(result).outer_diameter / INCH == pytest.approx(5 * 0.035 + 0.002, rel=1e-4)  # at the least coil index


def test_an_outer_diameter_within_the_wire_fails(load):
    assert "coil_diameter" in first(synthesis.check(load(LISTED, outer_diameter="0.03 in"))).failure


@pytest.mark.parametrize(
    ("name", "spelt", "meant"),
    [
        *(("material", text, "music-wire") for text in ("MUSIC_WIRE", "DH", "Music wire ASTM A228", "EN 10270-1 SH")),
        *(("material", text, "chrome-silicon") for text in ("FDSiCr", "Chrome Silicon", "VD SiCr", "A401")),
        *(("material", text, "stainless-302") for text in ("302 stainless", "Stainless Steel 302", "1.4310", "SS302")),
        *(("material", text, "oil-tempered") for text in ("Oil Tempered", "TDC", "oil tempered MB")),
        *(("ends", text, "ground") for text in ("Closed&Ground", "squared and ground", "C&G")),
        *(("ends", text, "unground") for text in ("Closed", "closed, not ground")),
        ("surface", "Shot peened", "peened"),
    ],
)
def test_a_catalogues_spelling_is_read(load, name, spelt, meant):
    assert first(synthesis.check(load(LISTED, **{name: spelt})))[name] == meant


@pytest.mark.parametrize("wrong", [{"material": "316 stainless"}, {"ends": "open"}, {"ends": "plain and ground"}])
def test_another_material_or_end_is_refused(load, wrong):
    with pytest.raises(InputError, match="not one of its choices"):
        load(LISTED, **wrong)


@pytest.mark.parametrize("given", ['centrifugal_force = "1500 lb"', 'working_moment = "35.372 lb*in"'])
def test_a_vibrator_is_given_by_its_force_or_its_working_moment(load, given):
    found = first(synthesis.check(load(f'{TWIN}speed = "1728 CPM"\n{given}')))
    assert (found.stroke / INCH, found.centrifugal_force / LBF) == pytest.approx((0.07074, 1500), rel=1e-3)


def test_the_unbalance_stays_when_a_case_or_a_sweep_changes_the_speed(load):
    limited = BY_FORCE + "[constraints]\nthrow_number = { max = 9 }\n"
    for more in ('[tolerances]\nspeed = "10 %"', '[scenarios.fast]\nspeed = "1900.8 CPM"'):
        assert synthesis.check(load(limited + more)).designs.limited["throw_number"].value == pytest.approx(3 * 1.1**2)
    assert np.ptp(synthesis.sweep(load(BY_FORCE), {"speed": "1000:2000 rpm"}).table.stroke) < 1e-12
    assert first(synthesis.check(load(BY_FORCE, speed="864 rpm"))).throw_number == pytest.approx(3 / 4)


@pytest.mark.parametrize(("heading", "cell"), [("max_centrifugal_force [kN]", 20), ("max_working_moment [kg*cm]", 400)])
def test_a_catalogues_rating_holds_at_its_rows_own_speed(load, write, heading, cell):
    write(f"name,speed [rad/s],{heading}\nA,100,{cell}\n", "rows.csv")
    text = TWIN + 'unbalance = "1 kg*m"\n[variables]\nrow = { catalogue = "rows.csv" }'
    assert first(synthesis.check(load(text, row="A", speed="50 rad/s"))).unbalance_setting == pytest.approx(0.5)


def test_a_rated_force_without_a_speed_of_its_own_is_not_used(load):
    text = TWIN + 'max_centrifugal_force = "9 kN"\n[variables]\nspeed = { min = "700 rpm", max = "1500 rpm" }'
    assert "holds at one speed" in load(text).warnings[0]


@pytest.mark.parametrize(
    ("moment", "kg_m"), [("3180 N*m", 3180 / G), ("500 kgf·cm", 5), ("100 lbf*in", 45.359237 * INCH), ("5 Nm", 5 / G)]
)
def test_a_moment_that_is_a_weight_times_an_arm_is_divided_by_g_with_a_word(load, write, moment, kg_m):
    study = load(f'machine = "vibrator"\n[parameters]\nunbalance = "{moment}"\nspeed = "960 rpm"')
    assert study.values["unbalance"] == pytest.approx(kg_m) and "divided by g" in study.warnings[0]
    result = synthesis.check(study, write(f"max_unbalance\n{moment}\n", "rows.csv"))
    assert first(result).unbalance_setting == pytest.approx(1) and "max_unbalance in" in result.warnings[1]


def test_a_moment_in_mass_units_has_no_such_word_and_an_energy_is_refused(load):
    text = TWIN + 'speed = "3000 колеб/мин"\nunbalance = "5,1 кг·см"'
    study = load(text)
    assert (study.values["speed"], study.values["unbalance"]) == pytest.approx(
        (3000 * RPM, 0.051)
    ) and not study.warnings
    with pytest.raises(InputError, match="static moment"):
        load(text, unbalance="5 J")


@pytest.mark.parametrize(
    ("machine", "line", "words"),
    [
        ("conveying", 'amplitude = "10 mm"', "a stroke of 20 mm if it is from the middle, or a stroke of 10 mm if"),
        ("crank-conveyor", 'amplitude = "0.5 in"', "1 in if .* give crank_length"),
        ("twin-vibrator", 'stroke = "8 mm"', "In its place give unbalance"),
        (
            "circular-screen",
            'spring_rate = "80 N/mm"',
            "give spring_wire_diameter, spring_coil_diameter and spring_act",
        ),
        ("vibrating-table", 'speed = "3000 rpm"', "use twin-vibrator, or circular-screen"),
        ("tumbler", 'mass = "1 kg"\ncrank_length = "1 mm"', "those of crank-conveyor"),
    ],
)
def test_a_name_that_is_no_input_is_told_what_to_give(load, machine, line, words):
    with pytest.raises(InputError, match=words):
        load(f'machine = "{machine}"\n[parameters]\n{line}')


@pytest.mark.parametrize("name", built_in())
def test_the_advice_for_every_output_names_an_input(name):
    machine = built_in()[name].machine
    inputs = {parameter.name for parameter in machine.parameters}
    for output in machine.outputs:
        assert inputs & set(in_its_place(machine, output.name).replace(",", " ").replace(".", " ").split()), output.name


def test_a_study_of_the_second_release_keeps_the_names_that_have_since_got_a_meaning(load, write):
    stored = synthesis.load_result(STORED / "second-release-screen")
    write("\n".join(",".join(row) for row in stored.study.source.tables["springs.csv"]), "springs.csv")
    found = first(synthesis.check(load(stored.study.source.text, springs="B", unbalance="7 kg*m")))
    assert (found.brake_torque, found.spring_total_coils, found.working_moment) == (3, 6.5, 14)
    assert found.spring_mass_ratio == pytest.approx(found.machine_spring_mass_ratio)


@pytest.mark.parametrize("limited", ["centrifugal_force", "both"])
def test_a_limit_on_a_given_force_judges_the_force_at_each_speed(load, limited):
    limit = f'[formulas]\nboth = "1 * centrifugal_force"\n[constraints]\n{limited} = {{ max = "1500 lbf" }}\n'
    assert synthesis.check(load(BY_FORCE + limit)).feasible
    result = synthesis.check(load(f'{BY_FORCE}{limit}[scenarios.fast]\nspeed = "1900 CPM"'))
    assert result.designs.limited[limited].value == pytest.approx(1500 * LBF * (1900 / 1728) ** 2)
    assert not result.feasible and first(result).centrifugal_force == pytest.approx(1500 * LBF)


def test_another_speed_keeps_the_weights_also_in_the_designs_file(load, write):
    unbalance = 1500 * LBF / (1728 * RPM) ** 2
    table = write("speed [rpm]\n1200\n", "speeds.csv")
    for result in (synthesis.check(load(BY_FORCE, speed="1200 rpm")), synthesis.check(load(BY_FORCE), designs=table)):
        reports.write(result, "out", report=False)
        again = first(synthesis.check(synthesis.load("out/design.toml")))
        assert (first(result).unbalance, again.unbalance) == pytest.approx((unbalance, unbalance))
        assert again.speed == pytest.approx(1200 * RPM)


def test_one_scenario_may_give_the_machines_own_form(load):
    text = LISTED + '[scenarios.a]\n[scenarios.b]\ncoil_diameter = "0.2 in"\n[objectives]\ncoil_index = "min"'
    result = synthesis.check(load(text.replace("coil_index", "outer_diameter")))
    assert first(result).coil_diameter == pytest.approx(0.153 * INCH)
    assert result.designs.objectives["outer_diameter"].value == pytest.approx(0.235 * INCH)


@pytest.mark.parametrize(("given", "differs"), [(0.2038, False), (0.4076, True)])
@pytest.mark.parametrize("form", ["unbalance", "working_moment", "catalogue"])
def test_two_forms_that_contradict_each_other_are_both_shown(load, write, given, differs, form):
    write(f"name,speed [rpm],centrifugal_force [lbf],unbalance [kg*m]\nA,1728,1500,{given}\n", "v.csv")
    text = {
        "unbalance": f'{BY_FORCE}unbalance = "{given} kg*m"',
        "working_moment": f'{BY_FORCE}working_moment = "{2 * given} kg*m"',
        "catalogue": TWIN + '[variables]\nvibrator = { catalogue = "v.csv" }',
    }[form]
    assert ("would make unbalance 0.2038 kg·m, not 0.4076" in " ".join(load(text).warnings)) == differs


def test_a_gap_in_a_column_of_forces_is_named(load, write):
    write("name,speed [rpm],max_centrifugal_force [kN]\nA,1450,n/a\nB,960,18\n", "v.csv")
    study = load(TWIN + 'unbalance = "0.5 kg*m"\n[variables]\nvibrator = { catalogue = "v.csv" }')
    assert any("v.csv, row 2" in text and "is not used" in text for text in study.warnings)
