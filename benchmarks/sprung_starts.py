"""The sprung system's verdict on its start and stop, against a run in time that shares no code with it."""

import numpy as np

from benchmarks.timing import header, row
from testbed.starts.sprung_trial import trial

_SEEDS = range(1000, 1300)  # none of which the quick run's constants were chosen on


def main() -> None:
    found = trial(_SEEDS)
    header("designs", "sound", "pass but are not sound", "sound but refused")
    counts = (
        len(found.sound),
        found.sound.sum(),
        (found.passes & ~found.sound).sum(),
        (found.sound & ~found.passes).sum(),
    )
    row(*map(str, counts))
    print()
    header("travel over the reference's", "least", "5th percentile", "median", "95th percentile", "most")
    for name, ratios in found.ratios.items():
        row(name, *(f"{value:.2f}" for value in np.percentile(ratios, [0, 5, 50, 95, 100])))
