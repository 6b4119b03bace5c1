"""A machine whose study chooses its number of springs works in each job, although the engine knows nothing of it."""

import math
from pathlib import Path

import pytest

import synthesis
from testbed.cluster import Farm
from testbed.sprung_blocks import MACHINE_FILE, MOST_SAG, THREE, G, best_coils, outputs, study_text

MACHINE = synthesis.load_machine(MACHINE_FILE)
FIVE = {name: 5 + k / 4 for k, name in enumerate("abcde")}


@pytest.fixture
def load(write):
    return lambda text: synthesis.load(write(text), machine=MACHINE)


def first_design(result, names):
    return {name: result.designs.values[name][0] for name in names}


def assert_optimal(result):
    expected = {"rear_active_coils": best_coils(THREE), "natural_frequency": math.sqrt(G / MOST_SAG)}
    assert result.feasible and first_design(result, expected) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("coils", "mass"), [({"only": 6}, 30), (THREE, 100), (FIVE, 130)])
def test_a_check_has_the_outputs_limits_and_parts_of_each_spring(load, coils, mass):
    result, expected = synthesis.check(load(study_text(coils, mass))), outputs(coils, mass)
    assert result.feasible and first_design(result, expected) == pytest.approx(expected, rel=1e-12)
    assert [line.name for line in result.parts] == [f"{name} spring" for name in coils]
    assert {name for name in result.designs.limits if name.endswith("_fatigue_safety")} == {
        f"{name}_fatigue_safety" for name in coils
    }


def test_a_spring_that_goes_solid_is_named(load):
    """Its 7.5 coils of 5 mm leave it 12.5 mm of travel, where the block sags by 18 mm."""
    text = study_text(THREE).replace('middle_free_length = "80 mm"', 'middle_free_length = "50 mm"')
    assert synthesis.check(load(text)).designs.failure(0).startswith("middle_solid_ratio")


def test_a_search_finds_the_optimum_and_its_result_is_stored(synth, write):
    own = ("--machine-file", MACHINE_FILE)
    assert synth("optimize", write(study_text(THREE)), "-o", "run", "--evaluations", 500, "--no-report", *own).code == 0
    Path("study.toml").unlink()
    stored = synthesis.load_result("run", machine=MACHINE)
    assert_optimal(stored)
    assert [line.name for line in stored.parts] == [f"{name} spring" for name in THREE]

    design = synthesis.check(synthesis.load("run/design.toml", machine=MACHINE))
    rounded = design.study.values["rear_active_coils"]
    expected = outputs(THREE | {"rear": rounded})
    assert rounded == pytest.approx(best_coils(THREE), abs=0.01)
    assert design.feasible and first_design(design, expected) == pytest.approx(expected, rel=1e-12)


def test_a_stored_result_gets_its_report(synth, load, rough_figures):
    synthesis.save_result(synthesis.check(load(study_text(THREE))), "result.json")
    assert synth("report", "result.json", "-o", "run", "--machine-file", MACHINE_FILE).code == 0
    assert all(f"{name} spring" in Path("run/report.html").read_text("utf-8").lower() for name in THREE)


def test_a_dask_worker_builds_the_same_machine(load, tmp_path):
    farm = Farm(tmp_path)
    try:
        farm.worker()
        assert_optimal(synthesis.optimize(load(study_text(THREE)), evaluations=500, scheduler=farm.address))
    finally:
        farm.end(farm.processes)


def test_a_checkpoint_is_of_one_structure(load):
    synthesis.optimize(load(study_text(THREE)), evaluations=500, folder="run")
    assert_optimal(synthesis.optimize(load(study_text(THREE)), evaluations=500, folder="run", resume=True))
    reordered = study_text(THREE).replace('front = "floor"\nmiddle = "floor"', 'middle = "floor"\nfront = "floor"')
    with pytest.raises(synthesis.InputError, match="has changed"):
        synthesis.optimize(load(reordered), evaluations=500, folder="run", resume=True)


@pytest.mark.parametrize(
    ("old", "new", "entry", "words"),
    [
        ('middle = "floor"', 'middle = "roof"', ("springs", "middle"), "study.toml:5: middle must stand on the floor"),
        ('middle = "floor"', "middle = 3", ("springs", "middle"), "study.toml:5: middle must list names"),
        ('middle = "floor"\n', "", ("parameters", "middle_count"), "middle_count"),
        ('rear = "floor"', 'rear = "floor"\nspare = "floor"', ("parameters", "spare_count"), "spare_wire_diameter"),
        ('front = "floor"\nmiddle = "floor"\nrear = "floor"', "", ("springs", ""), "needs a spring"),
        ("[springs]", "[sprigs]", ("sprigs", ""), "Did you mean springs?"),
    ],
)
def test_a_wrong_structure_is_refused_at_its_entry(load, old, new, entry, words):
    with pytest.raises(synthesis.InputError) as refusal:
        synthesis.check(load(study_text(THREE).replace(old, new)))
    assert (refusal.value.section, refusal.value.key) == entry and words in str(refusal.value)


def test_limits_beside_a_machine_type_are_not_passed_over(write):
    code = (
        MACHINE_FILE.read_text("utf-8") + 'from constraints.limit import default\nLIMITS = [default("sag", "", max=1)]'
    )
    with pytest.raises(synthesis.InputError, match="has no LIMITS"):
        synthesis.load_machine(write(code, "block.py"))
