"""One evaluated design, in the form that a machine's code for drawings and charts is given."""

from reports.tables import columns
from reports.tables.columns import Column
from synthesis.compat.renaming import study_names
from synthesis.pipeline.examination import Examined
from synthesis.results.summary import printed


class View:
    """A design's `values` in SI, its curves (`traces`), and their text in the user's units.

    The names are the machine's own, also where a study has taken one for itself. `phase` is the share of a cycle
    that has passed, for a drawing that moves.
    """

    def __init__(self, examined: Examined, phase: float | None = None) -> None:
        self.phase = phase
        self.study, self.traces, self._examined = examined.result.study, examined.traces, examined
        self._names = study_names(self.study.machine) if self.study.machine else {}
        self.values = {own: examined.values[name] for own, name in self._names.items() if name in examined.values}

    def curve(self, trace: str, name: str) -> Column:
        """Return one column of a trace, with the unit in which the study shows it."""
        return columns.of_series(self.study, name, self.traces[trace][name])

    def show(self, name: str, value: float | None = None, digits: int = 4) -> str:
        """Return the text of the design's value of `name`, or of another `value` of that kind, with its unit."""
        name = self._names.get(name, name)
        if value is None:
            return printed(self.study, self._examined.result.designs, self._examined.index, name)
        return self.study.show(name, value, digits)
