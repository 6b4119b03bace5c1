"""What else is in the process, or in the current folder, stays out of the way."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import synthesis
from testbed.interruptions import SLOW_MACHINE, SLOW_STUDY
from testbed.studies import CIRCLES

ROOT = Path(synthesis.__file__).parents[1]
PACKAGES = ("objectives", "constraints", "synthesis", "reports", "cli")
CHATTY = "import atexit, os\nprint('loading')\natexit.register(print, 'bye')\n" + SLOW_MACHINE.replace(
    "time.sleep(0.03)", "print('chat'); os.write(1, b'raw')"
)
AT = ("--set", "x=1", "--set", "y=1")


def python(*arguments, **options):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=True, **options)


@pytest.mark.parametrize(
    "command", [("optimize", "--evaluations", "300"), ("check", *AT), ("sweep", *AT[:2], "--over", "y=0:1:3")]
)
def test_what_a_machine_file_prints_stays_out_of_the_json(write, command):
    files = write(SLOW_STUDY), "--machine-file", write(CHATTY, "chatty.py")
    ran = python("-m", "cli", *command, *files, "--json", "--no-report")
    assert json.loads(ran.stdout) and all(word in ran.stderr for word in ("loading", "chat", "raw", "bye"))


def test_pymoo_without_its_compiled_modules_prints_nothing(write):
    study = write(CIRCLES.replace("[objectives]", '[objectives]\ny = "max"'))
    code = "import sys; sys.modules['pymoo.functions.compiled.info'] = None; import synthesis as s; "
    assert python("-c", code + f"s.optimize(s.load({study!r}), evaluations=600)").stdout == ""


def test_a_folder_with_a_packages_name_does_not_hide_an_editable_install(tmp_path):
    project = tmp_path / "project"
    for package in PACKAGES:
        (project / package).mkdir(parents=True)
        (project / package / "__init__.py").touch()
        (tmp_path / package).mkdir()
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, project)
    python("-c", "from setuptools import build_meta; build_meta.build_editable('..')", cwd=project)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall("site-packages")
    code = f"import site; site.addsitedir('site-packages'); [print(__import__(p).__file__) for p in {PACKAGES}]"
    found = python("-S", "-c", code, env=os.environ | {"PYTHONPATH": ""}).stdout.splitlines()
    assert [Path(file) for file in found] == [project / package / "__init__.py" for package in PACKAGES]
