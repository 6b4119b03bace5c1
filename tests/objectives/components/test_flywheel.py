import math

import pytest

import synthesis
from testbed.designs import outputs, references
from testbed.studies import study_of

PUNCH = references("flywheel")[0]["parameters"]


def test_khurmi_and_guptas_example_16_20_in_its_own_units(load):
    study = """machine = "flywheel"
[parameters]
work_per_stroke = "26741 J"
stroke_rate = "6 spm"
work_time = "1.6 s"
non_uniformity = 0.03
speed = "25 rad/s"
rim_diameter = "2 m"
[constraints]
power = { min = "2.6735 kW", max = "2.6745 kW" }
rim_mass = { min = "1197.5 kg", max = "1198.5 kg" }
"""
    assert synthesis.check(load(study)).feasible


def test_the_rim_holds_the_energy_and_its_halves_hold_together():
    found = outputs("flywheel", PUNCH | {"density": 7800, "efficiency": 0.8})
    fast, slow = 25 * 1.015, 25 * 0.985
    assert found.rim_mass * (fast**2 - slow**2) / 2 == pytest.approx(26741 - 0.8 * found.power * 1.6)
    assert found.rim_section * 2 * math.pi * 7800 == pytest.approx(found.rim_mass)
    pull = found.rim_mass / 2 * 25**2 * 2 / math.pi  # half a ring's centre of mass is at 2r/π
    assert 2 * found.rim_stress * found.rim_section == pytest.approx(pull)


def test_work_that_outlasts_its_stroke_fails_and_so_does_a_fast_rim(load):
    found = outputs("flywheel", PUNCH | {"work_time": 11})
    assert found.failure and math.isnan(found.inertia)
    assert not synthesis.check(load(study_of("flywheel", PUNCH | {"speed": 31}))).feasible


def test_a_density_without_a_rim_is_refused(load):
    design = {name: value for name, value in PUNCH.items() if name != "rim_diameter"} | {"density": 7800}
    with pytest.raises(synthesis.InputError, match="density needs rim_diameter"):
        synthesis.check(load(study_of("flywheel", design)))
