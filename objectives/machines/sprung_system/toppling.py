"""The stability of sprung bodies against toppling, which their small motion leaves out.

A body that tilts by a small angle moves each vertical force F on it sideways by its height h above the centre of mass,
times that angle. So its weight gives it the negative stiffness −Σ F h against tilting, with F upwards. The machine
topples where that, times the mounts' compliance in the same tilt, reaches 1. Several bodies are taken as tilting
together.
"""

import numpy as np

from objectives.components.shaker.estimates import NEVER
from objectives.machine import GRAVITY, Array
from objectives.machines.sprung_system import goods
from objectives.machines.sprung_system.body import GROUND
from objectives.machines.sprung_system.solution import Solution

_SOFTEST = 1e-9  # stands for the Ω² of a free motion, over the speed's square


def _overturning(solution: Solution) -> Array:
    """Return −Σ F h of each body, as (bodies, designs)."""
    heights = [inertia.centre[2] for inertia in solution.inertias]
    moments, (x, _, z) = np.zeros((len(heights), solution.size)), solution.loaded.forces.T
    for k, site in enumerate(solution.sites[solution.places]):
        pulling_down = solution.counts[:, k] * (z[k] * np.cos(site.tilt) - x[k] * np.sin(site.tilt))
        moments[site.upper] += pulling_down * (site.place[2] - heights[site.upper])
        if site.lower != GROUND:
            moments[site.lower] -= pulling_down * (site.place[2] - heights[site.lower])
    if "goods_mass" in solution.batch and 0 in solution.system.held:
        _, vibrating, loaded = goods.masses(solution.batch)
        moments[0] += GRAVITY * (loaded - vibrating) * (solution.sites[solution.goods].place[2] - heights[0])
    return moments


def toppling(solution: Solution) -> Array:
    """Return the share of the mounts' stiffness that the weight takes, in roll or in pitch. It is 0 if it steadies."""
    squares = solution.modes.natural**2 + _SOFTEST * solution.batch["speed"][:, None] ** 2
    compliances = np.einsum("dbam,dm->abd", solution.modes.rows[:, solution.rotations, :2] ** 2, 1 / squares)
    return np.asarray(np.clip((_overturning(solution) * compliances).sum(axis=1).max(axis=0), 0, NEVER))
