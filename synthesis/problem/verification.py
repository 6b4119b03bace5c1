"""The verification of designs: by a time-domain simulation, and on their machine's higher-fidelity model.

The simulation is independent of the model that a search uses. A result keeps each verification as its `proof`.

A batch has an array for each input, with a value for each design. A case is an operating scenario with the inputs
shifted within their tolerances. A machine's `dynamics` has its simulation, and in `starts` the limits on starting up. A
simulation's peaks are values of outputs that exceed the model's, and replace them. An obstacle is a reason why the
motion could not be integrated, which leaves a design unverified but not failed.
"""

from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from objectives.machine import Array, Batch, Dynamics, MotionError, lacking
from synthesis.problem import Problem
from synthesis.problem.fidelity import OnBothModels, Scored, higher_fidelity_problem
from synthesis.results import verdict
from synthesis.results.designs import Case, Designs
from synthesis.results.findings import Confirmation
from synthesis.results.outcomes import clause
from synthesis.results.verdict import Comparison, Verification

_LEAST_SIZE = 1e-300  # only so that an output of exactly zero can be divided by


class Verifier:
    """The means to verify the designs of one problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        fine, machine = higher_fidelity_problem(problem), problem.study.machine
        self._fine = fine if isinstance(fine, Problem) else None
        dynamics, given = machine.dynamics if machine else None, problem.precedence.scenarios.values()
        complete = dynamics and dynamics.verify and not any(lacking(dynamics.needs, own.origins) for own in given)
        self._dynamics = dynamics if complete else None
        self._starts = dynamics.starts if dynamics else ()

    @property
    def applies(self) -> bool:
        """Whether the machine has a simulation that the study gives enough for, or a higher-fidelity model."""
        return bool(self._dynamics or self._fine)

    @property
    def strictest(self) -> Scored:
        """The problem on both models if a higher-fidelity one can be run, and else the problem itself."""
        return OnBothModels(self.problem, self._fine) if self._fine else self.problem

    def precompile(self) -> None:
        """Start compiling the simulation and the higher-fidelity model in the background, while the job's own runs."""
        machine = self.problem.study.machine
        calls = [*machine.dynamics.kernels(self.problem.model)] if machine and machine.dynamics else []
        if machine and self._fine:
            calls += machine.model(self._fine.model).kernels()
        if calls:
            from objectives.numerics.compilation.background import compile_ahead

            compile_ahead(calls)

    def moves(self, designs: Designs, index: int) -> bool:
        """Return whether a design has a steady motion to verify, even if it breaks some limits."""
        return verdict.moves(designs.verdicts(index, quiet=True), self._starts)

    def evaluate(self, values: Batch, size: int) -> Designs:
        """Evaluate designs, and verify each."""
        return self.verified(values, self.problem.evaluate(values, size), range(size))

    def verified(self, values: Batch, designs: Designs, wanted: Iterable[int]) -> Designs:
        """Return `designs`, which are those of `values`, with each of `wanted` verified if it has a motion."""
        rows = [row for row in wanted if self.applies and row not in designs.verifications and self.moves(designs, row)]
        if not rows:
            return designs
        batch = {name: values[name][rows] for name in self.problem.supplied}
        fine = self._fine.evaluate(batch, len(rows)) if self._fine else None

        def verify(k: int) -> Verification:
            with np.errstate(all="ignore"):
                found = self._simulate({name: column[k : k + 1] for name, column in batch.items()}, designs, rows[k])
            if fine is None or self._fine is None:
                return found
            reason = found.reason
            if not reason and (failure := fine.failure(k)):
                reason = f"on the finer model, {self._fine.model}, it fails {failure}"
            return found._replace(works=not reason, reason=reason, finer=self._fine.model)

        verifications = [verify(0)]  # compiles on this thread, where Ctrl-C is heard
        if len(rows) > 1:
            from objectives.numerics.compilation.kernels import threads

            with ThreadPoolExecutor(threads()) as pool:
                verifications += pool.map(verify, range(1, len(rows)))
        designs = designs.with_verifications(dict(zip(rows, verifications, strict=True)))
        if any(found.peaks for found in verifications):
            return replace(self.evaluated_with(values, len(designs), designs.verifications), rounded=designs.rounded)
        return designs

    def evaluated_with(self, values: Batch, size: int, verifications: Mapping[int, Verification]) -> Designs:
        """Evaluate designs again with their verifications, on whose peaks other outputs and limits depend."""
        peaks: dict[str, Array] = {}
        for row, found in verifications.items():
            for name, value in found.peaks.items():
                peaks.setdefault(name, np.full(size, np.nan))[row] = value
        return self.problem.evaluate({**values, **peaks}, size).with_verifications(verifications)

    def confirmation(self, design: Batch) -> Confirmation | None:
        """Return one design on the higher-fidelity model, if there is one."""
        return Confirmation(self._fine.model, self._fine.evaluate(design, 1)) if self._fine else None

    def _cases(self, designs: Designs, index: int) -> Iterator[Case]:
        """Yield each scenario, and the cases in which the start is hardest."""
        nominal = (0.0,) * len(self.problem.study.tolerances)
        yield from (self.problem.cases.case(k, nominal) for k in range(len(self.problem.cases.labels)))
        for name in self._starts if designs.cases else ():
            if name in designs.limited:
                yield designs.cases[designs.limited[name].case[index]]

    def _simulate(self, design: Batch, designs: Designs, index: int) -> Verification:
        """Return the verification of the first case that doesn't work, or else of the one that agrees least."""
        if self._dynamics is None:
            return Verification(works=True)
        runs = []
        for case in dict.fromkeys(self._cases(designs, index)):
            runs.append(found := self._simulate_case(self._dynamics, self.problem.in_case(design, case)))
            if not found.works:
                return found._replace(reason=f"{found.reason} ({case.name})") if designs.cases else found
        worst = max(runs, key=lambda found: len(found.differing))
        peaks = dict(sorted((pair for found in runs for pair in found.peaks.items()), key=lambda pair: pair[1]))
        return worst._replace(obstacle=next((found.obstacle for found in runs if found.obstacle), ""), peaks=peaks)

    def _simulate_case(self, dynamics: Dynamics, values: Batch) -> Verification:
        """Simulate one case, and compare what it measures with the model's outputs in `values`."""
        assert dynamics.verify
        try:
            outcome, measured, peaks, floors = dynamics.verify(self.problem.parameters(values), self.problem.model)
        except MotionError as error:
            return Verification(works=True, obstacle=str(error))
        peaks = {name: peak for name, peak in peaks.items() if peak > values[name].item(0)}
        if not outcome.termination.works:
            reason = f"in time, {clause(self.problem.study, outcome)}"
            return Verification(False, reason, agreement=dynamics.agreement, peaks=peaks)
        comparisons = []
        for name, simulated in measured.items():
            model = values[name].item(0)
            size = max(abs(model), floors.get(name, 0.0), dynamics.floors.get(name, _LEAST_SIZE))
            comparisons.append(Comparison(name, model, float(simulated), float(simulated - model) / size))
        return Verification(True, comparisons=tuple(comparisons), agreement=dynamics.agreement, peaks=peaks)
