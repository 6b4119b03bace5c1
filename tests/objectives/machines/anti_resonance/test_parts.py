"""The anti-resonance machine's springs and conveying, and the tuning of a spring from stock."""

import math
from pathlib import Path

import numpy as np
import pytest

import synthesis
from synthesis.errors import InputError
from testbed.designs import outputs, verify
from testbed.studies import SCREEN, study_of

MACHINE = "anti-resonance"
BARE = {"mass_1": 300, "mass_2": 290, "mass_3": 1200, "stiffness_3": 3e5, "rotor_speed": 48 * math.pi}
BARE |= {"damping_13": 600, "damping_23": 600, "damping_3": 2400}
BARE |= {"load_count": 1, "load_mass": 2, "load_radius": 0.04, "race_radius": 0.15, "load_drag": 3}
SPRING = {"wire_diameter": 0.009, "coil_diameter": 0.044, "active_coils": 4.75, "free_length": 0.09}
SPRING |= {"material": "chrome-silicon", "surface": "peened"}
RATE = 81.5e9 * 0.009**4 / (8 * 4.75 * 0.044**3)
STIFF = BARE | {"stiffness_13": 18 * RATE, "stiffness_23": 20 * RATE}
SPRUNG = BARE | {
    f"spring_{k}_{name}": value
    for k, count in ((13, 18), (23, 20))
    for name, value in (SPRING | {"count": count, "preload": 0.012}).items()
}


def test_springs_act_as_their_stiffness_in_the_model_the_start_and_the_proof(load):
    plain, sprung = outputs(MACHINE, STIFF), outputs(MACHINE, SPRUNG)
    for name in ("amplitude_1", "amplitude_ratio", "max_rotor_speed", "shortest_run_up"):
        assert sprung[name] == pytest.approx(plain[name], rel=1e-6)
    checked = [synthesis.check(load(study_of(MACHINE, design))).designs.values for design in (STIFF, SPRUNG)]
    assert checked[0]["start_capture"] == pytest.approx(checked[1]["start_capture"], rel=1e-6)
    assert verify(MACHINE, SPRUNG, "averaged") == pytest.approx(verify(MACHINE, STIFF, "averaged"), rel=1e-6)


@pytest.mark.parametrize("k", [1, 2])
def test_the_swing_is_that_of_the_run_in_time_and_loads_the_spring(load, k):
    heavy = SPRUNG | {"spring_23_count": 14}  # mistuned, so that platform 3 moves
    found, trace = (
        outputs(MACHINE, heavy),
        synthesis.simulate(load(study_of(MACHINE, heavy)), {"state": "mode"}).motion.trace,
    )
    relative = (trace[f"position_{k}"].values - trace["position_3"].values)[-400:]
    swing = found[f"spring_{k}3_swing"]
    assert swing == pytest.approx(np.ptp(relative) / 2, rel=0.01)
    assert swing != pytest.approx(found[f"amplitude_{k}"], rel=0.03)
    forces = {"min_force": RATE * (0.012 - swing), "max_force": RATE * (0.012 + swing)}
    alone = outputs("coil-spring", SPRING | forces | {"speed": found.jam_frequency})
    for name in ("fatigue_safety", "solid_ratio", "surge_ratio"):
        assert found[f"spring_{k}3_{name}"] == pytest.approx(alone[name])


@pytest.mark.parametrize(("angle", "share"), [(0, 1), (math.pi / 3, 0.5), (math.pi / 2, 0)])
def test_the_springs_that_oppose_the_weight_lift_off_first(angle, share):
    """Half of the springs push each way, and the difference of their forces is the weight."""
    design = SPRUNG | {"guide_angle": angle}
    least = outputs(MACHINE, design).spring_23_swing + share * 292 * 9.80665 / (10 * RATE)
    assert not outputs(MACHINE, design | {"spring_23_preload": 1.001 * least}).failure
    assert "lifts off" in outputs(MACHINE, design | {"spring_23_preload": 0.999 * least}).failure


def test_an_odd_count_fails():
    assert "opposed pairs" in outputs(MACHINE, SPRUNG | {"spring_23_count": 19}).failure


