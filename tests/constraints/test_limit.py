import numpy as np
import pytest

from constraints.limit import default, hard, merge


def test_a_margin_is_to_the_nearer_bound_over_that_bounds_size():
    limit = default("x", "", min=-2, max=10)
    assert limit.margin(np.array([9.0, -1.0, 12.0, -3.0])) == pytest.approx([0.1, 0.5, -0.2, -0.5])


def test_a_bound_of_zero_has_the_size_one():
    assert hard("x", "", min=0).margin(np.array([0.25])) == pytest.approx([0.25])


def test_round_off_does_not_break_a_limit_unless_it_is_strict():
    value = np.array([0.1 + 0.2])
    assert default("x", "", max=0.3).margin(value) == 0
    assert hard("x", "", max=0.3, strict=True).margin(value) < 0


def test_a_default_stands_in_for_the_hard_bound_which_still_names_the_graver_cause():
    limit = merge([default("x", "wears", max=40), hard("x", "jams", max=60)])["x"]
    assert [bound.value for bound in limit.bounds] == [40]
    assert (limit.broken(30), limit.broken(50).reason, limit.broken(70).reason) == (None, "wears", "jams")
