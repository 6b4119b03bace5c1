"""The tests' folders, and the paths that the docs name, follow the packages."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_each_folder_of_tests_mirrors_a_package():
    folders = {file.parent.relative_to(ROOT / "tests") for file in (ROOT / "tests").glob("*/**/test_*.py")}
    assert folders and not [folder for folder in folders if not (ROOT / folder / "__init__.py").exists()]


def test_each_module_that_a_page_on_the_code_names_exists():
    packages = ("objectives", "constraints", "synthesis", "reports", "workbench", "cli", "tests", "testbed")
    modules = [f"/{file.relative_to(ROOT).as_posix()}" for name in packages for file in (ROOT / name).rglob("*.py")]
    text = "".join((ROOT / "docs" / f"{page}.md").read_text() for page in ("architecture", "solvers", "search"))
    named = re.findall(r"`([\w/]+\.py)`", text)
    assert named and not [name for name in named if not any(module.endswith(f"/{name}") for module in modules)]
