import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import synthesis
from testbed.interruptions import SLOW_MACHINE, SLOW_STUDY, interrupt_at
from testbed.studies import CIRCLES


@pytest.mark.parametrize("count", [300, 5600, 18_000])
def test_ctrl_c_keeps_the_best_so_far_and_resuming_gives_the_plain_front(load, count):
    stopped = synthesis.optimize(load(CIRCLES), folder="run", progress=interrupt_at(count))
    assert stopped.interrupted and stopped.feasible and count <= stopped.evaluations < 20_000
    resumed = synthesis.optimize(load("# a comment is no change\n" + CIRCLES), folder="run", resume=True)
    assert resumed.front.equals(synthesis.optimize(load(CIRCLES)).front)


def test_a_killed_search_resumes_to_the_plain_front(synth, write, monkeypatch):
    arguments = [
        "optimize",
        write(SLOW_STUDY),
        "--machine-file",
        write(SLOW_MACHINE, "slow.py"),
        "--evaluations=8000",
        "--no-report",
        "--json",
    ]
    process = subprocess.Popen([sys.executable, "-m", "cli", *arguments], stdout=subprocess.DEVNULL)
    while not Path("study-optimize/checkpoint/000000.npz").exists():
        assert process.poll() is None
        time.sleep(0.02)
    process.kill()
    process.wait()
    monkeypatch.setenv("HURRY", "1")
    assert not Path("study-optimize/result.json").exists()
    assert synth(*arguments, "--resume").json["designs"] == synth(*arguments, "--out", "plain").json["designs"]


def test_resuming_checks_only_the_first_batch_and_survives_a_damaged_file(load, monkeypatch):
    from synthesis.problem import Problem

    front, sizes, score = synthesis.optimize(load(CIRCLES), folder="run").front, [], Problem.score
    monkeypatch.setattr(
        Problem, "score", lambda self, values, size, *a: sizes.append(size) or score(self, values, size, *a)
    )
    assert synthesis.optimize(load(CIRCLES), folder="run", resume=True).front.equals(front) and sizes[0] == 100
    assert sum(sizes) < 4000  # what follows the first batch is the rounding, and none of the 20,000
    sizes.clear()
    file = Path("run/checkpoint/000000.npz")
    assert all(array.dtype != object for array in np.load(file, allow_pickle=False).values())
    file.write_bytes(file.read_bytes()[:1000])
    assert synthesis.optimize(load(CIRCLES), folder="run", resume=True).front.equals(front) and sum(sizes) > 5000


def test_scores_stored_by_a_model_that_has_since_been_corrected_are_not_trusted(load, monkeypatch):
    from synthesis.problem import Problem

    with monkeypatch.context() as earlier_version:
        score = Problem.score
        earlier_version.setattr(Problem, "score", lambda *given: tuple(-part for part in score(*given)))
        synthesis.optimize(load(CIRCLES), folder="run", progress=interrupt_at(2000))
    assert np.abs(synthesis.optimize(load(CIRCLES), folder="run", resume=True).front.y).max() < 1e-3


def test_resuming_with_a_larger_budget_keeps_what_was_found(load):
    first = synthesis.optimize(load(CIRCLES), folder="run", evaluations=3000)
    second = synthesis.optimize(load(CIRCLES), folder="run", evaluations=9000, resume=True)
    assert second.evaluations == 9000 and second.front.f.min() <= first.front.f.min() + 1e-9


@pytest.mark.parametrize(
    "change", [("max = 3", "max = 4"), ("x - 2", "x - 1"), ("[objectives]", "[search]\nseed = 2\n[objectives]")]
)
def test_a_study_that_has_changed_is_refused(synth, write, change):
    assert synth("optimize", write(CIRCLES), "--no-report", "--evaluations", 500).code == 0
    saved = Path("study-optimize/result.json").read_bytes()
    ran = synth("optimize", write(CIRCLES.replace(*change)), "--resume")
    assert ran.code == 2 and "can't be resumed" in ran.err and Path("study-optimize/result.json").read_bytes() == saved


@pytest.mark.parametrize("name", ["notes.txt", "result.json", "report.html"])
def test_a_folder_that_holds_something_else_is_left_alone(synth, write, name):
    write('{"mine": 1}', f"out/{name}")
    ran = synth("optimize", write(CIRCLES), "--out", "out")
    assert ran.code == 2 and "left alone" in ran.err
    assert [file.read_text() for file in Path("out").iterdir()] == ['{"mine": 1}']


def test_a_search_on_dask_that_loses_a_worker_gives_the_plain_front(write):
    from distributed import LocalCluster

    machine = synthesis.load_machine(write(SLOW_MACHINE.replace("0.03", "0"), "slow.py"))
    study = synthesis.load(write(SLOW_STUDY + "[search]\nevaluations = 3000"), machine=machine)
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, scheduler_port=0
    ) as cluster:
        doomed = [cluster.workers[0].process.process]

        def progress(used, budget):
            if used > 1000 and doomed:
                cluster.sync(doomed.pop().kill)

        spread = synthesis.optimize(study, scheduler=cluster.scheduler_address, progress=progress)
    assert not doomed and spread.front.equals(synthesis.optimize(study).front)
