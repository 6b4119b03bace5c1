"""The evidence that a search has converged: whether independent starts agree, and whether it was still improving.

An `Archive` has the search's best designs, and in `earlier` those before the last quarter of its evaluation budget.
Costs are the objectives, and a cost's spread is its typical variation over random designs.
"""

from collections.abc import Sequence

import numpy as np

from synthesis import caps
from synthesis.results.findings import Convergence
from synthesis.search import fronts
from synthesis.search.archive import Archive
from synthesis.search.points import Points
from synthesis.search.progress import progress

_OPTIMUM_WITHIN, _FRONT_WITHIN = 1e-3, 1e-2
"""The relative difference or gain that is not worth a longer search: for one optimum, and for a Pareto front."""
_NEAR_ZERO = 1e-3
"""The least magnitude against which a single optimum is judged, as a share of the cost's spread."""
_LEAST_AGREEING = 2
"""The starts that must reach an optimum to confirm it. A single one may be the start that found it."""
_LONGER = 5
"""The factor on the budget in the suggestion of a longer search: enough for it to differ from the one just made."""


def convergence(archive: Archive, starts: int, reached: Sequence[Points]) -> Convergence:
    """Return how well a search has converged.

    `starts` counts its local searches from random designs, and `reached` has the best design of each that became
    feasible. One agrees if no best design beats it by more than the tolerance in every cost. The result's first field,
    `exhaustive`, is false.
    """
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
