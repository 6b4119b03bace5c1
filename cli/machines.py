"""The command `synth machines`, which lists the machines, or all that one of them declares."""

from typing import Annotated

from cli import options
from cli.options import argument


def machines(
    name: Annotated[str | None, argument("[NAME]", "One machine, to show in full.")] = None,
    machine_file: options.MachineFile = None,
) -> None:
    """List the machines, or one's parameters, outputs and limits."""
    from cli import inputs
    from reports.text import listing, terminal
    from reports.text.formatting import Grid
    from synthesis.machines import FURTHER_EXAMPLES, built_in, find_machine
    from synthesis.study.writing import structure_text

    out, own = terminal.console(), inputs.own_machine(machine_file)
    if name is None:
        known = [definition.machine for definition in (*built_in().values(), *filter(None, [own]))]
        rows = [(m.name, ", ".join(model.name for model in m.models), m.description) for m in known]
        terminal.show_grid(out, Grid(("machine", "models", "what it is"), rows))
        terminal.say(out)
        terminal.show_grid(out, Grid(("further example", "what it is"), list(FURTHER_EXAMPLES.items())))
        return
    definition = find_machine(name, own)
    terminal.say(out, f"{definition.machine.name}: {definition.machine.description}", "bold")
    for number, model in enumerate(definition.machine.models):
        terminal.say(out, f"\nModel {model.name}{'' if number else ' (default)'}. {model.assumptions}")
    if definition.structure:
        terminal.say(out, "\nThe study gives its structure. The tables below are for this example:")
        terminal.say(out, structure_text(definition.structure).rstrip())
    for grid in listing.tables(definition).values():
        terminal.say(out)
        terminal.show_grid(out, grid)
