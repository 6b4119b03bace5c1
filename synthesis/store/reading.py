"""Opens a saved result. Its numbers and its limits are the stored ones: nothing is evaluated again."""

import json
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np

from constraints.limit import Bound, Limit
from objectives.machine import Array
from synthesis import caps
from synthesis.compat.units import as_first_release
from synthesis.errors import InputError
from synthesis.loading import rebuild
from synthesis.machines import Definition
from synthesis.physics import defaults
from synthesis.results.designs import Case, Designs, Worst
from synthesis.results.findings import (
    ActiveConstraint,
    Confirmation,
    Conflict,
    Convergence,
    Diagnosis,
    Figure,
    Fit,
    Note,
    PartLine,
    Residual,
    TuningCurve,
    Unchecked,
)
from synthesis.results.result import Result
from synthesis.results.verdict import Comparison, Verification
from synthesis.store.folder import latest
from synthesis.store.writing import FORMAT
from synthesis.study.designs import Rejected
from synthesis.study.precedence import Overruled
from synthesis.study.study import Source, Study
from synthesis.study.tables.files import decode, read_bytes
from synthesis.study.tables.sheets import Sheet
from synthesis.study.units.parsing import parse_unit
from synthesis.study.units.quantities import read_quantity
from synthesis.textbook import with_textbook_goal

Parsed = Any  # what json.loads returns


def load_result(path: str | Path, *, machine: Definition | None = None) -> Result:
    """Read a result folder, or its result.json. `machine` is your own machine, if the study uses one."""
    path = latest(Path(path), "result.json") if Path(path).is_dir() else Path(path)
    if path.name == "result.json" and path.parent.is_dir() and not path.exists():
        raise InputError(
            "it holds no saved result. Give a folder that check, optimize or tune wrote.", str(path.parent)
        )
    text = decode(read_bytes(path, caps.RESULT_BYTES), str(path), [])
    try:
        stored = json.loads(text, parse_constant=int)  # int refuses NaN and Infinity, which we never write
        if stored["format"] > FORMAT:
            raise InputError(f"it has format {stored['format']}, from a newer synth. Upgrade synth.", str(path))
        with as_first_release() if stored["study"].get("release", 1) == 1 else nullcontext():
            return _result(stored, machine)
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(
            "this is not a whole result of synth check, optimize or tune. "
            "Give the folder that one of them wrote, or run it again.",
            str(path),
        ) from None


def _result(stored: Parsed, machine: Definition | None) -> Result:
    study, records = _study(stored, machine), stored["designs"]
    limits = {limit["name"]: _limit(limit) for limit in stored["limits"]}

    def designs(*records: Parsed) -> Designs:
        return _designs(study, records, limits, tuple(stored["cases"]))

    confirmation, baseline, recommended = (stored["confirmation"], stored.get("baseline"), stored["recommended"])
    return Result(
        command={"check": "check", "optimize": "optimize", "tune": "tune", "fit": "fit"}[stored["command"]],  # type: ignore[arg-type]
        study=study,
        designs=designs(*records),
        supplied=tuple(name for name in stored["supplied"] if study.entries[name].is_input),
        evaluations=int(stored["evaluations"]),
        recommended=None if recommended is None else range(len(records))[recommended],
        seed=int(stored["seed"]),
        interrupted=bool(stored["interrupted"]),
        holds=_holds(study, stored["holds"]),
        diagnosis=stored["diagnosis"] and _diagnosis(study, stored["diagnosis"]),
        confirmation=confirmation and Confirmation(str(confirmation["model"]), designs(confirmation)),
        baseline=baseline and designs(baseline),
        printed=designs(*(record["printed"] for record in records)) if "printed" in records[0] else None,
        as_given=None if stored.get("as_given") is None else float(stored["as_given"]),
        curves=tuple(_curve(study, curve) for curve in stored.get("curves", ())),
        rows=np.array([record["row"] for record in records], np.intp) if "row" in records[0] else None,
        rejected=tuple(Rejected(int(row["row"]), str(row["error"])) for row in stored.get("rejected", ())),
        fixes={i: r["fixed"] and designs(r["fixed"]) for i, r in enumerate(records) if "fixed" in r},
        warnings=tuple(map(str, stored["warnings"])),
        unchecked=tuple(Unchecked(str(item["name"]), str(item["reason"])) for item in stored.get("unchecked", ())),
        overruled=tuple(Overruled(**loss) for loss in stored.get("overruled", ())),
        parts=tuple(map(_part, stored.get("parts", ()))),
        assurance=Convergence(**stored["assurance"]) if stored.get("assurance") else None,
        fit=_fit(stored["fit"]) if "fit" in stored else None,
        notes=tuple(Note(str(note["name"]), str(note["text"])) for note in stored.get("notes", ())),
    )


def _fit(stored: Parsed) -> Fit:
    listed = {key: tuple(value) for key, value in stored.items() if isinstance(value, list)}
    return Fit(**stored | listed | {"residuals": tuple(Residual(**residual) for residual in stored["residuals"])})


def _part(stored: Parsed) -> PartLine:
    groups = (
        tuple(Figure(name, f["value"], str(f["printed"]), str(f["unit"])) for name, f in stored[group].items())
        for group in ("ordering", "duty", "working")
    )
    rows = {name: str(row) for name, row in stored["rows"].items()}
    return PartLine(str(stored["name"]), str(stored["machine"]), int(stored["count"]), rows, stored["case"], *groups)


