"""The search of the tolerances climbs a smooth criterion, and leaves an irregular one at the points that it tries."""

import numpy as np
import pytest

from synthesis.problem.tolerance_search import ToleranceSearch


@pytest.mark.parametrize(("is_smooth", "worst"), [(True, 0), (False, -((0.5 - 1 / 3) ** 2))])
def test_only_a_smooth_criterion_is_followed_between_the_planned_points(is_smooth, worst):
    search = ToleranceSearch(1, cheap=False, noise=1e-14)

    def measure(rows, shifts):
        return -((shifts - 0.5) ** 2)

    peaks = search.search(measure(None, search.plan)[:, None], measure, lambda values: values, np.array([is_smooth]))
    assert peaks.values.item() == pytest.approx(worst, abs=1e-9)
