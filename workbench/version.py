"""One version of a study's file, and the studies that edits make of it.

A page keeps its own edits to a version, and sends them all with each request.
"""

import secrets
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache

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
from workbench.editor import Draft, Editor
from workbench.edits import checked
from workbench.encoding import EncodedText
from workbench.search import with_pinned_values
from workbench.value_text import SHORT_DIGITS, design_texts, value_text

Stamps = dict[str, tuple[int, int] | None]  # for each table, its file's size and modification time

_INITIAL_EVALUATIONS, _INITIAL_DESIGNS = 3000, 9  # of the search for initial values: small, as the user waits for it


class Version:
    """A `study`, with the bytes that it was read from and the `stamps` that its tables had then.

    `machine` is the user's own, if any. `study_of(text)` reads an edited text, with this version's tables.
    """

    def __init__(self, study: Study, content: bytes, machine: Definition | None, stamps: Stamps) -> None:
        self.study, self.content, self.machine, self.stamps = study, content, machine, stamps
        self.name, self._encoded = secrets.token_hex(4), EncodedText(content, study.source.text)
        self._editor, cached = Editor(study, self._encoded.escaped), lru_cache(maxsize=8)
        self.study_of: Callable[[str], Study] = cached(lambda text: rebuild(replace(study.source, text=text), machine))

    def draft(self, edits: object) -> Draft:
        """Return the text with the edits, and with the initial value of each variable that they leave without one."""
        own = checked(edits, self.study)
        return self._editor.draft({**own, "values": {**self.initial_values, **own.get("values", {})}})

    def edited(self, edits: object) -> "Version":
        """Return the version that saving these edits would write."""
        draft = self.draft(edits)
        study, content = self.study_of(draft.text), self._encoded.spliced(draft.splices)
        if repr(parse_document(decode(content, "", []), "").content) != repr(study.document.content):
            raise InputError(
                "with these changes its letters would be read in another code page, so it is left alone. Save it as "
                "UTF-8 in an editor, and then save here again.",
                self.study.source.name,
            )
        stamps = {name: stamp for name, stamp in self.stamps.items() if name in study.source.tables}
        return Version(study, content, self.machine, stamps)

    @cached_property
    def initial_values(self) -> dict[str, str]:
        """Values for the variables that have none: a short search's best, or else the middles of their ranges."""
        study, origins = self.study, Precedence(self.study).nominal.origins
        lacking = [v for v in study.variables if not (v.extent.keys() - {v.name} or {v.name}) <= set(study.values)]
        lacking = [variable for variable in lacking if origins.get(variable.name, "default") == "default"]
        middles = {v.name: value_text(study, v.name, v.decode(np.array([0.5]))[v.name].item(), 4) for v in lacking}
        with suppress(InputError):  # the page then shows what is wrong
            return self._searched(middles) if lacking else {}
        return middles

    def _searched(self, middles: dict[str, str]) -> dict[str, str]:
        """Return better values for these variables: an optimum, or without objectives the nearest feasible design."""
        study = self.study
        if not study.objectives:
            centred = self.study_of(self._editor.draft({"values": middles}).text)
            designs, index = synthesis.check(centred, fix=True).fixes.get(0), 0
        else:
            given = [v.name for v in study.variables if v.name not in middles and v.name in study.values]
            short = replace(study, settings=replace(study.settings, designs=_INITIAL_DESIGNS))
            result = synthesis.optimize(with_pinned_values(short, given), evaluations=_INITIAL_EVALUATIONS)
            designs, index = result.designs, result.recommended or 0
        if designs is None:
            return middles
        # An objective that is almost zero takes many digits to keep, so a neighbour on the front may be plainer.
        row = min(range(len(designs)), key=lambda row: (_has_many_digits(study, designs, row), abs(row - index)))
        return {name: text for name, text in design_texts(study, designs, row).items() if name in middles}


def _has_many_digits(study: Study, designs: Designs, row: int) -> bool:
    shown = [values[row] / study.units[name].factor for name, values in designs.rounded.items()]
    return bool((digits_of(np.array(shown)) > SHORT_DIGITS).any())
