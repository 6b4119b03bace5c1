"""Test problems for the search, each with a true front that does not come from our search."""

import moocore
import numpy as np
from pymoo.core.problem import Problem

from objectives.machine import Array

TRUSS = """[variables]
area_1 = { min = 0, max = 0.01 }
area_2 = { min = 0, max = 0.01 }
depth = { min = 1, max = 3 }

[formulas]
length_1 = "hypot(4, depth)"
length_2 = "hypot(1, depth)"
volume = "area_1 * length_1 + area_2 * length_2"
stress = "max(20 * length_1 / (depth * area_1), 80 * length_2 / (depth * area_2))"

[objectives]
volume = "min"
stress = "min"

[constraints]
stress = { max = 1e5 }
"""

# Sandgren's gear train. The best known error is 2.7009e-12.
GEAR_TRAIN = (
    "[variables]\n"
    + "".join(f"z{k} = {{ min = 12, max = 60, step = 1 }}\n" for k in range(1, 5))
    + '[formulas]\nerror = "(1/6.931 - z1 * z2 / (z3 * z4))^2"\n[objectives]\nerror = "min"\n'
)


def truss_front() -> Array:
    """Both bars are fully stressed. The depth is 2 until the second bar reaches its largest area."""
    depth = np.append(np.full(3000, 2.0), np.linspace(2, 3, 300))
    stress = 8000 * np.hypot(1, depth) / depth
    stress[:3000] = np.geomspace(1e5, stress[0], 3000)
    return np.column_stack([(400 + 100 * depth**2) / (depth * stress), stress])


def brute_force_front(problem: Problem, rounds: int = 250) -> Array:
    """Of a pymoo problem with two objectives: five million random steps, of all sizes, from the best so far."""
    rng, low, high = np.random.default_rng(0), problem.xl, problem.xu
    x, costs = np.empty((0, len(low))), np.empty((0, 2))
    for _ in range(rounds):
        trials = rng.uniform(low, high, (20_000, len(low)))
        if len(x) > 1:
            base = rng.integers(len(x), size=18_000)
            base[:1000] = rng.choice([0, len(x) - 1], 1000)
            near = (base + rng.integers(-40, 41, len(base))).clip(0, len(x) - 1)
            along = rng.normal(size=(len(base), 1)) * (x[near] - x[base])
            size = 10 ** rng.uniform(-7, -0.5, (len(base), 1)) * (rng.random(along.shape) < 0.6)
            trials[: len(base)] = (x[base] + along + size * (high - low) * rng.normal(size=along.shape)).clip(low, high)
        found, limits = problem.evaluate(trials, return_values_of=["F", "G"])
        feasible = (limits <= 0).all(axis=1)
        x, costs = np.vstack([x, trials[feasible]]), np.vstack([costs, found[feasible]])
        kept = np.flatnonzero(moocore.is_nondominated(costs))
        kept = kept[np.argsort(costs[kept, 0])]
        if len(kept) > 4000:  # the best of each of 3000 stretches of the front, and its ends
            unit = (costs[kept] - costs[kept].min(axis=0)) / np.ptp(costs[kept], axis=0)
            stretch = (1500 * (unit[:, 0] - unit[:, 1])).round()
            lead = unit.sum(axis=1) - np.interp(
                unit[:, 0] - unit[:, 1], (unit[:, 0] - unit[:, 1])[::8], unit.sum(axis=1)[::8]
            )
            order = np.lexsort((lead, stretch))
            kept = kept[np.union1d(order[np.unique(stretch[order], return_index=True)[1]], [0, len(kept) - 1])]
        x, costs = x[kept], costs[kept]
    return costs
