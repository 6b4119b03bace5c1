"""The way from a search to its result: run it to its end or to Ctrl-C, then verify, round and explain its designs.

`run` holds the search's set-up, and its `Archive` evaluates designs against a budget and keeps the best. Those are
`Points`: positions `x` in a unit box, with their costs (objectives) and margins to the limits. A front is the
non-dominated feasible ones. `strict` is the problem with the limits of the machine's higher-fidelity model too, if it
has one. To verify a design is to check it on that model and by time-domain simulation.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from objectives.machine import Array, Mask
from synthesis.pipeline.finishing import finished, with_rounded
from synthesis.pipeline.interrupts import Steps, is_ctrl_c
from synthesis.pipeline.search_run import Run
from synthesis.problem.fidelity import Scored
from synthesis.results.designs import Designs
from synthesis.results.findings import ActiveConstraint, Conflict, Diagnosis, Unchecked
from synthesis.results.result import Result
from synthesis.search import fronts
from synthesis.search.archive import Archive
from synthesis.search.points import Points
from synthesis.search.postoptimal import active_constraints, diagnosis, recovery
from synthesis.search.strategy.pareto import ParetoSearch

_NEW_SEARCH_EVALUATIONS = 4000
"""The budget of a new search on the higher-fidelity model, whose runs are expensive."""
_NEW_SEARCH_SAMPLE = 20
"""The random designs with which that search starts, to learn how much the costs and margins vary."""
_MOVE_GRADIENTS = 30
"""The gradients allowed for each design of a front, to move it within that model's limits."""
_ENOUGH_KEPT = 0.8
"""The share of a front's designs that must survive a check. With fewer, the front is searched for again."""


class Search(Protocol):
    """A search, as `conclude` drives it."""

    def run(self) -> None:
        """Search. If it found nothing feasible and the diagnosis then does, it is run again."""

    def front(self) -> Points:
        """Return the best designs so far, at any time."""


class _Found(NamedTuple):
    """The front, or else the closest miss with the limits that conflict."""

    points: Points
    conflicts: tuple[Conflict, ...] = ()
    interrupted: bool = False

    @property
    def feasible(self) -> bool:
        return bool(self.points.feasible.all())


class _Answer(NamedTuple):
    """The designs in order, and the one to recommend if it passes."""

    points: Points
    designs: Designs
    best: int


def conclude(run: Run, archive: Archive, search: Search) -> Result:
    """Run a search and return its result.

    Ctrl-C cuts short the step that is running. Of the later ones, only the active constraints are then left out.
    """
    strict, verifier, steps = run.verifier.strictest, run.verifier, Steps()
    found = _explore(run, run.problem, archive, search)
    if found.feasible and not found.interrupted and strict is not run.problem:
        found = steps.attempt(
            lambda: _at_higher_fidelity(run, strict, found.points, archive), lambda: found._replace(interrupted=True)
        )
    stages: list[_Answer] = []
    steps.attempt(lambda: stages.extend(_answers(run, strict, found)), lambda: None)  # keeps those so far
    points, designs, first = stages[-1] if stages else _in_order(run, found.points)
    best = first if designs.feasible[first] else None
    if best is None:
        points, designs = points[[first]], designs.take([first])
    unverified = steps.interrupted and verifier.applies and best is not None and best not in designs.verifications
    found = found._replace(interrupted=found.interrupted or steps.interrupted)

    values = run.space.decode(points.x)
    exact = {v.name: values[v.name] for v in run.study.free_continuous}
    designs, printed = steps.attempt(
        lambda: with_rounded(verifier, values, designs), lambda: (replace(designs, rounded=exact), None)
    )
    analysed = best is not None and not found.interrupted and not steps.interrupted
    active: tuple[ActiveConstraint, ...] = steps.attempt(
        lambda: active_constraints.find(strict, run.space, points, archive.cost_spread) if analysed else (), tuple
    )
    result = Result(
        run.command,
        run.study,
        designs,
        run.problem.supplied,
        archive.used,
        best,
        run.settings.seed,
        holds=active,
        diagnosis=_diagnosis(run, found, points, designs) if best is None else None,
        unchecked=(Unchecked("proof", "Ctrl-C came before it was made; go on with `resume`"),) if unverified else (),
        overruled=tuple(loss for loss in run.problem.precedence.overruled if _is_notable(run, loss.name, loss.winner)),
        printed=printed,
    )
    result = steps.attempt(
        lambda: finished(result, verifier, confirm=not unverified),
        lambda: finished(result, verifier, confirm=False),
    )
    if found.interrupted or steps.interrupted:
        return replace(result, interrupted=True)
    run.finish()
    return result


