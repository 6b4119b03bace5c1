from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import synthesis
from synthesis import InputError
from synthesis.loading import rebuild
from synthesis.machines import example
from synthesis.study.tables.cells import Sheet
from synthesis.study.tables.files import decode
from testbed.studies import PAPER_TABLE
from testbed.tables import STOCK, book, said, wires

HEAD = ["crank_length [mm]", "load_mass [kg]"]


@pytest.fixture
def checked(load, write):
    return lambda saved, **more: synthesis.check(load(PAPER_TABLE), write(saved, "designs.xlsx"), **more)


@pytest.fixture
def stock(load, write):
    def loaded(saved):
        write(saved, "stock.csv")
        return load(STOCK.format("stock.csv"))

    return loaded


@pytest.mark.parametrize(
    "saved",
    [
        book([HEAD[0], "Loads"], [None, HEAD[1]], [50, 70], [80, 70], merge=["A1:A2"]),
        book([HEAD[0], "load_mass"], [None, "kg"], [50, 70], [80, 70], merge=["A1:A2"]),
        book(HEAD, [50, 70], [80], merge=["B2:B3"]),
        book(HEAD, ["Short ones"], [50, 70], [80, 70], merge=["A2:B2"]),
        book([HEAD[0], None, HEAD[1]], [50, None, 70], [80, None, 70], merge=["A1:B1", "A2:B2", "A3:B3"]),
        f"{HEAD[0]},Loads\n,{HEAD[1]}\n50,70\n80,70\n",
        book(["crank_length", HEAD[1]], [5, 70], [80, 70], formats={"A2": '0 "cm"', "A3": r"0\ \m\m", "B2": '0"kg"'}),
        book(HEAD, [50, 70], [80, 70], [None, "=SUM(B2:B3)"]),
    ],
    ids=range(8),
)
def test_a_sheet_is_read_as_it_looks(checked, saved):
    front = checked(saved).front
    assert list(front.crank_length) == pytest.approx([0.05, 0.08]) and list(front.load_mass) == [70, 70]


@pytest.mark.parametrize(
    ("row", "words"), [(["=A2+1", "=B2"], "no stored value"), (["#DIV/0!"], "error #DIV/0!"), ([60, 7e4], "thousands")]
)
def test_a_cell_with_no_one_value_is_refused(checked, row, words):
    [rejected] = checked(book(HEAD, [50, 70], row, formats={"B3": "0.0,"})).rejected
    assert rejected.row == 3 and words in rejected.error


@pytest.mark.parametrize(("code", "held"), [('0.0"%"', 8), (r"0\%", 8), ("0_%", 8), ("0.0%", 0.08)])
def test_a_percentage_is_what_the_cell_shows(stock, code, held):
    assert wires(stock(book(["name", "wire [%]"], ["A", held], formats={"B2": code}))) == pytest.approx([0.08])


def test_one_line_names_all_that_is_left_out(checked):
    rows = [*HEAD, "note"], [50, 70, "a", "x"], [60, 70], [80, 70], ["Razem", 210]
    result = checked(book(*rows, hide=[3, "B"], before={"Cover": [["Drum"], ["Revision", 3]]}))
    assert list(result.front.crank_length) == pytest.approx([0.05, 0.08])
    for part in (
        'sheet "Cover"',
        "row 3 (hidden)",
        "row 5 (totals)",
        '"note", D',
        "hidden: column B",
        '"Data" is read',
    ):
        assert part in said(result)


def test_the_sheet_can_be_chosen(synth, checked, load, write):
    saved = book(HEAD, [50, 70], before={"Old": [HEAD, [60, 70]], "Wires": [["name", "wire [m]"], ["A", 2]]})
    assert "#NAME" in said(checked(saved)) and checked(saved, sheet="data").front.crank_length[0] == 0.05
    ran = synth("check", write(PAPER_TABLE), "--designs", write(saved, "b.xlsx"), "--sheet", "Dta")
    assert ran.code == 2 and "Did you mean Data" in ran.err
    for path in ("b.xlsx#Wires", 'b.xlsx", sheet = "Wires', "b.xlsx"):
        assert wires(rebuild(load(STOCK.format(path)).source)) == [2]


