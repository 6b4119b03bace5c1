"""Searches against those of the latest release, each in a new process. The two take turns, and the quickest counts."""

import math
import shutil
import tempfile
from pathlib import Path

from benchmarks.release import LATEST_RELEASE, unpacked
from benchmarks.scale import ROOT, run
from benchmarks.timing import header, row

_ROUNDS = 5
_SEARCHES = (  # a label, the study that today's code runs, and the one that the release runs
    ("the table", "now/vibrating-table.toml", "then/vibrating-table.toml"),
    ("the tutorial of that release", "then/tutorial.toml", "then/tutorial.toml"),
    ("each one's own tutorial", "now/tutorial.toml", "then/tutorial.toml"),
)


def main() -> None:
    header("`synth optimize … --no-report`", "seconds", "latest release", "time ratio")
    with unpacked(LATEST_RELEASE) as old, tempfile.TemporaryDirectory() as folder:
        for root, name in ((old, "then"), (ROOT, "now")):
            shutil.copytree(root / "synthesis/examples", Path(folder, name))
        runs = [(study, ROOT) for _, study, _ in _SEARCHES] + [(study, old) for _, _, study in _SEARCHES]
        quickest = dict.fromkeys(runs, math.inf)
        for _ in range(_ROUNDS):
            for study, root in quickest:
                seconds = run(["-m", "cli", "optimize", study, "--no-report"], folder, root)[0]
                quickest[study, root] = min(quickest[study, root], seconds)
        for label, now, then in _SEARCHES:
            ours, theirs = quickest[now, ROOT], quickest[then, old]
            row(label, f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.2f}")
