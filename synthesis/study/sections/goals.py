"""Reads what a study asks for: [objectives], [constraints] and [search]."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from constraints.limit import Bound, Limit, bounds_of, merge
from synthesis import caps
from synthesis.errors import InputError, at, quoted
from synthesis.study.document import as_table, fold, with_known_keys
from synthesis.study.entries import Entry
from synthesis.study.sections.scope import Scope
from synthesis.study.study import Objective, Settings
from synthesis.study.units.quantities import read_quantity

_OBJECTIVE_FORMS = 'Write "min", "max" or { target = "1500 rpm" }.'
_LIMIT_FORMS = 'Write { min = "260 rpm" }, { max = "7 kN" } or both; false turns a default limit off.'


def _subject(scope: Scope, name: str, taken: Iterable[str]) -> Entry:
    entry = scope.find(name, "a parameter, variable, output or formula of this study")
    if not entry.is_number:
        raise InputError(f"{entry.name} is not a number, so it can't be compared. Remove this line.")
    if entry.name in taken:
        raise InputError(f"{entry.name} is given twice. Keep one.")
    return entry


def _read(scope: Scope, entry: Entry, raw: object) -> float:
    value, unit = read_quantity(raw, entry.declared)
    if unit is not None:
        scope.units.setdefault(entry.name, unit)
    if remark := entry.weighed(np.array([value]), unit):
        scope.warnings.append(f"{scope.document.name}: {remark}")
    return value


def read_objectives(scope: Scope) -> tuple[Objective, ...]:
    section = scope.document.section("objectives")
    caps.OBJECTIVES.enforce(len(section), scope.document.place("objectives"))
    objectives: dict[str, Objective] = {}
    for name, raw in section.items():
        place = scope.document.place("objectives", name)
        with at(place):
            entry = _subject(scope, name, objectives)
        with at(place, entry.name):
            if isinstance(raw, str) and fold(raw) in ("min", "minimum", "minimise", "minimize"):
                objectives[entry.name] = Objective(entry.name, "min")
            elif isinstance(raw, str) and fold(raw) in ("max", "maximum", "maximise", "maximize"):
                objectives[entry.name] = Objective(entry.name, "max")
            else:
                spec = with_known_keys(as_table(raw or str(raw), _OBJECTIVE_FORMS), ["target"], "a key of an objective")
                objectives[entry.name] = Objective(entry.name, "target", _read(scope, entry, spec["target"]))
    return tuple(objectives.values())


def read_limits(scope: Scope, built_in: Iterable[Limit]) -> tuple[tuple[Limit, ...], tuple[str, ...]]:
    """The limits in force, and the names of those that are turned off."""
    limits, seen, off = merge(built_in), set[str](), []
    for name, raw in scope.document.section("constraints").items():
        place = scope.document.place("constraints", name)
        with at(place):
            entry = _subject(scope, name, seen)
        seen.add(entry.name)
        limit = limits.get(entry.name, Limit(entry.name, ()))
        with at(place, entry.name):
            if raw is False or (isinstance(raw, str) and fold(raw) == "false"):
                limits[entry.name] = _turned_off(limit)
                off.append(entry.name)
            else:
                spec = with_known_keys(as_table(raw or str(raw), _LIMIT_FORMS), ("min", "max"), "a key of a limit")
                low, high = (_read(scope, entry, spec[side]) if side in spec else None for side in ("min", "max"))
                limits[entry.name] = _tightened(limit, bounds_of(low, high, "study"), entry)
    return tuple(limit for limit in limits.values() if limit.bounds), tuple(off)


def _turned_off(limit: Limit) -> Limit:
    if not limit.bounds:
        raise InputError("it has no default limit to turn off. Remove this line.")
    if limit.bounds == limit.hard:
        raise InputError(
            f"this is a hard limit, so it can't be turned off: past it, {limit.hard[0].reason}. Remove this line."
        )
    return replace(limit, bounds=limit.hard)


def _tightened(limit: Limit, bounds: tuple[Bound, ...], entry: Entry) -> Limit:
    show = entry.declared.show
    for bound in bounds:
        for hard in (hard for hard in limit.hard if hard.side == bound.side):
            margin = replace(hard, strict=False).margin(np.asarray(bound.value))
            if margin < 0:
                raise InputError(
                    f"a {bound.side} of {show(bound.value)} loosens the hard limit of {show(hard.value)}: "
                    f"past it, {hard.reason}. Stay within the hard limit."
                )
            bounds = tuple(hard if other is bound and margin == 0 else other for other in bounds)
    if limit.since > 1:  # a study that is older than a default bound may ask for more than that allows
        kept = (
            own for own in limit.bounds if all(own.side == b.side or own.is_met(np.asarray(b.value)) for b in bounds)
        )
        limit = replace(limit, bounds=tuple(kept))
    limit = replace(limit.with_bounds(bounds), quiet=False)
    low, high = limit.bound("min"), limit.bound("max")
    if low and high and low.value > high.value:
        own = "" if low.kind == high.kind else ", one of which is built in"
        raise InputError(f"min ({show(low.value)}) is above max ({show(high.value)}){own}. Give both, in order.")
    return limit


def read_settings(scope: Scope) -> Settings:
    settings = Settings()
    for name, raw in scope.document.section("search").items():
        with at(scope.document.place("search", name)):
            [key] = with_known_keys({name: raw}, ("evaluations", "designs", "seed"), "a setting of the search")
            settings = with_setting(settings, key, raw)
    return settings


def with_setting(settings: Settings, key: str, raw: object) -> Settings:
    value = raw if isinstance(raw, int) and not isinstance(raw, bool) else read_quantity(raw, None).value
    least, most = (0, 2**63 - 1) if key == "seed" else (1, np.inf)
    if value != int(value) or not least <= value <= most:
        raise InputError(f"{key} is {quoted(raw)}, but must be a whole number from {least} up. Correct it.")
    if key != "seed":
        (caps.EVALUATIONS if key == "evaluations" else caps.DESIGNS).enforce(value)
    return replace(settings, **{key: int(value)})
