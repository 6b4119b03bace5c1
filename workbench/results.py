"""The results of one design as JSON for the page: its verdict, outputs, limits and parts list.

All numbers are formatted here, in the words of the terminal and the report, so that the page computes nothing.
"""

import numpy as np

import synthesis
from objectives.machine import Array, Mask
from reports.tables import columns
from reports.text import parts
from reports.text.design import limit_rows, names_with_values, objective_rows, value_rows
from reports.text.flags import with_flags
from reports.text.overview import merge_unchecked
from reports.text.verification import verification_line
from synthesis.errors import InputError
from synthesis.jobs.preview import feasible_values
from synthesis.results.result import Result
from synthesis.study.study import Study
from workbench.fields import Slider
from workbench.sections import raw_entries
from workbench.value_text import Json, design_point, design_texts, value_text

# A slider is sampled in one batch, and the gaps in which the verdict changes in a second. Both are small, as the
# page waits for them after each change.
_COARSE_SAMPLES, _FINE_SAMPLES, _MOST_REFINED_GAPS = 41, 8, 6


def results(result: Result, pending: bool = False) -> Json:
    """Return all that the page shows of a checked design. `pending` says that its verification is still to come."""
    study, designs, verification = result.study, result.designs, result.proof(0)
    computed = names_with_values(study, designs, 0, ("output", "formula"))
    limited = [name for name, limit in designs.limits.items() if any(bound.kind == "study" for bound in limit.bounds)]
    main = {*designs.objectives, *columns.main_outputs(study, designs), *limited} or set(computed)
    known = names_with_values(study, designs, 0, ("parameter", "constant", "output", "formula"))
    known = [name for name in known if study.entries[name].is_number]
    outputs = value_rows(study, designs, 0, computed)
    unchecked = merge_unchecked(result.unchecked)
    bars = {own.limit.name: min(1.0, abs(float(np.nan_to_num(own.margin)))) for own in designs.verdicts(0)}
    return {
        "passes": result.feasible,
        "failure": designs.failure(0),
        "pending": pending,
        "verification": verification_line(verification) if verification else "",
        "unchecked": [{"name": own.name, "reason": with_flags(own.reason)} for own in unchecked],
        "warnings": [with_flags(warning) for warning in result.warnings],
        "limits": [row._asdict() | {"bar": bars[row.name]} for row in limit_rows(study, designs, 0)],
        "outputs": [row._asdict() | {"main": row.name in main} for row in outputs],
        "objectives": [row._asdict() for row in objective_rows(study, designs, 0)],
        "values": {name: value_text(study, name, designs.values[name].item(0), 4) for name in known},
        "point": design_point(study, raw_entries(study)),
        "parts": [
            [parts.heading(line), {label: parts.listed(own) for label, own in parts.groups(line).items()}]
            for line in result.parts
        ],
        "notes": [note.text for note in result.notes],
    }


def feasible_intervals(study: Study, name: str, slider: Slider) -> list[list[float]]:
    """Return the intervals of an input's slider in which the design meets every limit, as fractions of its length."""
    factor = study.units[name].factor

    def passes(values: Array) -> Mask:
        return feasible_values(study, name, values * factor)

    here = np.clip(float(study.values.get(name, 0.0)) / factor, slider.low, slider.high)
    values = np.union1d(slider.samples(_COARSE_SAMPLES), [here])
    try:
        ok = passes(values)
        gaps = np.flatnonzero(np.diff(ok))[:_MOST_REFINED_GAPS]
        fine = [Slider(values[k], values[k + 1], slider.step).samples(_FINE_SAMPLES) for k in gaps]
        if fine and not study.entries[name].is_whole:
            values, order = np.unique(np.concatenate([values, *fine]), return_index=True)
            ok = np.concatenate([ok, passes(np.concatenate(fine))])[order]
    except InputError:  # the machine refuses some of these values
        return []
    first_and_last = np.flatnonzero(np.diff([False, *ok, False])).reshape(-1, 2) - np.arange(2)
    return list(((values[first_and_last] - slider.low) / (slider.high - slider.low)).tolist())


def nearest_feasible(study: Study) -> Json:
    """Return the variables' values for the feasible design that is nearest to the study's own."""
    result = synthesis.check(study, fix=True)
    if not result.feasible and result.fixes[0] is None:
        raise InputError("no design within the variables' ranges passes. A search says which limits conflict.")
    return {"values": design_texts(study, result.fixes.get(0) or result.designs, 0)}
