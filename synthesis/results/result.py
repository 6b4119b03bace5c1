"""What the jobs return."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from objectives.machine import Array, Index, Motion
from synthesis.results.designs import Designs
from synthesis.results.findings import (
    ActiveConstraint,
    Confirmation,
    Convergence,
    Diagnosis,
    Fit,
    Note,
    PartLine,
    TuningCurve,
    Unchecked,
)
from synthesis.results.outcomes import sentences
from synthesis.results.summary import Glance, design_values, fit_glance
from synthesis.results.verdict import Verification
from synthesis.study.designs import Axis, Rejected
from synthesis.study.precedence import Origin, Overruled
from synthesis.study.study import Study

DataFrame = Any  # pandas is imported only when a table is asked for


class _Shown(ABC):
    """Prints in a few lines, where a dataclass would print every array."""

    @abstractmethod
    def _glance(self) -> Glance: ...

    def __repr__(self) -> str:
        return self._glance().text()

    def _repr_html_(self) -> str:
        return self._glance().html()


@dataclass(frozen=True, repr=False)
class Result(_Shown):
    """`supplied` are the inputs that the search or the table of designs gave, on top of the study's."""

    command: Literal["check", "optimize", "tune", "fit"]
    study: Study
    designs: Designs
    supplied: tuple[str, ...]
    evaluations: int
    recommended: int | None
    seed: int
    interrupted: bool = False
    holds: tuple[ActiveConstraint, ...] = ()
    diagnosis: Diagnosis | None = None
    confirmation: Confirmation | None = None
    baseline: Designs | None = None
    curves: tuple[TuningCurve, ...] = ()
    rows: Index | None = None  # each design's row in the table that was checked
    rejected: tuple[Rejected, ...] = ()
    fixes: Mapping[int, Designs | None] = field(default_factory=dict)  # None where no design passes
    warnings: tuple[str, ...] = ()
    unchecked: tuple[Unchecked, ...] = ()
    overruled: tuple[Overruled, ...] = ()
    parts: tuple[PartLine, ...] = ()  # these two are of the recommended design, or else of the first
    notes: tuple[Note, ...] = ()
    assurance: Convergence | None = None
    fit: Fit | None = None
    as_given: float | None = None  # the objective before tuning, with the study's own values
    printed: Designs | None = None  # a search's designs with their rounded values, where those are others

    @property
    def as_printed(self) -> "Result":
        """The result that people are shown, in which every number is that of the design as it is printed.

        A checked design is printed as it was given.
        """
        designs = self.printed or self.designs
        exact = {name: designs.values[name] for name in designs.rounded}
        return replace(self, designs=replace(designs, rounded=exact), printed=None)

    @property
    def feasible(self) -> bool:
        """Whether every design passes every limit. A row that could not be read does not."""
        return bool(self.designs.feasible.all()) and not self.rejected

    @property
    def front(self) -> DataFrame:
        """A row a design, in SI. With scenarios or tolerances, "worst NAME" is an objective's worst case."""
        return frame_of(self.study, self.designs)

    @property
    def gain(self) -> float | None:
        """By what share of the textbook design's objective the best design is better."""
        if self.baseline is None or self.recommended is None:
            return None
        [objective] = self.study.objectives
        best, textbook = (d.objectives[objective.name].value.item(0) for d in (self.designs, self.baseline))
        return objective.sign * (textbook - best) / abs(textbook) if abs(textbook) > 0 else None

    @property
    def design_names(self) -> list[str]:
        """The inputs that make up a design: those that were supplied, and those of the variables."""
        return list(dict.fromkeys([*self.supplied, *self.study.varied]))

    @property
    def origin(self) -> Origin:
        """Of what is supplied."""
        return "table" if self.command in ("check", "fit") else "search"

    def rounded(self, index: int) -> dict[str, str]:
        """One design's continuous variables as they are printed, which is as they can be built."""
        return {name: self.study.units[name].exact(values.item(index)) for name, values in self.designs.rounded.items()}

    def proof(self, index: int) -> Verification | None:
        proof = self.designs.proofs.get(index)
        return proof if proof and proof.made else None

    def inputs(self, index: int) -> dict[str, Array]:
        """The supplied values of one design, as a batch of one."""
        return {name: self.designs.values[name][index : index + 1] for name in self.supplied}

    def _glance(self) -> Glance:
        if self.fit:
            return fit_glance(self.study, self.designs, self.fit, self.unchecked, self.warnings)
        index, shown = self.recommended or 0, self.as_printed.designs
        stopped = ["The search was stopped early, so better designs may exist."] * self.interrupted
        values = design_values(self.study, shown, index, self.design_names)
        warnings = [*stopped, *self.warnings, *(row.error for row in self.rejected)]
        return Glance(
            f"Result of {self.command}: {self.study.label}", self._verdict(index), values, self.unchecked, warnings
        )

    def _verdict(self, index: int) -> str:
        size, failure = len(self.designs), self.designs.failure(index)
        ending = f"fails: {failure}." if failure else "meets every limit."
        if self.diagnosis:
            return f"No feasible design was found. The closest miss {ending}"
        if self.rows is not None:
            unread = f", and {len(self.rejected):,} more could not be read" * bool(self.rejected)
            return f"{self.designs.feasible.sum():,} of {size:,} designs pass{unread}. Row {self.rows[index]} {ending}"
        if self.command == "check":
            return f"This design {ending}"
        if size == 1:
            return f"The best design {'so far' if self.interrupted else 'found'} {ending}"
        return f"Design {index} of {size} on the front, the recommended one, {ending}"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a search. `result` is the best so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return "the search was stopped; the best so far is in this exception's `result`"


