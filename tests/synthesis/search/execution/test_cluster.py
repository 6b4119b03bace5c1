"""Real schedulers and workers on loopback. The scheduler can't import synth."""

import gc
import json
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from distributed import Client

import synthesis
from synthesis.search.execution import cluster as waits
from testbed.studies import CIRCLES

ROOT = Path(synthesis.__file__).parents[1]
STUDY = CIRCLES + "[search]\nevaluations = 1500\n"
WITHOUT_SYNTH = "sys.modules.update(dict.fromkeys(['synthesis', 'objectives', 'constraints']))"
PAUSE = getattr(signal, "SIGSTOP", signal.SIGTERM)  # silence, as when a cable is pulled


class Farm:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", WITHOUT_SYNTH, "--port", "0", "--scheduler-file", file)
        while not (file.exists() and file.read_text().endswith("}")):
            assert self.scheduler.poll() is None
            time.sleep(0.05)
        self.address = json.loads(file.read_text())["address"]

    def _start(self, kind, setup, *arguments):
        code = f"import sys; {setup}; from distributed.cli.dask_{kind} import main; main()"
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-c", code, *arguments, *local]
        self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def worker(self, root=ROOT):
        setup = (
            f"sys.path.insert(0, {str(root)!r}); import synthesis.search.execution.workers" if root else WITHOUT_SYNTH
        )
        name = f"worker-{len(self.processes)}"
        process = self._start("worker", setup, self.address, "--no-nanny", "--nthreads", "1", "--name", name)
        with Client(self.address, set_as_default=False) as client:
            while name not in [worker["name"] for worker in client.scheduler_info()["workers"].values()]:
                assert process.poll() is None
                time.sleep(0.05)
        return process

    def end(self, processes):
        for process in processes:
            process.kill()
            process.wait()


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
