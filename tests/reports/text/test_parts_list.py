"""The parts list, the notes and the DXF, on a machine that the engine has never heard of."""

import csv
import json
import math
from pathlib import Path

import ezdxf
import pytest
from ezdxf import bbox

import reports
import synthesis

HOIST = """
import math
from constraints.limit import default
from objectives.machine import Caveat, Machine, Model, Output, Parameter, Part, Reading
from objectives.sketch import Angle, Length, Line, Sketch, polar

def evaluate(batch):
    force = batch["load"] / batch["falls"]
    return {"rope_force": force, "rope_safety": batch["rope_strength"] / force}

def draw(view):
    return Sketch([Line([0, polar(2, 0.5)], "part"), Length(0, 2, 0.2, "2 m"), Angle(0, 0, 0.5, 1, "28.6°")], "")

ROPE = Part(
    "rope", ("rope_strength",), lambda values: values["falls"],
    ordering={"strength": "rope_strength"}, duty={"force": "rope_force"}, working={"safety": "rope_safety"},
    hardest=("force", "max"),
    sized=lambda values, least: {"needed_strength": Reading(least["safety"] * values["force"], "kN")},
)
MACHINE = Machine(
    "hoist", "A hoist.",
    (Parameter("load", "kN", "hanging"), Parameter("falls", "", "ropes", whole=True),
     Parameter("rope_strength", "kN", "each")),
    (Output("rope_force", "kN", "in each"), Output("rope_safety", "", "against breaking")),
    (Model("static", evaluate),),
    draw=draw, parts=(ROPE,),
    caveats=(Caveat("heavy", "Ask the maker.", when=lambda values: values["load"] > 2e4),),
)
LIMITS = (default("rope_safety", "it breaks", min=5),)
"""
STUDY = """machine = "hoist"
[parameters]
load = "10 kN"
falls = 3
[variables]
rope = { catalogue = "ropes.csv" }
[objectives]
rope_strength = "min"
"""


@pytest.fixture
def hoist():
    Path("hoist.py").write_text(HOIST)
    Path("ropes.csv").write_text("name,rope_strength [kN]\nthin,20\n=thick,60\n")

    def load(more=""):
        Path("hoist.toml").write_text(STUDY + more)
        return synthesis.load("hoist.toml", machine=synthesis.load_machine("hoist.py"))

    return load


def rows(path):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8-sig").splitlines()))


def test_a_part_is_listed_with_its_hardest_duty_and_its_need_rounded_up(hoist):
    reports.write(synthesis.optimize(hoist('[tolerances]\nload = "30 %"\n')), "out")
    [rope] = rows("out/parts.csv")
    assert (rope["count"], rope["catalogue row"], rope["strength [kN]"]) == ("3", "'=thick", "60")
    assert (rope["force [kN]"], rope["case"], rope["needed_strength [kN]"]) == ("4.333", "load +30 %", "21.67")
    assert "3 × rope: =thick" in Path("out/report.html").read_text()


def test_the_list_and_the_notes_are_stored_and_follow_the_featured_design(hoist):
    result = synthesis.check(hoist(), {"load": [1e4, 3e4], "rope_strength": [2e4, 2e4]})
    reports.write(result, "out", design=1)
    assert [(rope["force [kN]"], rope["design"]) for rope in rows("out/parts.csv")] == [("10", "FAILS")]
    page = Path("out/report.html").read_text()
    assert "Ask the maker." in page and "do not order" in page and not result.notes
    assert json.loads(Path("out/result.json").read_text())["parts"][0]["duty"]["force"]["value"] == 1e4 / 3
    assert synthesis.load_result("out", machine=result.study.definition).parts == result.parts


def test_the_dxf_has_dimension_entities_and_its_extents(hoist):
    reports.write(synthesis.optimize(hoist()), "out")
    document = ezdxf.readfile("out/design.dxf")
    length, angle = document.modelspace().query("DIMENSION")
    assert length.get_measurement() == pytest.approx(2000)
    assert angle.get_measurement() == pytest.approx(math.degrees(0.5))
    drawn = bbox.extents(document.modelspace(), fast=True)
    assert drawn.extmin.isclose(document.header["$EXTMIN"]) and drawn.extmax.isclose(document.header["$EXTMAX"])
    assert not document.audit().has_errors


def test_a_catalogue_column_that_is_far_from_the_value_it_replaces_is_queried(hoist):
    assert not hoist().warnings
    Path("ropes.csv").write_text("name,rope_strength [kN],load [kN]\nthin,20,0.1\nthick,60,0.3\n")
    assert "a search replaces this load with the column of rope" in hoist().warnings[0]
