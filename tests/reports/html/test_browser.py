from pathlib import Path

import pytest
from playwright.sync_api import expect

from testbed.studies import AWKWARD, TABLE, write_awkward_study


@pytest.fixture
def open_report(browser):
    """Any request that leaves the file, and any error that is logged, fails the test."""
    faults, page = [], browser.new_page(viewport={"width": 1366, "height": 768})
    page.on(
        "request", lambda request: request.url.startswith(("file:", "data:", "blob:")) or faults.append(request.url)
    )
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))

    def open_report(folder):
        page.goto(Path(folder, "report.html").resolve().as_uri())
        return page

    yield open_report
    page.close()
    assert faults == []


def centre_of(element):
    element.scroll_into_view_if_needed()
    box = element.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_the_explorers_views_are_linked_and_a_picked_design_passes_check(synth, write, open_report):
    result = synth("optimize", write(TABLE), "--evaluations", 4000, "--out", "out", "--json").json
    page = open_report("out")
    for part in ("#verdict", "#design .values >> nth=0", "#design .drawing img", "#design .limits"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= 768, f"{part} is not on the first screen"

    page.select_option("#axis-y", label="flywheel_inertia")
    expect(page.locator("#scatter .ytitle")).to_have_text("flywheel_inertia [kg·m²]")
    page.mouse.click(*centre_of(page.locator("#scatter .point").nth(99)), delay=150)
    expect(page.locator("#picked-name")).to_have_text("Design 99 meets every limit")
    expect(page.locator("#designs tr.picked td").first).to_have_text("99")

    page.click("#designs th >> text=non_uniformity")
    best = min(range(100), key=lambda index: result["designs"][index]["objectives"]["non_uniformity"])
    expect(page.locator("#designs tbody td").first).to_have_text(str(best))

    x, y = centre_of(page.locator("#parallel .shapelayer path").first)
    page.mouse.move(x - 8, y)
    page.mouse.down()
    page.mouse.move(x + 8, y - 120, steps=8)
    page.mouse.up()
    cranks = [design["parameters"]["crank_length"] for design in result["designs"]]
    upper = sum(crank >= (min(cranks) + max(cranks)) / 2 for crank in cranks)
    expect(page.locator("#clear")).to_be_visible()
    assert page.locator("#designs tbody tr:visible").count() == pytest.approx(upper, abs=3)

    row = page.locator("#designs tbody tr:visible").nth(2)
    row.click()
    with page.expect_download() as download:
        page.click("#download")
    download.value.save_as("picked.toml")
    checked, index = synth("check", "picked.toml", "--json"), int(row.locator("td").first.inner_text().split()[0])
    assert checked.code == 0 and checked.json["designs"][0]["outputs"] == pytest.approx(
        result["designs"][index]["printed"]["outputs"]
    )
    assert synth("simulate", "picked.toml", "--no-report").code == 0

    page.set_viewport_size({"width": 375, "height": 700})
    page.reload()
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_a_users_text_stays_text_in_the_page(synth, write, open_report):
    synth("optimize", write_awkward_study(write), "--out", "out")
    page = open_report("out")
    page.select_option("#axis-x", label="part")
    expect(page.locator("h1")).to_have_text(" ".join(AWKWARD))
    expect(page.locator("#scatter .xtick text")).to_have_text(AWKWARD)
    expect(page.locator("#designs tbody td:nth-child(2)")).to_have_text(AWKWARD)
