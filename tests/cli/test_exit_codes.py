"""Exit code 1 means that a design fails and nothing else, and what is printed can be read anywhere."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import synthesis
from cli import streams
from cli.main import run

PASSES = '[constants]\na = "2 m^2"\nb = 2\n[constraints]\na = { max = "3 m^2" }\nb = { min = 1 }\n'


@pytest.mark.parametrize("arguments", [["--help"], ["check", "study.toml", "-o", "out", "--no-report"]])
def test_a_closed_pipe_is_no_failing_design(write, arguments):
    write(PASSES)
    reader, writer = os.pipe()
    os.close(reader)
    ran = subprocess.run([sys.executable, "-m", "cli", *arguments], stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (ran.returncode, ran.stderr) == (141, b"")
    assert Path("out/result.json").exists() == ("out" in arguments)


def wrapped_interrupt():
    error = SystemError("returned a result with an exception set")
    error.__context__ = KeyboardInterrupt()
    return error


@pytest.mark.parametrize(
    ("error", "code"),
    [
        (EOFError(), 70),
        (SystemExit(1), 70),
        (SystemExit(0), 70),
        (KeyboardInterrupt(), 130),
        (wrapped_interrupt(), 130),
    ],
)
def test_no_failure_passes_for_a_verdict(write, monkeypatch, error, code):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(synthesis, "check", fail)
    with pytest.raises(SystemExit) as stop:
        run(["check", write(PASSES)])
    assert stop.value.code == code


def test_limits_can_be_read_in_a_windows_code_page(write):
    command = [sys.executable, "-m", "cli", "check", write(PASSES)]
    out = subprocess.run(
        command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True, check=True
    ).stdout
    assert b"<= 3" in out and b">= 1" in out and b"?" not in out


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_every_character_in_our_source_has_a_spelling(encoding):
    streams.prepare()
    root = Path(synthesis.__file__).parents[1]
    files = [file for package in ("cli", "reports", "constraints") for file in (root / package).rglob("*.py")]
    used = {char for file in files for char in file.read_text("utf-8") if char.isprintable()} - {"?"}
    assert [char for char in used if b"?" in char.encode(encoding, "synth-spell")] == []
    assert "≤ 10⁻³ µm², 40°".encode("ascii", "synth-spell") == b"<= 10^-3 um^2, 40deg"
