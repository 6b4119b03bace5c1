"""A study's inputs and goals as the page's fields. All comes from the declarations, so no machine needs page code."""

import math
from typing import NamedTuple

import numpy as np

from objectives.machine import Array
from synthesis.study.entries import Entry
from synthesis.study.precedence import Precedence
from synthesis.study.study import Study
from synthesis.study.variables import Continuous, Listed, Stepped
from workbench.texts import Json, typed
from workbench.written import HOMES, texts_of, typed_columns, written


class Slider(NamedTuple):
    """In the unit in which its value is shown."""

    low: float
    high: float
    step: float

    def samples(self, most: int) -> Array:
        steps = round((self.high - self.low) / self.step)
        return np.asarray(np.minimum(self.low + self.step * np.unique(np.linspace(0, steps, most).round()), self.high))


def sliders(study: Study, opened: Study) -> dict[str, Slider]:
    """Over a variable's range, or else from half to twice the value with which the study was opened."""
    found, origins = dict[str, Slider](), Precedence(study).nominal.origins
    variables = {variable.name: variable for variable in study.variables}
    for name, entry in study.entries.items():
        factor, variable, first = study.units[name].factor, variables.get(name), opened.values.get(name, 0.0)
        if isinstance(variable, Stepped):
            low, high = variable.extent[name] / factor
            found |= (
                {name: Slider(float(f"{low:.12g}"), float(f"{high:.12g}"), float(f"{variable.step / factor:.12g}"))}
                if high > low
                else {}
            )
        elif isinstance(variable, Continuous):
            found[name] = _slider(variable.low / factor, variable.high / factor, entry)
        elif entry.is_number and first and origins.get(name) == "study" and name not in study.varied:
            allowed = entry.parameter.range if entry.parameter else None
            ends = np.clip(
                sorted((float(first) / 2, 2 * float(first))),
                *((allowed.low, allowed.high) if allowed else (None, math.inf)),
            )
            found[name] = _slider(ends[0] / factor, ends[1] / factor, entry)
    return {name: slider for name, slider in found.items() if slider.high > slider.low}


def _slider(low: float, high: float, entry: Entry) -> Slider:
    step = 1.0 if entry.is_whole else 10.0 ** math.floor(math.log10((high - low) / 100 or 1))
    ends = math.ceil(low / step - 1e-9) * step, math.floor(high / step + 1e-9) * step
    return Slider(float(f"{ends[0]:.12g}"), float(f"{ends[1]:.12g}"), step)


def fields(study: Study, opened: Study) -> list[Json]:
    nominal, ranges = Precedence(study).nominal, sliders(study, opened)
    variables = {variable.name: variable for variable in study.variables}
    given, over_rows, found = written(study, *HOMES), typed_columns(study), []
    for name, entry in ((name, entry) for name, entry in study.entries.items() if entry.is_input):
        origin, value, variable = nominal.origins.get(name), nominal.fixed.get(name), variables.get(name)
        text = "" if value is None or entry.is_curve else typed(study, name, float(value), 12 if variable else 6)
        options = list(entry.choices)
        if isinstance(variable, Listed) and not options:
            options = [typed(study, name, own, 12) for own in variable.extent[name].tolist()]
        locked = {"formula": "set by its formula", "scenario": "set by the scenarios"}.get(origin or "", "")
        locked = locked or "a curve, which is set in the study's file" * entry.is_curve
        group = "varied" if variable else "given" if origin not in (None, "default") else "more"
        found.append(
            {
                "name": name,
                "description": entry.description,
                "text": str(given.get(name, text)) if origin == "study" and not (options or locked) else text,
                "unit": study.units[name].label,
                "number": float(value) / study.units[name].factor if value is not None and entry.is_number else None,
                "options": options,
                "locked": locked,
                "replaces": _in_row(study, name, over_rows[name]) if name in over_rows else None,
                "group": "row" if name in study.varied and not variable else group,
                "slider": ranges[name]._asdict() if name in ranges and not locked else None,
            }
        )
    return found


def _in_row(study: Study, name: str, catalogue: str) -> str:
    """The value of the chosen row, if there is one."""
    column, row = next(v.extent[name] for v in study.variables if v.name == catalogue), study.values.get(catalogue)
    return "" if row is None else typed(study, name, column.item(int(row)), 6)


def goals(study: Study) -> Json:
    """The three sections as they are written, and the names that each may gain."""
    objectives = {
        o.name: {"target": typed(study, o.name, o.target)} if o.sense == "target" else o.sense for o in study.objectives
    }
    return {
        "variables": texts_of(study, "variables"),
        "objectives": objectives,
        "constraints": texts_of(study, "constraints"),
    }
