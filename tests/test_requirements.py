"""What pip is asked to install on each platform."""

import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]


@pytest.mark.parametrize(
    ("system", "processor", "has_new_wheels"),
    [("darwin", "x86_64", False), ("darwin", "arm64", True), ("linux", "x86_64", True), ("win32", "AMD64", True)],
)
def test_only_an_intel_mac_is_held_to_the_last_numba_with_wheels_for_it(system, processor, has_new_wheels):
    platform = {"sys_platform": system, "platform_machine": processor}
    wanted = [
        own for own in map(Requirement, PROJECT["dependencies"]) if not own.marker or own.marker.evaluate(platform)
    ]
    [numba], [numpy] = ([own.specifier for own in wanted if own.name == name] for name in ("numba", "numpy"))
    assert "0.62.1" in numba and ("0.63.0" in numba) == has_new_wheels
    assert "2.3.5" in numpy  # Numba 0.62 takes no later series