def _study(stored: Parsed, machine: Definition | None) -> Study:
    source, tables = stored["study"], {}
    for name, table in source["tables"].items():
        tables[name] = Sheet(table["rows"])
        tables[name].semicolons = table["semicolons"]
    release, columns = source.get("release", 1), tuple(source.get("columns", ()))
    study = rebuild(Source(source["name"], source["text"], source["overrides"], tables, release, columns), machine)
    if stored["command"] == "tune":
        study = with_textbook_goal(study)
    shown = {
        name: parse_unit(label, study.entries[name].declared)
        for name, label in stored["units"].items()
        if label and label != study.units[name].label
    }
    return study.with_units(shown)


def _limit(stored: Parsed) -> Limit:
    bounds, hard = (
        tuple(Bound(**bound | {"value": float(bound["value"])}) for bound in stored[key]) for key in ("bounds", "hard")
    )
    later = {key: stored[key] for key in ("since", "no_value", "root_cause", "unfounded") if key in stored}
    return Limit(stored["name"], bounds, hard, stored["quiet"], **later)


def _floats(values: Sequence[float | None]) -> Array:
    return np.array(values, dtype=float)  # null becomes NaN


def _designs(study: Study, records: Sequence[Parsed], limits: dict[str, Limit], cases: tuple[str, ...]) -> Designs:
    numbers = {name: number for number, name in enumerate(cases)}

    def case_indices(names: list[str | None]) -> Any:
        return np.array([0 if name is None else numbers[name] for name in names], np.intp)

    usual = defaults(study.machine) if study.machine else {}  # an idle choice is not stored, nor is a later parameter
    values = {name: np.full(len(records), value) for name, value in usual.items()}
    for section in ("parameters", "outputs"):
        for name in records[0][section]:
            entry = study.entries[name]
            if not entry.is_curve:
                cells = [record[section][name] for record in records]
                values[name] = _floats([entry.choose(cell) for cell in cells] if entry.choices else cells)
    objectives = {
        objective.name: Worst(
            _floats([record["objectives"][objective.name] for record in records]),
            case_indices([record.get("governing", {}).get(objective.name) for record in records]),
        )
        for objective in study.objectives
    }
    listed = [{entry["name"]: entry for entry in record["constraints"]} for record in records]
    limited = {}
    for name, limit in limits.items():
        # A quiet limit is listed only where it is broken.
        passing = np.full(len(records), limit.bounds[0].value_at(1.0))
        if name in values:  # it is the nominal value, which may be blank where it rests on nothing
            passing = np.nan_to_num(values[name]) if limit.unfounded else values[name]
        entries = [own.get(name, {"value": value}) for own, value in zip(listed, passing.tolist(), strict=True)]
        limited[study.entries[name].name] = Worst(
            _floats([entry["value"] for entry in entries]), case_indices([entry.get("case") for entry in entries])
        )
    values |= {name: worst.value for name, worst in limited.items() if name not in values}
    ordered = {name: values[name] for name in study.entries if name in values}
    proofs = {index: _proof(record["proof"]) for index, record in enumerate(records) if record.get("proof")}
    rounded = {
        name: _floats(
            [read_quantity(record["rounded"][name], study.entries[name].declared).value for record in records]
        )
        for name in records[0].get("rounded", ())
    }
    return Designs(len(records), ordered, objectives, limits, limited, tuple(map(Case, cases)), proofs, rounded)


def _proof(stored: Parsed) -> Verification:
    comparisons = tuple(
        Comparison(str(c["name"]), *_floats([c["model"], c["in_time"], c["difference"]]).tolist())
        for c in stored["comparisons"]
    )
    reason, obstacle = (str(stored[key] or "") for key in ("reason", "obstacle"))
    peaks = {str(name): float(value) for name, value in stored.get("peaks", {}).items()}
    return Verification(
        bool(stored["works"]), reason, comparisons, float(stored["agreement"]), stored["finer"], obstacle, peaks
    )


def _holds(study: Study, stored: Parsed) -> tuple[ActiveConstraint, ...]:
    return tuple(
        ActiveConstraint(
            study.entries[h["name"]].name,
            h["kind"],
            h["side"],
            float(h["value"]),
            float(h["share"]),
            h.get("eased"),
            {study.entries[name].name: float(gain) for name, gain in h.get("gains", {}).items()},
        )
        for h in stored
    )


def _diagnosis(study: Study, stored: Parsed) -> Diagnosis:
    conflicts = []
    for c in stored["conflicts"]:
        limit, value, enough = _floats([c["limit"], c["value"], c["enough"]]).tolist()
        name = study.entries[c["name"]].name
        conflicts.append(Conflict(name, c["side"], limit, value, c["hard"], None if np.isnan(enough) else enough))
    return Diagnosis(tuple(conflicts), _holds(study, stored["ranges"]), str(stored["summary"]))


def _curve(study: Study, stored: Parsed) -> TuningCurve:
    values, objective, feasible = _floats([stored[key] for key in ("values", "objective", "feasible")])
    low, high = map(float, stored["band"])
    return TuningCurve(study.entries[stored["name"]].name, values, objective, feasible > 0, (low, high))
