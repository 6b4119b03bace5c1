"""What the workbench offers and searches for agrees with its verdict."""

import re
from pathlib import Path

import pytest

import synthesis
from synthesis.machines import FURTHER_EXAMPLES, built_in
from testbed.workbench.tabs import Tab, api_of
from workbench.api import Api

BARS = "name,width [mm],price\nA,10,1\nB,20,2\nC,30,4\n"
BEAM = """[constants]
force = "900 N"
[variables]
bar = { catalogue = "bars.csv" }
height = { min = "5 mm", max = "20 mm" }
[formulas]
safety = "width * height * [5 MPa] / force"
cost = "price * height"
[objectives]
cost = "min"
[constraints]
safety = { min = 1 }
"""


@pytest.fixture
def tab(write):
    write(BARS, "bars.csv")
    return Tab(api_of(write(BEAM)))


def test_a_search_keeps_a_value_that_is_typed_over_the_catalogues(tab):
    found = tab.edit(values={"width": "12 mm"}).search()
    assert found["designs"] == [{"bar": "A", "height": "15 mm"}] and "typed width 12 mm" in found["lines"][-1]
    shown = tab.edit(values=found["designs"][0]).ask("preview")
    assert shown["passes"] and (shown["digest"], shown["point"]) == (found["digest"], found["points"][0])
    assert tab.edit(values={"bar": "C"}).fields()["width"]["replaces"] == "30 mm"
    tab.save()
    assert any(text.startswith("width is") for text in synthesis.optimize(synthesis.load("study.toml")).warnings)


@pytest.mark.parametrize(
    ("edit", "holds"),
    [
        ({"values": {"height": "6 mm", "bar": "C"}}, True),
        ({"values": {"force": "901 N"}}, False),
        ({"values": {"width": "12 mm"}}, False),
        ({"variables": {"height": {"min": "6 mm", "max": "20 mm"}}}, False),
        ({"objectives": {"cost": "max"}}, False),
        ({"constraints": {"safety": None}}, False),
    ],
)
def test_a_front_holds_until_more_than_a_variables_value_changes(tab, edit, holds):
    before = tab.ask("preview")["digest"]
    tab.edit(**edit).save()
    assert (tab.ask("preview")["digest"] == before) == holds


@pytest.mark.parametrize("gone", [["bar"], ["height"], ["bar", "height"]])
@pytest.mark.parametrize("saved", [False, True])
def test_a_variable_that_is_removed_keeps_its_values(tab, gone, saved):
    before = tab.edit(values={"bar": "B", "price": "3"}).ask("preview")["values"]
    if saved:
        tab.save()
    assert tab.edit(variables=dict.fromkeys(gone)).ask("preview")["values"] == before
    tab.save()
    assert synthesis.check(synthesis.load("study.toml")).front.safety[0] == pytest.approx(float(before["safety"]))


@pytest.mark.slow
@pytest.mark.parametrize("name", [*FURTHER_EXAMPLES, *built_in()])
def test_an_example_opens_on_short_numbers_and_takes_any_offered_limit_or_fewer_variables(name):
    tab = Tab(Api(None, Path.cwd()), name)
    shown = tab.ask("preview")
    numbers = [re.match(r"[-\d.]*", field["text"])[0] for field in shown["fields"]]
    assert max(len(number.replace(".", "").strip("-0")) for number in numbers) <= 7, numbers
    free = sorted(shown["values"].keys() - shown["goals"]["constraints"].keys())
    offered = {own: tab.ask("new_limit", name=own)["limit"] for own in free}
    assert all("min" in limit for own, limit in offered.items() if own.endswith(("safety", "life", "capacity")))
    fixed = tab.edit(variables=dict.fromkeys(shown["goals"]["variables"])).ask("preview")
    assert fixed.get("error") is None and fixed["values"].items() >= {n: shown["values"][n] for n in offered}.items()
    limited = tab.edit(constraints=offered).ask("preview")
    assert limited.get("error") is None and limited["passes"], limited.get("failure")


def test_a_change_of_a_catalogue_outdates_the_page(tab, write):
    tab.edit(values={"bar": "A", "height": "18 mm"}).save()
    assert tab.ask("preview")["passes"] and not tab.ask("preview")["changed"]
    write(BARS.replace("A,10", "A,9"), "bars.csv")
    assert tab.ask("preview")["changed"] and tab.read_again() == [] and not tab.ask("preview")["passes"]


def test_a_typed_column_under_parameters_outlives_its_catalogue(write):
    write(BARS, "bars.csv")
    tab = Tab(api_of(write(BEAM + '[parameters]\nbar = "B"\nprice = 1.50\nheight = "9 mm"\n')))
    tab.edit(variables={"bar": None, "height": None}).save()
    assert synthesis.load("study.toml").values == pytest.approx(
        {"force": 900, "width": 0.02, "price": 1.5, "height": 0.009}
    )
    assert "price = 1.50" in Path("study.toml").read_text()
