"""The plan of a search: the methods find the regions, and local searches finish the designs."""

import numpy as np

from synthesis.results.findings import Convergence
from synthesis.search import refinement
from synthesis.search.archive import Archive
from synthesis.search.convergence import assurance
from synthesis.search.methods import Method
from synthesis.search.methods.evolution import Evolution
from synthesis.search.methods.neighbourhood import Lattice
from synthesis.search.methods.restarts import Restarts
from synthesis.search.methods.scan import Scan
from synthesis.search.optimum import polish, reach_feasible, try_all
from synthesis.search.points import Points
from synthesis.search.portfolio import Portfolio


class ParetoSearch:
    """`front` gives the best so far at any time, also after `run` was interrupted."""

    def __init__(self, archive: Archive, designs: int, rng: np.random.Generator) -> None:
        self.archive, self.designs, self.rng = archive, designs, rng
        self._refined, self._exhaustive = refinement.Refined(), False
        self._scan, self._restarts = Scan(archive, rng), Restarts(archive, rng)

    def run(self) -> None:
        """Stops early if nothing is feasible, and leaves the rest of the budget to the diagnosis."""
        archive, budget = self.archive, self.archive.budget
        if try_all(archive):
            self._exhaustive = True
            return
        evolution = Evolution(archive, max(8, min(100, budget // 20)), self.rng)
        evolution.run((0.1 if len(archive.space.continuous) else 0.05) * budget)
        portfolio = Portfolio(archive, self._methods(evolution))
        if not self._reach_feasible(evolution, portfolio):
            return
        self._scan.step(archive.used + 0.15 * budget)
        if not len(archive.space.continuous):
            portfolio.run(budget)
        elif archive.best().costs.shape[1] == 1:
            self._find_optimum(evolution, portfolio)
        else:
            self._find_front(evolution, portfolio)
        evolution.run(budget)

    def front(self) -> Points:
        if not self.archive.found or self.archive.best().costs.shape[1] == 1:
            return self.archive.best()
        return refinement.select(self.archive, self.designs, self._refined)

    def assurance(self) -> Convergence:
        return assurance(self.archive, self._exhaustive, self._restarts.starts, self._restarts.independent)

    def _methods(self, evolution: Evolution) -> dict[Method, float]:
        """Those that fit, each with its usual share."""
        space, single = self.archive.space, self.archive.best().costs.shape[1] == 1
        dearness = max(1.0, len(space.continuous) / 10) ** 3  # of a local search, beside evolution
        methods: dict[Method, float] = {evolution: min(1.5, 0.15 * dearness) if single else 0.8, self._scan: 0.05}
        if len(space.continuous):
            methods[self._restarts] = (0.8 if single else 0.15) * len(space.continuous) / space.size
        if len(space.discrete):
            methods[Lattice(self.archive, self.rng)] = 3 * (len(space.discrete) / space.size) ** 2
        return methods

    def _reach_feasible(self, evolution: Evolution, portfolio: Portfolio) -> bool:
        archive = self.archive
        for share in np.arange(0.15, 0.61, 0.05):
            if archive.found:
                break
            if len(archive.space.continuous):
                self._restarts.step(archive.used + 0.1 * archive.budget)
            if not archive.found:
                starts = np.concatenate([archive.best().x, evolution.population.x[:1]])
                reach_feasible(archive, starts, archive.used + 0.01 * archive.budget)
            if not archive.found:
                portfolio.run(share * archive.budget)
            if archive.used > 0.6 * archive.budget:
                break
        return archive.found

    def _find_optimum(self, evolution: Evolution, portfolio: Portfolio) -> None:
        archive = self.archive
        polish(
            archive,
            np.concatenate([archive.best().x, evolution.population.x[:2]]),
            archive.used + 0.2 * archive.remaining,
        )
        portfolio.run(0.65 * archive.budget)
        polish(
            archive,
            np.concatenate([archive.best().x, evolution.population.x[:1]]),
            archive.used + 0.3 * archive.remaining,
        )
        portfolio.run(archive.budget - min(0.3 * archive.remaining, 100 * (archive.space.size + 1)))
        polish(archive, archive.best().x, archive.budget)

    def _find_front(self, evolution: Evolution, portfolio: Portfolio) -> None:
        archive = self.archive
        evolution.step(archive.budget)
        refinement.explore(archive, self.designs, self.rng, archive.used + 0.2 * archive.remaining)
        self._scan.step(archive.used + 0.12 * archive.remaining)
        self._restarts.step(archive.used + 0.1 * archive.remaining)
        if archive.best().costs.shape[1] == 2 and len(archive.best()) < self.designs / 2:  # as on an equality
            refinement.probe_gaps(archive, self.designs, archive.used + 0.3 * archive.remaining)
        wanted = 25 * (len(archive.space.continuous) + 1) * self.designs
        portfolio.run(archive.budget - min(0.65 * archive.remaining, wanted))
        self._refined = refinement.refine(archive, self.designs, archive.budget)
        portfolio.run(archive.budget)
