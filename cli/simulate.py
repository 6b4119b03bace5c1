"""`synth simulate`."""

from typing import Annotated

import typer

from cli import options
from cli.stdout import write_json


def simulate(
    study_file: options.StudyFile,
    overrides: options.Set = None,
    duration: Annotated[str | None, typer.Option(metavar="TIME", help='How long to run: --duration "20 s".')] = None,
    start: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="A setting of the run; synth machines NAME lists them."),
    ] = None,
    out: options.Out = None,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
    machine_file: options.MachineFile = None,
) -> None:
    """Follow one design's motion in time, from switching on."""
    import reports
    import synthesis
    from cli import steps
    from reports.text import terminal
    from synthesis.store.writing import simulation_json

    study = steps.read_study(study_file, overrides, machine_file)
    folder = steps.output_folder(out, study_file, "simulate")
    settings = steps.pairs([*(start or ()), *([f"duration={duration}"] if duration else ())], "--start", "angle=30 deg")
    with steps.progress_bar("Simulating"):
        simulation = synthesis.simulate(study, settings)
    steps.tell("warning", simulation.warnings, told=study.warnings)
    written = reports.write(simulation, folder, report=not no_report)
    if as_json:
        write_json([simulation_json(simulation), "\n"])
    else:
        terminal.show_simulation(terminal.console(), simulation)
    steps.say_where(written, as_json)
    raise typer.Exit(0 if simulation.works else options.FAILS)
