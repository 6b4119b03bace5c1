"""The sections of a study as its file writes them, looked up by each entry's declared name.

A user may spell a name in several ways (`Load mass` for `load_mass`). That spelling is the entry's key.
"""

import hashlib
import json
from typing import Any

import numpy as np

from synthesis.study.document import fold
from synthesis.study.entries import match_name
from synthesis.study.study import Study

VALUE_SECTIONS = ("parameters", "constants")  # the page treats these two as one, which it calls "values"


def keys_of(study: Study, section: str) -> dict[str, str]:
    """Return the key of each name in a section. An exact match wins, so that d and D stay apart."""
    known = [name for name, entry in study.entries.items() if entry.is_input or section not in VALUE_SECTIONS]
    pairs = ((match_name(key, known), key) for key in study.document.section(section))
    return {name: key for name, key in sorted(pairs, key=lambda pair: pair[0] == pair[1]) if name}


def raw_entries(study: Study, section: str = "values") -> dict[str, Any]:
    """Return the TOML value of each name in a section."""
    sections = VALUE_SECTIONS if section == "values" else (section,)
    return {name: study.document.section(own)[key] for own in sections for name, key in keys_of(study, own).items()}


def texts_of(study: Study, section: str) -> dict[str, Any]:
    """Return a section as the page holds it: a text, or a table of texts, for each name."""
    return {
        name: {fold(key): str(own) for key, own in raw.items()} if isinstance(raw, dict) else str(raw)
        for name, raw in raw_entries(study, section).items()
    }


def overridden_columns(study: Study) -> dict[str, str]:
    """Return the names that the study gives a value although a catalogue has one, each with the catalogue's name."""
    given = raw_entries(study)
    return {name: v.name for v in study.variables for name in v.extent if name != v.name and name in given}


def search_digest(study: Study) -> str:
    """Return a hash of all that a search's result depends on, which is the study without its variables' values."""
    content = {section: own for section, own in study.document.content.items() if section not in VALUE_SECTIONS and own}
    varied = {variable.name for variable in study.variables}
    values = {name: raw for name, raw in raw_entries(study).items() if name not in varied}
    extents = [column.tobytes().hex() for variable in study.variables for column in variable.extent.values()]
    curves = [np.asarray(study.values[name]).tobytes().hex() for name in values if study.entries[name].is_curve]
    text = json.dumps([content, values, extents, curves], sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()
