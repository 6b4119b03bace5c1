"""One design, as a machine's figures and drawing see it."""

from reports.tables import columns
from reports.tables.columns import Column
from synthesis.pipeline.examination import Examined
from synthesis.results.summary import printed


class View:
    """`values` are in SI, and by the machine's own names, also where the study has taken one for itself."""

    def __init__(self, examined: Examined, phase: float | None = None) -> None:
        self.phase = phase
        self.study, self.traces, self._examined = examined.result.study, examined.traces, examined
        self._definition = self.study.definition
        self.values = self._definition.own_values(examined.values) if self._definition else {}

    def curve(self, trace: str, name: str) -> Column:
        return columns.of_series(self.study, name, self.traces[trace][name])

    def on(self, axis: Column, name: str) -> float:
        """One of the design's values, in the unit of an axis."""
        return self.values[name] / axis.unit.factor

    def show(self, name: str, value: float | None = None, digits: int = 4) -> str:
        name = self._definition.alias(name) if self._definition else name
        if value is None:
            return printed(self.study, self._examined.result.designs, self._examined.index, name)
        return self.study.show(name, value, digits)
