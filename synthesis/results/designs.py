"""A batch of evaluated designs, held by column."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from constraints.limit import Limit
from objectives.machine import Array, Index, Mask
from synthesis.results import verdict
from synthesis.results.verdict import Verdict, Verification


class Case(NamedTuple):
    """A scenario, with each tolerance used by a share from −1 to 1. A stored result keeps only the name."""

    name: str
    scenario: int = 0
    shifts: tuple[float, ...] = ()


class Worst(NamedTuple):
    """For each design, a value in the case that governs, and that case's index."""

    value: Array
    case: Index


@dataclass(frozen=True)
class Designs:
    size: int
    values: Mapping[str, Array]  # every input, output and formula, in the nominal case
    objectives: Mapping[str, Worst]
    limits: Mapping[str, Limit]
    limited: Mapping[str, Worst]  # each limit's value
    cases: tuple[Case, ...]  # the nominal one first; empty where there are no scenarios and no tolerances
    proofs: Mapping[int, Verification] = field(default_factory=dict)
    rounded: Mapping[str, Array] = field(default_factory=dict)  # the values to print and to build

    def __len__(self) -> int:
        return self.size

    @cached_property
    def margins(self) -> dict[str, Array]:
        return {name: limit.margin(self.limited[name].value) for name, limit in self.limits.items()}

    @cached_property
    def feasible(self) -> Mask:
        costs = np.array([worst.value for worst in self.objectives.values()]).reshape(-1, self.size)
        feasible = verdict.passes(costs.T, np.array(list(self.margins.values())).reshape(-1, self.size).T)
        feasible[[index for index, proof in self.proofs.items() if not proof.works]] = False
        return feasible

    def case(self, worst: Worst, index: int) -> str | None:
        return self.cases[worst.case[index]].name if self.cases else None

    def verdicts(self, index: int, quiet: bool = False) -> list[Verdict]:
        """A quiet limit is left out unless it is broken, or asked for."""
        found = []
        for name, limit in self.limits.items():
            worst, margin = self.limited[name], self.margins[name].item(index)
            own = Verdict(limit, worst.value.item(index), margin, self.case(worst, index))
            found += [own] if quiet or not limit.quiet or own.broken else []
        return found

    def failure(self, index: int) -> str:
        """Why a design fails. Empty if it passes."""
        if self.feasible[index]:
            return ""
        worsts = (*self.objectives.items(), *self.limited.items())
        valueless = [name for name, worst in worsts if np.isnan(worst.value[index])]
        return verdict.failure(self.verdicts(index), valueless, self.proofs.get(index))

    def failures(self) -> list[str]:
        return [self.failure(index) for index in range(self.size)]

    def with_proofs(self, proofs: Mapping[int, Verification]) -> "Designs":
        return replace(self, proofs={**self.proofs, **proofs})

    def take(self, rows: Index | Sequence[int]) -> "Designs":
        def part(worsts: Mapping[str, Worst]) -> dict[str, Worst]:
            return {name: Worst(worst.value[rows], worst.case[rows]) for name, worst in worsts.items()}

        old_rows = np.asarray(rows).tolist() if self.proofs else []
        return replace(
            self,
            size=len(rows),
            values={name: column[rows] for name, column in self.values.items()},
            objectives=part(self.objectives),
            limited=part(self.limited),
            proofs={new: self.proofs[old] for new, old in enumerate(old_rows) if old in self.proofs},
            rounded={name: column[rows] for name, column in self.rounded.items()},
        )

    @staticmethod
    def join(parts: Sequence["Designs"]) -> "Designs":
        """Of freshly evaluated ones, which number their cases alike."""

        def joined(worsts: list[Mapping[str, Worst]]) -> dict[str, Worst]:
            return {
                name: Worst(
                    np.concatenate([w[name].value for w in worsts]), np.concatenate([w[name].case for w in worsts])
                )
                for name in worsts[0]
            }

        return replace(
            parts[-1],
            size=sum(map(len, parts)),
            values={name: np.concatenate([part.values[name] for part in parts]) for name in parts[0].values},
            objectives=joined([part.objectives for part in parts]),
            limited=joined([part.limited for part in parts]),
        )
