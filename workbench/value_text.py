"""Values as text with a unit, in the form in which a user would type them into a study."""

from collections.abc import Mapping
from typing import Any

from synthesis.results.designs import Designs
from synthesis.study.study import Study
from synthesis.study.variables import Continuous

Json = dict[str, Any]  # a request from the page, or a response to it

SHORT_DIGITS = 6  # significant digits that are easy to read in a field
FULL_DIGITS = 15  # the most that survive a round trip through a float


def value_text(study: Study, name: str, value: float, digits: int = FULL_DIGITS) -> str:
    """Return a value in SI as text in the study's unit, such as "12 mm". A choice's index becomes its name."""
    choices, unit = study.entries[name].choices, study.units[name]
    return choices[int(value)] if choices else f"{value / unit.factor:.{digits}g} {unit.label}".strip()


def design_point(study: Study, texts: Mapping[str, object]) -> list[str]:
    """Return the variables' values in a canonical form, so that the page can tell whether two designs are equal."""
    names = sorted(variable.name for variable in study.variables if variable.name in texts)
    return [f"{name} {study.entries[name].read(texts[name]).value:.12g}" for name in names]


def design_texts(study: Study, designs: Designs, index: int) -> dict[str, str]:
    """Return the text of each variable of one design.

    A feasible design has been rounded already, and needs every digit that is left. An infeasible one is shortened.
    """
    values, texts = {**designs.values, **designs.rounded}, {}
    for variable in (variable for variable in study.variables if variable.name in values):
        digits = SHORT_DIGITS if isinstance(variable, Continuous) and not designs.feasible[index] else FULL_DIGITS
        texts[variable.name] = value_text(study, variable.name, values[variable.name].item(index), digits)
    return texts
