"""Noisy readings from each machine's run in time give its friction or damping back."""

import pytest

from testbed.built_machines import BUILT, noisy, study_of, trial, true_readings


@pytest.mark.parametrize("stated", [True, False])
@pytest.mark.parametrize("built", BUILT, ids=lambda built: built.machine)
def test_a_fit_finds_the_true_value(built, stated, tmp_path):
    misses, fit = trial(built, study_of(built, tmp_path), noisy(built, true_readings(built), 0, stated))
    assert misses.max() < 1.5  # about three standard errors
    assert all(fit.standard_errors[name] < 0.3 * true for name, (true, _, _) in built.unknowns.items())
    assert fit.explained
    assert not any(residual.slip for residual in fit.residuals)
