"""The worst case inside the box of the tolerances, against closed forms."""

import math

import numpy as np
import pytest

import synthesis
from objectives.machine import ANY, Machine, Model, Output, Parameter
from synthesis.machines import Definition

GAIN = "1 / hypot(1 - (speed / natural)^2, 2 * damping * speed / natural)"


def peak(damping):
    return 1 / (2 * damping * math.sqrt(1 - damping**2))


def worst(result, name="gain"):
    return result.designs.limited[name].value


def resonator(speed=955, damping=0.02, tolerances='speed = "10 %"', formula=GAIN, more=""):
    return (
        f'[constants]\nspeed = "{speed} rpm"\nnatural = "1000 rpm"\ndamping = {damping}\n{more}\n'
        f'[formulas]\ngain = "{formula}"\n[constraints]\ngain = {{ max = 12 }}\n[tolerances]\n{tolerances}\n'
    )


def test_a_resonance_between_the_corners_fails_and_is_named(synth, write):
    ran = synth("check", write(resonator()), "--json")
    [limit] = ran.json["designs"][0]["constraints"]
    assert ran.code == 1 and limit["value"] == pytest.approx(peak(0.02), rel=1e-6)
    assert limit["case"] == f"speed +{100 * (1000 * math.sqrt(1 - 2 * 0.02**2) / 955 - 1):.4g} %"


@pytest.mark.parametrize("damping", [0.1, 1e-2, 1e-3, 1e-4])
def test_however_narrow_the_peak_and_wherever_it_lies(load, damping):
    speeds = np.linspace(920, 1095, 36) * math.tau / 60
    result = synthesis.check(load(resonator(damping=damping)), {"speed": speeds})
    np.testing.assert_allclose(worst(result), peak(damping), rtol=1e-4)


def test_a_resonance_that_only_several_tolerances_together_reach(load):
    tolerances = 'speed = "6 %"\nnatural = "6 %"\ndamping = "50 %"'
    assert worst(synthesis.check(load(resonator(900, 0.004, tolerances)))) == pytest.approx(peak(0.002), rel=1e-4)


def test_it_follows_a_resonance_to_where_it_is_highest(load):
    text = resonator(
        980, 0.01, 'speed = "20 %"\nnatural = "10 %"', f"{GAIN} * (natural / rated)^2", 'rated = "1000 rpm"'
    )
    assert worst(synthesis.check(load(text))) == pytest.approx(peak(0.01) * 1.1**2, rel=1e-4)


def test_the_higher_of_two_resonances_is_found_though_its_foot_is_lower(load):
    second = GAIN.replace("natural", "(1.1537 * natural)").replace("damping", "1e-4")
    text = resonator(1050, 0.02, 'speed = "20 %"', f"max({GAIN}, 0.1 * {second})")
    assert worst(synthesis.check(load(text))) == pytest.approx(0.1 * peak(1e-4), rel=1e-3)


def counted(count, write):
    """A machine with that many tolerances, of which the first moves a resonance, and the list of its runs' sizes."""
    runs, names = [], [f"x{k}" for k in range(count)]

    def evaluate(batch):
        runs.append(len(batch["x0"]))
        factor = np.prod([batch[name] ** (-1) ** k for k, name in enumerate(names[1:])], axis=0)
        ratio = 0.97 * batch["x0"]
        return {"gain": factor / np.hypot(1 - ratio**2, 0.02 * ratio), "stack": sum(batch[name] for name in names)}

    parameters = tuple(Parameter(name, "", name, ANY, default=1) for name in names)
    machine = Machine("m", "", parameters, (Output("gain", "", "g"), Output("stack", "", "s")), (Model("m", evaluate),))
    text = 'machine = "m"\n[constraints]\ngain = { max = 1 }\nstack = { min = 1, max = 99 }\n[tolerances]\n'
    text += "".join(f'{name} = "5 %"\n' for name in names)
    return synthesis.check(synthesis.load(write(text), machine=Definition(machine))), runs


def test_twenty_tolerances_cost_about_what_the_corners_of_eight_do(write):
    result, runs = counted(20, write)
    assert worst(result) == pytest.approx(peak(0.01) * 1.05**10 / 0.95**9, rel=1e-5)
    assert worst(result, "stack") == pytest.approx(21) and sum(runs) < 1.5 * (2**8 + 1)


def test_a_product_of_two_tolerances_that_neither_shows_alone_is_found_among_many(load):
    names = [f"x{k}" for k in range(14)]
    text = "[constants]\n" + "".join(f"{name} = 0\n" for name in names)
    text += '[formulas]\ngain = "x3 - x1 * x2"\n[constraints]\ngain = { max = 1.5 }\n[tolerances]\n'
    assert worst(synthesis.check(load(text + "".join(f"{name} = 1\n" for name in names)))) == pytest.approx(2)


def test_a_search_keeps_the_whole_box_off_the_resonance(load):
    text = resonator().replace('speed = "955 rpm"', "") + '[variables]\nspeed = { min = "900 rpm", max = "1500 rpm" }\n'
    result = synthesis.optimize(load(text + '[objectives]\nspeed = "min"'), evaluations=1500)
    ratio = max(np.roots([1, 0, 4 * 0.02**2 - 2, 0, 1 - 1 / 144]).real)
    assert result.front.speed[0] == pytest.approx(ratio * 1000 / 0.9 * math.tau / 60, rel=1e-6)
