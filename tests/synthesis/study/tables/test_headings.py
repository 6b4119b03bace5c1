"""Which name a heading stands for, in catalogues, tables of designs, measurements and DataFrames."""

import pandas as pd
import pytest

import synthesis
from synthesis import InputError
from synthesis.compat.rules import rules_of
from synthesis.study.designs import designs_from_frame, read_designs
from synthesis.study.document import parse_document
from synthesis.study.measurements import read_measurements
from synthesis.study.sections.scope import Scope
from synthesis.study.sections.variables import read_variables
from synthesis.study.tables.cells import Sheet
from testbed.studies import PAPER_TABLE
from testbed.tables import book, said

PART = '[variables]\npart = { catalogue = "parts.csv" }\n'
PAIRS = [("d", "D"), ("D", "d"), ("Fr", "FR"), ("c0", "C0"), ("C0", "c0"), ("outer d", "outer D")]
USES = ['[formulas]\ny = "2 * {}"\n', '[objectives]\n{} = "min"\n', '[constraints]\n{} = {{ max = "9 m" }}\n']


@pytest.fixture
def parts(load, write):
    def loaded(table, text, top=PART):
        write(table, "parts.csv")
        return load(top + text)

    return loaded


def columns(study):
    return {name: list(values) for v in study.variables for name, values in v.extent.items() if name != v.name}


@pytest.fixture(params=["designs", "designs frame", "measured", "measured frame"])
def read(request, tmp_path, write):
    """The values of a one-row table of lengths, and its warnings."""

    def read(study, row):
        if request.param.startswith("measured"):
            row = row | {"y": 1}
        if request.param.endswith("frame"):
            table = pd.DataFrame([row])
        else:
            lines = ",".join(f"{name} [m]" for name in row), ",".join(map(str, row.values()))
            table = tmp_path / write("\n".join(lines), "table.csv")
        if request.param.startswith("measured"):
            found = read_measurements(study, table)
            return {name: values[0] for name, values in found.conditions.items()}, " ".join(found.warnings)
        own = (designs_from_frame if request.param.endswith("frame") else read_designs)(study, table)
        return {name: values[0] for name, values in own.values.items()}, " ".join(own.warnings)

    return read


def lengths(*names):
    constants = "".join(f'{name} = "1 m"\n' for name in names)
    return f'[constants]\n{constants}[formulas]\ny = "{" + ".join(names)}"\n'


def key(heading):
    return heading.replace(" ", "_")


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize(("one", "other"), PAIRS)
def test_a_catalogue_keeps_names_apart_that_differ_in_case(parts, one, other, use):
    both = use.format(key(one)) + use.format(key(other)).partition("\n")[2].replace("y =", "z =")
    study = parts(f"name,{one} [m],{other} [m]\nA,1,2\nB,3,4\n", both)
    assert columns(study) == {key(one): [1, 3], key(other): [2, 4]}
    study = parts(f"name,{other} [m],{one} [m]\nA,,1\nB,4,3\n", use.format(key(one)))
    assert columns(study) == {key(one): [1, 3]} and f'"{other}"' in said(study)


@pytest.mark.parametrize(("own", "column"), PAIRS[:5])
@pytest.mark.parametrize("given", ['[constants]\n{} = "7 m"', '{} = {{ min = "1 m", max = "2 m" }}'])
def test_a_column_does_not_set_a_value_of_the_other_case(parts, own, column, given):
    study = parts(f"name,{column} [m]\nA,1\n", f'{given.format(own)}\n[formulas]\ny = "{own} + {column}"\n')
    assert list(study.variables[0].extent) == ["part", column]


def test_two_catalogues_may_have_one_case_each(parts, write):
    write("name,D [m]\nA,2\n", "rings.csv")
    study = parts("name,d [m]\nA,1\n", 'ring = { catalogue = "rings.csv" }\n[formulas]\ny = "D - d"\n')
    assert columns(study) == {"d": [1], "D": [2]}


def test_a_column_in_the_other_case_than_its_catalogue_is_no_label(parts):
    study = parts("Type,B [m]\nA,1\n", '[objectives]\nB = "min"\n', PART.replace("part =", "b ="))
    assert columns(study) == {"B": [1]} and study.entries["b"].choices == ("A",)


def test_case_is_ignored_only_for_one_candidate(parts):
    assert columns(parts("name,Bore [m]\nA,1\n", USES[0].format("bore"))) == {"Bore": [1]}
    with pytest.raises(InputError, match='fr could be the column "FR" or "Fr"'):
        parts("name,Fr [m],FR [m]\nA,1,2\n", USES[0].format("fr"))


