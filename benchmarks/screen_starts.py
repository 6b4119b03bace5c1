"""The anti-resonance machine's start limits and proof, against SciPy on Lagrange's equations in physical units."""

import numpy as np

from benchmarks.timing import header, row
from objectives.machines.anti_resonance import modes
from testbed.starts.anti_resonance import designs, starts, trial


def main(count: int = 200, seed: int = 1) -> None:
    limits, proof, started, seconds = map(np.array, zip(*map(trial, designs(count, seed)), strict=True))
    header("judged by", "designs", "start", "pass but don't start", "start but are refused")
    for name, passed in {"the limits": limits, "the proof": proof, "both": limits & proof}.items():
        row(name, str(count), *(str(kind.sum()) for kind in (started, passed & ~started, started & ~passed)))
    print(f"\nThe proof takes {1e3 * np.median(seconds):.0f} ms at the median.")
    on_limit = [(d, modes.evaluate(d)["shortest_run_up"].item()) for d in designs(count, seed)]
    worked = [starts(design, float(f"{run_up:.4g}")) for design, run_up in on_limit if run_up > 0]
    print(f"Of {len(worked)} designs that need a run-up, {sum(worked)} start with their shortest_run_up.")
