"""Searches against those of the latest release, each in a new process. The two take turns, and the quickest counts."""

import shutil
import tempfile
from pathlib import Path

from benchmarks.release import LATEST_RELEASE, unpacked
from benchmarks.scale import ROOT, run
from benchmarks.timing import header, row

_ROUNDS = 5


def main() -> None:
    header("`synth optimize … --no-report`", "seconds", "latest release", "time ratio")
    with unpacked(LATEST_RELEASE) as old, tempfile.TemporaryDirectory() as folder:
        for root, name in ((old, "then"), (ROOT, "now")):
            shutil.copytree(root / "synthesis/examples", Path(folder, name))
        for label, now, then in (
            ("the table", "now/vibrating-table.toml", "then/vibrating-table.toml"),
            ("the tutorial of that release", "then/tutorial.toml", "then/tutorial.toml"),
            ("each one's own tutorial", "now/tutorial.toml", "then/tutorial.toml"),
        ):
            commands = [
                (["-m", "cli", "optimize", study, "--no-report"], root) for study, root in ((now, ROOT), (then, old))
            ]
            rounds = [[run(command, folder, root)[0] for command, root in commands] for _ in range(_ROUNDS)]
            ours, theirs = map(min, zip(*rounds, strict=True))
            row(label, f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.2f}")
