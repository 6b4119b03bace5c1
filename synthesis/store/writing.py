"""A result as JSON, in SI. docs/results.md lists the keys."""

import json
import math
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from importlib import metadata
from pathlib import Path

import numpy as np

from constraints.limit import Limit
from objectives.machine import Array
from synthesis.results.designs import Case, Designs
from synthesis.results.findings import PartLine
from synthesis.results.result import Result, Simulation, Sweep, without_idle_choices
from synthesis.results.verdict import Verification, met
from synthesis.store.disk import write_atomically
from synthesis.study.precedence import Precedence
from synthesis.study.study import Study

FORMAT = 1

Json = dict[str, object]

_AT_ONCE = 1000


def version() -> str:
    try:
        return metadata.version("synth-machines")
    except metadata.PackageNotFoundError:
        return "unknown"


def save_result(result: Result, path: str | Path) -> None:
    """Write a result as the JSON file that `load_result` and `synth report` read."""
    write_atomically(Path(path), result_json(result))


def result_json(result: Result) -> Iterator[str]:
    printed = _records(result.study, _without_idle_choices(result.study, result.printed)) if result.printed else []

    def extras(index: int) -> Json:
        row: Json = {} if result.rows is None else {"row": result.rows.item(index)}
        row |= {"printed": printed[index]} if printed else {}
        return row | ({"fixed": _fixed(result, index)} if index in result.fixes else {})

    return _with_designs(_head(result), result.study, result.designs, extras)


def sweep_json(sweep: Sweep) -> Iterator[str]:
    over = {axis.name: axis.values.tolist() for axis in sweep.axes}
    head = _heading("sweep", sweep.study) | {"over": over, "warnings": sweep.warnings}
    head["unchecked"] = [item._asdict() for item in sweep.unchecked]
    return _with_designs(head, sweep.study, sweep.designs, lambda _: {})


def simulation_json(simulation: Simulation) -> str:
    summary = {name: number(value) for name, value in simulation.summary.items()}
    trace = {name: numbers(series.values) for name, series in simulation.motion.trace.items()}
    found = {"works": simulation.works, "outcome": simulation.outcome, "summary": summary, "trace": trace}
    return _dumps(_heading("simulate", simulation.study) | {"warnings": simulation.warnings} | found)


def _with_designs(head: Json, study: Study, designs: Designs, extras: Callable[[int], Json]) -> Iterator[str]:
    """In pieces, with a line for each design, so that a long table never has to fit in memory as text."""
    yield _dumps(head).removesuffix("}") + ', "designs": ['
    designs = _without_idle_choices(study, designs)
    for start in range(0, len(designs), _AT_ONCE):
        records = _records(study, designs.take(np.arange(start, min(start + _AT_ONCE, len(designs)))))
        lines = (_dumps(record | extras(index)) for index, record in enumerate(records, start))
        yield ("," if start else "") + "\n" + ",\n".join(lines)
    yield "\n]}\n"


def _without_idle_choices(study: Study, designs: Designs) -> Designs:
    return replace(designs, values=without_idle_choices(study, designs))


def _dumps(content: Json) -> str:
    return json.dumps(content, allow_nan=False, check_circular=False)


