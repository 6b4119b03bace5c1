"""A machine's declarations as tables, for `synth machines` and for the reference pages."""

from collections.abc import Iterable

from constraints.limit import Limit
from objectives.machine import Omission, Parameter, lacking
from reports.text.phrases import Grid
from synthesis.machines import Definition
from synthesis.study.units.parsing import declared_unit


def _inputs(noun: str, parameters: Iterable[Parameter]) -> Grid:
    def default(parameter: Parameter) -> str:
        if parameter.choices and parameter.optional:
            return f"none ({', '.join(parameter.choices)})"
        if parameter.choices:
            return f"{parameter.choices[0]} (or {', '.join(parameter.choices[1:])})"
        if parameter.default is None:
            return "optional" if parameter.optional else "required"
        return f"{parameter.default / declared_unit(parameter.unit).factor:g}"

    return Grid((noun, "unit", "default", "meaning"), [(p.name, p.unit, default(p), p.description) for p in parameters])


def _exceptions(limit: Limit) -> str:
    values = limit.by_choice.values if limit.by_choice else {}
    return "".join(f"; {'none' if value is None else f'{value:g}'} if {name}" for name, value in values.items())


def _omissions(omissions: Iterable[Omission]) -> list[tuple[str, ...]]:
    """Of those that have one name, the last asks for the most."""
    return [
        (own.name, own.subject, "a limit on it" if own.by_limit else ", ".join(lacking(own.needs, ())) or "–")
        for own in {own.name: own for own in omissions}.values()
    ]


def tables(definition: Definition) -> dict[str, Grid]:
    machine = definition.machine
    outputs = []
    for output in machine.outputs:
        needs = [*lacking(output.needs, ()), *(f"the model {model}" for model in output.models)]
        outputs.append((output.name, output.unit, output.description + f" (needs {', '.join(needs)})" * bool(needs)))
    units = {q.name: declared_unit(q.unit) for q in (*machine.parameters, *machine.outputs, *machine.conditions)}
    measures = {condition.name: f" (it is {condition.description})" for condition in machine.conditions}
    limits = [
        (
            limit.name,
            f"{bound.symbol} {units[limit.name].show(bound.value)}{_exceptions(limit) * (bound.kind == 'default')}",
            bound.kind,
            bound.reason + measures.get(limit.name, ""),
        )
        for limit in definition.limits
        for bound in limit.bounds
    ]
    found = {
        "parameters": _inputs("parameter", machine.parameters),
        "outputs": Grid(("output", "unit", "meaning"), outputs),
        "limits": Grid(("limit", "must be", "kind", "past it"), limits),
    }
    if machine.alternatives:
        rows = [(own.name, own.parameter.unit, own.replaces, own.parameter.description) for own in machine.alternatives]
        found["alternatives"] = Grid(("or give", "unit", "in place of", "meaning"), rows)
    if omissions := machine.omissions:
        found["unchecked"] = Grid(("not checked", "what", "unless you give"), _omissions(omissions))
    if machine.dynamics:
        found["settings"] = _inputs("simulate --start", machine.dynamics.settings)
    return found
