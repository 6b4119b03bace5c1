"""`synth sweep`."""

from typing import Annotated

import typer

from cli import options
from cli.stdout import write_json


def sweep(
    study_file: options.StudyFile,
    over: Annotated[
        list[str],
        typer.Option(
            metavar="NAME=FROM:TO[:POINTS]",
            help='An input and its range: --over "load_mass=50 kg:500 kg:46". Give it twice for a map.',
        ),
    ],
    overrides: options.Set = None,
    out: options.Out = None,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
    machine_file: options.MachineFile = None,
) -> None:
    """Tabulate and plot the outputs over one or two inputs."""

    import reports
    import synthesis
    from cli import steps
    from reports.text import terminal
    from synthesis.store.writing import sweep_json

    study = steps.read_study(study_file, overrides, machine_file)
    folder = steps.output_folder(out, study_file, "sweep")
    with steps.progress_bar("Sweeping"):
        swept = synthesis.sweep(study, steps.pairs(over, "--over", "load_mass=50 kg:500 kg"))
    steps.tell("warning", swept.warnings, told=study.warnings)
    written = reports.write(swept, folder, report=not no_report)
    if as_json:
        write_json(sweep_json(swept))
    else:
        terminal.show_sweep(terminal.console(), swept)
    steps.say_where(written, as_json)
