"""The verdict of `check` on random sprung systems, beside that of the simulation in sprung_system.py."""

import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

import synthesis
from objectives.machine import Array, Mask
from testbed.sprung_systems import random_system, study_text
from testbed.starts.sprung_system import reference

TRAVELS = ("start_travel", "stop_travel", "stop_side_travel")


class Trial(NamedTuple):
    passes: Mask
    sound: Mask
    ratios: dict[str, Array]  # each mount's travel over the reference's, in the designs that both start


def trial(seeds: Iterable[int]) -> Trial:
    passes, sound, ratios = [], [], {name: list[float]() for name in TRAVELS}
    with tempfile.TemporaryDirectory() as folder:
        for system in map(random_system, seeds):
            Path(folder, "study.toml").write_text(study_text(system))
            designs, true = synthesis.check(synthesis.load(Path(folder, "study.toml"))).designs, reference(system)
            passes.append(designs.feasible[0])
            sound.append(true.sound)
            starts = designs.values["resonance_load"][0] <= 1 and designs.values["synchronisation"][0] < 1
            for name in TRAVELS if starts and true.share >= 0.95 and true.in_step else ():
                ratios[name] += [designs.values[f"{own}_{name}"][0] / it for own, it in getattr(true, name).items()]
    return Trial(np.array(passes), np.array(sound), {name: np.array(own) for name, own in ratios.items()})
