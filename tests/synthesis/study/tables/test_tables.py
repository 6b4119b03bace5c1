import io
import zipfile

import openpyxl
import pytest

import synthesis
from synthesis import InputError
from synthesis.machines import example
from testbed.studies import PAPER_TABLE

CLEAN = "crank_length [mm],load_mass [kg]\n50.5,70\n80,120.25\n"


def xlsx(*rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        'crank_length [mm],load_mass [kg]\n"50,5",70\n80,"120,25"\n',
        "Candidates, March\n\n" + CLEAN.replace("\n", "\n\n"),
        "note,crank_length (mm),,Load Mass (kg),stroke [mm]\nfirst,50.5,,70,1\nsecond,80,,120.25,2\n,,,,\n",
        "crank_length,load_mass\nmm,kg\n50.5,70\n80,120.25\n",
        "crank_length,load_mass\n50.5 mm,70 kg\n8 cm,0.12025 t\n",
        xlsx(["Candidates"], [], ["crank_length [mm]", "load_mass [kg]"], [50.5, 70], [], ["80", 120.25]),
        xlsx(["crank_length", "load_mass"], ["[m]", "(kg)"], [0.0505, 70], [0.08, 120.25]),
    ],
    ids=range(12),
)
def test_a_table_as_people_save_it_gives_the_clean_designs(load, write, saved):
    front = synthesis.check(load(PAPER_TABLE), write(saved, "designs.csv")).front
    assert list(front.crank_length) == pytest.approx([0.0505, 0.08])
    assert list(front.load_mass) == pytest.approx([70, 120.25])


def test_a_bad_row_is_reported_by_its_number_and_the_others_are_checked(synth, write):
    table = write(CLEAN + "abc,70\n60,-1\n60,\n60,5,70\n60,90\n", "designs.csv")
    ran = synth("check", write(PAPER_TABLE), "--designs", table, "--json")
    assert ran.code == 2 and all(f"designs.csv, row {number}:" in ran.err for number in (4, 5, 6, 7))
    assert [design["row"] for design in ran.json["designs"]] == [2, 3, 8]
    assert [row["row"] for row in ran.json["rejected"]] == [4, 5, 6, 7]


@pytest.mark.parametrize(
    ("saved", "words"),
    [
        ("crank_length,load_mass [kg]\n50,70\n", r"needs a unit.*crank_length \[mm\]"),
        ("crank_lenght [mm],load_mass [kg]\n50,70\n", "Did you mean crank_length"),
        ("crank_length [mm];load_mass [kg]\n50;1.200\n", "ambiguous"),
        ("crank_length [mm]\n", "no rows"),
        ("", "empty"),
        ("crank_length [mm]\n" + "50\n" * 500_200, "500,000 rows"),
        (b"PK\x03\x04 broken", "not a readable xlsx"),
    ],
    ids=range(7),
)
def test_a_table_that_cannot_be_read_says_why(load, write, saved, words):
    with pytest.raises(InputError, match=words):
        synthesis.check(load(PAPER_TABLE), write(saved, "designs.csv"))


def test_an_xlsx_that_unpacks_to_too_much_is_refused(load, write):
    file = io.BytesIO(xlsx(["crank_length [mm]"], [50]))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive, archive.open("big", "w") as big:
        for _ in range(201):
            big.write(bytes(1_000_000))
    with pytest.raises(InputError, match="unpacked bytes"):
        synthesis.check(load(PAPER_TABLE), write(file.getvalue(), "designs.xlsx"))


def test_designs_may_be_a_mapping_in_si(load):
    front = synthesis.check(load(PAPER_TABLE), {"crank_length": [0.05, 0.08]}).front
    assert list(front.stroke) == pytest.approx([0.1, 0.16])


@pytest.mark.parametrize(
    "curve",
    [
        "distance [mm],force [kN]\n0,0\n4,300\n10,0\n",
        "Measured on Monday\nWeg;Kraft\nmm;kN\n10,0;0\n4,0;300\n0;0\n",
        xlsx(["force (N)", "distance (m)"], [0, 0], [3e5, 0.004], [0, 0.01], [0, 0.1]),
    ],
    ids=range(3),
)
def test_a_work_curve_and_a_catalogue_are_found_beside_the_study(write, curve):
    text, tables = example("crank-press")
    write(tables["motors.csv"].replace(",", ";").replace(".", ","), "job/motors.csv")
    write(curve, "job/curve.dat")
    text = text.replace('work_force = "400 kN"', 'work_curve = "curve.dat"').replace('work_travel = "10 mm"', "")
    text = text.replace("belt_damping", "# belt_damping")
    values = {"motor": "7,5 kW 4-pole", "belt_ratio": 4.7, "flywheel_inertia": "50 kg*m^2"}
    [design] = synthesis.check(synthesis.load(write(text, "job/press.toml"), values)).front.itertuples()
    assert design.work_per_stroke == pytest.approx(3e5 * 0.01 / 2)
    assert (design.rated_power, design.motor_inertia, design.price) == pytest.approx((7500, 0.055, 720))


@pytest.mark.parametrize(
    "saved", ['load_mass [kg]\n"1,200.5"\n"4,500"\n', "note;load_mass [kg]\na;1.200,5\nb;4.500\nTotal;5.700,5\n"]
)
def test_thousands_are_read_where_the_file_proves_its_marks(load, write, saved):
    assert list(synthesis.check(load(PAPER_TABLE), write(saved, "designs.csv")).front.load_mass) == [1200.5, 4500]


def test_a_catalogues_column_that_is_nearly_a_parameter_is_not_ignored_in_silence(load, write):
    text, tables = example("crank-press")
    write(tables["motors.csv"].replace("rated_power [kW]", "Power (kW)"), "motors.csv")
    assert any('"Power" is ignored' in warning and "rated_power" in warning for warning in load(text).warnings)


@pytest.mark.parametrize("prefix", ["rounded", "worst", "fixed"])
def test_a_column_that_our_own_tables_add_is_never_taken_for_a_misspelt_input(load, write, prefix):
    constants = '[constants]\nspring_13_coil_diameter = "50 mm"\nspring_23_coil_diameter = "60 mm"\n'
    study = load(constants + '[formulas]\nboth = "spring_13_coil_diameter + spring_23_coil_diameter"\n')
    table = write(f"spring_23_coil_diameter [mm],{prefix} spring_23_coil_diameter [mm]\n70.123,70\n", "designs.csv")
    result = synthesis.check(study, table)
    assert result.front.both[0] == pytest.approx(0.120123) and not result.warnings
