"""The trials of a tuning: Optuna's TPE sampler proposes the designs, and its journal file keeps them.

A tuning optimises one objective, one design (a trial) at a time. TPE is the tree-structured Parzen estimator. The
`Archive` evaluates designs, given as positions `x` in a unit box, and returns their cost (the objective, to be
minimised) and their margins to the limits, which are negative where broken.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.storages.journal import JournalFileBackend, JournalStorage
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState, create_trial

from objectives.machine import Array
from synthesis.problem import Problem
from synthesis.search.archive import Archive
from synthesis.search.execution.checkpoint import warn_unsaved
from synthesis.search.points import Points
from synthesis.store.disk import patiently
from synthesis.study.variables import Continuous, Listed, Variable, level

STUDY_NAME = "synth"
_MOST_CATEGORIES = 100  # a longer catalogue is sampled by its order, as each row would need trials of its own


class _NoLock:
    """A journal's lock that does nothing. There is one writer, and a killed run's lock would block the next."""

    def acquire(self) -> bool:
        return True

    def release(self) -> None:
        pass


class _Journal(JournalFileBackend):
    """A journal file that waits while another program has it open."""

    def append_logs(self, logs: list[dict[str, Any]]) -> None:
        patiently(lambda: JournalFileBackend.append_logs(self, logs))

    def read_logs(self, log_number_from: int) -> Any:
        return patiently(lambda: list(JournalFileBackend.read_logs(self, log_number_from)))


class Trials:
    """An Optuna study over a search's archive. Only finished trials reach the journal, so a kill leaves none RUNNING.

    Each trial's sampler is seeded by its number, so a resumed run proposes what a plain one would.

    `_working` is the in-memory study that the sampler sees, and `_kept` is the one in the journal.
    """

    def __init__(self, problem: Problem, archive: Archive, seed: int, journal: Path | None) -> None:
        self._problem, self._archive, self._seed = problem, archive, seed
        self._variables = archive.space.variables
        self._distributions = {variable.name: _distribution(variable) for variable in self._variables}
        [self._objective] = problem.study.objectives
        optuna.logging.set_verbosity(optuna.logging.WARNING)
        direction = StudyDirection.MAXIMIZE if self._objective.sense == "max" else StudyDirection.MINIMIZE
        self._working = optuna.create_study(direction=direction)
        self._journal, self._kept = journal, optuna.create_study(direction=direction)
        if journal is not None:
            with self._or_in_memory():
                lock: Any = _NoLock()
                storage = JournalStorage(patiently(lambda: _Journal(_mended(journal), lock)))
                self._kept = optuna.create_study(
                    storage=storage, study_name=STUDY_NAME, direction=direction, load_if_exists=True
                )
        self._points: list[Points] = []

    @contextmanager
    def _or_in_memory(self) -> Iterator[None]:
        """Give up a journal that can't be written, so that the tuning goes on."""
        try:
            yield
        except OSError as error:
            warn_unsaved(error, self._journal or Path())
            self._kept = optuna.create_study(direction=self._working.direction)

    def run(self, count: int, first: Array | None) -> None:
        """Run trials until there are `count`, with those in the journal. A new run starts at the position `first`."""
        earlier = [trial for trial in self._kept.trials if "refined" not in trial.user_attrs]
        if earlier:
            self._working.add_trials(earlier)
            self._points.append(self._archive.evaluate(np.array([self._position(t.params) for t in earlier])))
        for number in range(len(earlier), count):
            params = self._params(first) if number == 0 and first is not None else self._propose(number)
            self._points.append(self._archive.evaluate(self._position(params)[None]))
            trial = self._completed_trial(params, self._points[-1])
            with self._or_in_memory():
                self._kept.add_trial(trial)
            self._working.add_trial(trial)
        self._archive.calibrate(Points.join(self._points))

    def leaders(self, count: int) -> Array:
        """Return the best trials' positions, feasible ones first."""
        points = Points.join(self._points)
        return points.x[np.lexsort((points.costs[:, 0], points.violation))[:count]]

    def add_refined(self, best: Points) -> None:
        """Add the local search's optimum to the journal, as a last trial."""
        params = self._params(best.x[0])
        with self._or_in_memory():
            if not any(trial.params == params for trial in self._kept.trials):
                self._kept.add_trial(self._completed_trial(params, best, refined=True))

    def _propose(self, number: int) -> dict[str, float]:
        """Return the sampler's parameters for the trial with this number."""
        seed = int(np.random.SeedSequence([self._seed, number]).generate_state(1)[0])
        self._working.sampler = optuna.samplers.TPESampler(seed=seed, constant_liar=False)
        trial = self._working.ask(self._distributions)
        self._working.tell(trial, state=TrialState.FAIL)  # its finished copy is added, as on resuming
        return trial.params

    def _completed_trial(self, params: dict[str, float], point: Points, **marks: bool) -> FrozenTrial:
        """Return the completed trial of an evaluated design. Optuna's constraints are met at or below zero."""
        cost = point.costs.item(0)
        lacks = np.nan_to_num(-point.margins[0], nan=1.0).tolist()
        limits = {f"{name} {b.side}": lack for (name, b), lack in zip(self._problem.bounds, lacks, strict=True)}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            return create_trial(
                value=self._objective.sign * (np.inf if np.isnan(cost) else cost),
                params=params,
                distributions=self._distributions,
                user_attrs=marks,
                constraints=limits | {"no value": float(np.isnan(cost))},
            )

    def _params(self, x: Array) -> dict[str, float]:
        """Return Optuna's parameters for a position: a continuous variable's value in SI, a discrete one's index."""
        return {
            v.name: level(p, v.count).item() if v.count else v.decode(p)[v.name].item()
            for v, p in zip(self._variables, x[:, None], strict=True)
        }

    def _position(self, params: dict[str, float]) -> Array:
        """Return the position in the unit box for Optuna's parameters."""
        values = {name: np.array([value]) for name, value in params.items()}
        x = [(values[v.name] + 0.5) / v.count if v.count else v.locate(values) for v in self._variables]
        return np.asarray(np.clip(np.concatenate(x), 0, 1))


def _distribution(variable: Variable) -> BaseDistribution:
    """Return a variable's distribution for Optuna. The rows of a short catalogue are unordered categories."""
    if isinstance(variable, Continuous):
        return FloatDistribution(variable.low, variable.high, log=variable.logarithmic)
    if isinstance(variable, Listed) and len(variable.extent) > 1 and variable.count <= _MOST_CATEGORIES:
        return CategoricalDistribution(range(variable.count))
    return IntDistribution(0, variable.count - 1)


def _mended(journal: Path) -> str:
    """Drop the half line that a killed run may have left in the journal, and return the journal's path."""
    if journal.exists():
        with journal.open("r+b") as file:
            file.truncate(file.read().rfind(b"\n") + 1)
    return str(journal)
