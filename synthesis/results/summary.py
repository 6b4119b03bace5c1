"""The summary of a result: the few lines that Python's prompt prints, and the same as HTML for a notebook."""

import math
from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple

from synthesis.errors import shortened
from synthesis.results.designs import Designs
from synthesis.results.findings import Fit, Unchecked
from synthesis.study.study import Study

# These keep the summary of any study to about a screen.
_MOST_VALUES = 30
_MOST_NOTES = 12  # under each heading
_LONGEST = 400  # characters in one text


class Summary(NamedTuple):
    """A title, a verdict, values as (name, text), what was not checked, and the warnings."""

    title: str
    verdict: str
    values: Sequence[tuple[str, str]] = ()
    unchecked: Sequence[Unchecked] = ()
    warnings: Sequence[str] = ()

    def text(self) -> str:
        """Return the summary as plain text."""
        rows = self._rows()
        width = max((len(name) for name, _ in rows), default=0)
        lines = [_short(self.title), _short(self.verdict), *(f"  {n:{width}}  {v}".rstrip() for n, v in rows)]
        for heading, notes in self._notes():
            lines += [f"{heading}:", *(f"  {note}" for note in notes)]
        return "\n".join(lines)

    def html(self) -> str:
        """Return the summary as a fragment of HTML."""
        rows = "".join(f"<tr><th>{escape(name)}</th><td>{escape(value)}</td></tr>" for name, value in self._rows())
        parts = [f"<p><b>{escape(_short(self.title))}</b><br>{escape(_short(self.verdict))}</p><table>{rows}</table>"]
        for heading, notes in self._notes():
            parts += [f"<p><b>{heading}</b></p><ul>", *(f"<li>{escape(note)}</li>" for note in notes), "</ul>"]
        # The classes keep a notebook from reading the text between two dollar signs as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

    def _rows(self) -> list[tuple[str, str]]:
        rows = [(_short(name), _short(value)) for name, value in self.values[:_MOST_VALUES]]
        return rows + [(more, "") for more in _left_out(len(self.values) - _MOST_VALUES)]

    def _notes(self) -> Iterator[tuple[str, list[str]]]:
        unchecked = [f"{item.name}: {item.reason}" for item in self.unchecked]
        for heading, notes in (("Not checked", unchecked), ("Warnings", self.warnings)):
            if notes:
                yield heading, [*map(_short, notes[:_MOST_NOTES]), *_left_out(len(notes) - _MOST_NOTES)]


def _left_out(count: int) -> list[str]:
    return [f"and {count:,} more"] if count > 0 else []


def _short(text: str) -> str:
    return shortened(text, _LONGEST)


def printed(study: Study, designs: Designs, index: int, name: str) -> str:
    """Return one value of a design as text with its unit. An input has enough digits to be typed back."""
    if name in designs.rounded:
        return study.show(name, designs.rounded[name].item(index), 15)
    derived = name in study.conversions or (name in study.formulas and name not in study.overrides)
    given = study.entries[name].is_input and not derived
    return study.show(name, designs.values[name].item(index), 10 if given else 4)


def design_values(study: Study, designs: Designs, index: int, inputs: Sequence[str]) -> list[tuple[str, str]]:
    """Return a design's objectives, each with its worst case if that differs, and then its inputs, as (name, text)."""
    shown = {
        name: printed(study, designs, index, name) for name in (*designs.objectives, *inputs) if name in designs.values
    }
    for objective in study.objectives if designs.cases else ():
        name, worst = objective.name, designs.objectives[objective.name].value[index]
        if name in shown and not math.isnan(worst) and worst != objective.measure(designs.values[name])[index]:
            off = " off its target" if objective.sense == "target" else ""
            shown[name] += f", and {study.show(name, worst)}{off} at worst"
    return list(shown.items())


def fit_summary(
    study: Study, designs: Designs, fit: Fit, unchecked: Sequence[Unchecked], warnings: Sequence[str]
) -> Summary:
    """Return the summary of a fit to measurements, with each unknown's value and standard error."""

    def value(name: str, error: float | None) -> str:
        if error is None:
            return "not determined"
        return f"{study.show(name, designs.values[name].item(0), 6)}, standard error {study.show(name, error, 2)}"

    values = [(name, value(name, error)) for name, error in fit.standard_errors.items()]
    broken = [f"As built, it breaks {failure}."] if (failure := designs.failure(0)) else []
    return Summary(f"Result of fit: {study.label}", fit.verdict, values, unchecked, [*fit.remarks, *broken, *warnings])
