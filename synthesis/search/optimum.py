"""The best design for one cost, and the way to a first feasible design."""

import numpy as np

from objectives.machine import Array
from synthesis.search.archive import Archive
from synthesis.search.methods.evolution import Evolution
from synthesis.search.points import Points
from synthesis.search.sqp.solver import Descent, Goal, descend

_ENUMERATED_AT_ONCE = 2000


def try_all(archive: Archive) -> bool:
    """Enumerate a discrete space, if it fits in the budget."""
    if archive.space.combinations > archive.remaining:
        return False
    archive.capacity, total = np.inf, int(archive.space.combinations)
    for start in range(0, total, _ENUMERATED_AT_ONCE):
        archive.evaluate(archive.space.enumerate(start, min(total, start + _ENUMERATED_AT_ONCE)))
    return True


def minimise(archive: Archive, rng: np.random.Generator, seeds: Array | None = None) -> Points:
    """Search the whole space for a ledger's one cost."""
    if not try_all(archive):
        evolution = Evolution(archive, max(8, min(50, archive.budget // 30)), rng, seeds)
        evolution.run(0.4 * archive.budget)
        starts = evolution.population.x[:2] if seeds is None else np.concatenate([seeds, evolution.population.x[:2]])
        polish(archive, starts, archive.budget)
    return archive.best()


def polish(archive: Archive, starts: Array, until: float) -> None:
    """Descend from each start. Then, from the best design, try the discrete neighbours while that helps."""
    space = archive.space

    def goal(scale: float, tolerance: float) -> Goal:
        return Goal(np.array([[1 / scale]]), np.zeros(1), tolerance)

    def least() -> float:
        return float(archive.best().costs[0, 0]) if archive.found else np.inf

    scale = float(np.max(archive.typical)) or float(np.nan_to_num(abs(archive.best().costs[0, 0]))) or 1.0
    first = archive.used + 0.6 * (min(until, archive.budget) - archive.used)
    iterations = 30 + 5 * len(space.continuous)
    descend(archive, [Descent(archive, start, goal(scale, 1e-8), iterations) for start in space.snap(starts)], first)
    for _ in range(100):
        before, best = least(), archive.best().x[0]
        close = min(scale, max(abs(before), 1e-6 * scale))  # an optimum near zero is judged on its own size
        descents = [Descent(archive, best, goal(close, 1e-12), 2 * iterations, radius=0.02)]
        descents += [Descent(archive, start, goal(close, 1e-7), 20) for start in space.neighbours(best)]
        descend(archive, descents, until)
        if not least() < before - 1e-9 * close:
            return


def reach_feasible(archive: Archive, starts: Array, until: float) -> None:
    """Descend on the worst margin, from each start."""
    limits = archive.best().margins.shape[1]
    if limits:
        # Below the last row, which is constant, there is nothing to gain.
        weights = np.eye(limits, limits + 1) / np.maximum(1.0, np.reshape(archive.swings, (-1, 1)) / 10)
        goal = Goal(weights, np.append(np.zeros(limits), -0.01), 1e-9)
        inner = archive.derive(
            lambda _, margins: (-margins, margins[..., :0]), int(min(until, archive.budget)) - archive.used
        )
        descend(inner, [Descent(inner, start, goal, 25) for start in starts], inner.budget)
