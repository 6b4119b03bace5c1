"""Goods on a deck against VDI 2333, ROSTA's catalogue, closed forms, and small steps in time."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import synthesis
from objectives.components import conveying
from objectives.components.conveying import time_stepping, transport
from testbed import random_designs
from testbed.designs import batch_of_one, outputs

G = 9.80665
ROSTA = {"stroke": 0.024, "speed": 340 * math.pi / 30, "throw_angle": math.radians(30)}


def deck(throw, degrees=30, friction=0.5, slope=0):
    angle, slope = math.radians(degrees), math.radians(slope)
    stroke = 2 * throw * G * math.cos(slope) / (100**2 * math.sin(angle))
    motion = {"stroke": stroke, "throw_angle": angle, "speed": 100.0}
    return motion | {"goods_friction": friction, "deck_slope": slope, "goods_mass": 1.0}


def stepped(design, steps=20_000, turns=60):
    """By small steps in time, which share nothing with the solution by events."""
    design = batch_of_one("conveying", design)
    turn = design["stroke"] / 2 * design["speed"] * np.cos(np.arange(1000) * 2 * math.pi / 1000)
    speed, power = time_stepping.steady_means(design, turn, steps, turns)
    return {"conveying_speed": speed, "goods_power": power}


def vdi_flight(throw):
    """The turns n that a hop lasts, by VDI 2333."""

    def throw_of(n):
        x = 2 * math.pi * n
        return math.hypot(1, (math.cos(x) + x**2 / 2 - 1) / (x - math.sin(x)))

    return brentq(lambda n: throw_of(n) - throw, 0.01, 1)


@pytest.mark.parametrize("friction", [1e5, 1e30])
@pytest.mark.parametrize("throw", [1.05, 1.5, 2, 3, 3.29])
def test_goods_that_never_slide_follow_vdi_2333(throw, friction):
    assert vdi_flight(2) == pytest.approx(0.7415, abs=5e-5)
    found = outputs("conveying", deck(throw, friction=friction))
    expected = G * vdi_flight(throw) ** 2 / math.tan(math.radians(30)) / (2 * 100 / (2 * math.pi))
    assert (found.throw_number, found.conveying_speed) == pytest.approx((throw, expected), rel=5e-4)


@pytest.mark.parametrize(("friction", "speed"), [(0.4, 0.164), (0.5, 0.180)])
def test_sliding_goods_come_near_rostas_catalogue(friction, speed):
    """Its p. 2.23 has 0.20 m/s."""
    found = outputs("conveying", ROSTA | {"goods_friction": friction})
    assert found.throw_number == pytest.approx(0.78, abs=5e-3)
    assert found.conveying_speed == pytest.approx(speed, abs=5e-4)


REGIMES = {
    "slides forwards only": deck(0.5),
    "slides both ways and sticks": deck(0.8, friction=0.7),
    "never sticks": deck(0.9, 15, 0.15),
    "barely lifts": deck(1.001),
    "hops uphill": deck(2.5, slope=-12),
    "slips back downhill": deck(1.2, 70, 0.3, -15),
    "hops once a turn with no contact": deck(3.5),
    "hops long and short in turn": deck(3.9),
    "hops over two turns": deck(5.5, slope=8),
    "hops over three turns": deck(8.3, 60),
    "is thrown straight up on a slope": deck(2, 90, slope=10),
    "is thrown backwards": deck(2, 140, slope=5),
    "is shaken along a slope": deck(2, slope=5) | {"throw_angle": 0.0},
    "grips hard": deck(2, friction=30, slope=-40),
}


@pytest.mark.parametrize("design", REGIMES.values(), ids=REGIMES)
def test_speed_and_power_are_those_of_small_steps_in_time(design):
    found = outputs("conveying", design)
    for name, value in stepped(design, steps=80_000).items():
        assert found[name] == pytest.approx(value, rel=2e-3), name


def test_random_designs_agree_with_small_steps_in_time():
    batch = random_designs.decks(40)
    found = synthesis.evaluate("conveying", batch).conveying_speed
    expected = [stepped(random_designs.one_of(batch, k))["conveying_speed"] for k in range(40)]
    np.testing.assert_allclose(found, expected, rtol=2e-3, atol=1e-4)


@pytest.mark.parametrize("throw", np.linspace(3.7, 4.65, 12))
def test_hops_that_repeat_late_or_never_still_have_their_mean(throw):
    expected = stepped(deck(throw), turns=200)["conveying_speed"]
    assert outputs("conveying", deck(throw)).conveying_speed == pytest.approx(expected, rel=5e-3)


def test_goods_on_a_slippery_level_deck_take_coulombs_power():
    """They stand still while the deck slides under them at a mean speed of 2Aω/π."""
    found = outputs("conveying", deck(2, friction=1e-6) | {"throw_angle": 0.0})
    assert found.goods_power == pytest.approx(1e-6 * G * deck(2)["stroke"] * 100 / math.pi, rel=1e-6)
    assert found.conveying_speed == pytest.approx(0, abs=1e-7)


@pytest.mark.parametrize("design", [deck(0.1, slope=5), deck(2, friction=0), deck(2, 90)])
def test_goods_that_stick_or_are_not_pushed_stay(design):
    found = outputs("conveying", design)
    assert found.conveying_speed == pytest.approx(0, abs=1e-12) and not found.failure


@pytest.mark.parametrize(("friction", "slope"), [(0.3, 17), (0.3, -17), (0, 1), (5, 89)])
def test_a_slope_past_the_angle_of_friction_fails(friction, slope):
    found = outputs("conveying", deck(2, friction=friction, slope=slope))
    assert "excess_slope" in found.failure and math.isnan(found.conveying_speed)


def test_the_capacity_is_the_beds_section_at_the_corrected_speed():
    bed = {"deck_width": 0.6, "bed_depth": 0.05, "bulk_density": 1500, "conveying_factor": 0.5}
    found = outputs("conveying", ROSTA | {"goods_friction": 0.5} | bed)
    assert found.capacity == pytest.approx(0.5 * 0.180 * 0.6 * 0.05 * 1500, rel=3e-3)


def test_half_a_bed_is_refused():
    with pytest.raises(synthesis.InputError, match="bed_depth and bulk_density"):
        outputs("conveying", deck(2) | {"deck_width": 0.6})


def test_the_rough_power_is_on_the_high_side():
    batch = random_designs.decks(2000)
    exact = synthesis.evaluate("conveying", batch).goods_power
    assert (exact < transport.rough_power(batch, batch["stroke"], batch["speed"])).all()


def test_nearly_equal_designs_scatter_by_less_than_the_stated_noise():
    batch = random_designs.decks(2000, throw=(0.3, 3.6))
    first, second = (
        synthesis.evaluate("conveying", batch | {"stroke": batch["stroke"] * scale}).conveying_speed
        for scale in (1, 1 + 1e-15)
    )
    assert (abs(first - second) < conveying.NOISE * batch["stroke"] * batch["speed"] / 2).all()
