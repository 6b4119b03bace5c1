"""A study of the first release gives its numbers, though its machine has since gained its names."""

import pytest

import reports
import synthesis
from objectives.components import induction
from synthesis import loading
from testbed.machines.crank_press import NAMEPLATE
from testbed.studies import SCREEN, study_of

# It is caught after a gradual run-up, and not by a direct start.
TUNED = SCREEN.replace('"3 N*s/m"', '"8 N*s/m"') + 'stiffness_23 = "3311 N/mm"\n'


def numbers(result, *names):
    return [result.front[name][0] for name in names]


def test_a_constant_never_turns_into_a_parameter(load):
    result = synthesis.check(load(TUNED + '[constants]\nrun_up_time = "0 s"\nshortest_run_up = "3 kg"'))
    assert result.feasible and result.warnings == () and numbers(result, "run_up_time", "shortest_run_up") == [0, 3]
    assert result.front.machine_shortest_run_up[0] > 0
    reports.write(result, "out")
    assert synthesis.check(synthesis.load("out/design.toml")).feasible
    assert not synthesis.check(load(TUNED + 'run_up_time = "0 s"')).feasible


def test_a_formula_keeps_its_name_and_is_told_how_to_set_the_machines(load):
    text = TUNED + '[formulas]\nrun_up_time = "1 / rotor_speed * 2 * pi"'
    result = synthesis.check(load(text))
    assert result.feasible and "name it machine_run_up_time" in result.warnings[0]
    assert numbers(result, "run_up_time") == pytest.approx([1 / 24])
    assert not synthesis.check(load(text.replace("run_up_time", "machine_run_up_time"))).feasible


def test_a_variable_that_no_formula_uses_is_the_parameter(load):
    study = load(TUNED + '[variables]\nrun_up_time = { min = "0 s", max = "30 s" }\n[objectives]\nrun_up_time = "min"')
    assert study.entries["run_up_time"].role == "parameter" and study.warnings == ()


def test_a_catalogues_spare_column_that_would_now_clash_stays_ignored(synth, write):
    columns = "name,rated_power [kW],rated_speed [rpm],breakdown_ratio,rated_torque [Nm]"
    write(f"{columns}\nsmall,7.5,1455,3,49\nlarge,11,1465,3,72", "induction.csv")
    press = {name: value for name, value in NAMEPLATE.items() if name not in induction.NAMEPLATE}
    study = study_of("crank-press", press) + '\n[variables]\nmotor = { catalogue = "induction.csv" }'
    assert synth("check", write(study), "--set=motor=large").code == 0


def test_a_study_that_no_earlier_release_could_mean_otherwise_is_read_once(load, monkeypatch):
    readings, assemble = [], loading.assemble
    monkeypatch.setattr(loading, "assemble", lambda *given: readings.append(given) or assemble(*given))
    study = load(TUNED + 'run_up_time = "5 s"\n[variables]\ngoods_friction = { min = 0.2, max = 0.6 }')
    assert study.entries["goods_friction"].role == "parameter" and len(readings) == 1


def test_an_unused_constant_with_a_parameters_name_is_queried_in_a_study_of_that_release(load):
    screen = 'machine = "circular-screen"\n[parameters]\nmass = "900 kg"\nspeed = "975 rpm"\n'
    constant = '[constants]\nbrake_torque = "60 N*m"\n'
    [warning] = load(screen + 'working_moment = "5 kg*m"\n' + constant).warnings
    assert warning.startswith("study.toml:7: brake_torque is not used") and "[parameters]" in warning
    assert not load(screen + 'unbalance = "2.5 kg*m"\n' + constant).warnings  # an earlier release's study
