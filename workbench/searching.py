"""A search beside the page, on a thread of its own."""

import threading
import traceback
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace

import synthesis
from reports.tables import columns
from reports.text import phrases
from reports.text.flags import with_flags
from synthesis.errors import InputError
from synthesis.results.result import Result
from synthesis.store.writing import numbers
from synthesis.study.study import Study
from workbench.texts import Json, design_texts, point, typed
from workbench.written import search_basis, typed_columns

warnings.filterwarnings("ignore", ".*Ctrl-C stopped the search", module="workbench")


def as_searched(study: Study, held: Iterable[str] = ()) -> Study:
    """A value that is typed over a catalogue's holds in a search, as it does in the verdict. So do those `held`."""
    rows = (name for variable in study.variables if variable.name in held for name in variable.extent)
    return replace(study, overrides={name: study.values[name] for name in (*typed_columns(study), *rows)})


class Search:
    """`give_way` is called between its batches, and returns once the page has had its answers."""

    def __init__(self, study: Study, give_way: Callable[[], None]) -> None:
        self.state: Json = {"running": True, "used": 0, "budget": 1}
        self.basis, self._give_way, self._cancelled = search_basis(study), give_way, False
        threading.Thread(target=self._run, args=(study,), daemon=True).start()

    def cancel(self) -> None:
        self._cancelled = True

    def _progress(self, used: int, budget: int) -> None:
        self.state = {"running": True, "used": used, "budget": budget}
        self._give_way()
        if self._cancelled and used:
            self._cancelled = False
            raise KeyboardInterrupt  # as on Ctrl-C, the search keeps the best so far

    def _run(self, study: Study) -> None:
        try:
            self.state = _found(synthesis.optimize(as_searched(study), progress=self._progress))
        except InputError as error:
            self.state = {"error": with_flags(error.message)}
        except BaseException:  # noqa: BLE001 (else the page would wait for ever)
            traceback.print_exc()
            self.state = {"error": "This is a fault in synth, or in a machine file. The terminal has the details."}


def _found(result: Result) -> Json:
    study, designs, rows = result.study, result.designs, range(len(result.designs))
    stopped = "Cancelled: this is the best so far. " * result.interrupted
    lines = [
        *phrases.assurance_lines(result)[:2],
        *(f"Held back by {line}." for line in phrases.hold_lines(result) if result.holds),
    ]
    if result.diagnosis:
        lines = [result.diagnosis.summary, *phrases.diagnosis_lines(study, result.diagnosis)]
    if held := [f"{name} {typed(study, name, float(study.values[name]), 6)}" for name in typed_columns(study)]:
        lines.append(f"Every row of the catalogue was taken with the typed {', '.join(held)}.")
    return {
        "summary": stopped + phrases.headline(result, result.recommended or 0),
        "lines": lines,
        "recommended": result.recommended,
        "objectives": [
            {"name": c.name, "unit": c.unit.pretty, "values": numbers(c.values), "texts": [c.text(row) for row in rows]}
            for c in columns.objectives(study, designs)
        ],
        "designs": [design_texts(study, designs, row) for row in rows],
        "points": [point(study, design_texts(study, designs, row)) for row in rows],
    }