def number(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def numbers(values: Array) -> list[float | None]:
    return list(np.where(np.isfinite(values), values, None).tolist())  # type: ignore[call-overload]


def _heading(command: str, study: Study) -> Json:
    """The keys with which every command's JSON starts."""
    return {
        "format": FORMAT,
        "command": command,
        "version": version(),
        "title": study.title,
        "machine": study.machine.name if study.machine else None,
        "model": study.model,
    }


def _head(result: Result) -> Json:
    study, source, confirmation = result.study, result.study.source, result.confirmation
    tables = {name: {"rows": sheet, "semicolons": sheet.semicolons} for name, sheet in source.tables.items()}
    head = _heading(result.command, study) | {
        "seed": result.seed,
        "evaluations": result.evaluations,
        "recommended": result.recommended,
        "interrupted": result.interrupted,
        "warnings": result.warnings,
        "unchecked": [item._asdict() for item in result.unchecked],
        "overruled": [loss._asdict() for loss in result.overruled],
        "notes": [note._asdict() for note in result.notes],
        "parts": [_part(line) for line in result.parts],
        "holds": [hold._asdict() for hold in result.holds],
        "assurance": result.assurance and result.assurance._asdict(),
        "diagnosis": _diagnosis(result),
        "confirmation": confirmation and {"model": confirmation.model} | _record(study, confirmation.design),
    }
    if result.command == "tune":
        head["baseline"] = result.baseline and _record(study, result.baseline)
        head["as_given"] = result.as_given
        head["gain"] = number(result.gain)
        head["curves"] = [
            {
                "name": curve.name,
                "band": curve.band,
                "values": numbers(curve.values),
                "objective": numbers(curve.objective),
                "feasible": curve.feasible.tolist(),
            }
            for curve in result.curves
        ]
    if result.fit:
        head["fit"] = result.fit._asdict() | {"residuals": [residual._asdict() for residual in result.fit.residuals]}
    if result.command == "check":
        head["rejected"] = [row._asdict() for row in result.rejected]
    return head | {
        "study": {
            "name": source.name,
            "text": source.text,
            "overrides": source.overrides,
            "tables": tables,
            "release": source.release,
            "columns": source.columns,
        },
        "supplied": result.supplied,
        "units": {name: study.units[name].label for name, entry in study.entries.items() if entry.role != "condition"},
        "cases": list(dict.fromkeys(case.name for case in _all_cases(result))),
        "limits": [_limit(limit) for limit in result.designs.limits.values()],
    }


def _part(line: PartLine) -> Json:
    groups = {"ordering": line.ordering, "duty": line.duty, "working": line.working}
    figures = {
        group: {f.name: {"value": f.value, "printed": f.printed, "unit": f.unit} for f in own}
        for group, own in groups.items()
    }
    return {
        "name": line.name,
        "machine": line.machine,
        "count": line.number,
        "rows": line.rows,
        "case": line.case,
    } | figures


def _limit(limit: Limit) -> Json:
    return {key: value for key, value in asdict(limit).items() if key != "by_choice"}


def _all_cases(result: Result) -> Iterator[Case]:
    finer = result.confirmation.design if result.confirmation else None
    for designs in filter(None, (result.designs, result.printed, finer, result.baseline, *result.fixes.values())):
        yield from designs.cases


def _diagnosis(result: Result) -> Json | None:
    if result.diagnosis is None:
        return None
    conflicts, ranges, summary = result.diagnosis
    return {
        "summary": summary,
        "conflicts": [conflict._asdict() | {"value": number(conflict.value)} for conflict in conflicts],
        "ranges": [hold._asdict() for hold in ranges],
    }


def _fixed(result: Result, index: int) -> Json | None:
    if (fixed := result.fixes[index]) is None:
        return None
    old, new = (_record(result.study, design) for design in (result.designs.take([index]), fixed))
    before, after = old["parameters"], new["parameters"]
    assert isinstance(before, dict) and isinstance(after, dict)
    changed = {n: {"from": before.get(n), "to": after[n]} for n in result.study.varied if before.get(n) != after[n]}
    return new | {"changed": changed}


def _record(study: Study, design: Designs) -> Json:
    return _records(study, _without_idle_choices(study, design))[0]


def _records(study: Study, designs: Designs) -> list[Json]:
    inputs = {n: _column(study, n, values) for n, values in designs.values.items() if study.entries[n].is_input}
    roles, given = ("output", "formula"), {own.name for own in study.conversions.values() if not own.parameter.choices}
    outputs = {
        n: numbers(values) for n, values in designs.values.items() if study.entries[n].role in roles or n in given
    }
    objectives = {name: numbers(worst.value) for name, worst in designs.objectives.items()}
    fixed = Precedence(study).nominal.fixed
    curves = {name: value.tolist() for name, value in fixed.items() if isinstance(value, np.ndarray)}
    rounded = {name: list(map(study.units[name].exact, values.tolist())) for name, values in designs.rounded.items()}
    records: list[Json] = []
    for index, constraints in enumerate(_constraints(designs)):
        record: Json = {
            "feasible": designs.feasible.item(index),
            "failure": designs.failure(index) or None,
            "parameters": {name: values[index] for name, values in inputs.items()} | curves,
            "outputs": {name: values[index] for name, values in outputs.items()},
            "objectives": {name: values[index] for name, values in objectives.items()},
            "constraints": constraints,
            "rounded": {name: texts[index] for name, texts in rounded.items()},
            "proof": _proof(designs.proofs.get(index)),
        }
        if designs.cases:
            record["governing"] = {name: designs.case(w, index) for name, w in designs.objectives.items()}
        records.append(record)
    return records


def _proof(proof: Verification | None) -> Json | None:
    if proof is None or not proof.made:
        return None
    comparisons = [
        {"name": name, "model": number(model), "in_time": number(in_time), "difference": number(difference)}
        for name, model, in_time, difference in proof.comparisons
    ]
    texts = {"reason": proof.reason or None, "obstacle": proof.obstacle or None}
    return proof._asdict() | texts | {"comparisons": comparisons}


def _column(study: Study, name: str, values: Array) -> list[object]:
    """A choice by its name, and a whole number without a point."""
    entry = study.entries[name]
    if entry.choices:
        return [entry.choices[int(value)] for value in values.tolist()]
    return [int(v) if entry.is_whole and v is not None and v.is_integer() else v for v in numbers(values)]


def _constraints(designs: Designs) -> list[list[Json]]:
    listed: list[list[Json]] = [[] for _ in range(len(designs))]
    for name, limit in designs.limits.items():
        worst, margins, precision = designs.limited[name], designs.margins[name], limit.precision
        low, high = (bound and bound.value for bound in (limit.bound("min"), limit.bound("max")))
        columns = numbers(worst.value), numbers(margins), met(margins).tolist(), worst.case.tolist()
        for entries, value, margin, ok, case in zip(listed, *columns, strict=True):
            if not limit.quiet or limit.unfounded or (margin is not None and not ok):
                entries.append({"name": name, "value": value, "min": low, "max": high, "margin": margin, "ok": ok})
                if limit.unfounded:
                    entries[-1]["checked"] = False
                if precision:
                    entries[-1]["precision"] = precision
                if designs.cases:
                    entries[-1]["case"] = designs.cases[case].name
    return listed
