"""The press on an inverter, and without any drive."""

import math

import numpy as np
import pytest

import reports
import synthesis
from testbed.designs import describe, outputs
from testbed.studies import study_of

NAME, RPM, HZ = "crank-press", math.pi / 30, 2 * math.pi
CRANK = {"crank_length": 0.15, "rod_length": 0.9, "work_force": 6.3e6, "work_travel": 0.013, "work_shape": "constant"}
PRESS = CRANK | {
    "work_force": 1e7, "work_travel": 0.05, "pole_pairs": 2, "supply_frequency": 50 * HZ, "rated_power": 315e3,
    "rated_speed": 1485 * RPM, "breakdown_ratio": 2.5, "motor_inertia": 5, "belt_ratio": 5, "gear_ratio": 18,
    "flywheel_inertia": 5000, "ram_mass": 1,
}  # fmt: skip
RATED_TORQUE = 315e3 / (1485 * RPM)


@pytest.fixture
def check(load):
    return lambda design: synthesis.check(load(study_of(NAME, design)))


@pytest.mark.parametrize("hertz", [30, 50, 60, 75])
def test_an_inverter_shifts_the_curve_and_weakens_it_above_the_rated_frequency(hertz):
    design, weakening = PRESS | {"supply_frequency": hertz * HZ, "work_force": 1e6}, max(hertz / 50, 1)
    found, curve = outputs(NAME, design), describe(NAME, design, "rigid")["motor"]
    assert (found.rated_slip, found.breakdown_torque) == pytest.approx((0.01, 2.5 * RATED_TORQUE / weakening**2))
    assert found.thermal_load == pytest.approx(found.rms_torque * weakening / RATED_TORQUE)
    at_rated_slip = np.interp(hertz * HZ / 2 - 15 * RPM, curve["motor_speed"], curve["torque"])
    assert at_rated_slip == pytest.approx(RATED_TORQUE / weakening**2, rel=3e-3)


def test_a_press_that_fails_on_the_mains_fails_on_an_inverter_too(check):
    mains, faster, slower = (check(PRESS | {"supply_frequency": hertz * HZ}) for hertz in (50, 60, 30))
    assert not mains.feasible and not mains.notes
    assert not faster.feasible and "for 50 Hz" in dict(faster.notes)["rated_frequency"]
    assert slower.front.mean_speed[0] > 0 and "cooling" in dict(slower.notes) and not slower.proof(0).differing


@pytest.mark.parametrize(
    ("more", "slip"),
    [
        ({"rated_speed": 1764 * RPM}, 0.02),
        ({"rated_speed": 2940 * RPM, "supply_frequency": 100 * HZ}, 0.02),
        ({"rated_speed": 1200 * RPM}, 0.2),
        ({"rated_frequency": 55 * HZ}, 0.1),
    ],
)
def test_the_rated_frequency_is_given_or_a_mains_one_or_else_the_supplys(more, slip):
    assert outputs(NAME, PRESS | more).rated_slip == pytest.approx(slip)


def test_a_crank_and_its_work_give_the_torque_by_statics_and_a_report(check):
    result = check(CRANK)
    assert result.feasible and result.front.peak_shaft_torque[0] == pytest.approx(413.7e3, abs=50)
    assert "motor_inertia" in dict(result.unchecked)["drive"] and reports.write(result, "out").exists()


@pytest.mark.parametrize(
    "job",
    [
        {"work_shape": "half-sine", "friction_arm": 0.01, "ram_mass": 5e3, "rod_mass": 800},
        {"work_travel": 0.2, "work_force": 1e5, "ram_mass": 2e3, "ram_position": "above"},
    ],
)
def test_the_statics_follow_from_virtual_work(job):
    d, angle = {"friction_arm": 0, "rod_mass": 0} | CRANK | job, np.linspace(0, 2 * math.pi, 2_000_001)
    pin = -0.15 * np.cos(angle)
    ram, g = pin + np.sqrt(0.9**2 - (0.15 * np.sin(angle)) ** 2), 9.80665 * (1 if "ram_position" in job else -1)
    left = 1.05 - ram
    force = d["work_force"] * ((left < d["work_travel"]) & (angle < math.pi))
    force = force * (np.sin(math.pi * left / d["work_travel"]) if d["work_shape"] == "half-sine" else 1)
    height = (d["ram_mass"] + d["rod_mass"] / 2) * ram + d["rod_mass"] / 2 * pin
    torque = force * (np.gradient(ram, angle) + d["friction_arm"]) + g * np.gradient(height, angle)
    assert outputs(NAME, CRANK | job).peak_shaft_torque == pytest.approx(np.abs(torque).max(), rel=1e-5)


def test_a_part_of_the_drive_asks_for_all_the_rest():
    with pytest.raises(synthesis.InputError, match=r"supply_frequency.*ram_mass, rated_power"):
        outputs(NAME, CRANK | {"belt_ratio": 5})
