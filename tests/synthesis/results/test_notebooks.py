"""What a script or a notebook sees: printed results, and Ctrl-C."""

import importlib
import warnings
from dataclasses import replace

import pytest

import reports
import synthesis
from synthesis.problem.verification import Verifier
from synthesis.results.verdict import Verification
from testbed.interruptions import interrupt_at
from testbed.studies import CIRCLES, PAPER_TABLE, TUMBLER

ONE_GOAL = CIRCLES.replace('g2 = "min"', "")


def ctrl_c(*_, **__):
    raise KeyboardInterrupt


def test_a_result_prints_its_verdict_its_design_and_what_qualifies_them(load):
    study = load('title = "<script>x</script>"\n' + TUMBLER)
    result = synthesis.optimize(study, evaluations=600, raise_interrupt=True)
    text, html = repr(result), result._repr_html_()
    assert len(text) < 2500 and "<script>" not in html and "&lt;script&gt;" in html
    for shown in (text, html):
        assert f"Design {result.recommended} of" in shown and "meets every limit" in shown
        assert all(value.split()[0] in shown for value in result.rounded(result.recommended).values())
    assert len(repr(study)) < 300 and "link_length" in repr(study)


def test_a_failure_a_sweep_and_a_simulation_print_briefly(load):
    study = load(PAPER_TABLE + '[constraints]\nstroke = { max = "1 mm" }')
    result = replace(synthesis.check(study), warnings=("mind <b>",))
    assert "mind <b>" in repr(result) and "mind &lt;b&gt;" in result._repr_html_() and result.unchecked
    for shown in (repr(result), result._repr_html_()):
        assert "This design fails: stroke" in shown and all(item.name in shown for item in result.unchecked)
    swept = repr(synthesis.sweep(study, {"load_mass": "50 kg:90 kg:5"}))
    assert "0 of 5 points" in swept and len(swept) < 2500
    simulation = synthesis.simulate(study, {"duration": "2 s"})
    assert simulation.outcome in repr(simulation) and len(repr(simulation)) < 2500


@pytest.mark.parametrize("job", ["optimize", "tune"])
def test_ctrl_c_warns_each_time_or_is_raised_with_the_result(load, job):
    search, study = getattr(synthesis, job), load(ONE_GOAL)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        results = [search(study, progress=interrupt_at(5)) for _ in range(2)]
    assert [warning.filename for warning in caught if "Ctrl-C" in str(warning.message)] == [__file__] * 2
    assert "stopped early" in repr(results[0])
    with pytest.raises(KeyboardInterrupt) as stop:
        search(study, progress=interrupt_at(5), raise_interrupt=True)
    assert isinstance(stop.value, synthesis.Interrupted) and stop.value.result.front.equals(results[0].front)


def test_the_command_says_once_that_it_was_stopped(synth, write, monkeypatch, recwarn):
    monkeypatch.setattr("synthesis.search.postoptimal.active_constraints.find", ctrl_c)
    ran = synth("optimize", write(CIRCLES), "--evaluations", 500, "--no-report")
    assert ran.code == 130 and ran.err.count("best so far") == 1
    assert not [warning for warning in recwarn if "Ctrl-C" in str(warning.message)]


@pytest.mark.parametrize(
    "step",
    [
        "problem.verification.Verifier._simulate",
        "pipeline.finishing.rounded",
        "search.postoptimal.active_constraints.find",
        "problem.verification.Verifier.confirmation",
    ],
)
def test_ctrl_c_after_the_search_keeps_the_front(load, monkeypatch, step):
    plain = synthesis.optimize(load(TUMBLER), evaluations=600)
    monkeypatch.setattr(Verifier, "applies", True)
    monkeypatch.setattr(f"synthesis.{step}", ctrl_c)
    with pytest.raises(synthesis.Interrupted) as stop:
        synthesis.optimize(load(TUMBLER), evaluations=600, raise_interrupt=True)
    result = stop.value.result
    assert result.interrupted and result.front.equals(plain.front) and result.recommended == plain.recommended
    assert ("proof" in [item.name for item in result.unchecked]) == step.endswith("_simulate")
    assert synthesis.load_result(reports.write(result, "out", report=False)).interrupted


def test_ctrl_c_never_leaves_a_refuted_design_recommended(load, monkeypatch):
    monkeypatch.setattr(Verifier, "applies", True)
    monkeypatch.setattr(Verifier, "_simulate", lambda *_: Verification(False, "it stalls"))
    monkeypatch.setattr(Verifier, "evaluate", ctrl_c)
    with pytest.warns(UserWarning, match="Ctrl-C"):
        result = synthesis.optimize(load(CIRCLES), evaluations=500)
    assert result.recommended is None and not result.feasible and "it stalls" in repr(result)


def test_ctrl_c_during_a_tunings_curves_keeps_its_optimum(load, monkeypatch):
    plain = synthesis.tune(load(ONE_GOAL), evaluations=60)
    monkeypatch.setattr(importlib.import_module("synthesis.jobs.tune"), "_curve", ctrl_c)
    with pytest.warns(UserWarning, match="Ctrl-C"):
        result = synthesis.tune(load(ONE_GOAL), evaluations=60)
    assert result.interrupted and result.front.equals(plain.front)


def test_ctrl_c_that_compiled_code_has_wrapped_is_still_ctrl_c(load):
    def progress(used, budget):
        if used:
            raise SystemError("returned a result with an exception set") from KeyboardInterrupt()

    with pytest.warns(UserWarning, match="Ctrl-C"):
        assert synthesis.optimize(load(CIRCLES), progress=progress).interrupted