@pytest.mark.parametrize(
    "foot",
    ["Итого;12;9", "Total;12;9\nAverage;4;3", "合计:;12;", "Kopsumma;12;9", "Total cost;;9", "Media;4;3", ";12;9"],
)
def test_totals_are_not_parts(stock, foot):
    study = stock(f"name;wire [m];price\nA;3;2\nB;4;3\nC;5;4\n{foot}\n")
    assert wires(study) == [3, 4, 5] and "(totals)" in said(study)


@pytest.mark.parametrize("last", ["Total 5000;9", "C;9", "Total Quartz;7", "Max;5"])
def test_a_part_that_looks_like_a_total_is_kept(stock, last):
    assert len(wires(stock(f"name;wire [m]\nA;4\nB;5\n{last}\n"))) == 3


def test_stored_tables_keep_their_rows(stock):
    source = stock(book(["name", "wire [m]"], ["A", 4], ["B", 1], ["C", 5], ["Razem", 10], hide=[3])).source
    source = replace(source, tables={name: Sheet(rows) for name, rows in source.tables.items()})
    assert wires(rebuild(source)) == [4, 5] and wires(rebuild(replace(source, release=1))) == [4, 5, 10]


@pytest.mark.parametrize(
    ("saved", "words"),
    [
        ("name\twire [mm]\nA\t1.250\nB\t820\n", "ambiguous"),
        ("name|wire [mm]\nA|1.250\nB|820\n", "ambiguous"),
        ("name;wire\nA;1,25 quux\n", "row 2: wire.*quux"),
    ],
)
def test_a_column_that_is_needed_says_why_it_cannot_be_read(stock, saved, words):
    with pytest.raises(InputError, match=words):
        stock(saved)


WORDS = {
    "cp1251": "Проволока,мм,Вал,об/мин,кВт,грн,СТАЛЬ,Двигун АІР",
    "cp1250": "Drut żółty,Łożysko,Pružina,Hřídel,zł,Kč,Sprężyna,Wał",
    "cp1252": "Größe,°,m²,m³,€,Moteur à côté,Ø12 µm,Pequeño,N·m,Stål",
    "gbk": "钢丝,电机,毫米,弹簧,轴承,电机A",
    "cp932": "ワイヤ,鋼線,ばね,モータ,軸受",
}


@pytest.mark.parametrize(("page", "word"), [(page, word) for page, words in WORDS.items() for word in words.split(",")])
def test_one_word_tells_the_code_page(page, word):
    text, warnings = f"name;wire [mm]\n{word};4,5\n", []
    assert decode(text.encode(page), "stock.csv", warnings) == text and "code page" in warnings[0]


@pytest.mark.parametrize("path", [r"parts\table.csv", r"parts\new.csv", r"parts\\new.csv", r"~\parts\table.csv"])
def test_a_path_may_be_written_as_on_windows(load, write, monkeypatch, path):
    for name in ("table", "new"):
        saved = write("name,wire [m]\nA,2\n", f"parts/{name}.csv")
    for home in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(home, str(Path(saved).resolve().parent.parent))
    assert wires(load(STOCK.format(path))) == [2]


def test_a_frame_may_have_columns_of_any_type(load):
    spare = {"day": pd.to_datetime(["2024-01-05", None]), "kind": pd.Categorical(["a", None]), "ok": [True, False]}
    frame = pd.DataFrame({"load_mass": pd.array([70, None], dtype="Int64")} | spare)
    result = synthesis.check(load(PAPER_TABLE), frame)
    assert list(result.front.load_mass) == [70] and len(result.rejected) == 1 and '"day", "kind", "ok"' in said(result)


def test_the_example_catalogue_is_used_whole(load, write):
    text, tables = example("crank-press")
    write(tables["motors.csv"], "motors.csv")
    assert not load(text).warnings


def test_cases_named_like_statistics_are_kept_when_nothing_stands_above_them(stock):
    assert wires(stock("name;wire [m]\nmin;1\nmax;5\naverage;2\n")) == [1, 5, 2]


def test_one_stray_byte_does_not_garble_utf8():
    warnings = []
    assert decode("Проволока ".encode() + b"\xe9", "stock.csv", warnings).startswith("Проволока") and warnings


def test_a_catalogue_is_found_by_the_names_that_the_study_needs(stock):
    saved = book(["Teil", "wire [m]"], ["A", 1], ["B", 3], before={"Cover": [["Name", "Drum"], ["Revision", 3]]})
    assert wires(stock(saved)) == [1, 3]
