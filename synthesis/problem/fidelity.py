"""Evaluation of a study on both its own model and a higher-fidelity one, whose limits a design must also meet.

A cost is an objective to minimise. A margin is the relative distance to a limit, negative if that is broken.

The study is the user's input file, and a `Problem` is a study made ready to evaluate on one model. Here `coarse` is the
problem on the study's own model, and `fine` that on the higher-fidelity one. Costs and margins have the shape (designs,
branches, columns), where branch 0 is the true value and the others are its smooth pieces.
"""

import numpy as np

from objectives.machine import Array, Batch
from synthesis.errors import InputError
from synthesis.problem import Problem
from synthesis.results import verdict


def higher_fidelity_problem(problem: Problem) -> Problem | InputError | None:
    """Return the problem on the machine's higher-fidelity model.

    Return None if the machine has none, and the error if the study lacks an input that it needs.
    """
    machine = problem.study.machine
    if machine is None or (model := machine.model(problem.model).finer) is None:
        return None
    try:
        return Problem(problem.study, problem.samples, problem.origins, model)
    except InputError as error:
        return error


class OnBothModels:
    """A stand-in for a `Problem` in a search: its costs are the coarse model's, and each margin the lesser of two."""

    def __init__(self, coarse: Problem, fine: Problem) -> None:
        self.study, self.supplied, self.noise = coarse.study, coarse.supplied, max(coarse.noise, fine.noise)
        self._coarse, self._fine = coarse, fine
        self.bounds = coarse.bounds + [(name, bound) for name, bound in fine.bounds if name not in coarse.limits]
        columns = [(name, bound.side) for name, bound in self.bounds]
        self._fine_columns = np.array([columns.index((name, bound.side)) for name, bound in fine.bounds], np.intp)

    def score(self, values: Batch, size: int, branched: bool = False) -> tuple[Array, Array]:
        """Return the costs and the margins, as `Problem.score` does.

        The fine model is slow, so it skips the designs that fail anyway, unless `branched` says that their derivatives
        are wanted.
        """
        costs, coarse = self._coarse.score(values, size, branched)
        margins = np.ones((*coarse.shape[:2], len(self.bounds)))
        margins[..., : coarse.shape[2]] = coarse
        rows = np.flatnonzero(verdict.passes(costs[:, 0], coarse[:, 0]) | branched)
        if len(rows):
            fine_costs, fine = self._fine.score({n: values[n][rows] for n in self.supplied}, len(rows), branched)
            at = np.ix_(rows, np.arange(costs.shape[1]), self._fine_columns)
            margins[at] = np.where(self._fine_columns < coarse.shape[2], np.minimum(margins[at], fine), fine)
            costs[rows] += 0 * fine_costs  # adds NaN where the fine model gives no value
        return costs, margins


Scored = Problem | OnBothModels
