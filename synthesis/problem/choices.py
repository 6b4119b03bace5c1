"""Settles the default limits that depend on a choice, such as a spring's material."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from constraints.limit import Limit, default
from objectives.machine import Batch
from synthesis.study.precedence import Precedence, known_values
from synthesis.study.study import Study


def limits_for(study: Study, precedence: Precedence, supplied: Batch) -> Iterator[Limit]:
    for limit in study.limits:
        if limit.by_choice is None:
            yield limit
        else:
            chosen = [known_values(study, inputs, supplied) for inputs in precedence.scenarios.values()]
            yield from (own for own in _settled(study, limit, chosen) if own.bounds)


def _settled(study: Study, limit: Limit, chosen: Sequence[Batch]) -> Iterator[Limit]:
    assert limit.by_choice
    choice, values, mixed = limit.by_choice
    limit = replace(limit, by_choice=None)
    if (usual := next((bound for bound in limit.bounds if bound.kind == "default"), None)) is None:
        yield limit
        return
    names = study.entries[choice].choices
    possible = {names[int(k)] for known in chosen for k in set(known.get(choice, ()))} or set(names)
    wanted = {values.get(name, usual.value) for name in possible}
    without = replace(limit, bounds=limit.hard).with_bounds(bound for bound in limit.bounds if bound is not usual)
    if len(wanted) > 1:
        yield without
        if all(other.name != mixed for other in study.limits):
            yield default(mixed, usual.reason, min=1, no_value=limit.no_value)
    else:
        yield without if (value := wanted.pop()) is None else limit.with_bounds([replace(usual, value=value)])
