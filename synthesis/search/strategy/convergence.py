"""The evidence that a search has converged: whether independent starts agree, and whether it was still improving."""

from collections.abc import Sequence

import numpy as np

from synthesis import caps
from synthesis.results.findings import Convergence
from synthesis.search import fronts
from synthesis.search.archive import Archive
from synthesis.search.points import Points
from synthesis.search.progress import progress

_OPTIMUM_WITHIN, _FRONT_WITHIN = 1e-3, 1e-2  # smaller relative differences and gains are not worth a longer search
_NEAR_ZERO = 1e-3  # of the cost's spread: the least size by which a single optimum is judged
_LEAST_AGREEING = 2  # one start that reaches the optimum may be the one that found it
_LONGER = 5  # times the budget: enough that a suggested search differs from the one just made


def convergence(archive: Archive, starts: int, reached: Sequence[Points]) -> Convergence:
    """Return how well a search has converged. Its independent `starts` that became feasible have `reached` these."""
    best = archive.best()
    is_front = best.costs.shape[1] > 1
    within = _FRONT_WITHIN if is_front else _OPTIMUM_WITHIN
    span = fronts.ideal_and_span(best.costs, np.multiply(archive.cost_spread, 1.0 if is_front else _NEAR_ZERO))[1]
    agreeing = sum(bool(((end.costs - best.costs) / span).min(axis=1).max() <= within) for end in reached)
    gain = progress(archive.earlier, best, archive.cost_spread) if archive.earlier else 0.0
    unconfirmed = not is_front and agreeing < _LEAST_AGREEING and not len(archive.space.discrete)
    improving, more = gain > within, min(_LONGER * archive.budget, int(caps.EVALUATIONS.most))
    suggested = more if (improving or unconfirmed) and more > archive.budget else None
    return Convergence(False, starts, agreeing, gain, improving, suggested)
