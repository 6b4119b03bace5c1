import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import synthesis
from synthesis import InputError
from testbed import STORED
from testbed.machines.vibrating_table import PAPER
from testbed.studies import BEAM, CIRCLES, PAPER_TABLE, SCREEN, TABLE


def test_the_json_has_the_documented_keys_in_si(synth, write):
    found = synth("check", write(PAPER_TABLE), "--json").json
    [design] = found["designs"]
    assert [found[key] for key in ("format", "machine", "model", "seed", "evaluations", "recommended")] == [
        1,
        "vibrating-table",
        "exact",
        1,
        1,
        0,
    ]
    assert design["feasible"] is True and design["parameters"]["gear_ratio"] == 1 and design["outputs"]["stroke"] == 0.2
    angle, limit = np.arcsin(0.5), np.radians(40)
    expected = {
        "name": "push_pressure_angle",
        "value": angle,
        "min": None,
        "max": limit,
        "margin": 1 - angle / limit,
        "ok": True,
    }
    assert design["constraints"][-1] == pytest.approx(expected)


@pytest.mark.parametrize(
    "run",
    [
        lambda load: synthesis.optimize(load(TABLE), evaluations=1000),
        lambda load: synthesis.optimize(load(CIRCLES + "[constraints]\nf = { max = -1 }"), evaluations=500),
        lambda load: synthesis.tune(load(SCREEN)),
        lambda load: synthesis.check(load(BEAM), {"width": [0.002, 0.02, -1e200]}, fix=True),
        lambda load: synthesis.check(load(PAPER_TABLE), {"load_mass": [70, 5000], "crank_length": [2, 0.1]}),
    ],
    ids=["front", "diagnosis", "tuning", "fixes", "failures"],
)
def test_a_saved_result_opens_whole(load, run):
    result = run(load)
    synthesis.save_result(result, "first.json")
    Path("study.toml").unlink()
    opened = synthesis.load_result("first.json")
    synthesis.save_result(opened, "second.json")
    assert Path("second.json").read_text() == Path("first.json").read_text() and opened.front.equals(result.front)


@pytest.mark.parametrize("path", sorted(STORED.glob("*/result.json")), ids=lambda path: path.parent.name)
def test_results_stored_in_each_format_open_with_their_numbers(synth, path):
    stored, result = json.loads(path.read_text()), synthesis.load_result(path)
    for design, (_, row) in zip(stored["designs"], result.front.iterrows(), strict=True):
        assert all(row[name] == value for name, value in design["outputs"].items() if value is not None)
    assert synth("report", path, "--out", "report").code == 0


@pytest.mark.parametrize(
    ("folder", "goal"), [("format-1-optimize", "non_uniformity"), ("second-release-screen", "base_force")]
)
def test_a_stored_checkpoint_resumes_and_loses_nothing(synth, write, folder, goal):
    shutil.copytree(STORED / folder, "run")
    stored = json.loads(Path("run/result.json").read_text())
    for name, table in stored["study"]["tables"].items():
        write("\n".join(",".join(row) for row in table["rows"]), name)
    ran = synth("optimize", write(stored["study"]["text"]), "--out", "run", "--resume", "--json", "--no-report")
    assert ran.code == 0 and "afresh" not in ran.err
    old = synthesis.load_result(STORED / folder)  # its designs count as today's model judges them
    before = synthesis.check(old.study, designs=old.front[[variable.name for variable in old.study.variables]])
    after = min(design["objectives"][goal] for design in ran.json["designs"])
    assert after <= before.designs.objectives[goal].value.min() * (1 + 1e-6)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "not a whole result"),
        ("[]", "not a whole result"),
        ('{"format": 1}', "not a whole result"),
        ('{"format": 99}', "newer synth"),
    ],
)
def test_a_file_that_is_no_result_is_refused(synth, write, content, words):
    write(content, "out/result.json")
    ran = synth("report", "out")
    assert ran.code == 2 and words in ran.err


def test_a_result_with_a_damaged_number_is_refused(synth, write):
    text = (STORED / "format-1-check/result.json").read_text()
    write(text.replace('"value": 4000000.0', '"value": NaN', 1), "out/result.json")
    assert "not a whole result" in synth("report", "out").err


def test_evaluate_broadcasts_scalars_and_arrays():
    table = synthesis.evaluate("vibrating-table", PAPER | {"crank_length": [[0.05], [0.1]], "load_mass": [50, 60, 70]})
    assert list(table.stroke) == [0.1] * 3 + [0.2] * 3


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"load_mas": 1}, "Did you mean load_mass"),
        ({"load_mass": [1, -1]}, "must be above 0"),
        ({"load_mass": "70 kg"}, "in SI"),
        ({"load_mass": [1, 2], "crank_mass": [1, 2, 3]}, "broadcast"),
    ],
)
def test_evaluate_refuses_bad_input(change, words):
    with pytest.raises(InputError, match=words):
        synthesis.evaluate("vibrating-table", PAPER | change)


def test_a_stored_checkpoint_resumes_although_its_table_has_empty_last_rows(synth, write):
    shutil.copytree(STORED / "second-release-blank-rows", "run")
    write('name,size,note\nA,1,"two\nlines"\nB,2,\n,,\n\n', "parts.csv")
    text = Path("run/checkpoint/study-as-it-was.toml").read_text()
    assert synth("optimize", write(text.replace("0.3", "0.4")), "--out", "run", "--resume").code == 2
    for _ in range(2):
        ran = synth("optimize", write(text), "--out", "run", "--resume", "--json", "--no-report")
        assert (
            ran.code == 0 and "afresh" not in ran.err and ran.json["designs"][0]["objectives"]["f"] == pytest.approx(1)
        )
