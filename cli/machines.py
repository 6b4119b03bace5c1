"""`synth machines`."""

from typing import Annotated

import typer

from cli import options


def machines(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="One machine, to show in full.", show_default=False)
    ] = None,
    machine_file: options.MachineFile = None,
) -> None:
    """List the machines, or one's parameters, outputs and limits."""
    from cli import steps
    from reports.text import listing, terminal
    from reports.text.phrases import Grid
    from synthesis.machines import built_in, find_machine

    out, own = terminal.console(), steps.own_machine(machine_file)
    if name is None:
        known = [definition.machine for definition in (*built_in().values(), *filter(None, [own]))]
        rows = [(m.name, ", ".join(model.name for model in m.models), m.description) for m in known]
        terminal.show_grid(out, Grid(("machine", "models", "what it is"), rows))
        return
    definition = find_machine(name, own)
    terminal.say(out, f"{definition.machine.name}: {definition.machine.description}", "bold")
    for number, model in enumerate(definition.machine.models):
        terminal.say(out, f"\nModel {model.name}{' (default)' * (number == 0)}. {model.assumptions}")
    for grid in listing.tables(definition).values():
        terminal.say(out)
        terminal.show_grid(out, grid)
