"""The workbench's optimisation, which runs on a background thread while the page polls its progress."""

import threading
import traceback
import warnings
from collections.abc import Iterable
from dataclasses import replace

import synthesis
from reports.tables import columns
from reports.text.flags import with_flags
from reports.text.overview import headline
from reports.text.search import active_constraint_lines, convergence_lines, diagnosis_lines
from synthesis.errors import InputError
from synthesis.results.result import Result
from synthesis.store.writing import numbers
from synthesis.study.study import Study
from workbench.sections import overridden_columns, search_digest
from workbench.value_text import SHORT_DIGITS, Json, design_point, design_texts, value_text

warnings.filterwarnings("ignore", ".*Ctrl-C stopped the search", module="workbench")  # Cancel is no cause for one


def with_pinned_values(study: Study, variables: Iterable[str] = ()) -> Study:
    """Return the study in which a search keeps these variables, and each value that is typed over a catalogue's."""
    pinned = (name for variable in study.variables if variable.name in variables for name in variable.extent)
    return replace(study, overrides={name: study.values[name] for name in (*overridden_columns(study), *pinned)})


class Search:
    """A search that starts at once. `state` is its progress, and then its result or its error, as JSON.

    It pauses between its batches while the lock `priority` is held, so that the page stays responsive.
    """

    def __init__(self, study: Study, priority: threading.Lock) -> None:
        self.state: Json = {"running": True, "used": 0, "budget": 1}
        self.digest, self._priority, self._cancelled = search_digest(study), priority, False
        threading.Thread(target=self._run, args=(study,), daemon=True).start()

    def cancel(self) -> None:
        """Stop the search after its current batch."""
        self._cancelled = True

    def _progress(self, used: int, budget: int) -> None:
        self.state = {"running": True, "used": used, "budget": budget}
        with self._priority:
            if self._cancelled and used:
                self._cancelled = False
                raise KeyboardInterrupt  # as on Ctrl-C, the search keeps the best so far

    def _run(self, study: Study) -> None:
        try:
            self.state = _found(synthesis.optimize(with_pinned_values(study), progress=self._progress))
        except InputError as error:
            self.state = {"error": with_flags(error.message)}
        except BaseException:  # noqa: BLE001 (else the page would wait for ever)
            traceback.print_exc()
            self.state = {"error": "This is a fault in synth, or in a machine file. The terminal has the details."}


def _found(result: Result) -> Json:
    """Return a finished search as JSON: its summary, its findings, and the designs on its front."""
    study, designs, rows = result.study, result.designs, range(len(result.designs))
    stopped = "Cancelled: this is the best so far. " if result.interrupted else ""
    lines = [
        *convergence_lines(result)[:2],
        *(f"Held back by {line}." for line in active_constraint_lines(result) if result.holds),
    ]
    if result.diagnosis:
        lines = [result.diagnosis.summary, *diagnosis_lines(study, result.diagnosis)]
    if typed := [
        f"{n} {value_text(study, n, float(study.values[n]), SHORT_DIGITS)}" for n in overridden_columns(study)
    ]:
        lines.append(f"Every row of the catalogue was taken with the typed {', '.join(typed)}.")
    texts = [design_texts(study, designs, row) for row in rows]
    return {
        "summary": stopped + headline(result, result.recommended or 0),
        "lines": lines,
        "recommended": result.recommended,
        "objectives": [
            {"name": c.name, "unit": c.unit.pretty, "values": numbers(c.values), "texts": [c.text(row) for row in rows]}
            for c in columns.objectives(study, designs)
        ],
        "designs": texts,
        "points": [design_point(study, own) for own in texts],
    }
