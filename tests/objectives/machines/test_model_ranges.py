"""A design outside its model's range, or one that can't be built, fails by a default limit."""

import math

import pytest

import synthesis
from synthesis.machines import built_in, example
from testbed.designs import references, verify
from testbed.studies import study_of

FREE = {"mass": 2000, "speed": 102.6, "unbalance": 7}
WHEEL = {"work_per_stroke": 2500, "stroke_rate": 2 * math.pi, "speed": 32.5, "non_uniformity": 0.05}
TROUGH = {"mass": 420, "crank_length": 0.015, "speed": 35, "throw_angle": 0.7}
DECK = {"stroke": 0.008, "throw_angle": 0.5, "speed": 100, "goods_friction": 0.5}
DRUM = {"fork_length": 0.1, "container_length": 0.15, "link_length": 0.2, "reach": 0.33, "speed": 4}
SLENDER = {"wire_diameter": 0.005, "coil_diameter": 0.04, "active_coils": 10, "free_length": 0.16}
SLENDER |= {"material": "music-wire", "min_force": 20, "max_force": 50}
TWIN, TABLE, PRESS, THREE = (
    references(name)[0]["parameters"] for name in ("twin-vibrator", "vibrating-table", "crank-press", "anti-resonance")
)


def broken(result):
    return {verdict.limit.name for verdict in result.designs.verdicts(0) if verdict.broken}


@pytest.mark.parametrize(
    ("machine", "design", "change", "limit"),
    [
        ("circular-screen", FREE, {"bearing_load_rating": 1e5}, "bearing_life"),
        ("circular-screen", FREE, {"speed": 300}, "acceleration_ratio"),
        ("circular-screen", FREE, {"unbalance": 70, "speed": 20}, "stroke"),
        ("circular-screen", FREE, {"stiffness_y": 2e4}, "static_sag"),
        ("circular-screen", FREE, {"speed": 25, "rotor_inertia": 0.7, "torque_slope": 50}, "speed_ripple"),
        ("twin-vibrator", FREE, {"speed": 200}, "acceleration_ratio"),
        ("twin-vibrator", TWIN, {"drive_half_spacing": 0.015}, "shaft_clearance"),
        ("twin-vibrator", TWIN, {"deck_length": 1}, "layout_size"),
        (
            "twin-vibrator",
            TWIN,
            {"inertia": 20, "drive_distance": 0, "force_offset": 0.5, "spring_half_span": 0.1},
            "rocking_amplitude",
        ),
        ("flywheel", WHEEL, {"rim_diameter": 0.3}, "rim_section_ratio"),
        ("flywheel", WHEEL, {"rim_diameter": 1.8, "work_per_stroke": 10}, "rim_section_ratio"),
        ("flywheel", WHEEL, {"non_uniformity": 1}, "non_uniformity"),
        ("crank-press", PRESS, {"flywheel_rim_diameter": 0.2}, "flywheel_rim_section_ratio"),
        ("crank-press", PRESS, {"flywheel_rim_diameter": 9}, "flywheel_rim_width"),
        ("crank-press", PRESS, {"belt_ratio": 39}, "belt_ratio"),
        ("vibrating-table", TABLE, {"flywheel_inertia": 5, "flywheel_rim_diameter": 0.2}, "flywheel_rim_section_ratio"),
        ("vibrating-table", TABLE, {"bearing_load_rating": 1e3}, "bearing_life"),
        ("vibrating-table", TABLE, {"torque_slope": 10, "flywheel_inertia": 50}, "acceleration_ratio"),
        ("crank-conveyor", TROUGH, {"bearing_load_rating": 2e4}, "bearing_life"),
        ("crank-conveyor", TROUGH, {"speed": 120}, "acceleration_ratio"),
        ("crank-conveyor", TROUGH, {"crank_length": 0.1, "speed": 10}, "stroke"),
        ("conveying", DECK, {"throw_angle": 1.2, "speed": 140}, "goods_throw_number"),
        ("conveying", DECK, {"throw_angle": 0.1, "speed": 200}, "acceleration_ratio"),
        ("tumbler", DRUM, {"container_length": 0.5}, "non_uniformity"),
        ("tumbler", DRUM, {"speed": 40}, "peak_container_acceleration"),
        ("tumbler", DRUM, {"container_length": 0.1, "link_length": 0.0025, "reach": 0.004}, "link_size"),
        ("anti-resonance", THREE, {"load_radius": 0.003}, "load_density"),
        ("coil-spring", SLENDER, {"overload_force": 450}, "overload_buckling_ratio"),
        ("anti-resonance", THREE, {"stiffness_3": 1e4}, "static_sag"),
    ],
)
def test_a_default_limit_stops_it(load, machine, design, change, limit):
    assert limit not in broken(synthesis.check(load(study_of(machine, design))))
    assert limit in broken(synthesis.check(load(study_of(machine, design | change))))