def test_platform_1_conveys_at_the_jam_frequency():
    goods = {"goods_friction": 0.5, "deck_slope": 0.1, "deck_width": 0.8, "bed_depth": 0.04, "bulk_density": 1500}
    found = outputs(MACHINE, STIFF | goods | {"guide_angle": 1.2})
    motion = {"stroke": 2 * found.amplitude_1, "speed": found.jam_frequency, "throw_angle": math.pi / 2 - 1.1}
    alone = outputs("conveying", goods | motion)
    assert found.capacity == pytest.approx(alone.capacity) and found.capacity > 0
    assert found.throw_number == pytest.approx(alone.throw_number)


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        (SPRUNG | {"stiffness_23": 3e6}, "stiffness_23 is also given as coil springs"),
        (STIFF | {"spring_13_material": "hot-coiled"}, "stiffness_13 is also given as coil springs"),
        (BARE | {"stiffness_13": 3e6}, "needs a value for stiffness_23"),
        ({n: v for n, v in SPRUNG.items() if n != "spring_23_preload"}, "also needs spring_23_preload"),
    ],
)
def test_springs_that_are_given_twice_or_in_part_are_refused(load, parameters, words):
    with pytest.raises(InputError, match=words):
        synthesis.check(load(study_of(MACHINE, parameters)))


def test_a_study_that_worked_out_its_own_spring_keeps_its_names(load):
    own = '[constants]\nspring_23_count = 20\nspring_23_rate = "165.5 N/mm"\n'
    result = synthesis.check(load(SCREEN + own + '[formulas]\nstiffness_23 = "spring_23_count * spring_23_rate"'))
    assert result.designs.values["amplitude_ratio"] == pytest.approx(0.019995, rel=1e-4)


KIND = 'spring_23_count = 20\nspring_23_material = "chrome-silicon"\nspring_23_surface = "peened"\n'
FITTED = KIND + 'spring_23_preload = "12 mm"\nspring_23_free_length = "120 mm"\n'
SIZED = 'spring_23_wire_diameter = "8.3 mm"\nspring_23_coil_diameter = "50 mm"\nspring_23_active_coils = 6.1\n'
VARIED = """[variables]
spring_23_active_coils = { min = 3, max = 12, step = 0.25 }
spring_23_coil_diameter = { min = "25 mm", max = "120 mm" }
"""


@pytest.mark.parametrize(
    "given",
    [
        KIND,
        FITTED + SIZED,
        FITTED + VARIED + 'spring_23_wire_diameter = { choices = ["6 mm", "8 mm", "9 mm", "12 mm"] }',
        FITTED + VARIED + 'wire = { catalogue = "wires.csv" }',
    ],
    ids=["kind", "whole", "list", "catalogue"],
)
def test_tune_gives_a_spring_that_can_be_ordered_and_passes_as_printed(load, write, given):
    write("wire,spring_23_wire_diameter [mm]\nA,6\nB,8\nC,9\nD,12\n", "wires.csv")
    result = synthesis.tune(load(SCREEN + given), evaluations=None if given == KIND else 1300)
    # As with a free stiffness: 0.061787 by the rule, and 0.019995 at best.
    assert result.baseline.values["amplitude_ratio"] == pytest.approx(0.061787, rel=1e-4)
    [line] = result.parts
    typed = {figure.name: f"{figure.printed} {figure.unit}".strip() for figure in line.ordering}
    assert float(typed["active_coils"]) % 0.25 == 0 and float(typed["wire_diameter"].split()[0]) % 0.5 == 0
    text = "".join(f'spring_23_{name} = "{value}"\n' for name, value in typed.items())
    preload = result.designs.values["spring_23_preload"].item()
    again = synthesis.check(load(f'{SCREEN}{text}spring_23_count = 20\nspring_23_preload = "{preload} m"')).designs
    assert again.feasible[0] and again.values["amplitude_ratio"] == pytest.approx(0.019995, rel=2e-3)
    duty = "".join(f'{f.name} = "{f.printed} {f.unit}"\n' for f in line.duty)
    alone = load(f'machine = "coil-spring"\n[parameters]\n{text.replace("spring_23_", "")}{duty}')
    assert synthesis.check(alone).designs.feasible[0]


def test_a_tuned_spring_is_stored_and_a_fixed_wire_is_kept(synth, write):
    fixed = "--set", "spring_23_wire_diameter=9.2 mm"
    assert synth("tune", write(SCREEN + KIND), *fixed, "--evaluations", 120, "--out", "out").code == 0
    assert 'spring_23_wire_diameter = "9.2 mm"' in Path("out/design.toml").read_text()
    assert synth("check", "out/design.toml").code == 0
    assert len(synthesis.load_result("out").parts) == 1
