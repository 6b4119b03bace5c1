"""The coil spring against textbooks and closed forms, and its limits that depend on the material."""

import math
from pathlib import Path

import numpy as np
import pytest

import synthesis
from synthesis.errors import InputError
from testbed.designs import outputs
from testbed.studies import study_of

INCH, LBF, PSI = 0.0254, 4.4482216152605, 6894.757293168
SHIGLEY = {
    "wire_diameter": 0.092 * INCH,
    "coil_diameter": 0.4705 * INCH,
    "active_coils": 21,
    "material": "music-wire",
    "surface": "plain",
    "min_force": 5 * LBF,
    "max_force": 35 * LBF,
    "shear_modulus": 11.75e6 * PSI,
}
BAR = {"wire_diameter": 0.012, "coil_diameter": 0.09, "active_coils": 6, "free_length": 0.2, "material": "hot-coiled"}
BAR |= {"min_force": 1500.0, "max_force": 2200.0}


def spring(base, **changes):
    return outputs("coil-spring", base | changes)


def force_for(stress, d, D):
    C = D / d
    return stress * math.pi * d**3 / (8 * D) * (4 * C - 3) / (4 * C + 2)


def test_shigleys_example_10_4_is_met():
    found = spring(SHIGLEY)
    assert found.rate == pytest.approx(48.1 * LBF / INCH, rel=2e-3)
    assert found.stress_amplitude == pytest.approx(29.7e3 * PSI, rel=2e-3)
    assert found.fatigue_safety == pytest.approx(1.23, abs=0.005)
    assert found.surge_frequency / (2 * math.pi) == pytest.approx(281, rel=3e-3)
    assert found.solid_length == pytest.approx(23 * 0.092 * INCH)


def test_haringxs_lateral_rate_is_met_at_40_mm_of_travel():
    """The values are worked by hand from the formula on the part's page."""
    force = 0.04 * spring(BAR).rate
    found = spring(BAR, min_force=force / 2, max_force=1.5 * force)
    assert (found.rate, found.lateral_rate) == pytest.approx((46.52e3, 23.43e3), rel=3e-4)
    assert found.solid_ratio == pytest.approx(0.06 / (0.2 - 7.2 * 0.012))


@pytest.mark.parametrize("force", [0, 1e-9, 1e-3])
def test_without_load_it_bends_and_shears_like_a_guided_beam(force):
    found = spring(BAR, min_force=force, max_force=force)
    B, S = found.rate * 0.2 * 0.09**2 / (2 + 4 * 78.5 / 206), found.rate * 0.2 * 206 / 78.5
    assert found.lateral_rate == pytest.approx(1 / (0.2**3 / (12 * B) + 0.2 / S), rel=1e-5)
    assert found.fatigue_safety == 1000 and not found.failure


def test_it_buckles_at_the_textbooks_critical_travel():
    """Shigley's closed form, with the end constant 1 for a spring that can sway."""
    G, E, slender = 78.5, 206, 0.4 / 0.09
    travel = 0.4 * E / (2 * (E - G)) * (1 - math.sqrt(1 - 2 * math.pi**2 * (E - G) / (2 * G + E) / slender**2))
    force = travel * spring(BAR).rate
    below, above = (spring(BAR, free_length=0.4, min_force=k * force, max_force=k * force) for k in (0.99999, 1.001))
    assert below.buckling_ratio == pytest.approx(1, rel=1e-4) and 0 < below.lateral_rate < 1e-4 * below.rate
    assert "buckles" in above.failure and above.lateral_rate == 0


@pytest.mark.parametrize(
    ("d", "low", "allowed"),
    [(10, 0, 645), (25, 220, 627.5), (20, 0, 515), (50, 490, 690), (35, 600, 740), (30, 225, 600)],
)
def test_hot_coiled_bar_follows_its_table(d, low, allowed):
    d, D = d / 1000, 7 * d / 1000
    forces = {"min_force": force_for(low * 1e6, d, D), "max_force": force_for((low + 50) * 1e6, d, D)}
    found = spring(BAR, wire_diameter=d, coil_diameter=D, free_length=2.0, **forces)
    assert found.fatigue_safety == pytest.approx((allowed - low) / 50)


@pytest.mark.parametrize(("surface", "amplitude", "mean"), [("plain", 241e6, 379e6), ("peened", 398e6, 534e6)])
@pytest.mark.parametrize("material", ["music-wire", "oil-tempered", "hard-drawn", "chrome-vanadium", "chrome-silicon"])
def test_zimmerlis_point_has_a_safety_of_one_in_any_wire(material, surface, amplitude, mean):
    least, most = (force_for(mean + k * amplitude, 0.092 * INCH, 0.4705 * INCH) for k in (-1, 1))
    found = spring(SHIGLEY, material=material, surface=surface, min_force=least, max_force=most)
    assert found.fatigue_safety == pytest.approx(1)


