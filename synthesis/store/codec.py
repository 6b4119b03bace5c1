"""Conversion between JSON and the typed records of `schema.py`, by the msgspec library.

Two things differ from msgspec's own ways. A named tuple is stored as an object, not as an array. The text is plain
ASCII, so that it is valid JSON in any code page, and can carry even a lone surrogate from an undecodable file name.
"""

import json
import math
from contextlib import suppress
from dataclasses import fields
from typing import Any, TypeVar

import msgspec
import numpy as np
from msgspec import Struct, inspect, structs

from constraints.limit import Bound, Limit
from synthesis.results.findings import Conflict

T = TypeVar("T")


def encode(record: object) -> str:
    """Return a record as one line of ASCII JSON. Pass one that holds named tuples through `as_objects` first."""
    with suppress(UnicodeError):
        return msgspec.json.format(msgspec.json.encode(record, enc_hook=_builtin), indent=0).decode("ascii")
    return json.dumps(msgspec.to_builtins(record, enc_hook=_builtin), allow_nan=False, check_circular=False)


def _builtin(value: object) -> object:
    """Convert a NumPy scalar or a subclass of str, which msgspec does not take."""
    if isinstance(value, str):
        return "".join(value)
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(f"{type(value).__name__} can't be written as JSON")


def as_objects(value: Any) -> Any:
    """Return a record with its named tuples and limits as dictionaries. Lists and dictionaries are not entered."""
    if isinstance(value, Struct):
        return structs.replace(value, **{name: as_objects(field) for name, field in structs.asdict(value).items()})
    if isinstance(value, Limit | Bound):  # a limit's `by_choice` has been resolved into its bounds by now
        return {own.name: as_objects(getattr(value, own.name)) for own in fields(value) if own.name != "by_choice"}
    if isinstance(value, tuple):
        items = list(map(as_objects, value))
        return dict(zip(value._fields, items, strict=True)) if hasattr(value, "_fields") else items
    return None if isinstance(value, float) and not math.isfinite(value) else value


def convert(parsed: object, record: type[T]) -> T:
    """Check parsed JSON against a record that holds named tuples, and return it as that. Unknown keys are ignored."""
    return msgspec.convert(_as_arrays(parsed, inspect.type_info(record)), record)


def _as_arrays(parsed: object, expected: inspect.Type) -> object:
    """Undo `as_objects`: return parsed JSON with a list wherever a named tuple is expected."""
    match expected, parsed:
        case inspect.NamedTupleType(cls=cls, fields=members), dict(given):
            if cls is Conflict and given["value"] is None:  # the closest miss has no value for this limit
                given["value"] = math.nan
            return [_as_arrays(given.get(field.name, field.default), field.type) for field in members]
        case inspect.StructType(fields=members), dict(given):
            return {field.name: _as_arrays(given[field.name], field.type) for field in members if field.name in given}
        case inspect.VarTupleType(item_type=item_type), list(items):
            return [_as_arrays(item, item_type) for item in items]
        case inspect.UnionType(types=options), _:
            for option in options:
                parsed = _as_arrays(parsed, option)
    return parsed
