"""The proof: a design is run in time by an independent method, and evaluated on its machine's finer model."""

from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from objectives.machine import Array, Batch, Dynamics, MotionError, lacking
from synthesis.problem import Problem
from synthesis.problem.fidelity import finer_problem
from synthesis.results import verdict
from synthesis.results.designs import Case, Designs
from synthesis.results.findings import Confirmation
from synthesis.results.outcomes import clause
from synthesis.results.verdict import Comparison, Verification


class Verifier:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        fine, machine = finer_problem(problem), problem.study.machine
        self._fine = fine if isinstance(fine, Problem) else None
        dynamics, given = machine.dynamics if machine else None, problem.precedence.scenarios.values()
        complete = dynamics and dynamics.verify and not any(lacking(dynamics.needs, own.origins) for own in given)
        self._dynamics = dynamics if complete else None
        self._starts = dynamics.starts if dynamics else ()

    @property
    def applies(self) -> bool:
        return bool(self._dynamics or self._fine)

    def moves(self, designs: Designs, index: int) -> bool:
        return verdict.moves(designs.verdicts(index, quiet=True), self._starts)

    def evaluate(self, values: Batch, size: int) -> Designs:
        """With a proof for each design."""
        return self.proven(values, self.problem.evaluate(values, size), range(size))

    def proven(self, values: Batch, designs: Designs, wanted: Iterable[int]) -> Designs:
        """`designs`, which are those of `values`, with a proof for each of `wanted` that has a motion to prove."""
        rows = [row for row in wanted if self.applies and row not in designs.proofs and self.moves(designs, row)]
        if not rows:
            return designs
        batch = {name: values[name][rows] for name in self.problem.supplied}
        fine = self._fine.evaluate(batch, len(rows)) if self._fine else None

        def prove(k: int) -> Verification:
            with np.errstate(all="ignore"):
                proof = self._in_time({name: column[k : k + 1] for name, column in batch.items()}, designs, rows[k])
            if fine is None or self._fine is None:
                return proof
            failure = fine.failure(k)
            reason = proof.reason or (failure and f"on the finer model, {self._fine.model}, it fails {failure}")
            return proof._replace(works=not reason, reason=reason, finer=self._fine.model)

        proofs = [prove(0)]  # compiles on this thread, where Ctrl-C is heard
        if len(rows) > 1:
            from objectives.numerics.compilation.kernels import threads

            with ThreadPoolExecutor(threads()) as pool:
                proofs += pool.map(prove, range(1, len(rows)))
        designs = designs.with_proofs(dict(zip(rows, proofs, strict=True)))
        if any(proof.peaks for proof in proofs):
            return replace(self.evaluated_with(values, len(designs), designs.proofs), rounded=designs.rounded)
        return designs

    def evaluated_with(self, values: Batch, size: int, proofs: Mapping[int, Verification]) -> Designs:
        """The designs with proofs that have been made, on whose peaks other outputs and limits depend."""
        peaks: dict[str, Array] = {}
        for row, proof in proofs.items():
            for name, value in proof.peaks.items():
                peaks.setdefault(name, np.full(size, np.nan))[row] = value
        return self.problem.evaluate({**values, **peaks}, size).with_proofs(proofs)

    def confirmation(self, design: Batch) -> Confirmation | None:
        return Confirmation(self._fine.model, self._fine.evaluate(design, 1)) if self._fine else None

    def _cases(self, designs: Designs, index: int) -> Iterator[Case]:
        """Each scenario, and the cases in which the start is hardest."""
        nominal = (0.0,) * len(self.problem.study.tolerances)
        yield from (self.problem.cases.case(k, nominal) for k in range(len(self.problem.cases.labels)))
        for name in self._starts if designs.cases else ():
            if name in designs.limited:
                yield designs.cases[designs.limited[name].case[index]]

    def _in_time(self, design: Batch, designs: Designs, index: int) -> Verification:
        """The first case in which it doesn't work, or else the one that agrees least."""
        if self._dynamics is None:
            return Verification(works=True)
        proofs = []
        for case in dict.fromkeys(self._cases(designs, index)):
            proofs.append(proof := self._in_case(self._dynamics, self.problem.in_case(design, case)))
            if not proof.works:
                return proof._replace(reason=proof.reason + f" ({case.name})" * bool(designs.cases))
        worst = max(proofs, key=lambda proof: len(proof.differing))
        peaks = dict(sorted((pair for proof in proofs for pair in proof.peaks.items()), key=lambda pair: pair[1]))
        return worst._replace(obstacle=next((proof.obstacle for proof in proofs if proof.obstacle), ""), peaks=peaks)

    def _in_case(self, dynamics: Dynamics, values: Batch) -> Verification:
        assert dynamics.verify
        try:
            outcome, measured, peaks = dynamics.verify(self.problem.parameters(values), self.problem.model)
        except MotionError as error:
            return Verification(works=True, obstacle=str(error))
        peaks = {name: peak for name, peak in peaks.items() if peak > values[name].item(0)}
        if not outcome.termination.works:
            reason = f"in time, {clause(self.problem.study, outcome)}"
            return Verification(False, reason, agreement=dynamics.agreement, peaks=peaks)
        comparisons = []
        for name, in_time in measured.items():
            model = values[name].item(0)
            size = max(abs(model), dynamics.floors.get(name, 1e-300))
            comparisons.append(Comparison(name, model, float(in_time), float(in_time - model) / size))
        return Verification(True, comparisons=tuple(comparisons), agreement=dynamics.agreement, peaks=peaks)
