"""An algorithm portfolio: search methods take turns, and those that are making progress get more of the evaluations.

The methods share an `Archive`, which counts the evaluations `used` of the `budget` and keeps the best designs. A step's
progress is the relative improvement of those designs: in the cost if there is one, in the hypervolume of a Pareto
front, or in the constraint violation while none is feasible.

Turns go by deficit scheduling. The evaluations of each step are credited to all methods by their shares, and debited to
the one that spent them. The method that is owed most goes next.
"""

from collections.abc import Mapping

import numpy as np

from synthesis.search.archive import Archive
from synthesis.search.methods import Method
from synthesis.search.progress import progress

_EARNED_SHARE = 0.45
"""The largest share of the evaluations that goes by progress. The rest goes by the fixed weights, so none starves."""
_HALF_EARNING_PROGRESS = 1e-3
"""The total recent progress at which half of `_EARNED_SHARE` is handed out."""
_FILLING = 2e-3
"""The gain in hypervolume up to which a step has only filled in a front, and counts as no progress."""
_MEMORY = 0.1
"""The share of the budget over which a method's recorded progress decays by a factor of e."""


class Portfolio:
    """Search methods that share one archive. `methods` gives each its weight while none is making progress."""

    def __init__(self, archive: Archive, methods: Mapping[Method, float]) -> None:
        self._archive, self._methods = archive, list(methods)
        self._usual = np.array(list(methods.values())) / sum(methods.values())
        self._gains, self._owed = np.zeros(len(methods)), self._usual.copy()

    def run(self, until: float) -> None:
        """Give each step to the method that is owed most, until `until` evaluations are used or all are idle.

        A method is idle if its last step evaluated nothing.
        """
        archive, idle = self._archive, np.zeros(len(self._methods), dtype=bool)
        while archive.used < min(until, archive.budget) and not idle.all():
            turn = int(np.where(idle, -np.inf, self._owed).argmax())
            before, used = archive.best(), archive.used
            self._methods[turn].step(until)
            if spent := archive.used - used:
                gain = progress(before, archive.best(), archive.cost_spread)
                self._gains *= np.exp(-spent / (_MEMORY * archive.budget))
                self._gains[turn] = gain if len(before) == 1 or gain > _FILLING else 0.0
                earned = _EARNED_SHARE * self._gains / (self._gains.sum() + _HALF_EARNING_PROGRESS)
                shares = earned + (1 - earned.sum()) * self._usual
                shares[turn] -= 1  # it has had these evaluations
                self._owed += spent * shares
            idle[turn] = not spent
