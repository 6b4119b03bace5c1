"""Applies the page's edits to a study's TOML text, and leaves its comments, layout and all else as they are.

An edit, which is by section and name, first becomes changes, which are by the keys as the file spells them. Each
change then becomes one or more splices of the text.
"""

import copy
import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from synthesis.errors import InputError
from synthesis.study.document import fold, parse_document
from synthesis.study.study import Study
from synthesis.study.variables import Variable
from synthesis.study.writing import toml_string
from workbench.edits import KEYS, Edits
from workbench.outline import Keys, Outline, Splice
from workbench.sections import VALUE_SECTIONS, keys_of, raw_entries
from workbench.value_text import value_text

Changes = dict[Keys, str | None]  # the new TOML literal of each value that changes, or None to remove it

_NUMBER = re.compile(r"[+-]?(?:0|[1-9]\d{0,17})(?:\.\d+)?(?:[eE][+-]?\d{1,2})?", re.ASCII)  # needs no quotes in TOML


class Draft(NamedTuple):
    """An edited text, with the splices that make it from the original when they are applied in order."""

    text: str
    splices: tuple[Splice, ...]


class Editor:
    """The editor of one study's text. `escaped` spells new text so that the file's encoding can hold it."""

    def __init__(self, study: Study, escaped: Callable[[str], str]) -> None:
        self._study, self._escaped, self._outline = study, escaped, Outline(study.source.text)
        self._keys = {section: keys_of(study, section) for section in (*VALUE_SECTIONS, *KEYS)}
        self._restructured = lru_cache(maxsize=8)(self._restructure)  # dragging a slider adds and removes no key

    def draft(self, edits: Edits) -> Draft:
        """Return the text with the edits. Raise InputError if they can't be made without changing more."""
        changes = self._changes(edits)
        structural = (keys for keys, own in changes.items() if own is None or not self._outline.has_value(keys))
        outline, splices = self._restructured(tuple((keys, changes[keys] is None) for keys in structural))
        try:
            values = (outline.replacing(keys, self._escaped(own)) for keys, own in changes.items() if own is not None)
            text, last = outline.text, sorted(values, reverse=True)
        except KeyError as error:
            raise _refusal(error.args[0][1:2]) from None
        for splice in last:
            text = splice.applied(text)
        if changes and not self._is_faithful(text, changes):
            raise _refusal(tuple(dict.fromkeys(keys[1] for keys in changes)))
        return Draft(text, (*splices, *last))

    def _restructure(self, changes: tuple[tuple[Keys, bool], ...]) -> tuple[Outline, tuple[Splice, ...]]:
        """Remove the old entry at each of these keys, and add a placeholder for each that is not marked as removed."""
        outline, splices = self._outline, []

        def make(splice: Splice) -> Outline:
            splices.append(splice._replace(text=self._escaped(splice.text)))
            return Outline(splices[-1].applied(outline.text))

        # Additions come first, as a new key copies the form of its neighbours, which may be about to go.
        for keys, is_removed in sorted(changes, key=lambda own: own[1]):
            while splice := outline.removing(keys):
                outline = make(splice)
            outline = outline if is_removed else make(outline.adding(keys, "0"))
        return outline, tuple(splices)

    def _is_faithful(self, text: str, changes: Changes) -> bool:
        """Return whether the text parses to the study with these changes and no others."""
        wanted: Any = copy.deepcopy(self._study.document.content)
        for (*parents, key), literal in changes.items():
            table = wanted
            for parent in parents:
                table = table.setdefault(parent, {})
            table[key] = {} if literal is None else tomllib.loads(f"value = {literal}")["value"]
        try:
            return dict(_leaves(parse_document(text, "").content)) == dict(_leaves(wanted))
        except InputError:
            return False

    def _changes(self, edits: Edits) -> Changes:
        """Return the changes that the edits amount to. A variable that is removed keeps its value, as a fixed one."""
        study, changes, values = self._study, Changes(), dict(edits.get("values", {}))
        fixed = [v for v in study.variables if edits.get("variables", {}).get(v.name, "") is None]
        for variable in (v for v in fixed if len(v.extent) > 1):
            values = self._row_values(variable, values) | values | {variable.name: None}
        for name, text in values.items():
            changes |= self._value_changes(name, text)
        own = (name for v in fixed for name in v.extent if study.entries[name].role == "constant")
        for name in (name for name in own if not study.entries[name].choices):
            if key := self._keys["parameters"].get(name):  # only as a variable may a constant stand in that section
                given = changes.get(("parameters", key), self._literal_at(("parameters", key)))
                changes |= {("parameters", key): None, ("constants", name): given}
        for section in ("variables", "objectives", "constraints"):
            for name, spec in edits.get(section, {}).items():
                changes |= self._goal_changes(section, name, spec)
        return changes

    def _literal_at(self, keys: Keys) -> str:
        """Return a value's literal as the file spells it, or in plain TOML if the file's spelling is not."""
        start, end, _ = self._outline.replacing(keys, "")
        literal = self._outline.text[start:end]
        is_plain = _NUMBER.fullmatch(literal) or re.fullmatch(r"'[^'\n]*'", literal)
        return literal if is_plain else _literal(str(self._study.document.section(keys[0])[keys[1]]))

    def _row_values(self, catalogue: Variable, values: Mapping[str, Any]) -> dict[str, str]:
        """Return the values of a catalogue's chosen row, which stay in the study when the catalogue is removed."""
        study, given = self._study, raw_entries(self._study)
        if not (label := values.get(catalogue.name, given.get(catalogue.name))):
            return {}
        row = int(study.entries[catalogue.name].choose(label))
        columns = (name for name in catalogue.extent if name not in given)
        return {name: value_text(study, name, catalogue.extent[name].item(row), 12) for name in columns}

    def _value_changes(self, name: str, text: str | None) -> Changes:
        """Return the change of an input's value, in the section that has it or else in its usual one."""
        entry = self._study.entries[name]
        usual = "parameters" if entry.role == "parameter" or entry.choices else "constants"
        section = next((own for own in VALUE_SECTIONS if name in self._keys[own]), usual)
        key = self._keys[section].get(name, name)
        return _change((section, key), self._study.document.section(section).get(key), text, bool(entry.choices))

    def _goal_changes(self, section: str, name: str, spec: Any) -> Changes:
        """Return the changes of a variable, an objective or a constraint. In a table, each key changes by itself."""
        key = self._keys[section].get(name, name)
        old = self._study.document.section(section).get(key)
        if not (isinstance(old, dict) and isinstance(spec, dict)):
            return _change((section, key), old, spec)
        changes, spelt = Changes(), {fold(own): own for own in old}
        for part in dict.fromkeys([*spelt, *spec]):
            own = str(spelt.get(part, part))
            changes |= _change((section, key, own), old.get(own), spec.get(part))
        return changes


