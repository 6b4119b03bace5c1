"""The command `synth new`, which writes an example study and the tables that it names."""

from pathlib import Path
from typing import Annotated

from cli.options import argument, option


def new(
    name: Annotated[str, argument("NAME", "A machine or a further example, as synth machines lists them.")],
    output: Annotated[Path | None, option("FILE", "By default, NAME.toml.", "--output", "--out", "-o")] = None,
) -> None:
    """Write a commented example study that runs as it is."""
    import os
    import shlex
    import subprocess

    from synthesis.errors import InputError
    from synthesis.machines import example, example_name
    from synthesis.store.disk import write_atomically

    machine = example_name(name)
    text, tables = example(machine)
    study = output / f"{machine}.toml" if output and output.is_dir() else output or Path(f"{machine}.toml")
    files = {study.parent / table: content for table, content in tables.items()} | {study: text}
    for path, content in files.items():
        # A table that is there already, unchanged, may be shared with an earlier study.
        if path.exists() and (path == study or not path.is_file() or path.read_bytes() != content.encode()):
            raise InputError("this file exists, and is left alone. Choose another place with -o.", str(path))
    for path, content in files.items():
        write_atomically(path, content)
    names = " and ".join(map(str, reversed(files)))
    argument_text = subprocess.list2cmdline([study]) if os.name == "nt" else shlex.quote(str(study))
    print(f"Wrote {names}. Edit the study, and then run: synth optimize {argument_text}")
