"""The diagnosis of a search that finds no feasible design: the closest miss, and the limits that conflict.

A bound is one side of a limit, and a hard bound is one that no study (the user's input) can relax. A margin is the
relative distance to a bound, negative if it is broken. The `Archive` evaluates designs against a budget, and `derive`
gives that of an auxiliary problem with other costs (objectives) and margins.
"""

import numpy as np

from objectives.machine import Array
from synthesis.problem.advice import listed
from synthesis.problem.worst import Bounds
from synthesis.results import verdict
from synthesis.results.findings import Conflict
from synthesis.search.archive import Archive, Scores, nan_where_failed
from synthesis.search.points import Points
from synthesis.search.strategy.optimum import minimise
from synthesis.study.study import Study

_MOST_CONFLICTS = 12
"""The most conflicts to report. Each costs a search, and a longer list helps nobody."""
_LEAST_GRADIENTS = 150
"""The gradients that each auxiliary search may take, however little is left of the budget."""
_MISS_SHARE = 0.4
"""The share of the remaining budget for the closest miss. The conflicts share the rest."""


def _allowance(archive: Archive, share: float) -> int:
    """Return the evaluations for one search. An answer matters more than a small budget, so they may exceed it."""
    return max(int(share * archive.remaining), _LEAST_GRADIENTS * (archive.space.size + 1))


def closest_miss(archive: Archive, bounds: Bounds, rng: np.random.Generator) -> Points:
    """Return the design with the least root sum of squares of broken margins. Only conflicting limits break there."""
    hard = np.array([bound.kind == "hard" for _, bound in bounds], dtype=bool)

    def shortfall(costs: Array, margins: Array) -> Scores:
        lack = np.linalg.norm(np.clip(-margins[..., ~hard], 0.0, 1e100), axis=-1, keepdims=True)
        return nan_where_failed(lack, costs), margins[..., hard]

    inner = archive.derive(shortfall, _allowance(archive, _MISS_SHARE))
    return archive.evaluate(minimise(inner, rng, archive.best().x).x)


def find_conflicts(archive: Archive, bounds: Bounds, miss: Points, rng: np.random.Generator) -> tuple[Conflict, ...]:
    """Return the bounds that the closest miss breaks, each with the value at which all the others could be met."""
    margins = miss.margins[0]
    broken = np.argsort(margins, kind="stable")[: min(np.count_nonzero(verdict.broken(margins)), _MOST_CONFLICTS)]
    allowance, found = _allowance(archive, 1 / max(1, len(broken))), []
    for column in broken.tolist():
        name, bound = bounds[column]

        def alone(costs: Array, margins: Array, column: int = column) -> Scores:
            return nan_where_failed(-margins[..., [column]], costs), np.delete(margins, column, axis=-1)

        enough = None
        if bound.kind != "hard" and (best := minimise(archive.derive(alone, allowance), rng, miss.x)).feasible[0]:
            enough = bound.value_at(-best.costs.item(0))
        value = bound.value_at(margins.item(column))
        found.append(Conflict(name, bound.side, bound.value, value, bound.kind == "hard", enough))
    return tuple(sorted(found, key=lambda conflict: conflict.enough is None))


def summary(study: Study, conflicts: tuple[Conflict, ...], failure: str) -> str:
    """Return a sentence on why no design is feasible. `failure` is that of the closest miss."""
    if not conflicts or any(conflict.hard for conflict in conflicts):
        return f"No design within the variables' ranges works. The closest fails on {failure}."
    decisive = [conflict for conflict in conflicts if conflict.enough is not None]
    named = decisive if len(decisive) > 1 else conflicts
    asked = list(dict.fromkeys(_limit_text(study, conflict) for conflict in named))
    if len(asked) == 1:
        return f"No design within the variables' ranges meets {asked[0]}."
    return f"These limits conflict: {listed(asked)}."


def _limit_text(study: Study, conflict: Conflict) -> str:
    """Return the text of a conflict's limit, with both bounds if the study gives both, as only the pair may fail."""
    name, limit = conflict.name, next((limit for limit in study.limits if limit.name == conflict.name), None)
    if limit is None or [bound.kind for bound in limit.bounds] != ["study", "study"]:
        return f"{name} {'≥' if conflict.side == 'min' else '≤'} {study.show(name, conflict.limit)}"
    low, high = (study.show(name, bound.value, 10) for bound in limit.bounds)
    return f"{name} = {low}" if low == high else f"{low} ≤ {name} ≤ {high}"
