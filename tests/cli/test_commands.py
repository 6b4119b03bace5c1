import os
import subprocess
import sys
from pathlib import Path

import pytest

from synthesis.machines import built_in
from testbed.studies import CIRCLES, PAPER_TABLE, TABLE


def test_help_loads_none_of_the_heavy_libraries():
    ran = subprocess.run([sys.executable, "-X", "importtime", "-m", "cli", "--help"], capture_output=True, text=True)
    imported = {line.split("|")[-1].strip() for line in ran.stderr.splitlines()}
    assert ran.returncode == 0 and "optimize" in ran.stdout
    assert not imported & {"numpy", "numba", "pandas", "pint", "matplotlib", "pymoo", "optuna"}


def test_machines_lists_them_and_shows_one_in_full(synth):
    assert all(name in synth("machines").out for name in built_in())
    assert all(word in synth("machines", "tumbler").out for word in ("fork_length", "slider_stroke", "≤ 60°", "jams"))
    assert "Did you mean tumbler?" in synth("machines", "tumbeler").err


def test_new_never_overwrites(synth, write):
    write("mine", "motors.csv")
    assert synth("new", "crank-press").code == 2
    assert [file.read_text() for file in Path().iterdir()] == ["mine"]
    assert synth("new", "tumbler").code == 0 and synth("new", "tumbler").code == 2


def test_check_shows_each_limit_with_its_value_margin_and_verdict(synth, write):
    ran = synth("check", write(PAPER_TABLE), "--set", "push_rod_length=1.5 m")
    row = next(line for line in ran.out.splitlines() if line.startswith("push_pressure_angle") and "≤" in line)
    assert ran.code == 1 and row.split()[1:7] == ["41.81°", "≤", "40°", "-4.5", "%", "FAILS"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["check", "missing.toml"], "no such file"),
        (["check", "study.toml"], "no value is given for the variables crank_length"),
        (["check", "study.toml", "--set", "load_mass"], "wrong form"),
        (["check", "study.toml", "--set", "load_mass=5"], "--set load_mass: 5 needs a unit"),
        (["optimize", "study.toml", "--evaluations", "0"], "--evaluations"),
        (["optimize", "study.toml", "--seed", "-1"], "--seed"),
        (["optimize", "study.toml", "--out", "study.toml"], "this is a file"),
        (["optimize", "study.toml", "--machine-file", "study.toml"], "study.toml"),
        (["report", "nowhere"], "no such file"),
    ],
)
def test_a_mistake_on_the_command_line_exits_2(synth, write, arguments, words):
    write(TABLE)
    ran = synth(*arguments)
    assert ran.code == 2 and words in ran.err and ran.out == ""


def test_set_pins_a_variable_for_a_search(synth, write):
    designs = synth("optimize", write(CIRCLES), "--set", "y=1", "--json", "--no-report", "--evaluations", 500).json[
        "designs"
    ]
    assert {design["parameters"]["y"] for design in designs} == {1} and len(designs) > 10


SMALL_MACHINE = """
from objectives.numerics.compilation.kernels import kernel
from objectives.machine import Machine, Model, Output, Parameter

@kernel
def squared(x):
    return x * x

model = Model("only", lambda batch: {"y": squared(batch["x"].copy())})
MACHINE = Machine("small", "", (Parameter("x", "", "x"),), (Output("y", "", "y"),), (model,))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar_and_the_notice_of_a_compilation(write, tmp_path):
    import pty

    reader, terminal = pty.openpty()
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "TERM": "xterm"}
    study = 'machine = "small"\n[variables]\nx = { min = 1, max = 2 }\n[objectives]\ny = "min"'
    arguments = ["optimize", write(study), "--machine-file", write(SMALL_MACHINE, "small.py"), "--evaluations", "200"]
    command = [sys.executable, "-m", "cli", *arguments, "--no-report"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=terminal, env=environment) as process:
        os.close(terminal)
        shown = b""
        try:
            while chunk := os.read(reader, 4096):
                shown += chunk
        except OSError:  # the other end has closed
            pass
    assert process.returncode == 0 and b"Searching" in shown and b"Compiling the solver" in shown
    assert b"Compiling squared" in shown
