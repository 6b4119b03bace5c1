"""pymoo's simulated binary crossover and polynomial mutation, for a whole batch of positions in the unit box.

pymoo keeps an object for each individual, which costs more than a machine's physics does. Both operators treat each
variable on its own, so a batch is handed to them as one long individual.
"""

from functools import lru_cache

import numpy as np
from pymoo.config import Config
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM

from objectives.machine import Array

Config.warnings["not_compiled"] = False  # it would print to stdout

_CROSSOVER_INDEX, _MUTATION_INDEX = 15, 20  # the distribution indices η of pymoo's own NSGA-II
_CROSSOVER = SBX(prob=1.0, eta=_CROSSOVER_INDEX)


@lru_cache(maxsize=4)
def _unit_box(variables: int) -> Problem:
    """Return a pymoo problem that only gives the operators their bounds, 0 and 1."""
    return Problem(n_var=variables, xl=0.0, xu=1.0)


@lru_cache(maxsize=4)
def _mutation(chance: float) -> PM:
    return PM(prob=1.0, prob_var=chance, eta=_MUTATION_INDEX)


def crossed(parents: Array, rng: np.random.Generator) -> Array:
    """Return two children for each pair of parents. Both arrays are (2, pairs, variables)."""
    pair = [Individual(X=parent.ravel()) for parent in parents]
    children = _CROSSOVER.do(_unit_box(parents[0].size), [pair], random_state=rng)
    return np.reshape([child.X for child in children], parents.shape)


def mutated(x: Array, chance: float, rng: np.random.Generator) -> Array:
    """Return the positions with each variable mutated by this chance."""
    [mutant] = _mutation(chance).do(_unit_box(x.size), Population([Individual(X=x.ravel())]), random_state=rng)
    return np.reshape(mutant.X, x.shape)
