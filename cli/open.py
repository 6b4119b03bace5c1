"""`synth open`."""

from pathlib import Path
from typing import Annotated

import typer

from cli import options


def open_workbench(
    study_file: Annotated[
        Path | None, typer.Argument(metavar="[STUDY]", help="Without one, a gallery of examples.", show_default=False)
    ] = None,
    port: Annotated[int, typer.Option(metavar="N", help="By default, any that is free.", show_default=False)] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    machine_file: options.MachineFile = None,
) -> None:
    """Open the workbench: change a design in the browser, and see it checked at once."""
    import threading
    import webbrowser

    from cli import steps, streams
    from workbench.api import Api
    from workbench.server import serve
    from workbench.study_file import StudyFile

    def ready(address: str) -> None:
        print(address, flush=True)
        streams.complain("The workbench is at this address, until you press Ctrl-C.")
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    file = StudyFile.at(study_file, steps.own_machine(machine_file)) if study_file else None
    try:
        serve(Api(file, Path.cwd()), port, ready)
    except KeyboardInterrupt:  # the usual way to end it
        return
