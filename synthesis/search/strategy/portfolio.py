"""An algorithm portfolio: search methods take turns, and those that are making progress get more of the evaluations."""

from collections.abc import Mapping

import numpy as np

from synthesis.search.archive import Archive
from synthesis.search.methods import Method
from synthesis.search.progress import progress

_EARNED = 0.45  # the share of the budget that goes by progress; the rest keeps every method in the race
_SLIGHT = 1e-3  # the progress of a step that earns only half of that
_FILLING = 2e-3  # a front that gains less has only been filled in
_MEMORY = 0.1  # the share of the budget over which a method's progress fades


class Portfolio:
    """Search methods that share one archive. `methods` gives each its weight while none is making progress."""

    def __init__(self, archive: Archive, methods: Mapping[Method, float]) -> None:
        self._archive, self._methods = archive, list(methods)
        self._usual = np.array(list(methods.values())) / sum(methods.values())
        self._gains, self._owed = np.zeros(len(methods)), self._usual.copy()

    def run(self, until: float) -> None:
        """Give each step to the method that is owed most, until `until` evaluations are used or all are idle."""
        archive, idle = self._archive, np.zeros(len(self._methods), dtype=bool)
        while archive.used < min(until, archive.budget) and not idle.all():
            turn = int(np.where(idle, -np.inf, self._owed).argmax())
            before, used = archive.best(), archive.used
            self._methods[turn].step(until)
            if spent := archive.used - used:
                gain = progress(before, archive.best(), archive.cost_spread)
                self._gains *= np.exp(-spent / (_MEMORY * archive.budget))
                self._gains[turn] = gain if len(before) == 1 or gain > _FILLING else 0.0
                earned = _EARNED * self._gains / (self._gains.sum() + _SLIGHT)
                shares = earned + (1 - earned.sum()) * self._usual
                shares[turn] -= 1  # it has had these evaluations
                self._owed += spent * shares
            idle[turn] = not spent
