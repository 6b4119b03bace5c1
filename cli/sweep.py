"""The command `synth sweep`, which evaluates a design on a grid of one or two inputs."""

from typing import Annotated

from cli import options

_OVER = 'An input and its range: --over "load_mass=50 kg:500 kg:46". Give it twice for a map.'


def sweep(
    study_file: options.StudyFile,
    over: Annotated[list[str], options.option("NAME=FROM:TO[:POINTS]", _OVER)],
    overrides: options.Set = None,
    out: options.Out = None,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
    machine_file: options.MachineFile = None,
) -> None:
    """Tabulate and plot the outputs over one or two inputs."""
    import synthesis
    from cli import inputs, output, progress

    study = inputs.read_study(study_file, overrides, machine_file)
    folder = inputs.output_folder(out, study_file, "sweep")
    with progress.bar("Sweeping"):
        swept = synthesis.sweep(study, inputs.pairs(over, "--over", "load_mass=50 kg:500 kg"))
    output.deliver_series(swept, folder, as_json, not no_report)
