"""The circular screen's verdict on its start and stop, against a run in time that shares no code with it."""

import time

import numpy as np

import synthesis
from benchmarks.timing import header, row
from objectives.machine import Batch
from objectives.machines.screen.start import START
from testbed.random_designs import circular_screens, sprung_screens
from testbed.starts.circular_screen import Trial, trial


def _microseconds(batch: Batch) -> float:
    """Of the processor, for each design."""
    start = time.process_time()
    count = len(synthesis.evaluate("circular-screen", batch))
    return 1e6 * (time.process_time() - start) / count


def main() -> None:
    stiff = circular_screens(500, 7)
    del stiff["coast_torque"]
    stiff |= {name: 2 * stiff[name] for name in ("stiffness_x", "stiffness_y")}  # so that many stick
    trials = {"start, stiff springs": trial(stiff), "start and stop, coil springs": trial(sprung_screens(120, 8))}
    header("on", "work", "judged by", "pass but don't work", "work but are refused")
    for name, found in trials.items():
        works = found.works
        for judge, passes in {"limits": found.within_limits, "proof": found.proved}.items():
            counts = (passes & ~works).sum(), (works & ~passes).sum()
            row(name, f"{works.sum()} of {len(works)}", judge, *map(str, counts))
    print()
    found = Trial(*map(np.concatenate, zip(*trials.values(), strict=True)))
    header("travel over the reference's", "least", "median", "95th percentile", "most")
    for name, ratios in {"start": found.start_ratio, "stop": found.stop_ratio}.items():
        row(name, *(f"{value:.3f}" for value in np.nanpercentile(ratios, [0, 50, 95, 100])))
    print()
    batch = circular_screens(5000)
    header("a design", "µs")
    for name, left_out in {
        "steady": (*START, "coast_torque"),
        "with the start": ("coast_torque",),
        "and the stop": (),
    }.items():
        given = {key: values for key, values in batch.items() if key not in left_out}
        row(name, f"{min(_microseconds(given) for _ in range(3)):.1f}")
    row("proof, median", f"{1e6 * np.median(found.proof_seconds):.0f}")
    row("reference, median", f"{1e6 * np.median(found.reference_seconds):.0f}")
