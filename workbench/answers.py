"""What the page shows of one design. All formatting is done here, with the words of the terminal and the report."""

from typing import Any

import numpy as np

import synthesis
from objectives.sketch import Sketch
from reports.tables import columns
from reports.text import parts, phrases
from reports.text.flags import with_flags
from reports.view import View
from synthesis.errors import InputError
from synthesis.jobs.preview import passing, preview
from synthesis.pipeline.examination import Examined
from synthesis.results.result import Result
from synthesis.store.writing import numbers
from synthesis.study.study import Study
from workbench.fields import sliders
from workbench.texts import Json, design_texts, point, typed
from workbench.written import HOMES, written

_FRAMES = 36
_SAMPLES = 41
_CURVES, _POINTS = 6, 240


def look(study: Study, pictured: bool) -> Json:
    """The curves take longer than all the rest, so in a drag they come only with some answers."""
    examined, pending = preview(study, curves=pictured)
    return _results(examined.result, pending) | {"picture": _picture(examined, 1) if pictured else None}


def proof(study: Study) -> Json:
    """It may find a larger travel than the model, so all the numbers come with it again."""
    return _results(synthesis.check(study), pending=False)


def _results(result: Result, pending: bool) -> Json:
    study, designs, made = result.study, result.designs, result.proof(0)
    computed = phrases.names_with_values(study, designs, 0, ("output", "formula"))
    limited = [name for name, limit in designs.limits.items() if any(bound.kind == "study" for bound in limit.bounds)]
    main = {*designs.objectives, *columns.main_outputs(study, designs), *limited} or set(computed)
    known = phrases.names_with_values(study, designs, 0, ("parameter", "constant", "output", "formula"))
    known = [name for name in known if study.entries[name].is_number]
    return {
        "passes": result.feasible,
        "failure": designs.failure(0),
        "pending": pending,
        "proof": phrases.proof_line(made) if made else "",
        "unchecked": [with_flags(line) for line in phrases.unchecked_lines(result.unchecked)],
        "warnings": [with_flags(warning) for warning in result.warnings],
        "limits": [row._asdict() for row in phrases.limit_rows(study, designs, 0)],
        "outputs": [
            row._asdict() | {"main": row.name in main} for row in phrases.value_rows(study, designs, 0, computed)
        ],
        "objectives": [row._asdict() for row in phrases.objective_rows(study, designs, 0)],
        "values": {name: typed(study, name, designs.values[name].item(0), 4) for name in known},
        "point": point(study, written(study, *HOMES)),
        "parts": [
            {
                "heading": parts.heading(line),
                "groups": {label: parts.listed(own) for label, own in parts.groups(line).items()},
            }
            for line in result.parts
        ],
        "notes": [note.text for note in result.notes],
    }


def _picture(examined: Examined, frames: int) -> Json:
    drawings = [_drawing(examined, k / frames) for k in range(frames)]
    return {"frames": drawings, "curves": _curves(examined), "cad": _has_layout(examined)}


def motion(study: Study) -> Json:
    return _picture(preview(study)[0], _FRAMES)


def stretch(study: Study, opened: Study, name: str) -> list[list[float]]:
    """The stretches of a slider on which the design meets every limit, as shares of its length."""
    slider, factor = sliders(study, opened)[name], study.units[name].factor

    def passes(values: Any) -> Any:
        return passing(study, name, values * factor)

    here = np.clip(float(study.values.get(name, 0.0)) / factor, slider.low, slider.high)
    values = np.union1d(slider.samples(_SAMPLES), [here])
    try:
        ok = passes(values)
        # An end is looked at more closely, on the slider's own steps.
        closer = [
            slider._replace(low=values[k], high=values[k + 1]).samples(8) for k in np.flatnonzero(np.diff(ok))[:6]
        ]
        if closer and not study.entries[name].is_whole:
            values, order = np.unique(np.concatenate([values, *closer]), return_index=True)
            ok = np.concatenate([ok, passes(np.concatenate(closer))])[order]
    except InputError:  # the machine refuses some of these values
        return []
    edges = np.flatnonzero(np.diff([False, *ok, False])).reshape(-1, 2) - np.arange(2)
    return list(((values[edges] - slider.low) / (slider.high - slider.low)).tolist())


def nearest(study: Study) -> Json:
    result = synthesis.check(study, fix=True)
    if not result.feasible and result.fixes[0] is None:
        raise InputError("no design within the variables' ranges passes. A search says which limits conflict.")
    return {"values": design_texts(study, result.fixes.get(0) or result.designs, 0)}


def _curves(examined: Examined) -> list[Json]:
    """Each column against its trace's first, where that only rises."""
    view, found = View(examined), []
    for name, trace in examined.traces.items():
        along, *others = (view.curve(name, column) for column in trace)
        rows = np.unique(np.linspace(0, len(along.values) - 1, 4 * _POINTS).astype(np.intp))
        steps = np.diff(along.values)
        for rank, column in enumerate(
            others if (steps >= 0).all() and 2 * np.count_nonzero(steps) > len(steps) else ()
        ):
            axes = {
                key: {"name": c.name, "unit": c.unit.pretty, "values": numbers(c.values[rows])}
                for key, c in (("x", along), ("y", column))
            }
            found.append((rank, axes))
    return [axes for _, axes in sorted(found, key=lambda pair: pair[0])[:_CURVES]]


def _has_layout(examined: Examined) -> bool:
    machine = examined.result.study.machine
    if not (machine and machine.draw and examined.moves):
        return False
    return machine.draw(View(examined)).to_scale or bool(machine.layout and machine.layout(View(examined)))


def _drawing(examined: Examined, phase: float) -> Json | None:
    machine = examined.result.study.machine
    if not (machine and machine.draw and examined.moves):
        return None
    sketch: Sketch = machine.draw(View(examined, phase))

    def plain(key: str, value: Any) -> Any:
        if key == "points":
            return [plain("at", point) for point in value]
        is_point = key in ("at", "centre", "corner") or (key in ("start", "end") and kind == "Length")
        if is_point:
            return [float(f"{part:.6g}") for part in np.nan_to_num([complex(value).real, complex(value).imag])]
        return value if isinstance(value, str) else float(np.nan_to_num(value))

    items = []
    for item in sketch.items:
        kind = type(item).__name__
        items.append({"kind": kind} | {key: plain(key, value) for key, value in item._asdict().items()})
    return {"items": items, "caption": sketch.caption}
