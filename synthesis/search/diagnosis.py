"""What stands in a search's way: the limits that conflict, or those that hold a front back."""

from collections.abc import Sequence

import numpy as np

from constraints.limit import Bound
from objectives.machine import Array
from synthesis.findings import Conflict, Diagnosis, Hold, Side
from synthesis.problem import Problem
from synthesis.search.ledger import Ledger, Scores, where_scored
from synthesis.search.optimum import minimise
from synthesis.search.points import Points
from synthesis.search.space import Space
from synthesis.study.study import Study
from synthesis.study.variables import Listed

_ACTIVE = 1e-4  # a margin below this holds a design back
_MOST_NEIGHBOURS = 2000
_MOST_CONFLICTS = 12

Bounds = Sequence[tuple[str, Bound]]


def _allowance(ledger: Ledger, share: float) -> int:
    """An answer matters more than a small budget, so a diagnosis may go past it."""
    return max(int(share * ledger.remaining), 150 * (ledger.space.size + 1))


def closest_miss(ledger: Ledger, bounds: Bounds, rng: np.random.Generator) -> Points:
    """The least root sum of squares of the broken margins. There, only limits that conflict are broken."""
    hard = np.array([bound.kind == "hard" for _, bound in bounds], dtype=bool)

    def shortfall(costs: Array, margins: Array) -> Scores:
        lack = np.linalg.norm(np.clip(-margins[..., ~hard], 0.0, 1e100), axis=-1, keepdims=True)
        return where_scored(lack, costs), margins[..., hard]

    inner = ledger.derive(shortfall, _allowance(ledger, 0.4))
    return ledger.evaluate(minimise(inner, rng, ledger.best().x).x)


def find_conflicts(ledger: Ledger, bounds: Bounds, miss: Points, rng: np.random.Generator) -> tuple[Conflict, ...]:
    margins = miss.margins[0]
    broken = np.argsort(margins, kind="stable")[: min(np.count_nonzero(margins < 0), _MOST_CONFLICTS)]
    allowance, found = _allowance(ledger, 1 / max(1, len(broken))), []
    for column in broken.tolist():
        name, bound = bounds[column]

        def alone(costs: Array, margins: Array, column: int = column) -> Scores:
            return where_scored(-margins[..., [column]], costs), np.delete(margins, column, axis=-1)

        enough = None
        if bound.kind != "hard" and (best := minimise(ledger.derive(alone, allowance), rng, miss.x)).feasible[0]:
            enough = bound.value_at(-best.costs.item(0))
        value = bound.value_at(margins.item(column))
        found.append(Conflict(name, bound.side, bound.value, value, bound.kind == "hard", enough))
    return tuple(sorted(found, key=lambda conflict: conflict.enough is None))


def diagnose(study: Study, conflicts: tuple[Conflict, ...], ranges: tuple[Hold, ...], failure: str) -> Diagnosis:
    """Put the findings into words. `failure` is that of the closest miss."""
    decisive = [conflict for conflict in conflicts if conflict.enough is not None]
    named = decisive if len(decisive) > 1 else conflicts
    asked = [f"{c.name} {'≥' if c.side == 'min' else '≤'} {study.show(c.name, c.limit)}" for c in named]
    if not conflicts or any(conflict.hard for conflict in conflicts):
        summary = f"No design within the variables' ranges works. The closest fails on {failure}."
    elif len(conflicts) == 1:
        summary = f"No design within the variables' ranges meets {asked[0]}."
    else:
        summary = f"These limits conflict: {', '.join(asked[:-1])} and {asked[-1]}."
    return Diagnosis(conflicts, ranges, summary)


def limit_holds(problem: Problem, space: Space, front: Points) -> tuple[Hold, ...]:
    """A limit holds a design that sits on it, or whose discrete neighbour would join the front but breaks it."""
    held = np.abs(front.margins) < _ACTIVE
    neighbours = [space.neighbours(x)[: _MOST_NEIGHBOURS // len(front)] for x in front.x]
    owner = np.repeat(np.arange(len(front)), [len(x) for x in neighbours])
    if len(owner):
        costs, margins = problem.score(space.decode(np.concatenate(neighbours)), len(owner))
        better = np.all(np.any(costs < front.costs, axis=2), axis=1)
        np.logical_or.at(held, owner[better], margins[better, 0] < 0)
    shares = zip(problem.bounds, held.mean(axis=0).tolist(), strict=True)
    return tuple(Hold(name, "limit", bound.side, bound.value, share) for (name, bound), share in shares if share)


def range_holds(space: Space, x: Array) -> tuple[Hold, ...]:
    holds, values = [], space.decode(x)
    sides: tuple[Side, Side] = ("min", "max")
    for variable in space.variables:
        if not isinstance(variable, Listed):
            ends = variable.extent[variable.name]
            for side, end in zip(sides, ends.tolist(), strict=True):
                close = np.abs(values[variable.name] - end) <= 1e-6 * min(np.ptp(ends), abs(end) or np.inf)
                holds += [Hold(variable.name, "range", side, end, float(close.mean()))] if close.any() else []
    return tuple(holds)
