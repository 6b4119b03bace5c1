"""`synth machines` and `synth new` on a machine that takes its structure from the study."""

import sys
from importlib import resources
from types import SimpleNamespace

import pytest

from objectives.machines import MODULES
from testbed.machines.sprung_block import MACHINE
from testbed.sprung_blocks import MACHINE_FILE, THREE, outputs, study_text


def test_a_machine_is_listed_with_its_example_structure(synth):
    assert "sprung-block" in synth("machines", "--machine-file", MACHINE_FILE).out
    listing = synth("machines", "sprung-block", "--machine-file", MACHINE_FILE).out
    assert '[springs]\nleft = ["floor"]\nright = ["floor"]' in listing and "right_wire_diameter" in listing


def test_the_example_of_a_built_in_machine_has_a_structure_of_its_own(synth, write, monkeypatch, tmp_path):
    write(study_text(THREE), "examples/sprung-block.toml")
    files = resources.files
    monkeypatch.setattr(resources, "files", lambda package: tmp_path if package == "synthesis" else files(package))
    monkeypatch.setitem(MODULES, "sprung-block", "sprung_block")
    monkeypatch.setitem(sys.modules, "objectives.machines.sprung_block", SimpleNamespace(MACHINES=(MACHINE,)))
    assert synth("new", "sprung-block").code == 0
    [design] = synth("check", "sprung-block.toml", "--json").json["designs"]
    assert design["outputs"]["sag"] == pytest.approx(outputs(THREE)["sag"], rel=1e-12)
