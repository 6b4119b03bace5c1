"""The command `synth open`, which serves the workbench and opens it in a browser."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from cli import options
from cli.options import argument, option


def open_workbench(
    study_file: Annotated[Path | None, argument("[STUDY]", "Without one, a gallery of examples.")] = None,
    port: Annotated[int, option("N", "By default, any that is free.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    machine_file: options.MachineFile = None,
) -> None:
    """Open the workbench: change a design in the browser, and see it checked at once."""
    import threading
    import webbrowser

    from cli import inputs, streams
    from workbench.api import Api
    from workbench.server import serve
    from workbench.study_file import StudyFile

    def ready(address: str) -> None:
        print(address, flush=True)
        streams.print_error("The workbench is at this address, until you press Ctrl-C.")
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    file = StudyFile.at(study_file, inputs.own_machine(machine_file)) if study_file else None
    with suppress(KeyboardInterrupt):  # the usual way to end it
        serve(Api(file, Path.cwd()), port, ready)
