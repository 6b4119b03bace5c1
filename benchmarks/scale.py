"""Whole commands, each in a new process on all cores: their wall time and their peak memory. Needs Unix."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.timing import header, row
from testbed import random_designs
from testbed.studies import PAPER_TABLE, SCREEN, TABLE

ROOT = Path(__file__).parents[1]

_MILLION = (
    "import synthesis; from testbed.random_designs import tables; "
    "synthesis.evaluate('vibrating-table', tables(1_000_000))"
)


def run(arguments: list[str], folder: str, root: Path = ROOT, cache: str | None = None) -> tuple[float, float]:
    environment = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    environment["PYTHONPATH"] = str(root)
    if cache:
        environment["NUMBA_CACHE_DIR"] = cache
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments], cwd=folder, env=environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, 1):
        raise RuntimeError(f"{arguments} failed")
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def write_designs(path: Path, count: int) -> None:
    rng = np.random.default_rng(1)
    crank = random_designs.spread(rng, 10, 60, count)
    columns = [crank, crank * rng.uniform(2, 8, count), rng.uniform(500, 1200, count), rng.uniform(0, 12, count)]
    names = "crank_length [mm],lift_rod_length [mm],push_rod_length [mm],flywheel_inertia [kg*m^2]"
    np.savetxt(path, np.column_stack(columns), "%.6g", ",", header=names, comments="")


def main() -> None:
    header("command", "seconds", "peak MB", "baseline", "time ratio")
    with tempfile.TemporaryDirectory() as folder:
        for name, text in {"table": TABLE, "one": PAPER_TABLE, "screen": SCREEN}.items():
            Path(folder, f"{name}.toml").write_text(text)
        for count in (10_000, 100_000):
            write_designs(Path(folder, f"{count}.csv"), count)
        times: dict[str, float] = {}

        def measure(label: str, arguments: list[str] | None = None, baseline: str = "", repeats: int = 2) -> None:
            times[label], memory = min(
                run(arguments or ["-m", "cli", *label.split()[1:]], folder) for _ in range(repeats)
            )
            ratio = f"{times[label] / times[baseline]:.1f}" if baseline else ""
            row(f"`{label}`", f"{times[label]:.2f}", f"{memory:.0f}", f"`{baseline}`" if baseline else "", ratio)

        measure("import numpy", ["-c", "import numpy"], repeats=5)
        measure("synth --help", baseline="import numpy", repeats=5)
        measure("import numba, pint", ["-c", "import numba, pint"], repeats=5)
        measure("synth check one.toml", baseline="import numba, pint", repeats=5)
        measure(search := "synth optimize table.toml --no-report")
        measure("synth optimize table.toml", baseline=search)
        for name in ("vibrating-table.toml", "tutorial.toml", "tutorial-vibrators.csv"):
            shutil.copy(ROOT / "synthesis/examples" / name, folder)
        measure(demo := "synth optimize vibrating-table.toml --no-report")
        measure("synth optimize tutorial.toml --no-report", baseline=demo)
        measure("synth tune screen.toml")
        for count, baseline in ((200_000, search), (2_000_000, f"{search} --evaluations 200000")):
            measure(f"{search} --evaluations {count}", baseline=baseline, repeats=1)
        for flag in ("", " --json"):
            measure(short := f"synth check table.toml --designs 10000.csv{flag}")
            measure(short.replace("10000", "100000"), baseline=short)
        measure("evaluate a million tables", ["-c", _MILLION], repeats=1)