@pytest.mark.parametrize(
    ("change", "own"),
    [
        ({"speed": 300}, "acceleration_ratio = { min = 20 }"),
        ({"bearing_load_rating": 1e5}, 'bearing_life = { min = "200 h" }'),
        ({"bearing_load_rating": 1e5}, 'bearing_life = { max = "500 h" }'),
    ],
)
def test_a_new_default_gives_way_to_what_the_study_asks_for(load, change, own):
    assert synthesis.check(load(f"{study_of('circular-screen', FREE | change)}[constraints]\n{own}")).feasible


def test_vibrators_that_are_coupled_too_weakly_for_the_averaged_model_fail(load):
    design = {"mass": 1400, "inertia": 2000, "unbalance": 8.8, "speed": 60, "stiffness_y": 63e3, "stiffness_x": 38e3}
    design |= {"damping_ratio": 0.05, "force_angle": 0.87, "deck_length": 4.2, "spring_half_span": 1.4}
    design |= {"rotor_inertia": 0.48, "torque_slope": 13, "starting_torque": 150, "drive_half_spacing": 0.1}
    near, far = (
        synthesis.check(load(study_of("twin-vibrator", design | {"drive_distance": R, "force_offset": 0.005})))
        for R in (0.07, 0.7)
    )
    assert "ripple_coupling" in broken(near) - broken(far)
    errors = [
        abs(
            verify("twin-vibrator", r.front.iloc[0][[*design, "drive_distance", "force_offset"]], "averaged")[
                "phase_shift"
            ]
            - r.front.phase_shift[0]
        )
        for r in (near, far)
    ]
    assert errors[0] > math.radians(2) > math.radians(0.2) > errors[1]


def test_more_than_7_g_in_any_scenario_has_a_note(load):
    text = study_of("circular-screen", FREE)
    assert "acceleration" not in dict(synthesis.check(load(text)).notes)
    faster = text + '[scenarios.usual]\n[scenarios.fast]\nspeed = "1450 rpm"'
    assert "acceleration" in dict(synthesis.check(load(faster)).notes)


def test_the_quietest_screen_in_wide_ranges_has_springs_that_can_be_ordered(load, write):
    text, tables = example("circular-screen")
    write(tables["vibrators.csv"], "vibrators.csv")
    wide = """[variables]
    vibrator = { catalogue = "vibrators.csv" }
    unbalance = { min = "0.1 kg*m", max = "100 kg*m" }
    spring_wire_diameter = { min = "1.2 mm", max = "280 mm" }
    spring_coil_diameter = { min = "5 mm", max = "2600 mm" }
    spring_active_coils = { min = 0.4, max = 120 }
    spring_free_length = { min = "8 mm", max = "6 m" }
    [objectives]
    base_force = "min"
    [constraints]
    stroke = { min = "7 mm" }"""
    result = synthesis.optimize(load(text[: text.index("[variables]")] + wide), evaluations=5000)
    best = result.front.iloc[0]
    assert result.feasible and best.spring_mass < 50 and best.static_sag <= 0.25 and best.spring_free_length < 1


@pytest.mark.parametrize("name", built_in())
def test_each_machine_ends_its_unchecked_list_with_one_line_for_what_no_input_settles(load, name):
    unchecked = synthesis.check(load(study_of(name, references(name)[0]["parameters"]))).unchecked
    assert [item.reason.endswith("to check it.") for item in unchecked] == [True] * (len(unchecked) - 1) + [False]
