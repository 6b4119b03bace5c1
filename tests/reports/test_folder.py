"""An output folder on a desk where the user, Excel and other runs are at work too."""

import json
import os
import shlex
import subprocess
import sys
import time
from pathlib import Path

import pytest

import reports
import synthesis
from synthesis.errors import InputError
from synthesis.store import disk
from testbed.interruptions import SLOW_MACHINE, SLOW_STUDY, interrupt_at
from testbed.studies import CIRCLES

pytestmark = pytest.mark.usefixtures("rough_figures")

SEARCH = ("optimize", "study.toml", "--out", "out", "--no-report", "--evaluations", 500)
BOWL = '[variables]\nx = { min = -3, max = 3 }\n[formulas]\nf = "(x - 1)^2"\n[objectives]\nf = "min"\n'


@pytest.fixture
def hold(monkeypatch):
    """Refuses the named methods on files whose name matches, as Windows does."""
    monkeypatch.setattr(disk, "_PAUSES", (0, 0, 0))

    def hold(pattern, methods=("replace", "unlink"), times=10**6):
        left = [times]

        def refusing(real):
            def method(path, *given, **named):
                target = Path(given[0]) if real.__name__ == "replace" else path
                if target.match(pattern) and left[0]:
                    left[0] -= 1
                    raise PermissionError(13, "Permission denied", str(target))
                return real(path, *given, **named)

            return method

        for name in methods:
            monkeypatch.setattr(Path, name, refusing(getattr(Path, name)))

    return hold


@pytest.fixture
def first(synth, write):
    write(CIRCLES)
    assert synth(*SEARCH).code == 0


@pytest.mark.parametrize("name", ["design.toml", "front.csv", "front.xlsx", "result.json"])
def test_an_edited_file_stays_and_ours_goes_beside_it(first, synth, name):
    theirs, ours = Path("out", name), Path("out", name.replace(".", ".new."))
    theirs.write_text("mine")
    for seed in (2, 3):
        ran = synth(*SEARCH, "--seed", seed)
        assert ran.code == 0 and ran.err.count("warning") == 1 and str(ours) in ran.err
        assert theirs.read_text() == "mine" and list(Path("out").glob("*.new*")) == [ours]
        assert synthesis.load_result("out").seed == seed
    assert ran.out.endswith(f"Written: {ours if name == 'result.json' else 'out/result.json'}\n")
    theirs.unlink()
    assert not synth(*SEARCH).err and theirs.exists() and not ours.exists()


def test_report_keeps_a_page_that_we_never_wrote_and_an_edited_figure_is_not_pruned(first, synth, write):
    write("mine", "out/report.html")
    assert "Report: out/report.new.html" in synth("report", "out").out
    write("retouched", "out/figures/front.svg")
    synth(*SEARCH)
    assert [file.read_text() for file in (*Path("out").glob("*.html"), *Path("out/figures").iterdir())] == [
        "mine",
        "retouched",
    ]


@pytest.mark.parametrize("later", [5, -5])
def test_an_edit_in_a_folder_of_the_first_release_is_not_lost_whatever_its_date(first, synth, write, later):
    Path("out/front.xlsx").unlink()
    write(
        json.dumps({"format": 1, "command": "optimize", "files": ["result.json", "front.csv", "design.toml"]}),
        "out/.synth.json",
    )
    os.utime(write("mine", "out/design.toml"), (time.time() + later,) * 2)
    ran = synth(*SEARCH, "--seed", 2)
    assert Path("out/design.toml" if later > 0 else "out/earlier/design.toml").read_text() == "mine"
    assert "front.csv" not in ran.err and ("warning" in ran.err) == (later > 0)


def test_what_windows_and_excel_leave_does_not_make_a_folder_foreign(synth, write):
    for name in ("desktop.ini", "Thumbs.db", ".DS_Store", "~$front.xlsx"):
        write("x", f"out/{name}")
    write(CIRCLES)
    assert synth(*SEARCH).code == 0


