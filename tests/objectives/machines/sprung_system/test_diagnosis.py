"""`fit` on the strokes at a screen's four corners, which separately written equations give."""

import math

import pytest

import synthesis
from testbed.machines.sprung_system import BODY, named, system
from testbed.sprung_steady import steady
from testbed.sprung_systems import study_text

CORNERS = {"feed_left": (-1.4, 0.6), "feed_right": (-1.4, -0.6), "end_left": (1.4, 0.6), "end_right": (1.4, -0.6)}
SPRINGS = {"rear_left": (-1, 0.65), "rear_right": (-1, -0.65), "front_left": (1, 0.65), "front_right": (1, -0.65)}
GIVEN = BODY | {"damping_ratio": 0.04}
GIVEN |= named("drive", {"unbalance": 2, "x": -0.3, "z": -0.3, "spacing": 1.2, "force_angle": math.pi / 4})
for name, (x, y) in (CORNERS | SPRINGS).items():
    GIVEN |= named(name, {"x": x, "y": y} | ({"stiffness": 1e5, "lateral_stiffness": 6e4} if name in SPRINGS else {}))
RANGES = {"rear_left_stiffness": '{ min = "20 N/mm", max = "150 N/mm" }'}


def screen(parameters):
    return system(parameters, mounts=dict.fromkeys(SPRINGS, ("deck", "ground")), bodies={"deck": tuple(CORNERS)})


@pytest.fixture
def diagnose(load, write):
    def diagnose(truth, speed=100):
        [strokes] = steady(screen(GIVEN | truth | {"speed": speed}))
        header = ",".join(f"{name}_stroke [m],{name}_stroke ± [%]" for name in CORNERS)
        table = write(header + "\n" + ",".join(f"{strokes[f'{name}_stroke']},1" for name in CORNERS), "strokes.csv")
        unknowns = "".join(f"""{name} = {RANGES.get(name, '{ min = "-0.3 m", max = "0.3 m" }')}\n""" for name in truth)
        known = {name: value for name, value in GIVEN.items() if name not in truth} | {"speed": speed}
        result = synthesis.fit(load(f"{study_text(screen(known))}[variables]\n{unknowns}"), table)
        return {name: None if name in result.fit.unidentified else result.designs.values[name][0] for name in truth}

    return diagnose


def test_it_finds_the_centre_of_mass(diagnose):
    truth = {"deck_x": 0.12, "deck_y": 0.04}
    assert diagnose(truth) == pytest.approx(truth, rel=1e-4)


def test_it_says_that_strokes_cannot_part_the_two_ways_off_the_line_of_force(diagnose):
    assert diagnose({"deck_x": 0.12, "deck_z": 0.04}) == {"deck_x": None, "deck_z": None}


def test_it_finds_a_weak_spring_at_a_low_speed_and_says_that_it_cannot_at_full_speed(diagnose):
    truth = {"rear_left_stiffness": 6e4}
    assert diagnose(truth, speed=45) == pytest.approx(truth, rel=1e-4)
    assert diagnose(truth) == {"rear_left_stiffness": None}