def _change(keys: Keys, old: object, new: str | Mapping[str, str] | None, is_text: bool = False) -> Changes:
    """Return the change from one value to another, which is none if they are equal. Blank text removes the value."""
    if new is None or (isinstance(new, str) and not new.strip()):
        return {} if old is None else {keys: None}
    is_same = isinstance(new, str) and old is not None and new.strip() == str(old).strip()
    return {} if is_same else {keys: _literal(new, is_text)}


def _literal(value: str | Mapping[str, str], is_text: bool = False) -> str:
    """Return typed text as TOML: an inline table, a number unless it `is_text`, or a string."""
    if not isinstance(value, str):
        return f"{{ {', '.join(f'{key} = {_literal(text)}' for key, text in value.items() if text.strip())} }}"
    text = value.encode(errors="replace").decode().replace("\ufeff", "").strip()
    return text if _NUMBER.fullmatch(text) and not is_text else toml_string(text)


def _leaves(table: Mapping[str, object], within: Keys = ()) -> Iterator[tuple[Keys, str]]:
    """Yield the keys and the repr of each value in nested tables."""
    for key, value in table.items():
        yield from _leaves(value, (*within, key)) if isinstance(value, dict) else [((*within, key), repr(value))]


def _refusal(names: tuple[str, ...]) -> InputError:
    return InputError(
        f"{', '.join(names)}: the study writes this in a form that can't be changed here without touching more. "
        'Write it in the file as name = "value", on a line of its own.'
    )
