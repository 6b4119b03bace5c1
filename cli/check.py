"""The command `synth check`, which checks the study's design, or a table of designs, against the limits."""

from pathlib import Path
from typing import Annotated

import typer

from cli import options
from cli.options import option

Fix = Annotated[bool, typer.Option("--fix", help="Add the nearest design that passes, within the variables.")]


def check(
    study_file: options.StudyFile,
    overrides: options.Set = None,
    designs: Annotated[Path | None, option("TABLE", "A CSV or xlsx file with a design in each row.")] = None,
    sheet: options.Sheet = None,
    fix: Fix = False,
    out: Annotated[Path | None, option("FOLDER", "Also write a report there.", "--out", "-o")] = None,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
    machine_file: options.MachineFile = None,
) -> None:
    """Check designs of your own against every limit."""
    import synthesis
    from cli import inputs, output, progress

    study = inputs.read_study(study_file, overrides, machine_file)
    folder = out and inputs.output_folder(out, study_file, "check", designs)
    with progress.bar("Checking"):
        result = synthesis.check(study, designs, fix=fix, sheet=sheet)
    output.deliver(result, folder, as_json, not no_report)