@pytest.mark.parametrize(
    ("changes", "limit"),
    [
        ({"wire_diameter": 0.0099}, "wire_range"),
        ({"material": "chrome-silicon"}, "wire_range"),
        ({"surface": "plain"}, "fatigue_data"),
        ({"coil_diameter": 0.01}, "coil_index"),
    ],
)
def test_a_spring_without_data_fails_and_has_no_fatigue_safety(changes, limit):
    found = spring(BAR, **changes)
    assert found.failure.startswith(limit) and np.isnan(found.fatigue_safety) and found.rate > 0


def test_going_solid_is_a_graded_failure():
    first, worse = (spring(BAR, max_force=force) for force in (5400, 6000))
    assert "goes solid" in first.failure and 1 < first.solid_ratio < worse.solid_ratio
    assert spring(BAR, free_length=0.08).failure.startswith("coil_gap")


def test_a_steady_force_above_the_ceiling_has_no_safety():
    force = force_for(900e6, 0.012, 0.09)
    found = spring(BAR, min_force=force, max_force=force)
    assert found.fatigue_safety == 0 and found.static_utilisation == pytest.approx(900 / 866)


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        (BAR | {"max_force": 1000.0}, "max_force is below min_force"),
        (BAR | {"tensile_strength": 1.5e9}, "don't depend on tensile_strength"),
        ({name: value for name, value in BAR.items() if name != "material"}, "needs a material"),
    ],
)
def test_bad_input_is_named(load, parameters, words):
    with pytest.raises(InputError, match=words):
        synthesis.check(load(study_of("coil-spring", parameters)))


# At 10 mm both kinds are made. With these forces each has a safety between 1.2 and 2, and a surge at 7 times the speed.
EITHER = {"wire_diameter": 0.01, "coil_diameter": 0.06, "active_coils": 6, "surface": "peened", "speed": 150.0}
EITHER |= {"min_force": 1000.0, "max_force": 3000.0}


def failed(design):
    return {limit["name"] for limit in design["constraints"] if not limit["ok"]}


@pytest.mark.parametrize(
    ("material", "constraints", "expected"),
    [
        ("hot-coiled", "", {"fatigue_safety"}),
        ("chrome-vanadium", "", {"surge_ratio"}),
        ("hot-coiled", "fatigue_safety = { min = 1.3 }", set()),
        ("hot-coiled", "fatigue_safety = { max = 5 }", {"fatigue_safety"}),
        ("hot-coiled", "fatigue_safety = false", set()),
        ("hot-coiled", "surge_ratio = { min = 8 }", {"fatigue_safety", "surge_ratio"}),
        ("chrome-vanadium", "surge_ratio = false", set()),
    ],
)
def test_the_default_limits_follow_the_material(synth, write, material, constraints, expected):
    study = study_of("coil-spring", EITHER | {"material": material}) + f"[constraints]\n{constraints}"
    assert failed(synth("check", write(study), "--json").json["designs"][0]) == expected


@pytest.mark.parametrize(
    ("constraints", "expected"),
    [
        ("", [{"fatigue_reserve"}, {"surge_reserve"}]),
        ("fatigue_safety = { min = 1.3 }\nsurge_ratio = false", [set(), set()]),
    ],
)
def test_a_table_that_mixes_materials_holds_each_row_to_its_own_limit(synth, write, constraints, expected):
    study = write(study_of("coil-spring", EITHER) + f"[constraints]\n{constraints}")
    table = write("material\nhot-coiled\nchrome-vanadium\n", "springs.csv")
    assert list(map(failed, synth("check", study, "--designs", table, "--json").json["designs"])) == expected


def test_a_search_among_materials_gives_a_design_that_checks_and_a_result_that_opens(synth, write):
    fixed = {name: value for name, value in EITHER.items() if name not in ("max_force", "speed")}
    study = study_of("coil-spring", fixed) + (
        '[variables]\nmaterial = { choices = ["hot-coiled", "chrome-vanadium"] }\n'
        'max_force = { min = "1100 N", max = "6000 N" }\n[objectives]\nmax_force = "max"'
    )
    [best] = synth("optimize", write(study), "--evaluations", 1000, "--out", "out", "--json").json["designs"]
    assert best["parameters"]["material"] == "chrome-vanadium"
    assert best["outputs"]["fatigue_utilisation"] == pytest.approx(1.3, rel=1e-3)
    assert synth("check", Path("out/design.toml")).code == 0
    assert synth("check", Path("out/design.toml"), "--set", "material=hot-coiled").code == 1
    assert synth("report", "out").code == 0


def test_a_steep_helix_is_outside_the_formulas():
    spring = {"wire_diameter": 0.012, "coil_diameter": 0.105, "active_coils": 3, "free_length": 0.41}
    found = synthesis.evaluate("coil-spring", spring | {"material": "hot-coiled", "min_force": 1, "max_force": 2})
    assert np.tan(found.helix_angle[0]) == pytest.approx((410 - 1.2 * 12) / 3 / (np.pi * 105))
