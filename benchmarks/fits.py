"""Whether a fit's 95 % intervals hold the truth, on noisy readings from runs in time; and how long a fit takes."""

import tempfile
from importlib.resources import files
from pathlib import Path

import numpy as np

import synthesis
from benchmarks.timing import header, row, seconds
from testbed.built_machines import BUILT, TABLE, Built, noisy, study_of, trial, true_readings

_TRIALS = 200


def _coverage(built: Built, folder: Path) -> None:
    study, readings = study_of(built, folder), true_readings(built)
    trials = [trial(built, study, noisy(built, readings, seed, stated=seed % 2 == 0)) for seed in range(_TRIALS)]
    held = np.array([misses <= 1 for misses, _ in trials])
    unexplained = sum(not fit.explained for _, fit in trials)
    slips = sum(any(residual.slip for residual in fit.residuals) for _, fit in trials)
    for name, own in zip(built.unknowns, held.T, strict=True):
        shares = (f"{100 * part.mean():g} %" for part in (own, own[::2], own[1::2]))
        row(built.machine, f"`{name}`", *shares, str(unexplained), str(slips))


def _speed(folder: Path) -> None:
    built = TABLE._replace(
        unknowns=TABLE.unknowns | {"stall_torque": (600, 300, 1200), "torque_slope": (300, 100, 600)},
        conditions={"load_mass": np.linspace(50, 300, 20)},
    )
    study, table = study_of(built, folder), noisy(built, true_readings(built), 0, stated=False)
    demo = synthesis.load(str(files("synthesis") / "examples" / "vibrating-table.toml"))
    fit, search = seconds(lambda: synthesis.fit(study, table), 2), seconds(lambda: synthesis.optimize(demo), 2)
    header("fit", "seconds", "the demo's search", "time ratio")
    row("4 unknowns, 20 runs of the table", f"{fit:.2f}", f"{search:.2f}", f"{fit / search:.2f}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        header("machine", "unknown", "truth held", "with ±", "without", "not explained", "false slips")
        for built in BUILT:
            _coverage(built, Path(folder))
        print()
        _speed(Path(folder))