@dataclass(frozen=True, repr=False)
class Sweep(_Shown):
    """In `designs`, the last axis changes fastest."""

    study: Study
    axes: tuple[Axis, ...]
    designs: Designs
    warnings: tuple[str, ...]
    unchecked: tuple[Unchecked, ...] = ()

    @property
    def table(self) -> DataFrame:
        """A row a point, in SI."""
        return frame_of(self.study, self.designs)

    def _glance(self) -> Glance:
        names, feasible = " and ".join(axis.name for axis in self.axes), self.designs.feasible
        verdict = f"{feasible.sum():,} of {len(feasible):,} points meet every limit."
        return Glance(f"Sweep over {names}: {self.study.label}", verdict, (), self.unchecked, self.warnings)


@dataclass(frozen=True, repr=False)
class Simulation(_Shown):
    """A design that can't move at all has an empty trace, and its outcome says why."""

    study: Study
    motion: Motion
    warnings: tuple[str, ...]
    doom: str = ""  # the hard limit that stops it later, as a short run may end before the trouble shows

    @property
    def table(self) -> DataFrame:
        """A row an instant, in SI."""
        import pandas as pd

        return pd.DataFrame({name: series.values for name, series in self.motion.trace.items()})

    @property
    def summary(self) -> dict[str, float]:
        return {name: float(reading.value) for name, reading in self.motion.summary.items()}

    @property
    def outcome(self) -> str:
        return sentences(self.study, self.motion.outcome) + f" But it can't keep running: {self.doom}." * bool(
            self.doom
        )

    @property
    def works(self) -> bool:
        return self.motion.works and not self.doom

    def _glance(self) -> Glance:
        readings = self.motion.summary.items()
        values = [(name, self.study.unit_of(name, r.unit).show(float(r.value), 4)) for name, r in readings]
        return Glance(f"Simulation: {self.study.label}", self.outcome, values, (), self.warnings)


def without_idle_choices(study: Study, designs: Designs) -> dict[str, Array]:
    """A choice that a released machine has gained, and that is left alone, would put text among a program's numbers."""
    given = {*study.values, *study.overrides, *study.varied}
    gained = {p.name for p in (study.machine.parameters if study.machine else ()) if p.choices and p.since > 1}
    return {name: values for name, values in designs.values.items() if name not in gained - given or values.any()}


def frame_of(study: Study, designs: Designs) -> DataFrame:
    import pandas as pd

    columns: dict[str, Any] = {}
    gained = {output.name for output in (study.machine.outputs if study.machine else ()) if output.since > 1}
    for name, values in without_idle_choices(study, designs).items():
        entry = study.entries[name]
        # Programs that take every column as a number were written before a machine gained its optional outputs.
        if entry.role != "condition" and not (name in gained and np.isnan(values).all()):
            columns[name] = np.array(entry.choices, dtype=object)[values.astype(int)] if entry.choices else values
    if designs.cases:
        columns |= {f"worst {name}": worst.value for name, worst in designs.objectives.items()}
    return pd.DataFrame(columns | {"feasible": designs.feasible, "failure": designs.failures()})
