"""Every number that is shown for the featured design is that of the design as it is printed."""

import csv
import json
import re
from pathlib import Path

import ezdxf
import pytest

import reports
import synthesis
from synthesis.machines import built_in, example, find_machine
from testbed import STORED
from testbed.studies import TABLE

WIDE = TABLE.replace("[objectives]", 'width = "crank_length + push_rod_length"\n[objectives]')


def shown(name, folder="out"):
    """Each number that the page gives for a name."""
    page = Path(folder, "report.html").read_text().replace("<wbr>", "")
    return {
        float(text)
        for text in re.findall(rf"<d?td?>{name}(?: <small>.*?</small>)?</d?td?><(?:dd|td)[^>]*>([\d.]+)", page)
    }


@pytest.mark.parametrize("design", [None, 1])
def test_the_page_the_study_and_the_drawing_have_the_rounded_design(load, rough_figures, design):
    result = synthesis.optimize(load(WIDE), evaluations=1000)
    index = result.recommended if design is None else design
    reports.write(result, "out", design=design)
    printed = {name: float(text.split()[0]) for name, text in result.rounded(index).items()}
    assert printed["push_rod_length"] != pytest.approx(1000 * result.front.push_rod_length[index], rel=1e-9)
    built = synthesis.check(synthesis.load("out/design.toml")).front.iloc[0]
    width = printed["crank_length"] + printed["push_rod_length"]
    assert 1000 * built.width == pytest.approx(width, rel=1e-12)
    assert shown("width") == {float(f"{width:.4g}")}
    assert shown("non_uniformity") == {float(f"{built.non_uniformity:.{digits}g}") for digits in (4, 5)}
    lengths = [own.get_measurement() for own in ezdxf.readfile("out/design.dxf").modelspace().query("DIMENSION")]
    assert pytest.approx(printed["push_rod_length"], rel=1e-9) in lengths
    stored = json.loads(Path("out/result.json").read_text())["designs"][index]["printed"]
    assert stored["outputs"]["width"] == pytest.approx(built.width, rel=1e-12)


def test_a_checked_design_is_shown_as_it_was_given(synth, write):
    sizes = {"crank_length": "20.123456789 mm", "lift_rod_length": "200 mm", "push_rod_length": "438.44912345 mm"}
    given = [f"--set={name}={text}" for name, text in (sizes | {"flywheel_inertia": "5 kg*m^2"}).items()]
    assert "width 458.6 mm" in " ".join(synth("check", write(WIDE), *given, "--out", "out", "--no-report").out.split())
    assert sizes["push_rod_length"] in Path("out/design.toml").read_text()


@pytest.mark.parametrize(
    "name", ["tutorial", *(name for name, own in built_in().items() if any(part.machine for part in own.machine.parts))]
)
def test_each_line_of_an_examples_parts_list_passes_its_own_check_with_the_same_numbers(synth, write, name):
    text, tables = example(name)
    for file, content in tables.items():
        write(content, file)
    budget = {"twin-vibrator": 200, "tutorial": 6000}.get(name, 3000)
    ran = synth("optimize", write(text), "--no-report", "--evaluations", budget, "--out", "out")
    assert ran.code == 0 and len(set(re.findall(r"life +(\d+) h(?! +\d)", ran.out.replace("for_life", "")))) <= 1
    for part in csv.DictReader(Path("out/parts.csv").read_text(encoding="utf-8-sig").splitlines()):
        if not part["machine"]:
            continue
        inputs = {parameter.name for parameter in find_machine(part["machine"]).machine.parameters}
        cells = {
            own: (cell, unit[:-1]) for head, cell in part.items() for own, _, unit in [head.partition(" [")] if cell
        }
        lines = [f'{own} = "{cell} {unit}"' for own, (cell, unit) in cells.items() if own in inputs]
        result = synthesis.check(
            synthesis.load(write(f'machine = "{part["machine"]}"\n[parameters]\n' + "\n".join(lines)))
        )
        judged = {"fatigue_safety", "static_utilisation", "load_ratio", "power_utilisation", "swing_ratio"} & set(cells)
        assert result.feasible and judged
        for own in judged:
            assert result.front[own][0] == pytest.approx(float(cells[own][0]), rel=3e-3)


def test_an_earlier_result_is_shown_rounded_where_its_model_is_unchanged(synth, rough_figures):
    stored = json.loads((STORED / "second-release-tumbler" / "result.json").read_text())["designs"][0]
    assert synth("report", STORED / "second-release-tumbler", "--out", "out").code == 0
    assert f'reach = "{stored["rounded"]["reach"]}"' in Path("out/design.toml").read_text()


def test_an_earlier_result_that_todays_limits_fail_says_so(synth, rough_figures, write):
    stored = json.loads((STORED / "second-release-screen" / "result.json").read_text())
    stored["study"]["text"] = stored["study"]["text"].replace('"450 kg"', '"4500 kg"')  # which that release left out
    assert synth("report", write(json.dumps(stored), "old/result.json"), "--out", "out").code == 0
    assert "This one FAILS it: spring_" in Path("out/report.html").read_text()
