"""A coil spring under sway, surge and overload, in each material, with each kind of end and seat."""

import math

import numpy as np
import pytest
from scipy.linalg import solve_banded

import synthesis
from testbed.designs import outputs
from testbed.studies import study_of

WIRE = {"wire_diameter": 0.009, "coil_diameter": 0.054, "active_coils": 5, "free_length": 0.115}
WIRE |= {"material": "oil-tempered", "surface": "peened", "min_force": 100, "max_force": 3200}
BAR = {"wire_diameter": 0.012, "coil_diameter": 0.075, "active_coils": 4.5, "free_length": 0.165}
BAR |= {"material": "hot-coiled", "min_force": 5247, "max_force": 5247}
SLENDER = {"wire_diameter": 0.001, "coil_diameter": 0.01, "active_coils": 8, "free_length": 0.04}
SLENDER |= {"material": "music-wire", "min_force": 12.7, "max_force": 12.7}


def spring(base, **changes):
    return outputs("coil-spring", base | changes)


def between(low, high, d, C=6):
    """A spring whose stress swings between these, in MPa."""
    per_stress = 1e6 * math.pi * d**2 / (8 * C) * (4 * C - 3) / (4 * C + 2)
    sizes = {"wire_diameter": d, "coil_diameter": C * d, "active_coils": 5}
    return sizes | {"min_force": low * per_stress, "max_force": high * per_stress}


@pytest.fixture
def check(load):
    return lambda design, more="": synthesis.check(load(study_of("coil-spring", design) + more))


def noted(result):
    return {note.name: note.text for note in result.notes}


@pytest.mark.parametrize(
    ("base", "ends", "coils"),
    [(WIRE, "ground", 7), (WIRE, "unground", 8.5), (BAR, "ground", 5.7), (BAR, "unground", 7.1)],
)
def test_the_solid_length_follows_the_ends(base, ends, coils):
    assert spring(base, ends=ends).solid_length == pytest.approx(coils * base["wire_diameter"])


def test_thick_wire_that_shigley_passes_fails_by_ens_range(check):
    found = spring(WIRE)
    assert 2 * found.stress_amplitude == pytest.approx(724e6, abs=1e6) and found.fatigue_safety > 1.2
    assert found.fatigue_utilisation == pytest.approx(724 / 353, abs=0.005)
    assert check(WIRE).designs.failure(0).startswith("fatigue_utilisation")


@pytest.mark.parametrize(
    ("material", "surface", "d", "low", "high"),
    [
        ("music-wire", "plain", 0.001, 0, 506),
        ("music-wire", "peened", 0.0005, 698, 1119),
        ("oil-tempered", "plain", 0.01, 0, 375 - 117),
        ("chrome-vanadium", "peened", 0.01, (552 - 195) / 2, (490 - 138 + 881 - 248) / 2),
        ("hard-drawn", "peened", 0.001, 0, 375),
        ("oil-tempered", "plain", 0.001, 800, 889),
    ],
)
def test_a_point_on_ens_curve_has_a_utilisation_of_one(material, surface, d, low, high):
    assert spring(between(low, high, d), material=material, surface=surface).fatigue_utilisation == pytest.approx(1)


def test_the_utilisation_rises_through_the_ceiling_and_spares_a_steady_load():
    rising = [spring(between(low, low + 5, 0.001), material="oil-tempered") for low in range(700, 1000, 10)]
    assert (np.diff([found.fatigue_utilisation for found in rising]) > 0).all()
    assert spring(between(900, 900, 0.001), material="oil-tempered").fatigue_utilisation == 0


@pytest.mark.parametrize(
    ("material", "passes", "note"),
    [("oil-tempered", False, ""), ("chrome-silicon", True, "fatigue_range"), ("hard-drawn", False, "hard_drawn")],
)
def test_only_an_alloy_wire_may_pass_ens_curve_and_then_with_a_note(check, material, passes, note):
    result = check(between(0, 1.1 * (375 - 117 * math.log10(2)), 0.002) | {"material": material})
    assert result.feasible == passes and (not note or note in noted(result))


@pytest.mark.parametrize(("d", "A", "m"), [(1, 1867, 0.146), (2.5, 1867, 0.146), (4, 2065, 0.263), (8, 2911, 0.478)])
def test_stainless_wire_has_its_strength_in_each_range_of_sizes(d, A, m):
    design = between(400, 400, d / 1000) | {"material": "stainless-302"}
    direct = 400 * (21 / 26) * (13 / 12)  # with the direct shear in place of Bergsträsser's factor
    found = spring(design)
    assert found.static_utilisation == pytest.approx(direct / (0.55 * A / d**m))
    assert found.rate == pytest.approx(69e9 * d / 1000 / (8 * 5 * 6**3))


