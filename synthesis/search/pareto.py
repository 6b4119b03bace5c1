"""The plan of a search: how its evaluations are shared between evolution and refinement."""

import numpy as np

from synthesis.search import refinement
from synthesis.search.evolution import Evolution
from synthesis.search.ledger import Ledger
from synthesis.search.optimum import polish, reach_feasible, try_all
from synthesis.search.points import Points


class ParetoSearch:
    """`front` gives the best so far at any time, also after `run` was interrupted."""

    def __init__(self, ledger: Ledger, designs: int, rng: np.random.Generator) -> None:
        self.ledger, self.designs, self.rng = ledger, designs, rng
        self._refined = refinement.Refined()

    def run(self) -> None:
        """Stops early if nothing is feasible, and leaves the rest of the budget to the diagnosis."""
        ledger, budget = self.ledger, self.ledger.budget
        if try_all(ledger):
            return
        evolution = Evolution(ledger, max(8, min(100, budget // 20)), self.rng)
        for share in (0.25, 0.5):
            evolution.run(share * budget)
            if not ledger.found:
                starts = np.concatenate([evolution.population.x[:2], ledger.space.sample(4, self.rng)])
                reach_feasible(ledger, starts, ledger.used + 0.05 * budget)
                evolution.adopt(ledger.best())
                evolution.run(ledger.used + 0.05 * budget * ledger.found)
            if ledger.found:
                break
        else:
            return
        if ledger.best().costs.shape[1] == 1:
            self._find_optimum(evolution)
        elif len(ledger.space.continuous):
            self._find_front(evolution)
        evolution.run(budget)

    def front(self) -> Points:
        if not self.ledger.found or self.ledger.best().costs.shape[1] == 1:
            return self.ledger.best()
        return refinement.select(self.ledger, self.designs, self._refined)

    def _find_optimum(self, evolution: Evolution) -> None:
        ledger = self.ledger
        starts = np.concatenate([ledger.best().x, evolution.population.x[:3], ledger.space.sample(12, self.rng)])
        polish(ledger, starts, ledger.used + 0.4 * ledger.remaining)
        evolution.run(ledger.budget - min(0.3 * ledger.remaining, 300 * (ledger.space.size + 1)))
        polish(ledger, np.concatenate([ledger.best().x, evolution.population.x[:1]]), ledger.budget)

    def _find_front(self, evolution: Evolution) -> None:
        ledger = self.ledger
        refinement.explore(ledger, self.designs, self.rng, ledger.used + 0.3 * ledger.remaining)
        best = ledger.best()
        evolution.adopt(best[self.rng.permutation(len(best))[: 4 * evolution.size]])
        wanted = 25 * (len(ledger.space.continuous) + 1) * self.designs
        evolution.run(ledger.budget - min(0.8 * ledger.remaining, wanted))
        self._refined = refinement.refine(ledger, self.designs, ledger.budget)
