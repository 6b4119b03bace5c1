"""Number formats, empty formatted cells and Strict Open XML."""

import io
import zipfile
from dataclasses import replace

import pytest

import synthesis
from synthesis import InputError, caps
from synthesis.loading import rebuild
from synthesis.study.designs import read_designs
from synthesis.study.tables.archives import plain_archive
from synthesis.study.tables.cells import Sheet
from synthesis.study.tables.sheets import read_sheet
from testbed.tables import STOCK, book, said, wires

ROWS = [["name", "wire [m]"], ["A", 1], ["B", 2]]


@pytest.fixture
def stock(load, write):
    return lambda saved, more="": load(STOCK.format(write(saved, "stock.xlsx")) + more)


@pytest.fixture
def cells(tmp_path, write):
    return lambda saved: read_sheet(tmp_path / write(saved, "table"), [], lambda name: name == "wire")


def edited(saved, *changes):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(saved)) as old, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            text = old.read(name).decode()
            for before, after in changes:
                text = text.replace(before, after)
            new.writestr(name, text)
    return file.getvalue()


def strict(saved):
    usual, own = "http://schemas.openxmlformats.org/{}/2006/", "http://purl.oclc.org/ooxml/{}/"
    parts = ("spreadsheetml", "officeDocument", "drawingml")
    return edited(
        saved, *((usual.format(p), own.format(p)) for p in parts), ("<workbook ", '<workbook conformance="strict" ')
    )


@pytest.mark.parametrize(
    ("heading", "code", "held", "si"),
    [
        ("wire [mm]", '"m"0.0', 2.5, 0.0025),
        ("wire [mm]", r"\M0", 8, 0.008),
        ("wire [mm]", '"Ø "0" mm"', 8, 0.008),
        ("wire", '"d = "0.0" mm"', 2.54, 0.00254),
        ("wire [N*m]", '0" Nm"', 8, 8),
        ("wire [lbf]", '0" lb"', 1, 4.4482216152605),
        ("wire [rpm]", '0" 1/min"', 60, 6.283185307),
        ("wire", '0.0," kN"', 7000, 7000),
        ("wire [N]", '0.0," kN"', 7000, 7000),
        ("wire [kN]", '0.0," kN"', 7000, 7000),
        ("wire [N]", '0.0,"k"', 7000, 7000),
        ("wire", '"%"0', 8, 0.08),
        ("wire [EUR]", "#,##0.00\\ [$€-407]", 1200.5, 1200.5),
        ("wire [USD]", '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\)', 1200.5, 1200.5),
        ("wire", '0" €"', 5, 5),
    ],
)
def test_a_format_gives_a_unit_only_after_the_number(stock, heading, code, held, si):
    study = stock(book(["name", heading], ["A", held], formats={"B2": code}))
    assert wires(study) == pytest.approx([si]) and not study.warnings


@pytest.mark.parametrize("unit", ["cm", "kg", "%"])
def test_a_format_that_contradicts_its_heading_is_refused(stock, unit):
    with pytest.raises(InputError, match=f"row 2: wire: its number format shows {unit}, but its heading says mm"):
        stock(book(["name", "wire [mm]"], ["A", 5], ["B", 6], formats={"B2": f'0" {unit}"'}))


@pytest.mark.parametrize(("heading", "code"), [("wire [USD]", '0" €"'), ("wire [m]", '0" Tsd"'), ("wire", '"kg "0')])
def test_text_that_is_not_read_as_a_unit_is_named(stock, heading, code):
    study = stock(book(["name", heading], ["A", 5], formats={"B2": code}))
    assert wires(study) == [5] and said(study, "not read as its unit")