@pytest.mark.parametrize("first_release", [False, True])
@pytest.mark.parametrize(("command", "text", "budget"), [("optimize", CIRCLES, 900), ("tune", BOWL, 40)])
def test_an_unfinished_search_is_set_aside_and_goes_on_as_the_message_says(
    synth, load, command, text, budget, first_release
):
    job = getattr(synthesis, command)
    assert job(load(text), folder="my out", seed=7, evaluations=budget, progress=interrupt_at(budget // 4)).interrupted
    if first_release:
        Path("my out/checkpoint/state.json").unlink()
    scores = {f.name: f.read_bytes() for f in Path("my out").rglob("*") if f.suffix in (".npz", ".log")}
    arguments = (command, "study.toml", "--out", "my out", "--no-report", "--json", "--evaluations", budget)
    ran = synth(*arguments)
    assert ran.code == 0 and scores
    assert all(next(Path("my out/unfinished-1").rglob(name)).read_bytes() == scores[name] for name in scores)
    resumed = synth(*arguments, *shlex.split(ran.err.split("again with: ")[1].splitlines()[0]))
    assert "afresh" not in resumed.err and resumed.json["designs"] == synth(*arguments, "--seed", 7).json["designs"]
    assert not Path("my out/unfinished-2").exists()


def test_a_second_run_is_refused_and_a_killed_one_leaves_no_lock(synth, write, load):
    slow = ["optimize", write(SLOW_STUDY, "slow.toml"), "--machine-file", write(SLOW_MACHINE, "slow.py"), "-o", "out"]
    study = load(CIRCLES)
    result = synthesis.optimize(study, evaluations=200)
    with subprocess.Popen([sys.executable, "-m", "cli", *slow], stdout=subprocess.DEVNULL) as process:
        try:
            while not Path("out/checkpoint/study.json").exists():
                assert process.poll() is None
                time.sleep(0.02)
            ran = synth(*SEARCH)
            assert ran.code == 2 and "another run" in ran.err
            with pytest.raises(InputError, match="another run"):
                synthesis.optimize(study, folder="out")
            with pytest.raises(InputError, match="another run"):
                reports.write(result, "out")
        finally:
            process.kill()
    assert synth(*SEARCH).code == 0


@pytest.mark.parametrize("methods", [("replace", "unlink"), ("replace", "unlink", "open")])
def test_a_file_held_open_is_named_and_the_rest_is_written(first, synth, hold, monkeypatch, methods):
    hold("front.csv", methods)
    ran = synth(*SEARCH, "--seed", 2)
    assert ran.code == 0 and "has it open" in ran.err and "out/front.csv (the new one is out/front.new.csv)" in ran.err
    assert synthesis.load_result("out").seed == 2
    assert synth("check", "study.toml", "--designs", "out/front.new.csv").code == 0


def test_a_file_held_for_a_moment_is_waited_for(first, synth, hold):
    hold("front.csv", times=2)
    assert not synth(*SEARCH, "--seed", 2).err and not Path("out/front.new.csv").exists()


def test_a_file_that_has_no_place_at_all_is_an_error_after_the_rest(first, synth, hold):
    hold("front*.csv")
    ran = synth(*SEARCH, "--seed", 2)
    assert ran.code == 2 and "out/front.csv" in ran.err and synthesis.load_result("out").seed == 2


@pytest.mark.parametrize("pattern", ["*.npz", "study.json", "state.json", ".synth.json"])
def test_a_checkpoint_or_a_marker_that_is_held_does_not_end_the_search(first, synth, hold, pattern):
    plain = synth(*SEARCH, "--seed", 2, "--json", "--out", "plain").json["designs"]
    hold(pattern)
    ran = synth(*SEARCH, "--seed", 2, "--json")
    assert ran.code == 0 and pattern.lstrip("*") in ran.err and ran.json["designs"] == plain


def test_a_journal_of_trials_that_is_held_does_not_end_the_tuning(load, monkeypatch):
    from optuna.storages.journal import JournalFileBackend

    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    def progress(used, budget):
        if used > 5:
            monkeypatch.setattr(JournalFileBackend, "append_logs", refuse)

    result = synthesis.tune(load(BOWL), folder="out", evaluations=60, progress=progress)
    assert result.front.x[0] == pytest.approx(1, abs=1e-3)
