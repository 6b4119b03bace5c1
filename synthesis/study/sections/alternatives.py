"""Decides which of a machine's alternative inputs a study uses, such as outer_diameter in place of coil_diameter.

Where a study gives a value in both forms, the machine's own parameter wins, and the other is reported as unused.

An `Alternative` is an input `name` that `replaces` a parameter, and is converted to it with the inputs that it `uses`.
A `quoted` one holds at the value of the last of those, its basis, as a vibrator's force holds at one speed. A catalogue
is a table of stock parts, of which a search chooses a row. Names are compared folded: without regard to case.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from objectives.machine import Alternative, Array, Machine, Parameter
from synthesis.study.document import Document, fold
from synthesis.study.entries import Entry

_AGREEMENT = 0.05
"""The relative difference that two forms of a value may have, as a catalogue rounds its figures."""
_GIVING = ("parameters", "variables", "formulas")
_USING = ("formulas", "objectives", "constraints", "tolerances")


@dataclass
class Forms:
    """What becomes of each alternative input that a study gives."""

    inputs: dict[str, Parameter] = field(default_factory=dict)  # those that are parameters in this study
    conversions: dict[str, Alternative] = field(default_factory=dict)  # by the parameter that each gives
    by_row: dict[str, Alternative] = field(default_factory=dict)  # columns that are converted with their own row
    unused: dict[str, str] = field(default_factory=dict)  # those that are not used, each with the reason

    def machine(self, declared: Machine) -> Machine:
        """Return the machine that has `inputs` as parameters, and not as outputs."""
        if not self.inputs:
            return declared
        outputs = tuple(output for output in declared.outputs if output.name not in self.inputs)
        return replace(declared, parameters=(*declared.parameters, *self.inputs.values()), outputs=outputs)


def forms_of(machine: Machine, document: Document, others: Iterable[str], catalogues: Sequence[set[str]]) -> Forms:
    """Return what becomes of each alternative input that the study gives.

    `others` are the names that are given from outside the file, and `catalogues` has the headings of each parts table.
    """
    keys = {section: {fold(key): raw for key, raw in document.section(section).items()} for section in _GIVING}
    in_scenarios = (key for own in document.section("scenarios").values() if isinstance(own, dict) for key in own)
    catalogues = [set(map(fold, headings)) for headings in catalogues]
    columns = set[str]().union(*catalogues)
    constants = document.keys("constants")
    always = {*map(fold, others), *columns, *(key for own in keys.values() for key in own)} - constants
    given = always | set(map(fold, in_scenarios)) - constants
    varied, outputs = {*keys["variables"], *keys["formulas"], *columns}, {output.name for output in machine.outputs}
    used = _words(str([document.section(section) for section in _USING]))
    forms, winners = Forms(), {name: name for name in always}
    for own in (own for own in machine.alternatives if own.name in given):
        name, basis = own.name, own.uses[-1] if own.quoted else None  # as a force is quoted at a speed
        in_its_row = any({name, basis} <= headings for headings in catalogues)
        if own.replaces in winners:
            reason = f"{winners[own.replaces]} is given too, and wins"
        elif own.rating and basis in varied and not in_its_row:
            reason = f"it holds at one {basis}, but that varies. Give {own.replaces} in its place"
        else:
            winners[own.replaces] = name
            if in_its_row:
                forms.by_row[name] = own
            else:
                forms.inputs[name], forms.conversions[own.replaces] = own.parameter, own
            continue
        if name in outputs and name in _words(str(keys["formulas"].get(own.replaces, ""))):
            forms.inputs[name] = own.parameter  # the study converts it by a formula of its own
        elif name in outputs or name not in used & varied:  # any other is a value of the study's own
            forms.unused[name] = reason
    return forms


def disagreements(own: Alternative, other: Array | float, winning: Mapping[str, Any], entry: Entry) -> list[str]:
    """Return a sentence on the first of the `other` form's values that contradicts the `winning` ones, if one does."""
    if entry.choices or not all(name in winning for name in (own.replaces, *own.uses)):
        return []
    with np.errstate(all="ignore"):
        converted = own.convert(np.atleast_1d(other), *(winning[name] for name in own.uses))
        implied, used = np.broadcast_arrays(converted, winning[own.replaces])
    first, show = np.flatnonzero(np.abs(implied - used) > _AGREEMENT * np.abs(used))[:1].tolist(), entry.declared.show
    values = (f"{show(implied[k])}, not {show(used[k])}" for k in first)
    return [f"{own.name} would make {own.replaces} {text}. Check which is right." for text in values]


def _words(text: str) -> set[str]:
    """Return the words of a text, in lower case."""
    return set(re.findall(r"\w+", text.casefold()))
