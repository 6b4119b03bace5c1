"""Real schedulers and workers on loopback. The scheduler can't import synth."""

import gc
import shutil
import signal
from pathlib import Path

import pytest

import synthesis
from synthesis.search.execution import cluster as waits
from testbed import ROOT
from testbed.cluster import Farm
from testbed.studies import CIRCLES

STUDY = CIRCLES + "[search]\nevaluations = 1500\n"
PAUSE = getattr(signal, "SIGSTOP", signal.SIGTERM)  # silence, as when a cable is pulled


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    farm = Farm(tmp_path_factory.mktemp("farm"))
    yield farm
    farm.end(farm.processes)


@pytest.fixture
def farm(shared):
    yield shared
    shared.end(shared.processes[1:])


def stops_and_resumes(study, farm, mishap, message):
    pending, reached = [mishap], []

    def progress(used, budget):
        reached.append(used)
        if used >= 500 and pending:
            pending.pop()()

    with pytest.raises(synthesis.InputError, match=f"{message}.*`resume`"):
        synthesis.optimize(study, folder="run", scheduler=farm.address, progress=progress)
    assert reached[-1] >= 500 and Path("run/checkpoint/000000.npz").exists()
    assert synthesis.optimize(study, folder="run", resume=True).front.equals(synthesis.optimize(study).front)


@pytest.mark.parametrize("how", [signal.SIGTERM, PAUSE], ids=["dies", "falls silent"])
def test_the_last_worker_is_lost(load, farm, monkeypatch, caplog, how):
    worker = farm.worker()

    def mishap():
        monkeypatch.setattr(waits, "WORKER_SECONDS", 1.0)
        worker.send_signal(how) if how == PAUSE else worker.kill()

    stops_and_resumes(load(STUDY), farm, mishap, "no workers")
    gc.collect()
    assert "Traceback" not in caplog.text


def test_a_worker_that_joins_with_other_code_of_the_same_version_is_refused(load, farm, tmp_path):
    for package in ("objectives", "constraints", "synthesis"):
        shutil.copytree(ROOT / package, tmp_path / "other" / package)
    with (tmp_path / "other/constraints/limit.py").open("a") as file:
        file.write("CHANGED = True\n")
    farm.worker()
    stops_and_resumes(load(STUDY), farm, lambda: farm.worker(tmp_path / "other"), "127.0.0.1.* runs another synth")


def test_a_worker_without_synth_is_named(synth, write, farm):
    farm.worker(None)
    ran = synth("optimize", write(STUDY), "--scheduler", farm.address)
    assert ran.code == 2 and "the worker tcp://127.0.0.1" in ran.err and "lacks this synth" in ran.err


@pytest.mark.parametrize("how", [signal.SIGTERM, PAUSE], ids=["dies", "falls silent"])
def test_the_scheduler_is_lost(load, tmp_path, monkeypatch, caplog, how):
    farm = Farm(tmp_path)

    def mishap():
        monkeypatch.setattr(waits, "SCHEDULER_SECONDS", 1.0)
        farm.scheduler.send_signal(how) if how == PAUSE else farm.scheduler.kill()

    try:
        farm.worker()
        stops_and_resumes(load(STUDY), farm, mishap, "the scheduler was lost")
    finally:
        farm.end(farm.processes)
    gc.collect()
    assert "Traceback" not in caplog.text
