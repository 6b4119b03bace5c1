import math

import numpy as np
import pytest

import synthesis
from objectives.machines.tumbler.transient import close_loop
from testbed.designs import outputs, verify
from testbed.studies import study_of

NAME = "tumbler"
DESIGN = {"fork_length": 0.1, "container_length": 0.16, "link_length": 0.3, "reach": 0.5, "speed": 4}


@pytest.mark.parametrize("ratio", [1.02, 1.6, 4])
def test_the_solved_loop_has_the_closed_form_distances_and_four_strokes_a_turn(ratio):
    _, psi, _, distance = close_loop(ratio)
    assert distance.min() == pytest.approx(math.sqrt(ratio**2 + 2), rel=1e-5)
    assert distance.max() == pytest.approx(math.sqrt(ratio * (2 + ratio)), rel=1e-9)
    assert np.count_nonzero(np.diff(np.sign(np.diff(distance))) > 0) == 4
    assert abs(psi[-1] - psi[0]) == pytest.approx(2 * math.pi)


@pytest.mark.parametrize("ratio", [1, 1.001, 1.3, 2.4, 5, 9])
def test_the_closed_form_agrees_with_numerical_loop_closure(ratio):
    design = DESIGN | {"container_length": 0.1 * ratio}
    found = outputs(NAME, design)
    for name, value in verify(NAME, design, "exact").items():
        assert found[name] == pytest.approx(value, rel=3e-4, abs=1e-9 * (ratio == 1)), name


def test_a_container_as_short_as_its_fork_is_the_schatz_linkage():
    found = outputs(NAME, DESIGN | {"container_length": 0.1 * (1 + 1e-7)})
    assert found.slider_stroke < 1e-7 and found.non_uniformity == pytest.approx(2 - 1 / 2, rel=1e-5)


@pytest.mark.parametrize("container", [0.1, math.nextafter(0.1, 0), math.nextafter(0.1, 1)])
def test_equal_lengths_are_the_ordinary_schatz_mixer(container):
    design = DESIGN | {"container_length": container}
    found, settled = outputs(NAME, design), verify(NAME, design, "exact")
    assert found.failure == ""
    assert found.slider_stroke == found.knee_travel == found.peak_slider_acceleration == 0
    for values in (found, settled):
        assert [values["min_shaft_distance"], values["max_shaft_distance"]] == pytest.approx([0.1 * math.sqrt(3)] * 2)
        assert values["non_uniformity"] == pytest.approx(2 - 1 / 2, rel=1e-5)


def schatz_mixer(fork, container):
    lengths = f'fork_length = "{fork}"\ncontainer_length = "{container}"'
    return f'machine = "tumbler"\n[parameters]\n{lengths}\nspeed = "49 rpm"\n'


@pytest.mark.parametrize("lengths", [("100 mm", "0.1 m"), ("4 in", "101.6 mm"), ("76.2 mm", "3 in")])
def test_a_schatz_mixer_passes_whatever_its_units(synth, write, lengths):
    study = write(schatz_mixer(*lengths) + 'link_length = "100 mm"\nreach = "160 mm"')
    assert synth("check", study).code == 0


def test_a_schatz_mixers_drive_is_tuned_only_within_given_ranges(load):
    study = schatz_mixer("4 in", "101.6 mm")
    with pytest.raises(synthesis.InputError, match="nothing to tune"):
        synthesis.tune(load(study))
    ranges = '[variables]\nreach = { min = "100 mm", max = "300 mm" }\nlink_length = { min = "20 mm", max = "200 mm" }'
    result = synthesis.tune(load(study + ranges), evaluations=200)
    assert result.inputs(0)["reach"] == pytest.approx(0.1) and result.baseline is None


def test_at_root_two_the_driven_shaft_turns_uniformly():
    assert outputs(NAME, DESIGN | {"container_length": 0.1 * math.sqrt(2)}).non_uniformity < 1e-10


def with_slider_angle(degrees):
    folded = 0.5 - outputs(NAME, DESIGN).slider_stroke
    return study_of(NAME, DESIGN | {"link_length": folded / (2 * math.cos(math.radians(degrees)))})


def test_a_pressure_angle_of_41_degrees_fails_until_the_study_allows_45(synth, write):
    assert synth("check", write(with_slider_angle(41))).code == 1
    assert (
        synth("check", write(with_slider_angle(41) + '[constraints]\nslider_pressure_angle = { max = "45 deg" }')).code
        == 0
    )


def test_a_pressure_angle_of_61_degrees_cannot_be_allowed(synth, write):
    ran = synth("check", write(with_slider_angle(61) + '[constraints]\nslider_pressure_angle = { max = "62 deg" }'))
    assert ran.code == 2 and "hard limit" in ran.err
    ran = synth("check", write(with_slider_angle(61) + "[constraints]\nslider_pressure_angle = false"))
    assert ran.code == 1 and "jams" in ran.out


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"container_length": 0.0999999}, "container"), ({"reach": 0.02}, "stroke"), ({"reach": 0.6}, "reach")],
)
def test_what_cannot_be_assembled_is_named(change, cause):
    assert outputs(NAME, DESIGN | change).failure.startswith(f"{cause}_assembly")
