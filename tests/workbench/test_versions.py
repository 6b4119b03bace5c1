"""In Chromium: everything on the page belongs to one version of the study, or is marked as stale."""

import random
import tomllib
from pathlib import Path

import pytest
from playwright.sync_api import expect

from testbed.workbench.pages import SLOW, enter, press, save, search, verdict
from testbed.workbench.serving import served

BARS = "name,width [mm],price\nA,10,1\nB,20,3\nC,30,6\n"
BEAM = """[constants]
force = "900 N" # at most
strength = "5 MPa"
[variables]
bar = { catalogue = "bars.csv" }
height = { min = "5 mm", max = "20 mm", step = "1 mm" }
[formulas]
safety = "width * height * strength / force"
cost = "price * height"
[objectives]
cost = "min"
height = "min"
[constraints]
safety = { min = 1 }
[search]
evaluations = 600
"""
FRONT = ["A 18 mm", "B 9 mm", "C 6 mm"]  # the least height of each bar


@pytest.fixture
def address(write):
    write(BARS, "bars.csv")
    with served(Path.cwd(), write(BEAM)) as found:
        yield found


@pytest.fixture
def opened(address, page):
    page.goto(address)
    verdict(page)
    return page


def value(page, name):
    return page.locator(f"#field-{name}").input_value()


def picked(page):
    verdict(page)
    return page.locator("#designs .picked button").all_text_contents()


def test_a_front_is_stale_after_an_input_changes_and_its_mark_follows_undo(opened):
    search(opened)
    rows = opened.locator("#designs button").all_text_contents()
    for row in (rows[0], rows[-1]):
        press(opened, row)
    assert picked(opened) == [rows[-1]]
    press(opened, "Undo")
    assert picked(opened) == [rows[0]] and f"{value(opened, 'bar')} {value(opened, 'height')}" in FRONT
    assert enter(opened, "height", "5 mm").startswith("FAILS") and picked(opened) == []
    expect(opened.locator("#found")).to_contain_text("not the verdict above")
    press(opened, "Undo")
    assert enter(opened, "force", "2 kN").startswith("FAILS") and picked(opened) == []
    for _ in range(2):
        expect(opened.locator("#found")).to_contain_text("Stale")
        expect(opened.locator("#front")).to_have_class("stale")
        opened.reload()
    press(opened, "Undo")
    expect(opened.locator("#designs .picked button")).to_have_text([rows[0]])


def test_a_typed_value_is_marked_searched_with_and_given_back(opened):
    opened.get_by_text("From the catalogue").click()
    enter(opened, "width", "12 mm")
    assert search(opened).startswith("PASSES") and value(opened, "height") == "15 mm"
    opened.locator("#field-bar").select_option("C")
    expect(opened.locator("#typed-width")).to_contain_text("in place of the catalogue's 30 mm")
    press(opened, "Use the catalogue's width")
    expect(opened.locator("#field-width")).to_have_value("30 mm")
    expect(opened.locator("#typed-width")).to_be_empty()


def test_an_error_goes_with_its_cause(opened):
    enter(opened, "force", "3 m")
    press(opened, "Save")
    expect(opened.get_by_role("alert")).to_be_visible()
    search(opened)
    expect(opened.locator("#found")).not_to_be_empty()
    assert enter(opened, "force", "800 N").startswith("PASSES")
    expect(opened.locator("#message")).to_be_hidden()
    expect(opened.locator("#found")).to_be_empty()
    assert not any(opened.locator(".error").all_text_contents())


def test_goals_come_and_go_and_the_design_stays(opened):
    width = value(opened, "width")
    press(opened, "Remove bar from variables")
    press(opened, "Remove safety from constraints")
    assert verdict(opened).startswith("PASSES") and value(opened, "width") == width
    opened.get_by_label("To limit").select_option("safety")
    press(opened, "Add to constraints")
    expect(opened.get_by_label("Limit safety: at least")).to_have_value("1")
    assert verdict(opened).startswith("PASSES")


def test_saving_by_its_key_takes_a_limit_that_is_being_typed(opened):
    opened.get_by_label("Limit safety: at least").fill("2")
    opened.keyboard.press("Control+s")
    expect(opened.locator("#subtitle")).to_contain_text(", saved")
    assert "safety = { min = 2 }" in Path("study.toml").read_text() and verdict(opened).startswith("FAILS")


def test_an_idle_page_follows_another_programs_save(opened, write):
    write(BEAM.replace("900 N", "1 kN"))
    expect(opened.locator("#field-force")).to_have_value("1 kN", timeout=SLOW)


def test_undo_goes_back_behind_a_save(opened):
    enter(opened, "force", "800 N")
    save(opened)
    press(opened, "Undo")
    expect(opened.locator("#subtitle")).to_contain_text("not saved")
    save(opened)
    assert Path("study.toml").read_text().startswith(BEAM.partition("[variables]")[0])


def test_a_second_tab_keeps_what_the_first_has_saved(opened, new_tab, address):
    (other := new_tab()).goto(address)
    enter(other, "strength", "6 MPa")
    enter(opened, "force", "800 N")
    save(opened)
    expect(other.locator("#subtitle")).to_contain_text("changed elsewhere")
    press(other, "Save")
    expect(other.get_by_role("alert")).to_contain_text("left alone")
    press(other, "Read it again")
    expect(other.locator("#field-force")).to_have_value("800 N")
    save(other)
    expect(opened.locator("#field-strength")).to_have_value("6 MPa")
    assert 'force = "800 N" # at most\nstrength = "6 MPa"' in Path("study.toml").read_text()


