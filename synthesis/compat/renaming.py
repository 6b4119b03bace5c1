"""A copy of a machine in which some parameters and outputs are called `machine_NAME`, leaving NAME to the study.

The machine's own code goes on seeing its own names. The copy is made by walking through all that the machine declares,
so a new field of `Machine` needs nothing here as long as it keeps to these conventions:

- A declared string that equals the name of a parameter or an output refers to it. But the field `name` of a record
  such as a part or a note is that record's own label.
- A mapping to bare numbers or arrays is keyed by the machine's names. Any other mapping is keyed by labels.
- A function (a hook) gets the machine's names as the keys of a mapping, or in a frozenset.
- Drawings and charts are made from a `View` of a design, which keeps to the machine's own names (see `study_names`).
"""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, fields, replace
from functools import cache
from numbers import Number
from operator import is_
from types import NoneType
from typing import Any, cast

import numpy as np

from constraints.limit import Bound, Limit
from objectives.chart import Chart
from objectives.machine import Companions, Machine, Part, Quantity, Range, Steps, ValidationError
from synthesis.machines import quantities

PREFIX = "machine_"

_WITHOUT_NAMES = (NoneType, int, float, np.ndarray, Range, Bound, Chart)


def renamed(machine: Machine, names: Collection[str]) -> Machine:
    """Return the machine with `PREFIX` before each of `names`. An alternative input with such a name is left out."""
    if not names:
        return machine
    alternatives = tuple(own for own in machine.alternatives if own.name not in names)
    return cast(Machine, _outward(replace(machine, alternatives=alternatives), frozenset(names), is_declared=True))


def study_names(machine: Machine) -> dict[str, str]:
    """Return what a study calls each value of a machine that may have been renamed, by the machine's own name."""
    return {own.name.removeprefix(PREFIX) if own.since > 1 else own.name: own.name for own in quantities(machine)}


@dataclass(frozen=True)
class _Hook:
    """One of the machine's functions, whose arguments and result are translated."""

    function: Callable[..., object]
    names: frozenset[str]

    def __call__(self, *arguments: object) -> object:
        found = self.function(*(_inward(argument, self.names) for argument in arguments))
        return _outward(found, self.names, is_declared=False)


def _alias(name: str, names: frozenset[str]) -> str:
    return PREFIX + name if name in names else name


def _outward(value: Any, names: frozenset[str], is_declared: bool) -> Any:
    """Translate a declaration, or else a hook's result, from the machine's names to the study's."""
    if isinstance(value, str):
        return _alias(value, names) if is_declared else value
    if isinstance(value, _WITHOUT_NAMES):
        return value
    if isinstance(value, ValidationError):
        return ValidationError(*(re.sub(r"\w+", lambda word: _alias(word[0], names), text) for text in value))
    if isinstance(value, tuple):
        items = [_outward(item, names, is_declared) for item in value]
        return value if all(map(is_, items, value)) else getattr(value, "_make", tuple)(items)
    if callable(value):
        return _Hook(value, names) if is_declared else value
    if hasattr(value, "__dataclass_fields__"):
        changes = {}
        for key in _fields_with_names(value.__class__):
            if (new := _outward(old := getattr(value, key), names, is_declared)) is not old:
                changes[key] = new
        return replace(value, **changes) if changes else value
    if isinstance(value, Mapping):
        keys = (_alias(k, names) if isinstance(v, Number | np.ndarray | Steps) else k for k, v in value.items())
        return dict(zip(keys, (_outward(item, names, is_declared) for item in value.values()), strict=True))
    return value


@cache
def _fields_with_names(record: type) -> list[str]:
    """Return those fields of a dataclass that may hold the machine's names."""
    labels = () if issubclass(record, (Quantity, Limit, Companions)) else ("name",)
    local = ("hardest", "sized", "worded") if record is Part else ()  # these go by the part's own names for its values
    return [field.name for field in fields(record) if field.name not in (*labels, *local)]


def _inward(argument: Any, names: frozenset[str]) -> Any:
    """Translate a hook's argument to the machine's names. The values that the study has under `names` are dropped."""
    own = {PREFIX + name: name for name in names}
    if isinstance(argument, frozenset):
        return frozenset(own.get(name, name) for name in argument - names)
    if isinstance(argument, Mapping):
        kind = type(argument) if isinstance(argument, dict) else dict  # a subclass may supply missing values
        return kind((own.get(name, name), value) for name, value in argument.items() if name not in names)
    return argument
