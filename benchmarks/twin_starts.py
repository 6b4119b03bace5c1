"""The twin vibrator's verdict on its start, against a run in time that shares no code with it."""

import numpy as np

from benchmarks.timing import header, row
from testbed.random_designs import started_conveyors
from testbed.starts.twin_vibrator import trial


def main() -> None:
    found = trial(started_conveyors(200))
    header("starts: in step, and at", "start", "judged by", "pass but don't start", "start but are refused")
    for share in (0.95, 0.8):
        starts = found.starts(share)
        for judge, passes in {"limits": found.within_limits, "proof": found.proved, "both": found.passes}.items():
            counts = (passes & ~starts).sum(), (starts & ~passes).sum()
            row(f"{share:.0%} of speed", f"{starts.sum()} of {len(starts)}", judge, *map(str, counts))
    print()
    header("designs", "proof, median ms", "proof, mean ms", "LSODA, mean ms")
    for name, rows in {"within the limits": found.within_limits, "the others": ~found.within_limits}.items():
        proof, baseline = 1e3 * found.proof_seconds[rows], 1e3 * found.reference_seconds[rows]
        row(name, *(f"{value:.0f}" for value in (np.median(proof), proof.mean(), baseline.mean())))
