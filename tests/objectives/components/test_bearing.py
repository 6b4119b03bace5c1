import math

import pytest

import synthesis
from objectives.components import bearing
from testbed.designs import outputs

HOUR, RPM = 3600, math.pi / 30
FAG = {"load": 84.5e3, "load_factor": 1.2, "speed": 1200 * RPM, "life_factor": 1, "kind": 0}


def sized(values, **least):
    found = bearing.Bearing("", "bearing", load="Load").declarations.parts[0].sized(values, least)
    return found["needed_load_rating"].value, found["for_life"].value


def test_fags_example_97_lasts_20100_hours_in_its_own_units(load):
    given = 'load_rating = "900 kN"\nload = "84.5 kN"\nload_factor = 1.2\nspeed = "1200 rpm"'
    study = f'machine = "bearing"\n[parameters]\n{given}\n[constraints]\nlife = {{ min = "20050 h", max = "20150 h" }}'
    assert synthesis.check(load(study)).feasible


@pytest.mark.parametrize(("kind", "millions"), [("ball", 8**3), ("roller", 2**10)])
def test_an_eighth_of_the_rating_lasts_as_iso_281_says(kind, millions):
    found = outputs("bearing", {"load_rating": 8e3, "load": 1e3, "speed": RPM, "kind": kind, "life_factor": 0.5})
    assert found.life == pytest.approx(0.5 * millions * 1e6 * 60)


def test_a_load_above_half_the_rating_fails():
    table = synthesis.evaluate("bearing", {"load_rating": 1e4, "load": [4e3, 4.2e3], "load_factor": 1.2, "speed": 1})
    assert list(table.load_ratio) == pytest.approx([0.48, 0.504])
    limit = synthesis.machines.find_machine("bearing").limits[0]
    assert list(limit.margin(table.load_ratio.to_numpy()) >= 0) == [True, False]


@pytest.mark.parametrize(("least", "hours"), [({}, 20_000), ({"life": 5000 * HOUR}, 5000)])
def test_the_needed_rating_is_the_least_of_three_digits_that_gives_the_life(least, hours):
    rating, life = sized(FAG, **least)
    enough, short = (
        outputs("bearing", FAG | {"kind": "roller", "load_rating": C}).life for C in (rating, rating - 1e3)
    )
    assert short < life == hours * HOUR <= enough and rating % 1e3 == 0


def test_a_slow_bearing_is_sized_by_the_formulas_range():
    assert sized(FAG | {"speed": RPM})[0] == 203e3  # 2 × 1.2 × 84.5 kN, rounded up
