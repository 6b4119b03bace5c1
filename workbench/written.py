"""What a study's file itself says of each name, under the key that the user spelt it with."""

import hashlib
import json
from typing import Any

from synthesis.study.document import fold
from synthesis.study.entries import match_name
from synthesis.study.study import Study

HOMES = ("parameters", "constants")  # the sections that give values


def keys_of(study: Study, section: str) -> dict[str, str]:
    """The key of each name in a section. An exact name wins, so d and D stay apart."""
    known = [name for name, entry in study.entries.items() if entry.is_input or section not in HOMES]
    pairs = ((match_name(key, known), key) for key in study.document.section(section))
    return {name: key for name, key in sorted(pairs, key=lambda pair: pair[0] == pair[1]) if name}


def written(study: Study, *sections: str) -> dict[str, Any]:
    return {
        name: study.document.section(section)[key]
        for section in sections
        for name, key in keys_of(study, section).items()
    }


def texts_of(study: Study, section: str) -> dict[str, Any]:
    """A section as the page holds it: a text or a table of texts for each name. "values" are those of `HOMES`."""
    return {
        name: {fold(key): str(own) for key, own in raw.items()} if isinstance(raw, dict) else str(raw)
        for name, raw in written(study, *(HOMES if section == "values" else [section])).items()
    }


def typed_columns(study: Study) -> dict[str, str]:
    """The values that are given although a catalogue has them, each with the catalogue's name."""
    given = written(study, *HOMES)
    return {name: v.name for v in study.variables for name in v.extent if name != v.name and name in given}


def search_basis(study: Study) -> str:
    """A digest of all that a search's result depends on: the study, without the values of its variables."""
    content = {section: own for section, own in study.document.content.items() if section not in HOMES and own}
    varied = {variable.name for variable in study.variables}
    values = {name: raw for name, raw in written(study, *HOMES).items() if name not in varied}
    extents = [column.tobytes().hex() for variable in study.variables for column in variable.extent.values()]
    curves = [repr(study.values[name].tobytes()) for name in values if study.entries[name].is_curve]  # type: ignore[union-attr]
    return hashlib.sha256(
        json.dumps([content, values, extents, curves], sort_keys=True, default=str).encode()
    ).hexdigest()