def _is_notable(run: Run, name: str, winner: str) -> bool:
    """Return whether the user should hear that a value was overruled.

    A catalogue's column, or a textbook rule's variable, is expected to replace the value given for a check. A value
    that is given beside a row's name is not, as it was meant to replace the row's.
    """
    study = run.study
    is_written = any(name in study.document.section(section) for section in ("parameters", "constants"))
    replaces_row = is_written and any(name in v.extent and v.name in study.values for v in study.variables)
    return winner != "search" or name in study.document.section("variables") or replaces_row


def _explore(run: Run, problem: Scored, archive: Archive, search: Search) -> _Found:
    """Run the search, and diagnose it if nothing is feasible."""
    miss, conflicts, interrupted = None, tuple[Conflict, ...](), False
    try:
        search.run()
        if not archive.found:
            miss = diagnosis.closest_miss(archive, problem.bounds, run.rng)
            if not archive.found:
                conflicts = diagnosis.find_conflicts(archive, problem.bounds, miss, run.rng)
            if archive.found:
                search.run()
    except BaseException as error:
        if not is_ctrl_c(error) or not archive.used:
            raise
        interrupted = True

    def best() -> Points:
        return search.front() if archive.found or miss is None else miss

    return Steps().attempt(lambda: _Found(best(), conflicts, interrupted), lambda: _Found(best(), conflicts, True))


def _at_higher_fidelity(run: Run, strict: Scored, front: Points, first: Archive) -> _Found:
    """Move the front within the higher-fidelity model's limits, or search afresh if a small move won't do."""
    scorer = run.space.scorer(strict)
    archive = Archive(run.space, scorer, _MOVE_GRADIENTS * (run.space.size + 1) * len(front), strict.noise)
    moved = recovery.restore_feasibility(archive, front, first.cost_spread)
    untouched = archive.used == len(front)
    if untouched or (len(front) > 1 and len(run.space.continuous) and len(moved) >= _ENOUGH_KEPT * len(front)):
        return _Found(moved)
    again = Archive(run.space, scorer, min(_NEW_SEARCH_EVALUATIONS, first.budget), strict.noise)
    again.evaluate(np.concatenate([moved.x, run.space.sample(_NEW_SEARCH_SAMPLE, run.rng)]))
    return _explore(run, strict, again, ParetoSearch(again, run.settings.designs, run.rng))


def _in_order(run: Run, points: Points) -> _Answer:
    """Return the designs sorted by their costs and evaluated, with the best compromise as the one to recommend."""
    points = points[np.lexsort(points.costs.T[::-1])]
    designs = run.problem.evaluate(run.space.decode(points.x), len(points))
    return _Answer(points, designs, fronts.compromise(points.costs) if len(points) > 1 else 0)


def _answers(run: Run, strict: Scored, found: _Found) -> Iterator[_Answer]:
    """Yield the answer as it stands after each stage of the verification."""

    def works(x: Array) -> Mask:
        return run.verifier.evaluate(run.space.decode(x), len(x)).feasible

    def verified(answer: _Answer, rows: Iterable[int]) -> _Answer:
        return answer._replace(designs=run.verifier.verified(run.space.decode(answer.points.x), answer.designs, rows))

    yield (answer := _in_order(run, found.points))
    yield (first := verified(answer, [answer.best]))
    if first.designs.feasible[first.best] or not found.feasible:
        return
    points = first.points
    # Where one design fails its verification, its neighbours can't be trusted either.
    kept = points[works(points.x)]
    if len(kept) < _ENOUGH_KEPT * len(points) and not found.interrupted:
        if len(kept):
            yield _in_order(run, kept)
        kept = recovery.search_by_simulation(run.space, run.space.scorer(strict), works, points.x, run.rng)
        kept = kept[fronts.thin(fronts.normalised(kept.costs), run.settings.designs)] if len(kept) else kept
    if len(kept):
        yield (answer := _in_order(run, kept))
        yield verified(answer, range(len(kept)))
    else:
        yield first


def _diagnosis(run: Run, found: _Found, miss: Points, design: Designs) -> Diagnosis:
    """Return the reasons why no design can be recommended. `design` is the closest `miss`, evaluated."""
    if found.interrupted:
        summary = "The search was stopped before it had found a feasible design."
    elif found.feasible:
        summary = f"Designs meet every limit, but none was found that works. The best fails its {design.failure(0)}."
    else:
        summary = diagnosis.summary(run.study, found.conflicts, design.failure(0))
    ranges = tuple(end for end, _ in active_constraints.range_ends(run.space, miss.x))
    return Diagnosis(summary, found.conflicts, ranges)
