"""How sure a search is of its answer."""

from collections.abc import Sequence

import numpy as np

from synthesis import caps
from synthesis.results.findings import Convergence
from synthesis.search import fronts
from synthesis.search.archive import Archive
from synthesis.search.points import Points
from synthesis.search.progress import progress

# For one objective, and for a front: how near a start must end to agree, and the late gain that is still worth a longer
# run.
_AGREEMENT = (1e-3, 1e-2)
_WORTH_MORE = (1e-3, 1e-2)


def assurance(archive: Archive, exhaustive: bool, starts: int, ends: Sequence[Points]) -> Convergence:
    """`ends` are those of the independent `starts` that became feasible."""
    if exhaustive:
        return Convergence(True, 0, 0, 0.0, False, None)
    best = archive.best()
    many = best.costs.shape[1] > 1
    span = fronts.frame(best.costs, archive.typical if many else 1e-3 * np.asarray(archive.typical))[1]
    agreeing = sum(bool(((end.costs - best.costs) / span).min(axis=1).max() <= _AGREEMENT[many]) for end in ends)
    gain = progress(archive.earlier, best, archive.typical) if archive.earlier else 0.0
    improving = gain > _WORTH_MORE[many]
    doubtful = improving or (not many and agreeing < 2 and not len(archive.space.discrete))
    more = min(5 * archive.budget, int(caps.EVALUATIONS.most))
    return Convergence(False, starts, agreeing, gain, improving, more if doubtful and more > archive.budget else None)
