"""What `check`, `optimize` and `tune` return."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from objectives.machine import Array, Index
from synthesis.designs import Designs
from synthesis.findings import Confirmation, Diagnosis, Hold, TuningCurve
from synthesis.study.designs import Rejected
from synthesis.study.study import Study

DataFrame = Any  # pandas is imported only when a table is asked for


@dataclass(frozen=True)
class Result:
    """`supplied` are the inputs that the search or the table of designs gave, on top of the study's."""

    command: Literal["check", "optimize", "tune"]
    study: Study
    designs: Designs
    supplied: tuple[str, ...]
    evaluations: int
    recommended: int | None
    seed: int
    interrupted: bool = False
    holds: tuple[Hold, ...] = ()
    diagnosis: Diagnosis | None = None
    confirmation: Confirmation | None = None
    baseline: Designs | None = None
    curves: tuple[TuningCurve, ...] = ()
    rows: Index | None = None  # each design's row in the table that was checked
    rejected: tuple[Rejected, ...] = ()
    fixes: Mapping[int, Designs | None] = field(default_factory=dict)  # None where no design passes
    warnings: tuple[str, ...] = ()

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

    def inputs(self, index: int) -> dict[str, Array]:
        """The supplied values of one design, as a batch of one."""
        return {name: self.designs.values[name][index : index + 1] for name in self.supplied}


def frame_of(study: Study, designs: Designs) -> DataFrame:
    import pandas as pd

    columns: dict[str, Any] = {}
    for name, values in designs.values.items():
        entry = study.entries[name]
        if entry.role != "condition":
            columns[name] = np.array(entry.choices, dtype=object)[values.astype(int)] if entry.choices else values
    if designs.cases:
        columns |= {f"worst {name}": worst.value for name, worst in designs.objectives.items()}
    return pd.DataFrame(columns | {"feasible": designs.feasible, "failure": designs.failures()})
