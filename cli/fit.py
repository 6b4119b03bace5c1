"""The command `synth fit`, which estimates a study's unknown parameters from measurements."""

from pathlib import Path
from typing import Annotated

from cli import options
from cli.options import option


def fit(
    study_file: options.StudyFile,
    measured: Annotated[Path, option("TABLE", "A CSV or xlsx file with a run in each row.")],
    sheet: options.Sheet = None,
    overrides: options.Set = None,
    out: options.Out = None,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
    machine_file: options.MachineFile = None,
) -> None:
    """Fit the study's variables to readings from the built machine."""
    import synthesis
    from cli import inputs, output, progress

    study = inputs.read_study(study_file, overrides, machine_file)
    folder = inputs.output_folder(out, study_file, "fit", measured)
    with progress.bar("Fitting"):
        result = synthesis.fit(study, measured, sheet=sheet)
    output.deliver(result, folder, as_json, not no_report)
