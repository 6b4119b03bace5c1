"""The arguments and options that several commands share, as Typer annotations, and the exit codes."""

from pathlib import Path
from typing import Annotated, Any

import typer

from cli.stdout import reserve

# 70 is EX_SOFTWARE of sysexits.h. 130 and 141 are what a shell reports for SIGINT and SIGPIPE.
FAILS, BAD_INPUT, BUG, INTERRUPTED, CLOSED_PIPE = 1, 2, 70, 130, 141


def argument(metavar: str, description: str) -> Any:
    """Return the annotation of a positional argument, which the help calls `metavar`."""
    return typer.Argument(metavar=metavar, help=description, show_default=False)


def option(metavar: str, description: str, *flags: str) -> Any:
    """Return the annotation of an option that takes a value. Without `flags`, it is named after its parameter."""
    return typer.Option(*flags, metavar=metavar, help=description, show_default=False)


StudyFile = Annotated[Path, argument("STUDY", "The study file.")]
Set = Annotated[
    list[str] | None, option("NAME=VALUE", 'Replace a value of the study: --set "load_mass=500 kg".', "--set")
]
Json = Annotated[bool, typer.Option("--json", callback=reserve, help="Print JSON, in SI, in place of the tables.")]
Out = Annotated[Path | None, option("FOLDER", "Where to write. By default, <study's name>-<command>.", "--out", "-o")]
MachineFile = Annotated[
    Path | None, option("FILE", "A Python file with a machine of your own. It is run, so trust it first.")
]
NoReport = Annotated[bool, typer.Option("--no-report", help="Write the numbers only: no page and no figures.")]
Sheet = Annotated[str | None, option("NAME", "The sheet of that xlsx file.")]