@pytest.mark.parametrize("spare", ["n", "min", "max", "mm", "kN", "e", "or", "rat", "sqrt", "unit", "formula", "m"])
def test_a_piece_of_the_study_does_not_make_a_column_needed(parts, spare):
    text = (
        '[formulas]\ny = { formula = "sqrt(bore^2) * 1e3 + [2 mm]", unit = "m" }\n'
        '[objectives]\ny = "min"\n[constraints]\nrating = { max = "14 kN" }\n'
    )
    study = parts(f"name,bore [m],{spare} [rpm],rating [N]\nA,1,5,2\nB,3,,4\n", text)
    assert columns(study) == {"bore": [1, 3], "rating": [2, 4]} and f'"{spare}"' in said(study)


@pytest.mark.parametrize(("release", "read"), [(1, {"bore", "n"}), (2, {"bore", "n"}), (3, {"bore"})])
def test_a_stored_study_keeps_the_columns_of_its_release(release, read):
    document = parse_document(PART + USES[1].format("bore"), "study.toml")
    sheet = Sheet([["name", "bore [m]", "n"], ["A", "2", "5"]])
    [part] = read_variables(Scope(document, None, lambda *_: sheet, rules_of(release), ()))
    assert set(part.extent) == {"part", *read}


@pytest.mark.parametrize(("one", "other"), PAIRS)
def test_a_table_keeps_names_apart_that_differ_in_case(load, read, one, other):
    row = {other: 2, one: 3}
    assert read(load(lengths(key(one), key(other))), row)[0] == {key(one): 3, key(other): 2}
    values, warnings = read(load(lengths(key(one))), row)
    assert values == {key(one): 3} and f'"{other}"' in warnings
    assert read(load(lengths(key(one))), {other: 2})[0] == {key(one): 2}


def test_an_uncertainty_goes_with_its_own_column(load, write):
    study = load(lengths("a"))
    found = read_measurements(study, write("y [m],Y [m],Y ±,y ±\n1,2,0.2,0.1\n", "runs.csv"))
    assert found.readings["y"][0] == 1 and found.uncertainties["y"][0] == 0.1
    assert read_measurements(study, write("Y [m],y ±\n1,0.1\n", "runs.csv")).uncertainties["y"][0] == 0.1


def test_the_other_axes_of_a_log_are_spare(load, read):
    study = load(lengths("offset_z", "offset", "clearance"))
    values, warnings = read(study, {"Offset x": 1, "Offset y": 2, "Offset z": 3})
    assert values == {"offset_z": 3} and '"Offset x", "Offset y"' in warnings
    for row, meant in (({"offset_z": 1, "clearence": 2}, "clearance"), ({"ofset_z": 1}, "offset_z")):
        with pytest.raises(InputError, match=f"Did you mean {meant}"):
            read(study, row)


def test_a_catalogue_may_have_siblings_but_no_misspelling(parts):
    text = PAPER_TABLE.replace("crank_mass =", "# =") + PART
    assert "crank_mast" in said(parts("name,crank_mass [kg],crank_mast\nA,1,2\n", text, ""))
    with pytest.raises(InputError, match="Did you mean crank_mass"):
        parts("name,crank_mast [kg]\nA,1\n", text, "")


@pytest.mark.parametrize("end", ["\n", "\r\n", "_x000D_\n", " \n\n"])
@pytest.mark.parametrize(
    "heading",
    ["wire_size|[mm]", "Wire|size|(mm)", "wire_size|mm", "wire_size|in mm", "wire_|size [mm]", "wire_si-|ze|mm"],
)
def test_a_heading_may_have_line_breaks(parts, heading, end):
    heading = heading.replace("|", end)
    files = [book(["name", heading], ["A", 1500], ["name", heading], ["B", 2000])]
    files += [f'name{mark}"{heading}"\nA{mark}1500\nB{mark}2000\n' for mark in ",;\t" if "_x" not in end]
    for saved in files:
        assert columns(parts(saved, USES[1].format("wire_size"))) == {"wire_size": [1.5, 2]}


BAR = '[constants]\nF = "1 N"\nb = "1 mm"\n[formulas]\nq = "F / b"\n'


def test_a_second_header_with_other_units_is_refused(load, write):
    table = write("F [N],b [mm]\n1,2\n\nF [kN],b [mm]\n300,2\n", "designs.csv")
    with pytest.raises(InputError, match="row 4: it heads F again, in kN"):
        synthesis.check(load(BAR), designs=table)


def test_the_advice_for_a_row_with_a_note_works(load, write):
    text = "F [N],b [mm]\n1,2\nLight series\n3,4\n"
    assert "start it with #" in synthesis.check(load(BAR), designs=write(text, "designs.csv")).rejected[0].error
    assert synthesis.check(load(BAR), designs=write(text.replace("Light", "# Light"), "designs.csv")).feasible


def test_a_one_letter_column_that_sets_the_other_case_says_so(load, write):
    write("name,B [mm]\nA,47\n", "parts.csv")
    assert "the column B sets b" in " ".join(load(BAR + '[variables]\npart = { catalogue = "parts.csv" }').warnings)
