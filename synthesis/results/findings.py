"""The records of what a run learns besides its designs, such as the active constraints and the parts list.

Values are in SI. The fields of most are also the keys of a result's JSON, so their names and their order must stay.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from objectives.machine import Array, Mask
from synthesis.results.designs import Designs
from synthesis.study.units.dimension import PLAIN

Side = Literal["min", "max"]


class ActiveConstraint(NamedTuple):
    """A limit, or the end of a variable's range, on which this `share` of the best designs sits.

    If it were relaxed to `eased`, one of them would improve each objective by at least its share in `gains`. A hard
    limit, past which the machine can't work, has neither.
    """

    name: str
    kind: Literal["limit", "range"]
    side: Side
    value: float
    share: float
    eased: float | None = None
    gains: Mapping[str, float] = {}


class Unchecked(NamedTuple):
    """Something that a design's verdict says nothing about. `reason` names the input that would let us check it."""

    name: str
    reason: str


class Convergence(NamedTuple):
    """The evidence that a search has converged.

    Of its independent `starts`, those `agreeing` ended at the optimum, or on the Pareto front. `late_gain` is the
    relative progress in the last quarter of the evaluation budget.
    """

    exhaustive: bool
    starts: int
    agreeing: int
    late_gain: float
    improving: bool
    suggested_evaluations: int | None


class Residual(NamedTuple):
    """One measured reading against the fitted model.

    `band` is half of the 95 % interval of the model's value, and `slip` marks an outlier.
    """

    row: int
    name: str
    measured: float
    model: float
    residual: float
    uncertainty: float
    band: float
    slip: bool


class Fit(NamedTuple):
    """The statistics of a model's fit to measured runs.

    Half of an unknown's 95 % interval is `coverage` standard errors. The standard error of an unidentified one is None.
    `conditions` has a value for each of the table's `rows`.
    """

    explained: bool
    misfit: str
    standard_errors: Mapping[str, float | None]
    coverage: float
    degrees_of_freedom: int
    correlations: Mapping[str, Mapping[str, float | None]]
    residuals: tuple[Residual, ...]
    unidentified: tuple[str, ...]
    at_range: tuple[str, ...]
    rows: tuple[int, ...]
    conditions: Mapping[str, list[float]]
    remarks: tuple[str, ...]

    @property
    def verdict(self) -> str:
        """A sentence or two on whether the model explains the readings."""
        if not self.explained:
            return f"The model does not explain the readings: {self.misfit}. Do not trust these values."
        lost = f", but they can't determine {', '.join(self.unidentified)}" if self.unidentified else ""
        if not self.degrees_of_freedom:
            return f"The model meets the readings{lost}. None is left over to test it with."
        return f"The model explains the {len(self.residuals):,} readings{lost}."


class Note(NamedTuple):
    """A caveat to know before building a design."""

    name: str
    text: str


class Figure(NamedTuple):
    """One of a part's values. `printed` is in `unit`, and can be typed back; a choice's `value` is its name."""

    name: str
    value: float | str
    printed: str
    unit: str

    @property
    def text(self) -> str:
        """The printed value with its unit."""
        unit = replace(PLAIN, label=self.unit).pretty
        return f"{self.printed}{'' if unit == '°' else ' '}{unit}".strip()


class PartLine(NamedTuple):
    """One line of the parts list: how many of a part there are, what to order, its duty, and how hard it works.

    `rows` names the catalogues' rows that it comes from. `duty` and `working` are those of its hardest `case`.
    """

    name: str
    machine: str
    number: int
    rows: Mapping[str, str]
    case: str | None
    ordering: tuple[Figure, ...]
    duty: tuple[Figure, ...]
    working: tuple[Figure, ...]


class Conflict(NamedTuple):
    """A bound that the least infeasible design breaks. With it at `enough`, a design meets all the other limits."""

    name: str
    side: Side
    limit: float
    value: float
    hard: bool
    enough: float | None


class Diagnosis(NamedTuple):
    """The reasons why no design is feasible. `ranges` are those at whose end the least infeasible one sits."""

    summary: str
    conflicts: tuple[Conflict, ...]
    ranges: tuple[ActiveConstraint, ...]


class Confirmation(NamedTuple):
    """One design, evaluated again on a higher-fidelity model."""

    model: str
    design: Designs


@dataclass(frozen=True)
class TuningCurve:
    """The objective against one variable, with the others at their best.

    Within `band` the design is feasible and its objective is within 10 % of the best.
    """

    name: str
    values: Array
    objective: Array
    feasible: Mask
    band: tuple[float, float]