def test_stainless_wire_fails_under_a_cyclic_load_unless_the_study_accepts_that(check):
    steady, cyclic = (between(low, 200, 0.002) | {"material": "stainless-302"} for low in (200, 190))
    assert check(steady).feasible and "no fatigue data" in check(cyclic).designs.failure(0)
    assert not check(cyclic, "[constraints]\nfatigue_safety = false").feasible
    assert check(cyclic, "[constraints]\nfatigue_safety = false\nfatigue_utilisation = false").feasible


@pytest.mark.parametrize(
    ("seating", "nu"), [("plates", 0.5), ("plate-and-pivot", 0.7), ("swaying", 1), ("pivots", 1), ("one-end-free", 2)]
)
def test_it_buckles_at_the_textbooks_critical_travel_on_each_seating(seating, nu):
    G, E, length = 81.5, 206, 0.04 / nu
    travel = length * E / (2 * (E - G)) * (1 - math.sqrt(1 - 2 * math.pi**2 * (E - G) / (2 * G + E) / 4**2))
    force = travel * spring(SLENDER).rate
    found = spring(SLENDER, seating=seating, free_length=length, min_force=force, max_force=force)
    assert found.buckling_ratio == pytest.approx(1)


def test_the_verdict_names_the_seating_and_says_when_plates_would_do(check):
    swaying, guided = check(SLENDER), check(SLENDER | {"seating": "plates"})
    assert "swaying" in swaying.designs.failure(0) and 'seating = "plates"' in noted(swaying)["seating"]
    assert guided.feasible and guided.front.buckling_ratio[0] == pytest.approx(0.55, abs=0.005)
    assert '"plates"' in noted(guided)["seating"]
    assert "plates" not in noted(check(SLENDER | {"free_length": 0.2, "active_coils": 40}))["seating"]


def test_a_limit_that_is_turned_off_is_not_listed_as_unchecked_where_its_hard_bound_fails(check):
    broken, near = (
        check(SLENDER | {"free_length": own}, "[constraints]\nbuckling_ratio = false") for own in (0.04, 0.032)
    )
    assert not broken.feasible and "buckling_ratio" not in dict(broken.unchecked)
    assert near.feasible and "only the hard one" in dict(near.unchecked)["buckling_ratio"]


def test_sway_adds_to_the_swing_with_its_phase():
    swing = 0.0035 * spring(BAR).rate
    moving = BAR | {"min_force": 5247 - swing, "max_force": 5247 + swing}
    axial, circle, line, opposed = (
        spring(moving, side_amplitude=side, side_phase=phase).stress_amplitude / 1e6
        for side, phase in ((0, 0), (0.0035, math.pi / 2), (0.0035, 0), (0.0035, math.pi))
    )
    assert (axial, circle) == pytest.approx((51, 85), abs=0.5)
    assert line == pytest.approx(opposed) == pytest.approx(axial + math.sqrt(circle**2 - axial**2))


@pytest.mark.parametrize("ratio", [13, 2.6, 0.8, 0.43])
def test_the_swing_is_that_of_a_chain_of_masses_and_springs(ratio):
    """One end of 2000 equal links is moved, and the force is read at the other."""
    still, links = spring(WIRE), 2000
    speed = still.surge_frequency / ratio
    mass, k = 7850 * math.pi**2 / 4 * 0.009**2 * 0.054 * 5 / links, still.rate * links
    bands = np.array([[-k], [2 * k - mass * speed**2], [-k]]) * np.ones(links - 1)
    force = k * solve_banded((1, 1), bands, k * np.eye(links - 1)[-1])[0]
    amplification = spring(WIRE, speed=speed).stress_amplitude / still.stress_amplitude
    assert amplification == pytest.approx(abs(force) / still.rate, rel=1e-4)


@pytest.mark.parametrize("ratio", [5, 2.1, 1.4, 0.9, 0.48, 0.27])
def test_the_surge_clearance_counts_every_mode(ratio):
    nearest = min(abs(mode * ratio / harmonic - 1) for mode in range(1, 20) for harmonic in (1, 2))
    assert spring(WIRE, speed=spring(WIRE).surge_frequency / ratio).surge_clearance == pytest.approx(nearest)


def test_an_overload_counts_for_the_static_limit_and_for_going_solid_alone():
    plain, found = spring(BAR), spring(BAR, overload_force=6849)
    assert found.static_utilisation == pytest.approx(929 / 866, rel=1e-3) and found.max_stress == plain.max_stress
    assert spring(BAR, overload_force=11_000).failure.startswith("overload_solid_ratio")


@pytest.mark.parametrize(("base", "allowed"), [(WIRE, 0.56 * 1855e6 / 9**0.187), (BAR, 866e6)])
@pytest.mark.parametrize("share", [0.99, 1.01])
def test_a_spring_that_would_yield_at_solid_length_has_a_note(check, base, allowed, share):
    found = spring(base)
    force = share * allowed * math.pi * base["wire_diameter"] ** 3 / (8 * base["coil_diameter"])
    result = check(base | {"free_length": found.solid_length + force / found.rate})
    assert result.front.solid_stress[0] == pytest.approx(share * allowed)
    assert ("solid_stress" in noted(result)) == (share > 1)
