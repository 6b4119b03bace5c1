"""What the page has changed, and the study's text with those changes and no others."""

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
from workbench.outline import Keys, Outline, Splice
from workbench.texts import typed
from workbench.written import HOMES, keys_of, texts_of, written

# By section, or "values", and then by name: a text, a table of texts, or None to remove it.
Edits = Mapping[str, Mapping[str, Any]]
Changes = dict[Keys, str | None]  # the TOML for each value that changes, or None where it goes

_KEYS = {"values": (), "variables": ("min", "max", "step"), "objectives": ("target",), "constraints": ("min", "max")}
_NUMBER = re.compile(r"[+-]?(?:0|[1-9]\d{0,17})(?:\.\d+)?(?:[eE][+-]?\d{1,2})?", re.ASCII)


class Draft(NamedTuple):
    text: str
    splices: tuple[Splice, ...]  # that make it of the study's own text, one after another


def fits(study: Study, section: str, name: str, value: object) -> bool:
    """The page may name only the study's own values, and no table: so it can't make us read a file."""
    if section not in _KEYS or name not in study.entries or study.entries[name].is_curve:
        return False
    if isinstance(value, dict):
        return section != "values" and all(key in _KEYS[section] and isinstance(own, str) for key, own in value.items())
    return value is None or (isinstance(value, str) and section != "variables")


def checked(edits: object, study: Study) -> Edits:
    if not isinstance(edits, dict) or not all(
        isinstance(own, dict) and all(fits(study, section, *edit) for edit in own.items())
        for section, own in edits.items()
    ):
        raise InputError("these changes don't fit the study that is open. Undo them, or open the address again.")
    return edits


class Editor:
    """`escaped` spells new text so that the study's file can hold it."""

    def __init__(self, study: Study, escaped: Callable[[str], str]) -> None:
        self._study, self._escaped, self._outline = study, escaped, Outline(study.source.text)
        self._keys = {section: keys_of(study, section) for section in (*HOMES, *_KEYS)}
        self._reshaped = lru_cache(maxsize=8)(self._reshape)  # a drag changes only a value

    def draft(self, edits: Edits) -> Draft:
        changes = self._changes(edits)
        anew = tuple(
            (keys, own is None) for keys, own in changes.items() if own is None or not self._outline.has_value(keys)
        )
        outline, splices = self._reshaped(anew)
        try:
            values = (outline.replacing(keys, self._escaped(own)) for keys, own in changes.items() if own is not None)
            text, last = outline.text, sorted(values, reverse=True)
        except KeyError as error:
            raise _refusal(error.args[0][1:2]) from None
        for splice in last:
            text = splice.applied(text)
        if changes and not self._says(text, changes):
            raise _refusal(tuple(dict.fromkeys(keys[1] for keys in changes)))
        return Draft(text, (*splices, *last))

    def _reshape(self, anew: tuple[tuple[Keys, bool], ...]) -> tuple[Outline, tuple[Splice, ...]]:
        """The text without those values and tables, and with a 0 for each that does not go for good."""
        outline, splices = self._outline, []

        def make(splice: Splice) -> Outline:
            splices.append(splice._replace(text=self._escaped(splice.text)))
            return Outline(splices[-1].applied(outline.text))

        for keys, goes in sorted(anew, key=lambda own: own[1]):  # a new key takes its form from those that go
            while splice := outline.removing(keys):
                outline = make(splice)
            outline = outline if goes else make(outline.adding(keys, "0"))
        return outline, tuple(splices)

    def _says(self, text: str, changes: Changes) -> bool:
        """Whether the text reads as the study with these changes, and nothing else."""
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
        study, changes, values = self._study, Changes(), dict(edits.get("values", {}))
        fixed = [v for v in study.variables if edits.get("variables", {}).get(v.name, "") is None]
        for variable in (v for v in fixed if len(v.extent) > 1):
            values = self._row(variable, values) | values | {variable.name: None}
        for name, text in values.items():
            changes |= self._value(name, text)
        own = (name for v in fixed for name in v.extent if study.entries[name].role == "constant")
        for name in (name for name in own if not study.entries[name].choices):
            if key := self._keys["parameters"].get(name):  # it may stand there only as long as it is a variable
                given = changes.get(("parameters", key), self._respelt(("parameters", key)))
                changes |= {("parameters", key): None, ("constants", name): given}
        for section in ("variables", "objectives", "constraints"):
            for name, spec in edits.get(section, {}).items():
                changes |= self._goal(section, name, spec)
        return changes

    def _respelt(self, keys: Keys) -> str:
        """A value as the file spells it, if that is plain TOML."""
        start, end, _ = self._outline.replacing(keys, "")
        literal = self._outline.text[start:end]
        is_plain = _NUMBER.fullmatch(literal) or re.fullmatch(r"'[^'\n]*'", literal)
        return literal if is_plain else _literal(str(self._study.document.section(keys[0])[keys[1]]))

    def _row(self, catalogue: Variable, values: Mapping[str, Any]) -> dict[str, str]:
        """The values of its chosen row, which stay when a catalogue goes."""
        study, given = self._study, written(self._study, *HOMES)
        if not (label := values.get(catalogue.name, given.get(catalogue.name))):
            return {}
        row = int(study.entries[catalogue.name].choose(label))
        columns = (name for name in catalogue.extent if name not in given)
        return {name: typed(study, name, catalogue.extent[name].item(row), 12) for name in columns}

    def _value(self, name: str, text: str | None) -> Changes:
        entry = self._study.entries[name]
        usual = "parameters" if entry.role == "parameter" or entry.choices else "constants"
        section = next((home for home in HOMES if name in self._keys[home]), usual)
        key = self._keys[section].get(name, name)
        return _change((section, key), self._study.document.section(section).get(key), text, bool(entry.choices))

    def _goal(self, section: str, name: str, spec: Any) -> Changes:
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
    if new is None or (isinstance(new, str) and not new.strip()):
        return {} if old is None else {keys: None}
    is_same = isinstance(new, str) and old is not None and new.strip() == str(old).strip()
    return {} if is_same else {keys: _literal(new, is_text)}


def _literal(value: str | Mapping[str, str], is_text: bool = False) -> str:
    if not isinstance(value, str):
        return f"{{ {', '.join(f'{key} = {_literal(text)}' for key, text in value.items() if text.strip())} }}"
    text = value.encode(errors="replace").decode().replace("\ufeff", "").strip()
    if _NUMBER.fullmatch(text) and not is_text:
        return text
    return toml_string(text)


def _leaves(table: Mapping[str, object], within: Keys = ()) -> Iterator[tuple[Keys, str]]:
    for key, value in table.items():
        yield from _leaves(value, (*within, key)) if isinstance(value, dict) else [((*within, key), repr(value))]


def edits_between(old: Study, new: Study) -> dict[str, dict[str, Any]]:
    """The edits that make one study of another. Those that the page could not make are among them."""
    pairs = {section: (texts_of(old, section), texts_of(new, section)) for section in _KEYS}
    return {
        section: {name: after.get(name) for name in {**before, **after} if before.get(name) != after.get(name)}
        for section, (before, after) in pairs.items()
    }


def _refusal(names: tuple[str, ...]) -> InputError:
    return InputError(
        f"{', '.join(names)}: the study writes this in a form that can't be changed here without touching more. "
        'Write it in the file as name = "value", on a line of its own.'
    )
