"""Values as they would be typed into a study."""

from collections.abc import Mapping
from typing import Any

from synthesis.results.designs import Designs
from synthesis.study.study import Study
from synthesis.study.variables import Continuous

Json = dict[str, Any]


def typed(study: Study, name: str, value: float, digits: int = 15) -> str:
    choices, unit = study.entries[name].choices, study.units[name]
    return choices[int(value)] if choices else f"{value / unit.factor:.{digits}g} {unit.label}".strip()


def point(study: Study, texts: Mapping[str, object]) -> list[str]:
    """The values of the variables in one spelling, by which the page knows a design again."""
    names = sorted(variable.name for variable in study.variables if variable.name in texts)
    return [f"{name} {study.entries[name].read(texts[name]).value:.12g}" for name in names]


def design_texts(study: Study, designs: Designs, index: int) -> dict[str, str]:
    """A design's variables as they are printed. One that fails has no such values, and is shortened."""
    values = {**designs.values, **designs.rounded}
    return {
        v.name: typed(
            study,
            v.name,
            values[v.name].item(index),
            6 if isinstance(v, Continuous) and not designs.feasible[index] else 15,
        )
        for v in study.variables
        if v.name in values
    }
