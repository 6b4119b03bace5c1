"""The one place that says whether a design passes, and why not.

A design passes if it meets every limit, has a value for every objective, and has not been refuted by its proof.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from constraints.limit import Limit
from objectives.machine import Array, Mask


def met(margins: Array) -> Mask:
    """A margin with no value is neither met nor broken."""
    return margins >= 0


def broken(margins: Array) -> Mask:
    return margins < 0


def passes(costs: Array, margins: Array) -> Mask:
    """As far as its numbers say. The last axis has a design's objectives, or its margins."""
    return np.asarray(met(margins).all(axis=-1) & ~np.isnan(costs).any(axis=-1))


def violation(costs: Array, margins: Array) -> Array:
    """Zero exactly where it `passes`. A margin or a cost with no value weighs more than any that is merely broken."""
    lack = np.minimum(np.maximum(-margins, 0.0), 1e12)
    graded = np.where(np.isnan(lack), 1.0, lack / (1 + lack)).sum(axis=-1)
    return np.asarray(graded + np.isnan(costs).sum(axis=-1))


class Verdict(NamedTuple):
    """One design against one limit."""

    limit: Limit
    value: float
    margin: float
    case: str | None = None

    @property
    def broken(self) -> bool:
        return self.margin < 0

    @property
    def fatal(self) -> bool:
        """Whether the machine can't work at all."""
        return any(bound.margin(np.asarray(self.value)) < 0 for bound in self.limit.hard)

    @property
    def cause(self) -> str:
        """Why it is broken. Empty if it isn't."""
        bound = self.limit.broken(self.value)
        if bound is None:
            return ""
        return bound.reason or f"it is {'below' if bound.side == 'min' else 'above'} the study's limit"


class Comparison(NamedTuple):
    name: str
    model: float
    in_time: float
    difference: float


class Verification(NamedTuple):
    """A design's run in time, and its evaluation on the `finer` model, as far as either could be made.

    `reason` says why it doesn't work. `obstacle` says why our method could not follow its motion.
    `peaks` are the outputs that the run found to be above the model's estimate, and that have been raised to it.
    """

    works: bool
    reason: str = ""
    comparisons: tuple[Comparison, ...] = ()
    agreement: float = 0.0
    finer: str | None = None
    obstacle: str = ""
    peaks: Mapping[str, float] = {}

    @property
    def made(self) -> bool:
        return bool(self.reason or self.comparisons or self.finer)

    @property
    def differing(self) -> list[Comparison]:
        return [comparison for comparison in self.comparisons if not abs(comparison.difference) <= self.agreement]


def failure(verdicts: Sequence[Verdict], valueless: Sequence[str], proof: Verification | None) -> str:
    """The gravest reasons: the hard limits that it breaks, else the others, a missing value, or its proof."""
    if failed := [verdict for verdict in verdicts if verdict.broken]:
        fatal = [verdict for verdict in failed if verdict.fatal]
        gravest = [*fatal, *(v for v in failed if not v.fatal and (v.limit.root_cause or not fatal))]
        return "; ".join(f"{v.limit.name}: {v.cause}{f' ({v.case})' if v.case else ''}" for v in gravest)
    explained = {verdict.limit.name: verdict.limit.no_value for verdict in verdicts if verdict.limit.no_value}
    if valueless and explained.keys() >= set(valueless):
        return f"{valueless[0]}: {explained[valueless[0]]}"
    if valueless:
        return f"{valueless[0]}: it has no value, as when a formula divides by zero or a parameter is out of range"
    return "" if proof is None or proof.works else f"proof: {proof.reason}"


def moves(verdicts: Iterable[Verdict], starts: Collection[str]) -> bool:
    """Whether it has a steady motion to draw and to prove. It has one even if it can't be started."""
    hard = (verdict for verdict in verdicts if verdict.limit.hard and verdict.limit.name not in starts)
    return not any(verdict.fatal or verdict.margin != verdict.margin for verdict in hard)


def hard_failures(limits: Iterable[Limit], values: Mapping[str, Array], size: int) -> NDArray[np.object_]:
    """For each design, the first hard limit that it breaks, with the reason, or else an empty text."""
    failures = np.full(size, "", dtype=object)
    for limit in reversed([limit for limit in limits if limit.name in values]):
        for bound in limit.hard:
            failures[broken(bound.margin(values[limit.name]))] = f"{limit.name}: {bound.reason}"
    return failures
