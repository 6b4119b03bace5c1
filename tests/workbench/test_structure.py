"""The workbench on a machine whose study chooses its number of springs."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

import synthesis
from testbed.sprung_blocks import MACHINE_FILE, THREE, best_coils, outputs, study_text
from testbed.workbench.pages import enter, save, verdict
from testbed.workbench.serving import served
from testbed.workbench.tabs import Tab, api_of

STUDY = study_text(THREE)


@pytest.fixture
def tab(write):
    return Tab(api_of(write(STUDY), synthesis.load_machine(MACHINE_FILE)))


def sag(coils):
    return f"{1000 * outputs(coils)['sag']:.4g} mm"


def test_each_spring_has_its_fields_its_part_and_its_place_in_the_drawing(tab):
    shown = tab.edit(values={"middle_active_coils": "5"}).ask("preview", with_picture=True)
    assert shown["passes"] and shown["values"]["sag"] == sag(THREE | {"middle": 5})
    assert [name for name in tab.fields() if name.endswith("_count")] == [f"{name}_count" for name in THREE]
    assert len(shown["parts"]) == 3 and len(shown["picture"]["frames"][0]["items"]) == 1 + 3


def test_an_error_is_shown_at_its_springs_entry(tab):
    shown = tab.edit(constraints={"middle_rate": {"max": "3 s"}}).ask("preview")
    assert shown["entry"] == {"section": "constraints", "name": "middle_rate"}


def test_the_optimum_is_found_and_saved_beside_the_structure(tab):
    [design] = tab.search()["designs"]
    assert float(design["rear_active_coils"]) == pytest.approx(best_coils(THREE), abs=0.01)  # it is rounded
    tab.edit(values=design).save()
    changed = f"rear_active_coils = {design['rear_active_coils']}"
    assert Path("study.toml").read_text() == STUDY.replace("rear_active_coils = 5.0", changed)


def test_the_page_cannot_edit_the_structure(tab):
    assert "don't fit" in tab.edit(springs={"middle": None}).ask("preview")["error"]


def test_a_spring_that_leaves_the_file_takes_its_edits_along(tab, write):
    tab.edit(values={"front_active_coils": "4", "middle_active_coils": "7"})
    write(study_text({"front": 6.0, "rear": 5.0}))
    assert tab.read_again() == ["Your change of middle_active_coils does not fit the file any more, and is dropped."]
    assert tab.ask("preview")["values"]["sag"] == sag({"front": 4, "rear": 5})


def test_a_spring_is_edited_on_the_page(page, write):
    with served(Path.cwd(), write(STUDY), "--machine-file", MACHINE_FILE) as address:
        page.goto(address)
        assert verdict(page).startswith("PASSES")
        expect(page.locator("#parts h3")).to_have_count(3)
        assert enter(page, "front_active_coils", "9").startswith("FAILS")
        expect(page.locator("#outputs")).to_contain_text(sag(THREE | {"front": 9}))
        save(page)
        page.close()
    assert Path("study.toml").read_text() == STUDY.replace("front_active_coils = 6.0", "front_active_coils = 9")
