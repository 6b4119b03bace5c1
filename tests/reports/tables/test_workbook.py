"""The Excel workbook of a result's designs."""

import csv
from pathlib import Path

import numpy as np
import openpyxl

import synthesis
from reports.tables.columns import Column
from reports.tables.workbook import workbook
from synthesis.study.units.dimension import PLAIN
from testbed.studies import AWKWARD, CIRCLES, write_awkward_study


def test_the_workbook_has_the_csvs_numbers_and_the_printed_values_and_is_read_back(synth, write):
    assert synth("optimize", write(CIRCLES), "--out", "out", "--no-report", "--evaluations", 500).code == 0
    header, *rows = csv.reader(Path("out/front.csv").read_text().splitlines())
    sheet = openpyxl.load_workbook("out/front.xlsx").active
    assert sheet.freeze_panes == "B2" and next(sheet.values) == tuple(header)
    assert [list(row[:-3]) for row in sheet.values][1:] == [[float(cell) for cell in row[:-3]] for row in rows]
    result = synthesis.load_result("out")
    assert float(rows[3][header.index("rounded x")]) == float(result.rounded(3)["x"])
    ran = synth("check", "study.toml", "--designs", "out/front.xlsx", "--json")
    assert ran.code == 0 and not ran.err and len(ran.json["designs"]) == len(rows)


def test_text_stays_text_in_the_workbook(synth, write):
    synth("optimize", write_awkward_study(write), "--out", "out", "--no-report")
    cells = openpyxl.load_workbook("out/front.xlsx").active["B"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(text, "s") for text in AWKWARD]
    again = synth("check", "study.toml", "--designs", "out/front.xlsx", "--json").json
    assert [design["parameters"]["part"] for design in again["designs"]] == AWKWARD


def test_what_a_workbook_cannot_hold_does_not_damage_it(write):
    table = [Column("a", PLAIN, np.array([np.nan, -np.inf, 1e-300]))]
    write(workbook(["a\x02", "=b"], table, {"b": ["x\x01<", "_x0041_", " 007 "]}), "book.xlsx")
    assert list(openpyxl.load_workbook("book.xlsx").active.values) == [
        ("a\ufffd", "=b"),
        (None, "x\ufffd<"),
        ("-inf", "_x0041_"),
        (1e-300, " 007 "),
    ]