@pytest.mark.parametrize(
    ("heading", "code", "held", "label"),
    [
        ("name", '"A"000', 12, "A012"),
        ("Type", '"A"000', 12, "A012"),
        ("name", '"m"0.0', 2.5, "m2.5"),
        ("name", '0"A"', 12, "12A"),
        ("name", '0"-2RS"', 6204, "6204-2RS"),
        ("name", "00000", 42, "00042"),
        ("name", "00-000", 12345, "12-345"),
        ("name", '"No. "General', 7, "No. 7"),
        ("name", "0.00", 7, "7"),
    ],
)
def test_a_label_is_what_the_cell_shows(stock, tmp_path, write, heading, code, held, label):
    study = stock(book([heading, "wire [m]"], [held, 1], formats={"A2": code}))
    stored = replace(study.source, tables={name: Sheet(rows) for name, rows in study.source.tables.items()})
    assert study.entries["stock"].choices == rebuild(stored).entries["stock"].choices == (label,)
    designs = write(book(["stock"], [held], formats={"A2": code}), "designs.xlsx")
    assert list(read_designs(study, tmp_path / designs).values["wire"]) == [1]


def test_a_study_may_pick_a_row_by_its_bare_number(stock):
    saved = book(ROWS[0], [12, 1], [13, 2], formats={"A2": "000", "A3": "000"})
    for label in ("13", "013"):
        assert synthesis.check(stock(saved, f'[parameters]\nstock = "{label}"\n')).front.wire[0] == 2


@pytest.mark.parametrize(
    "rows",
    [
        '<row r="1048576" ht="12.8"/>',
        '<row r="1048576"><c r="XFD1048576" s="0"/></row>',
        '<row r="900000"><c r="ZZ900000" t="inlineStr"><is><t> </t></is></c></row>',
        '<row r="900000"><c r="A900000" t="str"><f>""</f><v></v></c></row>',
        "".join(f'<row r="{n}"><c r="XFD{n}" s="0"></c></row>' for n in range(4, 3000)),
        '<row r="4"><c s="0"/><c/></row><row/>',
    ],
    ids=range(6),
)
def test_empty_formatted_cells_do_not_count(cells, rows):
    assert cells(edited(book(*ROWS), ("</sheetData>", f"{rows}</sheetData>"))) == ROWS


def test_empty_formatted_cells_are_not_parsed():
    saved = edited(book(*ROWS), ("</sheetData>", '<row r="9" s="0"><c r="A9" s="0"/></row></sheetData>'))
    assert b'r="9"' not in plain_archive(saved)


def test_a_cell_without_an_address_keeps_its_place(cells):
    saved = edited(book(*ROWS), ("</sheetData>", '<row><c r="A4" s="0"/><c><v>3</v></c></row></sheetData>'))
    assert cells(saved)[3] == ["", 3]


def test_empty_rows_at_the_end_of_a_csv_file_do_not_count(cells):
    assert len(cells("name;wire [m]\nA;1\n" + ";\n" * 1_048_574)) == 2


def test_a_value_past_the_last_row_allowed_is_refused(cells):
    far = '<row r="1048576"><c r="A1048576"><v>1</v></c></row></sheetData>'
    with pytest.raises(InputError, match="rows in a table"):
        cells(edited(book(*ROWS), ("</sheetData>", far)))


def test_strict_open_xml_is_read_as_the_usual_form(cells):
    saved = book(*ROWS, ["C", 3], formats={"A2": '"A"0', "B2": '0" m"'}, hide=[3], before={"Cover": [["Drum"]]})
    assert cells(strict(saved)) == [*ROWS[:2], [], ["C", 3]]


def test_strict_open_xml_has_the_same_caps(cells):
    padded = edited(strict(book(*ROWS)), ("</sheetData>", " " * caps.XLSX_BYTES.most + "</sheetData>"))
    with pytest.raises(InputError, match="unpacked bytes"):
        cells(padded)


def test_a_formatted_row_is_still_chosen_by_its_number_and_labels_that_round_alike_stay_numbers(stock):
    rows = [["name", "wire [mm]"], [1.21, 2], [1.24, 3]]
    assert stock(book(*rows, formats={"A2": '"M"0.00', "A3": '"M"0.00'})).entries["stock"].choose("1.24") == 1
    assert stock(book(*rows, formats={"A2": '"M"0.0', "A3": '"M"0.0'})).entries["stock"].choices == ("1.21", "1.24")
