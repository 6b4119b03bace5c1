"""Commands against those of earlier releases, which are unpacked from git. Each is a new process."""

import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from benchmarks.scale import ROOT, run, write_designs
from benchmarks.timing import header, row
from objectives.machine import Batch
from testbed import random_designs
from testbed.studies import PAPER_TABLE, TABLE

FIRST_RELEASE, LATEST_RELEASE = "06040b3", "be5fc6d"

# Prints the least CPU time of the table's model. Both releases can run it.
_TIME_MODEL = """
import time, timeit, numpy, synthesis
batch = dict(numpy.load("designs.npz"))
print(min(timeit.repeat(lambda: synthesis.evaluate("vibrating-table", batch), timer=time.process_time, number=1)))
"""


@contextmanager
def unpacked(commit: str) -> Iterator[Path]:
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder)


def _searched_tables(count: int) -> Batch:
    """Like those that a search of the study TABLE tries."""
    rng = np.random.default_rng(1)
    fixed = {"load_mass": 120, "crank_mass": 3, "stall_torque": 240, "torque_slope": 8}
    fixed_friction = {"sliding_friction": 0.08, "pivot_friction": 0.02}
    lift = rng.uniform(0.1, 0.35, count)
    push = lift * rng.uniform(1.6, 3.3, count)
    return {name: np.full(count, float(value)) for name, value in (fixed | fixed_friction).items()} | {
        "crank_length": rng.uniform(0.01, 0.05, count),
        "lift_rod_length": lift,
        "push_rod_length": push,
        "lift_rod_mass": 6 * lift,
        "push_rod_mass": 6 * push,
        "flywheel_inertia": 12 * rng.random(count) ** 2,
    }


def _model_seconds(folder: str, root: Path) -> float:
    environment = os.environ | {"PYTHONPATH": str(root), "NUMBA_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    return float(subprocess.check_output([sys.executable, "-c", _TIME_MODEL], cwd=folder, env=environment))


def table_model(old: Path, count: int = 5000) -> None:
    header("the table's model, on one thread", "µs a design", "first release", "times as fast")
    for name, batch in (
        ("random designs", random_designs.tables(count)),
        ("a search's designs", _searched_tables(count)),
    ):
        with tempfile.TemporaryDirectory() as folder:
            np.savez(Path(folder, "designs.npz"), allow_pickle=False, **batch)
            rounds = [[_model_seconds(folder, root) for root in (ROOT, old)] for _ in range(3)]
        now, then = map(min, zip(*rounds, strict=True))
        row(name, f"{1e6 * now / count:.1f}", f"{1e6 * then / count:.1f}", f"{then / now:.2f}")


def main() -> None:
    header("command", "seconds", "first release", "time ratio")
    with unpacked(FIRST_RELEASE) as old, tempfile.TemporaryDirectory() as folder:
        Path(folder, "table.toml").write_text(TABLE)
        Path(folder, "one.toml").write_text(PAPER_TABLE)
        write_designs(Path(folder, "100000.csv"), 100_000)
        shutil.copytree(old / "synthesis/examples", folder, dirs_exist_ok=True)  # so that both do the same job
        for command in (
            "optimize vibrating-table.toml --no-report",
            "check table.toml --designs 100000.csv",
            "optimize anti-resonance.toml --no-report",
        ):
            rounds = [[run(["-m", "cli", *command.split()], folder, root)[0] for root in (ROOT, old)] for _ in range(4)]
            now, then = map(min, zip(*rounds, strict=True))
            row(f"`synth {command}`", f"{now:.2f}", f"{then:.2f}", f"{now / then:.2f}")
        for command in (
            "optimize vibrating-table.toml --no-report",
            "optimize crank-press.toml --no-report",
            "check one.toml",
        ):
            now, then = (first_run(command, folder, root) for root in (ROOT, old))
            row(f"`synth {command}`, first run", f"{now:.2f}", f"{then:.2f}", f"{now / then:.2f}")
        print()
        table_model(old)


def first_run(command: str, folder: str, root: Path) -> float:
    with tempfile.TemporaryDirectory() as empty:
        return run(["-m", "cli", *command.split()], folder, root, cache=empty)[0]
