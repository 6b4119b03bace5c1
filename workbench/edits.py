"""The page's edits to a study: their form, their validation, and their three-way merge with a changed file."""

from collections.abc import Mapping
from typing import Any

from synthesis.errors import InputError
from synthesis.study.study import Study
from workbench.sections import texts_of

# By section and then by name: a text, a table of texts, or None to remove the entry.
Edits = Mapping[str, Mapping[str, Any]]

# The sections that the page may edit, each with the keys that a table in it may have.
KEYS = {"values": (), "variables": ("min", "max", "step"), "objectives": ("target",), "constraints": ("min", "max")}


def checked(edits: object, study: Study) -> Edits:
    """Return a request's edits, or raise InputError if any is malformed or not allowed."""
    if not isinstance(edits, dict) or not all(
        isinstance(own, dict) and all(_is_allowed(study, section, *edit) for edit in own.items())
        for section, own in edits.items()
    ):
        raise InputError("these changes don't fit the study that is open. Undo them, or open the address again.")
    return edits


def _is_allowed(study: Study, section: str, name: str, value: object) -> bool:
    """Return whether the page may make this edit. It can name no curve or catalogue, and so no file to be read."""
    if section not in KEYS or name not in study.entries or study.entries[name].is_curve:
        return False
    if isinstance(value, dict):
        return section != "values" and all(key in KEYS[section] and isinstance(own, str) for key, own in value.items())
    return value is None or (isinstance(value, str) and section != "variables")


def edits_between(old: Study, new: Study) -> dict[str, dict[str, Any]]:
    """Return the edits that turn one study into another, including any that the page would not be allowed."""
    pairs = {section: (texts_of(old, section), texts_of(new, section)) for section in KEYS}
    return {
        section: {name: after.get(name) for name in {**before, **after} if before.get(name) != after.get(name)}
        for section, (before, after) in pairs.items()
    }


def rebased(edits: Edits, old: Study, new: Study) -> tuple[Edits, list[str]]:
    """Return edits to the `old` study as edits to the `new` one, with a sentence on each conflict."""
    kept, conflicts = {section: dict[str, Any]() for section in edits}, []
    for section, own in edits.items():
        before, now = texts_of(old, section), texts_of(new, section)
        for name, value in own.items():
            merged, is_conflict = _merged(before.get(name), now.get(name), value)
            if not _is_allowed(new, section, name, merged):
                conflicts.append(f"Your change of {name} does not fit the file any more, and is dropped.")
                continue
            kept[section][name] = merged
            if is_conflict:
                conflicts.append(f"The file has changed {name} too, to {_shown(now.get(name))}; saving replaces that.")
    return kept, conflicts


def _merged(base: Any, theirs: Any, ours: Any) -> tuple[Any, bool]:
    """Return the merged value, and whether it replaces a change of theirs. Tables are merged key by key."""
    if not (isinstance(theirs, dict) and isinstance(ours, dict)):
        return ours, theirs not in (base, ours)
    old = base if isinstance(base, dict) else {}
    changed = {key: ours.get(key, "") for key in {**old, **ours} if ours.get(key, "") != old.get(key, "")}
    return theirs | changed, any(theirs.get(key, "") not in (old.get(key, ""), own) for key, own in changed.items())


def _shown(raw: object) -> str:
    if isinstance(raw, dict):
        return ", ".join(f"{key} {value}" for key, value in raw.items())
    return "nothing" if raw is None else str(raw)
