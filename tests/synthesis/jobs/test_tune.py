import math

import optuna
import pytest
from optuna.storages.journal import JournalFileBackend, JournalStorage

import synthesis
from testbed.interruptions import interrupt_at
from testbed.studies import CIRCLES, PAPER_SCREEN, SCREEN, TUMBLER, study_of

ONE_OBJECTIVE = CIRCLES.replace('g2 = "min"', "[constraints]\ng2 = { max = 1 }")


def trials(folder):
    return optuna.load_study(
        study_name="synth", storage=JournalStorage(JournalFileBackend(f"{folder}/trials.log"))
    ).trials


def test_on_the_papers_data_a_stiffer_spring_beats_the_rule(synth, write):
    found = synth("tune", write(study_of("anti-resonance-scaled", PAPER_SCREEN)), "--json", "--no-report").json
    assert found["designs"][0]["parameters"]["n23"] == pytest.approx(1.0287, abs=5e-5)
    assert found["designs"][0]["objectives"]["amplitude_ratio"] == pytest.approx(0.019995, abs=5e-7)
    assert found["baseline"]["objectives"]["amplitude_ratio"] == pytest.approx(0.03408, abs=5e-6)
    assert trials("study-tune")[0].params == {"n23": pytest.approx(1)}


def test_the_screen_tunes_to_3311_and_the_band_ends_ten_per_cent_up(load):
    result = synthesis.tune(load(SCREEN))
    assert result.front.stiffness_23[0] == pytest.approx(3311e3, abs=500)
    assert result.baseline.values["stiffness_23"] == pytest.approx(2920e3)
    assert result.gain == pytest.approx(1 - 0.019995 / 0.0618, abs=1e-3)
    ends = synthesis.check(load(SCREEN), {"stiffness_23": list(result.curves[0].band)}).front
    assert list(ends.amplitude_ratio) == pytest.approx([1.1 * 0.019995] * 2, rel=1e-3)


def test_as_damping_goes_to_zero_the_result_goes_to_the_rule(load):
    # Without epsilon there is no run in time, which would refute the huge amplitudes of so little damping.
    averaged = {name: value for name, value in PAPER_SCREEN.items() if name != "epsilon"}
    studies = (
        study_of("anti-resonance-scaled", averaged | dict.fromkeys(("h13", "h23", "h3"), h)) for h in (1e-2, 1e-4, 1e-6)
    )
    misses = [abs(synthesis.tune(load(study)).front.tuning_ratio[0] - 1) for study in studies]
    assert misses[0] > 5 * misses[1] > 25 * misses[2] and misses[2] < 1e-3


def test_with_two_loads_the_worst_case_is_tuned_and_named(synth, write):
    scenarios = '[scenarios.empty]\nmass_1 = "300 kg"\n[scenarios.full]\nmass_1 = "360 kg"'
    [design] = synth("tune", write(SCREEN + scenarios), "--json", "--no-report").json["designs"]
    assert design["parameters"]["stiffness_23"] == pytest.approx(2994e3, abs=500)
    assert design["objectives"]["amplitude_ratio"] == pytest.approx(0.0499, abs=5e-5)
    assert design["governing"]["amplitude_ratio"] in ("empty", "full")


def test_it_finds_the_container_at_which_the_driven_shaft_turns_uniformly(load):
    result = synthesis.tune(load(TUMBLER[: TUMBLER.index("[objectives]")] + '[objectives]\nnon_uniformity = "min"'))
    assert result.feasible and result.front.container_length[0] == pytest.approx(0.1 * math.sqrt(2), rel=1e-4)


@pytest.mark.parametrize(("slider", "rocker"), [(40, 40), (50, 30), (58, 20)])
def test_the_tumblers_textbook_drive_is_the_smallest_for_the_allowed_angles(load, slider, rocker):
    text = study_of("tumbler", {"fork_length": 0.1, "container_length": 0.16, "speed": 4})
    text += f'[constraints]\nslider_pressure_angle = {{ max = "{slider} deg" }}\n'
    text += f'rocker_pressure_angle = {{ max = "{rocker} deg" }}'
    result = synthesis.tune(load(text))
    assert result.baseline.feasible[0] and result.gain == pytest.approx(0, abs=1e-5)


def test_it_respects_the_limits_and_reaches_the_optimum(load):
    front = synthesis.tune(load(ONE_OBJECTIVE)).front
    assert front.f[0] == pytest.approx(1, rel=1e-6) and front.g2[0] <= 1


def test_a_resumed_tuning_makes_the_trials_of_a_plain_one(load):
    plain = synthesis.tune(load(ONE_OBJECTIVE), folder="plain")
    assert synthesis.tune(load(ONE_OBJECTIVE), folder="run", progress=interrupt_at(25)).interrupted
    with open("run/trials.log", "a") as journal:  # noqa: PTH123
        journal.write('{"op_code":4,"wor')
    assert synthesis.tune(load(ONE_OBJECTIVE), folder="run", resume=True).front.equals(plain.front)
    assert [trial.params for trial in trials("run")] == [trial.params for trial in trials("plain")]
    assert len({str(trial.params) for trial in trials("run")}) == len(trials("run"))


def test_discrete_variables_stay_on_their_steps(load):
    front = synthesis.tune(load(ONE_OBJECTIVE.replace("max = 3 }", "max = 3, step = 0.3 }"))).front
    assert [front.x[0], front.y[0]] == pytest.approx([1.1, 0], abs=1e-4)


def test_it_exits_1_with_a_diagnosis_when_nothing_is_feasible(synth, write):
    ran = synth("tune", write(ONE_OBJECTIVE + "f = { max = 0.5 }"), "--json", "--no-report")
    assert ran.code == 1 and {conflict["name"] for conflict in ran.json["diagnosis"]["conflicts"]} == {"f", "g2"}


def test_two_objectives_are_refused(synth, write):
    ran = synth("tune", write(CIRCLES))
    assert ran.code == 2 and "synth optimize" in ran.err
