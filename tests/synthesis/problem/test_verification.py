"""A design that its run in time or its finer model refutes does not pass, and the search goes on to one that does."""

from dataclasses import replace

import numpy as np
import pytest

import synthesis
from constraints.limit import default
from objectives.machine import (
    Dynamics,
    Machine,
    Model,
    MotionError,
    Outcome,
    Output,
    Parameter,
    Termination,
    VerificationRun,
)
from synthesis.machines import Definition

STUDY = """machine = "lifter"
[parameters]
load = 1
[variables]
motor = { min = 0.5, max = 4 }
lever = { min = 1, max = 2 }
[formulas]
reach = "lever"
[objectives]
motor = "min"
"""


def lifter(running=1.0, starting=0.0, fine=None):
    """Its model says that it runs with motor ≥ load × lever. To start, or on the finer model, it needs more."""

    def model(factor):
        return lambda batch: {"duty": factor * batch["load"] * batch["lever"] / batch["motor"]}

    def verify(design, _):
        if design["load"] > 50:
            raise MotionError("it is too heavy to follow")
        starts = bool(model(starting)(design)["duty"] <= 1)
        return VerificationRun(
            Outcome(Termination("", "it starts" if starts else "it never starts", starts)),
            {"duty": model(running)(design)["duty"].item()},
        )

    models = (Model("coarse", model(1.0), finer=fine and "fine"), Model("fine", model(fine)))
    parameters = tuple(Parameter(name, "", name) for name in ("load", "motor", "lever"))
    machine = Machine("lifter", "", parameters, (Output("duty", "", "d"),), models, dynamics=Dynamics((), None, verify))
    return Definition(replace(machine, limits=(default("duty", "the motor is too weak", max=1),)))


@pytest.fixture
def study(write):
    return lambda text=STUDY, **machine: synthesis.load(write(text), machine=lifter(**machine))


def test_each_checked_design_has_its_proof_and_one_that_does_not_start_fails(study):
    result = synthesis.check(study(starting=1.5), {"motor": [1.2, 1.6, 0.9], "lever": [1, 1, 1]})
    assert list(result.front.failure) == ["proof: in time, it never starts", "", "duty: the motor is too weak"]
    assert [result.proof(row).works for row in range(3)] == [False, True, False] and result.recommended == 1
    synthesis.save_result(result, "saved.json")
    assert synthesis.load_result("saved.json", machine=lifter()).front.equals(result.front)


def test_a_long_table_recommends_only_a_proven_design_and_says_that_the_rest_are_not(study):
    motors = np.linspace(1, 4, 301)
    result = synthesis.check(study(starting=1.255), {"motor": motors, "lever": np.ones(301)})
    assert motors[result.recommended] == pytest.approx(1.26) and "at most 200" in result.unchecked[-1].reason


def test_each_scenario_is_proven(study):
    text = STUDY + "[scenarios.light]\nload = 1\n[scenarios.heavy]\nload = 2"
    assert (
        synthesis.check(study(text, starting=1.5), {"motor": [2.5], "lever": [1]}).front.failure[0].endswith("(heavy)")
    )


def test_a_proof_that_differs_warns_and_one_that_cannot_be_made_is_not_checked(study):
    result = synthesis.check(study(running=1.05), {"motor": [2], "lever": [1]})
    assert result.feasible and "duty differs by +5 %" in result.warnings[0]
    result = synthesis.check(study(), {"motor": [200], "lever": [1], "load": [60]})
    assert result.feasible and result.proof(0) is None and "too heavy to follow" in result.unchecked[0].reason


@pytest.mark.parametrize("job", [synthesis.optimize, synthesis.tune])
@pytest.mark.parametrize(("machine", "within"), [({"starting": 1.5}, 0.02), ({"fine": 1.5}, 1e-5)])
def test_a_search_goes_on_to_the_best_design_that_works(study, job, machine, within):
    result = job(study(**machine), evaluations=600)
    assert result.feasible and result.proof(0).works and 1.5 <= result.front.motor[0] <= 1.5 * (1 + within)
    assert float(result.rounded(0)["motor"]) >= 1.5 * float(result.rounded(0)["lever"])


@pytest.mark.parametrize("machine", [{"starting": 1.5}, {"fine": 1.5}, {"fine": 1.001}])
def test_a_whole_front_is_moved_to_where_it_works(study, machine):
    front = synthesis.optimize(study(STUDY + 'reach = "max"', **machine), evaluations=3000).front
    [factor] = machine.values()
    assert len(front) > 20 and np.ptp(front.lever) > 0.9
    assert (front.motor >= factor * front.lever * (1 - 1e-12)).all() and np.median(
        front.motor / front.lever
    ) < 1.05 * factor


@pytest.mark.parametrize("machine", [{"starting": 9}, {"fine": 9}])
def test_where_nothing_works_nothing_is_recommended(study, machine):
    result = synthesis.optimize(study(**machine), evaluations=600)
    assert not result.feasible and result.recommended is None and result.diagnosis.summary


@pytest.mark.parametrize("machine", [{"starting": 1.5}, {"fine": 1.5}])
def test_a_repair_stands_its_proof(study, machine):
    [fixed] = synthesis.check(study(**machine), {"motor": [1.2], "lever": [1]}, fix=True).fixes.values()
    assert fixed.verifications[0].works and fixed.values["motor"][0] == pytest.approx(1.5, rel=0.02)
