"""Turns a command's arguments into the engine's inputs: the study, the user's own machine and the output folder."""

from collections.abc import Iterable
from pathlib import Path

import synthesis
from cli.output import print_messages
from synthesis.errors import InputError, quoted
from synthesis.machines import Definition
from synthesis.store.folder import Folder
from synthesis.study.study import Study
from synthesis.study.tables.sheets import split_sheet

# The files of a result that a user may feed back in as a study or a table.
_REPLACED = ("design.toml", "fixed.toml", "front.csv", "front.xlsx", "parts.csv", "fitted.toml")


def pairs(texts: Iterable[str] | None, flag: str, sample: str) -> dict[str, str]:
    """Return a flag's NAME=VALUE arguments by name, without quotes. `sample` is an example for the error message."""
    found: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and value):
            raise InputError(f'{quoted(text)} has the wrong form. Write it like {flag} "{sample}".', flag)
        if name in found:
            raise InputError(f"{name} is given twice. Keep one.", flag)
        found[name] = value[1:-1] if len(value) > 2 and value[0] == value[-1] and value[0] in "\"'" else value
    return found


def own_machine(path: Path | None) -> Definition | None:
    """Return the machine that --machine-file names, if it was given."""
    return None if path is None else synthesis.load_machine(path)


def read_study(path: Path, overrides: Iterable[str] | None, machine_file: Path | None) -> Study:
    """Load the study with the values of --set, and print its warnings."""
    study = synthesis.load(path, pairs(overrides, "--set", "load_mass=500 kg"), machine=own_machine(machine_file))
    print_messages("warning", study.warnings)
    return study


def output_folder(out: Path | None, study: Path, command: str, table: Path | None = None) -> Path:
    """Return the folder for a command's result. It is checked before any work is done.

    It is refused if it holds something else, if another run is using it, or if the result would replace the `study` or
    the `table` that is being read.
    """
    with Folder(out or Path(f"{study.stem}-{command}"), command) as free:
        folder = free.path
    for read in filter(None, (study, table and split_sheet(table)[0])):
        if read.name in _REPLACED and read.resolve().parent == folder.resolve():
            raise InputError(f"the result would replace {read}, which is being read. Choose another folder.", "--out")
    return folder
