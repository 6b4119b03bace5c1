"""The command `synth simulate`, which runs a time-domain simulation of one design."""

from typing import Annotated

import typer

from cli import options
from cli.options import option


def simulate(
    study_file: options.StudyFile,
    overrides: options.Set = None,
    duration: Annotated[str | None, option("TIME", 'How long to run: --duration "20 s".')] = None,
    start: Annotated[
        list[str] | None, option("NAME=VALUE", "A setting of the run; synth machines NAME lists them.")
    ] = None,
    out: options.Out = None,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
    machine_file: options.MachineFile = None,
) -> None:
    """Follow one design's motion in time, from switching on."""
    import synthesis
    from cli import inputs, output, progress

    study = inputs.read_study(study_file, overrides, machine_file)
    folder = inputs.output_folder(out, study_file, "simulate")
    settings = [*(start or ()), *([f"duration={duration}"] if duration else ())]
    with progress.bar("Simulating"):
        simulation = synthesis.simulate(study, inputs.pairs(settings, "--start", "angle=30 deg"))
    output.deliver_series(simulation, folder, as_json, not no_report)
    raise typer.Exit(0 if simulation.works else options.FAILS)
