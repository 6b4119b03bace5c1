"""The commands `synth optimize` and `synth tune`, which take the same arguments."""

from collections.abc import Callable
from typing import Annotated

import typer

from cli import options

Resume = Annotated[bool, typer.Option("--resume", help="Go on from the checkpoint in the output folder.")]

_HELP = {
    "optimize": "Find the Pareto front, or with one objective the optimum.",
    "tune": "Find the best design for one objective, beside the textbook's.",
}


def command(name: str) -> Callable[..., None]:
    """Return the function of the command "optimize" or "tune"."""

    def search(
        study_file: options.StudyFile,
        overrides: options.Set = None,
        out: options.Out = None,
        seed: Annotated[int | None, typer.Option(help="Replace the study's seed.")] = None,
        evaluations: Annotated[int | None, typer.Option(help="Replace the study's number of evaluations.")] = None,
        resume: Resume = False,
        no_report: options.NoReport = False,
        as_json: options.Json = False,
        scheduler: Annotated[str | None, options.option("ADDRESS", "Evaluate on this Dask cluster.")] = None,
        machine_file: options.MachineFile = None,
    ) -> None:
        import synthesis
        from cli import inputs, output, progress
        from synthesis.store.disk import locked

        study = inputs.read_study(study_file, overrides, machine_file)
        folder = inputs.output_folder(out, study_file, name)
        job = synthesis.optimize if name == "optimize" else synthesis.tune
        with locked(folder):  # one lock for the search and the report, so that no other run gets in between
            try:
                with progress.bar("Searching") as update:
                    result = job(
                        study,
                        seed=seed,
                        evaluations=evaluations,
                        folder=folder,
                        resume=resume,
                        scheduler=scheduler,
                        progress=update,
                        raise_interrupt=True,
                    )
            except synthesis.Interrupted as stop:
                result = stop.result
            output.deliver(result, folder, as_json, not no_report)

    search.__name__, search.__doc__ = name, _HELP[name]
    return search
