"""The search for the minimum of a single cost, and for a first feasible design.

Each function leaves what it finds in an `Archive`, and stops when that has used `until` evaluations in all. A margin is
a constraint's value, which must not be negative.

Designs are positions in a unit box. A polish is a round of local SQP searches, and a discrete neighbour differs from a
design in one discrete variable. A cost's spread is its typical variation over random designs.
"""

import numpy as np

from objectives.machine import Array
from synthesis.search.archive import Archive
from synthesis.search.methods.evolution import Evolution, population_size
from synthesis.search.points import Points
from synthesis.search.sqp.solver import USUAL_SPREAD, Goal, LocalSearch, solve, usual_iterations

_ENUMERATED_AT_ONCE = 2000
"""The designs in one batch of an enumeration, which bounds the memory and the work between checkpoints."""
_GENERATIONS, _LARGEST_POPULATION = 30, 50
"""The generations that the budget should pay for, and the largest population. An auxiliary search needs few designs."""
_EVOLUTION_SHARE = 0.4
"""The share of the budget in which evolution finds the region. The local searches need the larger part."""
_STARTS_SHARE = 0.6
"""The share of a polish for the given starts. The rest finishes the best design."""
_MOST_MOVES = 100
"""The most rounds of discrete neighbours. It is only a guard, as the budget or the lack of gain comes first."""
_NEAR_ZERO = 1e-6
"""The least magnitude by which a cost is normalised, as a share of its spread."""
_FINAL_TOLERANCE, _FINAL_RADIUS = 1e-12, 0.02
"""The tolerance and first trust radius for the best design, which is near its optimum and is taken to round-off."""
_NEIGHBOUR_TOLERANCE, _NEIGHBOUR_ITERATIONS = 1e-7, 20
"""The tolerance and iterations for a discrete neighbour: enough to tell whether it is better."""
_LEAST_GAIN = 1e-9
"""The relative gain in the cost below which another round of neighbours is not worth while."""
_SAFE_MARGIN = 0.01
"""The margin at which the search for a feasible design has nothing more to gain."""
_FEASIBILITY_TOLERANCE, _FEASIBILITY_ITERATIONS = 1e-9, 25
"""That search's tolerance, fine as a feasible region may be thin, and its iterations, few as other starts need a turn.
"""


def enumerate_all(archive: Archive) -> bool:
    """Evaluate every design of a discrete space if that fits in the budget, and return whether it did."""
    if archive.space.combinations > archive.remaining:
        return False
    archive.capacity, total = np.inf, int(archive.space.combinations)
    for start in range(0, total, _ENUMERATED_AT_ONCE):
        archive.evaluate(archive.space.enumerate(start, min(total, start + _ENUMERATED_AT_ONCE)))
    return True


def minimise(archive: Archive, rng: np.random.Generator, seeds: Array) -> Points:
    """Return the best design in the whole space, by evolution and then local searches, both helped by `seeds`."""
    if not enumerate_all(archive):
        evolution = Evolution(archive, population_size(archive, _GENERATIONS, _LARGEST_POPULATION), rng, seeds)
        evolution.run(_EVOLUTION_SHARE * archive.budget)
        polish(archive, np.concatenate([seeds, evolution.population.x[:2]]), archive.budget)
    return archive.best()


def polish(archive: Archive, starts: Array, until: float) -> None:
    """Search locally from each start, and then from the best design and its discrete neighbours while that helps."""

    def least() -> float:
        return archive.best().costs.item(0) if archive.found else np.inf

    space = archive.space
    scale = float(np.max(archive.cost_spread)) or float(np.nan_to_num(abs(archive.best().costs[0, 0]))) or 1.0
    first = archive.used + _STARTS_SHARE * (min(until, archive.budget) - archive.used)
    solve(archive, [LocalSearch(archive, start, Goal.sum_over(scale)) for start in space.snap(starts)], first)
    for _ in range(_MOST_MOVES):
        before, best = least(), archive.best().x[0]
        size = min(scale, max(abs(before), _NEAR_ZERO * scale))
        final, rough = Goal.sum_over(size, _FINAL_TOLERANCE), Goal.sum_over(size, _NEIGHBOUR_TOLERANCE)
        searches = [LocalSearch(archive, best, final, 2 * usual_iterations(archive), _FINAL_RADIUS)]
        searches += [LocalSearch(archive, start, rough, _NEIGHBOUR_ITERATIONS) for start in space.neighbours(best)]
        solve(archive, searches, until)
        if not least() < before - _LEAST_GAIN * size:
            return


def reach_feasible(archive: Archive, starts: Array, until: float) -> None:
    """Maximise the worst margin by a local search from each start, as in phase I of a constrained optimisation."""
    if limits := archive.best().margins.shape[1]:
        weights = np.eye(limits, limits + 1) / np.maximum(1, np.reshape(archive.margin_spread, (-1, 1)) / USUAL_SPREAD)
        goal = Goal(weights, np.append(np.zeros(limits), -_SAFE_MARGIN), _FEASIBILITY_TOLERANCE)
        inner = archive.derive(lambda _, margins: (-margins, margins[..., :0]), archive.left(until))
        solve(inner, [LocalSearch(inner, start, goal, _FEASIBILITY_ITERATIONS) for start in starts], inner.budget)
