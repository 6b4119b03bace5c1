"""One version of the study's file. The page keeps its own edits to a version, and sends them all with each request."""

import secrets
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

import synthesis
from synthesis.errors import InputError
from synthesis.loading import rebuild
from synthesis.machines import Definition
from synthesis.results.designs import Designs
from synthesis.search.postoptimal.rounding import digits_of
from synthesis.study.document import parse_document
from synthesis.study.precedence import Precedence
from synthesis.study.study import Study
from synthesis.study.tables.files import decode
from workbench.edits import Draft, Editor, Edits, checked, fits
from workbench.encoded import Encoded
from workbench.searching import as_searched
from workbench.texts import design_texts, typed
from workbench.written import texts_of

Stamps = dict[str, tuple[int, int] | None]  # by table, its file's size and time of change

_FIRST_SEARCH = 3000
_USUAL_DIGITS = 6


class Version:
    """`content` are the bytes that `study` was read from, and `stamps` tell the state of its tables' files then."""

    def __init__(self, study: Study, content: bytes, own: Definition | None, stamps: Stamps | None = None) -> None:
        self.stamps = stamps or {}
        self.name, self.study, self.content, self._own = secrets.token_hex(4), study, content, own
        self._encoded = Encoded(content, study.source.text)
        self._editor = Editor(study, self._encoded.escaped)
        self.built = lru_cache(maxsize=8)(lambda text: rebuild(replace(study.source, text=text), own))

    def draft(self, edits: object) -> Draft:
        """The text with the edits, and with the `start` values that they leave."""
        own = checked(edits, self.study)
        return self._editor.draft({**own, "values": {**self.start, **own.get("values", {})}})

    def edited(self, edits: object) -> "Version":
        draft = self.draft(edits)
        study, content = self.built(draft.text), self._encoded.spliced(draft.splices)
        if repr(parse_document(decode(content, "", []), "").content) != repr(study.document.content):
            raise InputError(
                "with these changes its letters would be read in another code page, so it is left alone. Save it as "
                "UTF-8 in an editor, and then save here again.",
                self.study.source.name,
            )
        return Version(
            study, content, self._own, {name: own for name, own in self.stamps.items() if name in study.source.tables}
        )

    def carried(self, edits: Edits, old: "Version") -> tuple[Edits, list[str]]:
        """Those of the edits to an `old` version that fit this one, and a sentence on each that meets a change."""
        kept, said = dict[str, dict[str, Any]](), []
        for section, own in edits.items():
            before, now = texts_of(old.study, section), texts_of(self.study, section)
            kept[section] = {}
            for name, value in own.items():
                merged, clashes = _merged(before.get(name), now.get(name), value)
                if not fits(self.study, section, name, merged):
                    said.append(f"Your change of {name} does not fit the file any more, and is dropped.")
                    continue
                kept[section][name] = merged
                if clashes:
                    said.append(f"The file has changed {name} too, to {_shown(now.get(name))}; saving replaces that.")
        return kept, said

    @cached_property
    def start(self) -> dict[str, str]:
        """Values for the variables that have none: a short search's best, or else the middles of their ranges."""
        study, given = self.study, Precedence(self.study).nominal.origins
        lacking = [v for v in study.variables if not (v.extent.keys() - {v.name} or {v.name}) <= set(study.values)]
        lacking = [variable for variable in lacking if given.get(variable.name, "default") == "default"]
        middles = {v.name: typed(study, v.name, v.decode(np.array([0.5]))[v.name].item(), 4) for v in lacking}
        with suppress(InputError):  # the page then shows what is wrong
            return self._searched(middles) if lacking else {}
        return middles

    def _searched(self, middles: dict[str, str]) -> dict[str, str]:
        study = self.study
        if not study.objectives:
            designs, index = synthesis.check(self._with(middles), fix=True).fixes.get(0), 0
        else:
            held = [v.name for v in study.variables if v.name not in middles and v.name in study.values]
            short = replace(as_searched(study, held), settings=replace(study.settings, designs=9))
            result = synthesis.optimize(short, evaluations=_FIRST_SEARCH)
            designs, index = result.designs, result.recommended or 0
        if designs is None:
            return middles
        # An objective that is almost zero takes many digits to keep, so a neighbour on the front may be plainer.
        rows = sorted(range(len(designs)), key=lambda row: (_has_many_digits(study, designs, row), abs(row - index)))
        return {name: text for name, text in design_texts(study, designs, rows[0]).items() if name in middles}

    def _with(self, values: dict[str, str]) -> Study:
        return self.built(self._editor.draft({"values": values}).text)


def _has_many_digits(study: Study, designs: Designs, row: int) -> bool:
    shown = [values[row] / study.units[name].factor for name, values in designs.rounded.items()]
    return bool((digits_of(np.array(shown)) > _USUAL_DIGITS).any())


def _merged(before: Any, theirs: Any, ours: Any) -> tuple[Any, bool]:
    """Our value, and whether it replaces a change of theirs. Each bound of a range or a limit counts by itself."""
    if not (isinstance(theirs, dict) and isinstance(ours, dict)):
        return ours, theirs not in (before, ours)
    old = before if isinstance(before, dict) else {}
    changed = {key: ours.get(key, "") for key in {**old, **ours} if ours.get(key, "") != old.get(key, "")}
    return theirs | changed, any(theirs.get(key, "") not in (old.get(key, ""), own) for key, own in changed.items())


def _shown(raw: object) -> str:
    if isinstance(raw, dict):
        return ", ".join(f"{key} {value}" for key, value in raw.items())
    return "nothing" if raw is None else str(raw)
