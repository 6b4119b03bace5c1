"""The command `synth report`, which writes the report of a saved result again."""

from pathlib import Path
from typing import Annotated

from cli import options
from cli.options import argument, option


def report(
    folder: Annotated[Path, argument("FOLDER", "A result folder, or its result.json.")],
    design: Annotated[int | None, option("N", "Feature this design in place of the recommended one.")] = None,
    out: Annotated[
        Path | None, option("FOLDER", "Write there, and leave the first folder as it is.", "--out", "-o")
    ] = None,
    machine_file: options.MachineFile = None,
) -> None:
    """Write the report again from a saved result."""
    import synthesis
    from cli import inputs, output
    from reports.output import write, write_result
    from synthesis.store.folder import latest

    result = synthesis.load_result(folder, machine=inputs.own_machine(machine_file))
    home = folder if folder.is_dir() else folder.parent
    if out is None and folder in (home, latest(home, "result.json")):  # the folder's own result: write in place
        written = write_result(result, home, design, report=True, kept=("result.json",))
    else:
        written = write(result, out or Path(f"{folder.stem}-report"), design=design)
    output.print_path(written, as_json=False)
