"""A batch of evaluated designs, held by column."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from constraints.limit import Limit
from objectives.machine import Array, Index, Mask


class Worst(NamedTuple):
    """For each design, a value in the case that governs, and that case's index."""

    value: Array
    case: Index


class Verdict(NamedTuple):
    """One design against one limit."""

    limit: Limit
    value: float
    margin: float
    case: str | None

    @property
    def ok(self) -> bool:
        return self.margin >= 0

    @property
    def cause(self) -> str:
        """Why it fails. Empty if it doesn't."""
        if self.ok:
            return ""
        bound = self.limit.broken(self.value)
        if bound is None:
            return "it has no value"
        return bound.reason or f"it is {'below' if bound.side == 'min' else 'above'} the study's limit"


@dataclass(frozen=True)
class Designs:
    size: int
    values: Mapping[str, Array]  # every input, output and formula, in the nominal case
    objectives: Mapping[str, Worst]
    limits: Mapping[str, Limit]
    limited: Mapping[str, Worst]  # each limit's value
    cases: tuple[str, ...]  # empty where there are no scenarios and no tolerances

    def __len__(self) -> int:
        return self.size

    @cached_property
    def margins(self) -> dict[str, Array]:
        return {name: limit.margin(self.limited[name].value) for name, limit in self.limits.items()}

    @cached_property
    def feasible(self) -> Mask:
        feasible = np.ones(self.size, dtype=bool)
        for margin in self.margins.values():
            feasible &= margin >= 0
        for worst in self.objectives.values():
            feasible &= ~np.isnan(worst.value)
        return feasible

    def case(self, worst: Worst, index: int) -> str | None:
        return self.cases[worst.case[index]] if self.cases else None

    def verdicts(self, index: int) -> list[Verdict]:
        found = []
        for name, limit in self.limits.items():
            worst, margin = self.limited[name], self.margins[name].item(index)
            if not limit.quiet or margin < 0:
                found.append(Verdict(limit, worst.value.item(index), margin, self.case(worst, index)))
        return found

    def failure(self, index: int) -> str:
        """Why a design fails: the hard limits that it breaks, or else the others. Empty if it passes."""
        if self.feasible[index]:
            return ""
        broken = [verdict for verdict in self.verdicts(index) if verdict.margin < 0]
        fatal = [v for v in broken if any(not bound.holds(np.asarray(v.value)) for bound in v.limit.hard)]
        if broken:
            return "; ".join(f"{v.limit.name}: {v.cause}{f' ({v.case})' if v.case else ''}" for v in fatal or broken)
        lacking = [
            name for name, worst in (*self.objectives.items(), *self.limited.items()) if np.isnan(worst.value[index])
        ]
        return f"{lacking[0]}: it has no value, as when a formula divides by zero or a parameter is out of range"

    def failures(self) -> list[str]:
        return [self.failure(index) for index in range(self.size)]

    def take(self, rows: Index | Sequence[int]) -> "Designs":
        def part(worsts: Mapping[str, Worst]) -> dict[str, Worst]:
            return {name: Worst(worst.value[rows], worst.case[rows]) for name, worst in worsts.items()}

        values = {name: column[rows] for name, column in self.values.items()}
        return Designs(len(rows), values, part(self.objectives), self.limits, part(self.limited), self.cases)

    @staticmethod
    def join(parts: Sequence["Designs"]) -> "Designs":
        def joined(worsts: list[Mapping[str, Worst]]) -> dict[str, Worst]:
            return {
                name: Worst(
                    np.concatenate([w[name].value for w in worsts]), np.concatenate([w[name].case for w in worsts])
                )
                for name in worsts[0]
            }

        first = parts[0]
        return Designs(
            sum(map(len, parts)),
            {name: np.concatenate([part.values[name] for part in parts]) for name in first.values},
            joined([part.objectives for part in parts]),
            first.limits,
            joined([part.limited for part in parts]),
            first.cases,
        )
