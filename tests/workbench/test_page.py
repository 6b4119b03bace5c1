"""The workbench in Chromium."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

import synthesis
from reports.text.design import limit_rows
from synthesis.machines import built_in
from testbed.workbench.pages import SLOW, save, verdict
from testbed.workbench.serving import served

CAN = """# my can
title = "<img src=x onerror=alert(1)>"
[variables]
radius = { min = "10 mm", max = "100 mm" } # as the lathe allows
height = { min = "10 mm", max = "200 mm" }
[formulas]
area = "2*pi*radius*(radius + height)"
volume = "pi*radius^2*height"
[objectives]
area = "min"
volume = "max"
[constraints]
volume = { min = "0.1 L" }
"""


@pytest.fixture(scope="module")
def gallery(tmp_path_factory):
    with served(folder := tmp_path_factory.mktemp("gallery")) as address:
        yield address, folder


@pytest.mark.slow
@pytest.mark.parametrize("name", built_in())
def test_an_example_opens_on_a_design_that_passes_and_fails_as_check_says(page, gallery, name):
    page.goto(gallery[0])
    page.locator("#to-gallery:visible, #cards button:visible").first.wait_for()
    if page.locator("#to-gallery").is_visible():
        page.locator("#to-gallery").click()
    page.locator("#cards b").get_by_text(name, exact=True).click()
    expect(page.locator("#subtitle")).to_contain_text(f"{name}.toml", timeout=SLOW)
    assert verdict(page).startswith("PASSES")
    for slider, key in ((slider, key) for slider in page.get_by_role("slider").all() for key in ("Home", "End")):
        slider.press(key)
        if verdict(page).startswith("FAILS"):
            break
    save(page)
    result = synthesis.check(synthesis.load(gallery[1] / f"{name}.toml"))
    assert not result.feasible and result.designs.failure(0) in verdict(page)
    shown = page.locator("#limits td:nth-child(2)").all_text_contents()
    assert shown == [row.value for row in limit_rows(result.study, result.designs, 0)]


def test_a_design_is_edited_mended_searched_for_and_saved(page, write, synth):
    with served(Path.cwd(), write(CAN)) as address:
        page.goto(address)
        assert verdict(page).startswith("PASSES") and page.locator("h1").inner_text().startswith("<img")
        radius = page.get_by_role("textbox", name=re.compile("^radius"))
        radius.fill("3 kg")
        expect(page.locator("#error-radius")).to_contain_text("radius: ")
        expect(page.locator("#results")).to_have_class("stale")
        page.reload()
        expect(radius).to_have_value("3 kg")
        page.get_by_role("button", name="Undo").click()
        assert verdict(page).startswith("PASSES")
        page.get_by_role("button", name="Pin", exact=True).click()
        page.get_by_role("slider", name="radius").press("Home")
        assert verdict(page).startswith("FAILS")
        page.get_by_role("button", name="Nearest design").click()
        expect(page.get_by_role("status")).to_contain_text("PASSES", timeout=SLOW)
        expect(page.locator("#pins")).to_contain_text("radius")

        page.get_by_role("button", name="Search", exact=True).click()
        page.get_by_role("button", name="Design 7", exact=True).click(timeout=SLOW)
        expect(page.locator("#scatter .point").first).to_be_attached(timeout=SLOW)
        assert verdict(page).startswith("PASSES")
        save(page)
        with page.expect_download(timeout=SLOW) as download:
            page.get_by_role("button", name="Report").click()
        assert "meets every limit" in Path(download.value.path()).read_text()
        saved = Path("study.toml").read_text()
        assert saved.startswith(CAN) and radius.input_value() in saved and synth("check", "study.toml").code == 0
        page.close()
