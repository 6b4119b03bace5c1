"""A result at a glance: the few lines that a prompt prints, and the same as HTML for a notebook."""

from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple

from synthesis.results.designs import Designs
from synthesis.results.findings import Fit, Unchecked
from synthesis.study.study import Study

_MOST_VALUES = 30
_MOST_NOTES = 12
_LONGEST = 400


class Glance(NamedTuple):
    title: str
    verdict: str
    values: Sequence[tuple[str, str]] = ()
    unchecked: Sequence[Unchecked] = ()
    warnings: Sequence[str] = ()

    def text(self) -> str:
        rows = self._rows()
        width = max((len(name) for name, _ in rows), default=0)
        lines = [_short(self.title), _short(self.verdict), *(f"  {n:{width}}  {v}".rstrip() for n, v in rows)]
        for heading, notes in self._notes():
            lines += [f"{heading}:", *(f"  {note}" for note in notes)]
        return "\n".join(lines)

    def html(self) -> str:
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
    return "".join(char if char.isprintable() else " " for char in text[:_LONGEST]) + "…" * (len(text) > _LONGEST)


def printed(study: Study, designs: Designs, index: int, name: str) -> str:
    """An input is printed so that it can be typed back."""
    if name in designs.rounded:
        return study.show(name, designs.rounded[name].item(index), 15)
    derived = name in study.conversions or (name in study.formulas and name not in study.overrides)
    given = study.entries[name].is_input and not derived
    return study.show(name, designs.values[name].item(index), 10 if given else 4)


def design_values(study: Study, designs: Designs, index: int, inputs: Sequence[str]) -> list[tuple[str, str]]:
    """The objectives, with their worst case if that is another, and then the inputs."""
    shown = {
        name: printed(study, designs, index, name) for name in (*designs.objectives, *inputs) if name in designs.values
    }
    for objective in study.objectives if designs.cases else ():
        name, worst = objective.name, designs.objectives[objective.name].value[index]
        if name in shown and worst == worst and worst != objective.measure(designs.values[name])[index]:
            off = " off its target" * (objective.sense == "target")
            shown[name] += f", and {study.show(name, worst)}{off} at worst"
    return list(shown.items())


def fit_glance(
    study: Study, designs: Designs, fit: Fit, unchecked: Sequence[Unchecked], warnings: Sequence[str]
) -> Glance:
    def value(name: str, error: float | None) -> str:
        if error is None:
            return "not determined"
        return f"{study.show(name, designs.values[name].item(0), 6)}, standard error {study.show(name, error, 2)}"

    values = [(name, value(name, error)) for name, error in fit.standard_errors.items()]
    broken = [f"As built, it breaks {failure}." for failure in [designs.failure(0)] if failure]
    return Glance(f"Result of fit: {study.label}", fit.verdict, values, unchecked, [*fit.remarks, *broken, *warnings])
