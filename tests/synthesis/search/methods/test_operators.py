"""A batch that is handed to pymoo as one individual is still varied design by design."""

import numpy as np
import pytest

from synthesis.search.methods.operators import crossed, mutated


def test_crossover_changes_half_the_variables_and_keeps_each_pairs_mean_away_from_the_bounds():
    rng = np.random.default_rng(1)
    parents = rng.uniform(0.45, 0.55, (2, 4000, 3))
    children = crossed(parents, rng)
    assert (children != parents).mean() == pytest.approx(0.5, abs=0.02)
    assert np.allclose(children.mean(axis=0), parents.mean(axis=0), atol=1e-9)


def test_mutation_has_its_chance_and_the_polynomial_distributions_mean_size():
    x = np.full((8000, 5), 0.5)
    moves = mutated(x, 0.2, np.random.default_rng(1)) - x
    assert (moves != 0).mean() == pytest.approx(0.2, abs=0.01) and (x == 0.5).all()
    assert np.abs(moves[moves != 0]).mean() == pytest.approx(1 / (20 + 2), rel=0.05)  # 1/(η + 2)
