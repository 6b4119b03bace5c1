"""A limit whose value rests on nothing is listed as not checked, and is never shown as met."""

import numpy as np
import pytest

import synthesis
from reports.text.overview import unchecked_lines
from testbed.designs import references
from testbed.studies import study_of

SCREEN = {"mass": 1e4, "unbalance": 40, "speed": 94, "rated_power": 1}
TROUGH = {"mass": 420, "crank_length": 0.015, "speed": 35, "throw_angle": 0.7, "rated_power": 1, "damping_ratio": 0.1}
TABLE = references("vibrating-table")[0]["parameters"] | {"sliding_friction": 0, "pivot_friction": 0}
TWIN = references("twin-vibrator")[0]["parameters"] | {"torque_mismatch": 0}


def listed(result):
    return {verdict.limit.name for verdict in result.designs.verdicts(0)}


@pytest.mark.parametrize(
    ("machine", "design", "limit", "basis"),
    [
        ("circular-screen", SCREEN, "power_utilisation", {"bearing_bore": 0.1}),
        ("twin-vibrator", SCREEN | {"stiffness_y": 3e6}, "power_utilisation", {"damping_ratio": 0.05}),
        ("circular-screen", SCREEN | {"goods_mass": 0}, "power_utilisation", {"goods_mass": 10}),
        ("crank-conveyor", TROUGH, "power_utilisation", {"stiffness": 4e5}),
        ("vibrating-table", TABLE | {"rated_torque": 1e4}, "thermal_load", {"sliding_friction": 0.1}),
        ("twin-vibrator", TWIN, "synchronisation", {"torque_mismatch": 0.1}),
    ],
)
def test_it_is_not_checked_until_the_input_that_it_asks_for_is_given(load, machine, design, limit, basis):
    result = synthesis.check(load(study_of(machine, design)))
    assert result.feasible and limit not in listed(result) and next(iter(basis)) in dict(result.unchecked)[limit]
    synthesis.save_result(result, "result.json")
    assert synthesis.load_result("result.json").feasible
    founded = synthesis.check(load(study_of(machine, design | basis)))
    assert limit in listed(founded) and limit not in dict(founded.unchecked)


def test_a_studys_own_limit_on_such_a_value_is_not_met_either_and_no_zero_is_shown(load):
    result = synthesis.check(load(study_of("circular-screen", SCREEN) + '[constraints]\nmean_power = { max = "5 kW" }'))
    assert not listed(result) and "mean_power" in dict(result.unchecked)["power_utilisation"]
    assert np.isnan(result.front.mean_power[0]) and not result.parts[0].duty


def test_it_still_fails_if_even_that_value_breaks_it(load):
    assert "thermal_load" in synthesis.check(
        load(study_of("vibrating-table", TABLE | {"rated_torque": 1}))
    ).designs.failure(0)


def test_a_tolerance_is_something_to_rest_on(load):
    text = study_of("twin-vibrator", TWIN) + '[tolerances]\ntorque_mismatch = "0.1 N*m"'
    assert "synchronisation" in listed(synthesis.check(load(text)))


def test_what_the_same_inputs_would_settle_is_one_line(load):
    unchecked = synthesis.check(load(study_of("twin-vibrator", SCREEN))).unchecked
    lines = unchecked_lines(unchecked)
    assert lines[0].startswith("synchronisation, rocking: ") and lines[0].count("Give") == 1
    assert len(lines) == len(unchecked) - 2 and all(
        word in lines[-1].casefold() for word in ("roll", "yaw", "side plates")
    )