def test_an_example_in_one_tab_leaves_the_other_alone_and_a_closed_tab_is_taken_over(new_tab):
    with served(Path.cwd()) as address:
        tabs = new_tab(), new_tab()
        for tab, name in zip(tabs, ("flywheel", "bearing"), strict=True):
            tab.goto(address)
            tab.locator("#cards b").get_by_text(name, exact=True).click()
            verdict(tab)
            enter(tab, "speed", "321 rpm")
        tabs[0].reload()
        save(tabs[0])
        assert '"321 rpm"' in Path("flywheel.toml").read_text()
        tabs[1].goto("about:blank")
        (again := new_tab()).goto(address)
        expect(again.locator("#field-speed")).to_have_value("321 rpm")
        expect(again.locator("#subtitle")).to_contain_text("bearing.toml, not saved")
        for tab in (tabs[0], again):
            tab.close()


_SHOWN = """() => {
  const text = (selector) => document.querySelector(selector)?.textContent ?? "";
  const names = ["force", "strength", "bar", "height", "width"];
  const all = (selector) => [...document.querySelectorAll(selector)];
  return all("#answers[aria-busy=false]").length && !text("#verdict").includes("Checking") && {
    ...Object.fromEntries(names.map((name) => [name, document.querySelector(`#field-${name}`).value])),
    verdict: text("#verdict"), found: text("#found"), file: text("#subtitle"), limit: text("#limits .tag"),
    picked: all("#designs .picked td").map((cell) => cell.textContent).slice(1),
    front: all("#front:not([hidden], .stale) tr").slice(1)
      .map((row) => [...row.cells].slice(1).map((cell) => +cell.textContent)),
  };
}"""


def consistent(page):
    """Checks all that a page shows at one instant against the beam's own sum, and gives it."""
    shown = page.wait_for_function(_SHOWN, timeout=SLOW).json_value()
    force, strength, height, width = (
        float(shown[name].split()[0]) for name in ("force", "strength", "height", "width")
    )
    passes = width * height * strength >= force
    assert shown["verdict"].startswith("PASSES" if passes else "FAILS") and (shown["limit"] != "FAILS") == passes, shown
    assert passes or "meets every" not in shown["found"] or "not the verdict above" in shown["found"], shown
    assert not shown["picked"] or (passes and float(shown["picked"][1]) == height), shown
    for cost, least in shown["front"]:
        assert {1: 10, 3: 20, 6: 30}[round(cost / least)] * least * strength >= force, shown
    return shown


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_random_work_in_two_tabs_shows_no_contradiction_and_loses_no_saved_value(address, new_tab, seed):
    rng, tabs = random.Random(seed), [new_tab(), new_tab()]
    for tab in tabs:
        tab.goto(address)
        consistent(tab)
    typed = {
        "force": ["600 N", "900 N", "1400 N"],
        "strength": ["4 MPa", "5 MPa", "7 MPa"],
        "height": ["5 mm", "12 mm"],
    }
    # What the user has changed in each tab since its last save, and before that.
    touched, undoable, saves = [set(), set()], [set(), set()], 0

    def on_disk():
        study = tomllib.loads(Path("study.toml").read_text())
        return study["constants"] | study.get("parameters", {})

    def click(tab, selector):
        return tab.evaluate(
            """([selector, share]) => {
              const all = [...document.querySelectorAll(selector)]
                .filter((own) => !own.disabled && own.offsetParent && !own.closest("[inert]"));
              all[Math.floor(share * all.length)]?.click();
              return all.length;
            }""",
            [selector, rng.random()],
        )

    for _ in range(90):
        tab, before = tabs[k := rng.randrange(2)], on_disk()
        shown = consistent(tab)
        step = rng.choice(
            ["edit", "edit", "edit", "search", "cancel", "pick", "undo", "redo", "reload", "save", "save"]
        )
        if step == "edit":
            enter(tab, name := rng.choice(list(typed)), rng.choice(typed[name]))
            touched[k].add(name)
        elif step == "reload":
            tab.reload()
        elif step != "save":
            selector = {"search": "#start", "cancel": "#start", "pick": "#designs button"}.get(step, f"#{step}")
            if click(tab, selector) and step in ("undo", "redo"):
                touched[k] |= undoable[k]
            touched[k] |= {"bar", "height"} if step in ("search", "cancel", "pick") else set()
            if step == "cancel":
                click(tab, "#cancel")
        else:
            expect(tab.locator("#start")).to_be_enabled(timeout=SLOW)  # or it would load its design meanwhile
            shown = consistent(tab)
            with tab.expect_response("**/api/save") as answer:
                click(tab, "#save")
            if "error" in answer.value.json():
                assert on_disk() == before
                click(tab, "#message button")
                expect(tab.locator("#subtitle")).not_to_contain_text("changed elsewhere")
                continue
            now, saves = on_disk(), saves + 1
            assert now == {name: shown[name] for name in now} and now.keys() >= before.keys()
            assert {name for name in before if now[name] != before[name]} <= touched[k]
            expect(tab.locator("#subtitle")).to_contain_text(", saved")
            undoable[k] |= touched[k]
            touched[k] = set()
        if step != "save":
            assert on_disk() == before
    assert saves >= 5 and "# at most" in Path("study.toml").read_text()
