"""The table's and the press's proofs, against closed forms and SciPy's integrators."""

import math
import subprocess
import sys

import numpy as np
import pytest
from scipy.linalg import expm

from objectives.machine import MotionError
from objectives.numerics.integration import rosenbrock
from synthesis.machines import find_machine
from testbed import baselines, random_designs
from testbed.designs import batch_of_one, outputs, simulate, verify
from testbed.machines.crank_press import CIRCUIT, MODELS, NAMEPLATE
from testbed.machines.vibrating_table import PAPER

TABLE, PRESS = "vibrating-table", "crank-press"


def termination(machine, design, model):
    return find_machine(machine).machine.dynamics.verify(batch_of_one(machine, design), model).outcome.termination


def step_error(respond, start, step, exact):
    stepper, state = rosenbrock.stepper_for(np.full(len(start), 1e-9)), np.array(start)
    respond(None, state, stepper.rates)
    rosenbrock.linearise(respond, None, state, stepper)
    rosenbrock.try_step(respond, None, state, step, stepper)
    return np.abs(stepper.end - exact).max()


def test_a_steps_error_goes_with_its_fifth_power():
    def riccati(_, state, rates):
        rates[:] = 1 + state**2

    long, short = (step_error(riccati, [math.tan(0.5)], h, math.tan(0.5 + h)) for h in (0.05, 0.025))
    assert math.log2(long / short) == pytest.approx(5, abs=0.3)


def test_a_step_far_longer_than_a_stiff_transient_lands_on_the_slow_motion():
    matrix = np.array([[0, 1, 0], [-1, 0, 0], [1e8, 0, -1e8]])

    def linear(_, state, rates):
        rates[:] = matrix @ state

    start = [1.0, 0.0, 0.0]
    assert step_error(linear, start, 0.05, expm(0.05 * matrix) @ start) < 1e-5


def assert_matches(measured, expected, tolerance):
    shared = measured.keys() & expected.keys()
    assert len(shared) >= 5
    for name in shared:
        assert measured[name] == pytest.approx(expected[name], rel=tolerance), name


@pytest.mark.parametrize("change", [{}, {"flywheel_inertia": 3000}, {"torque_slope": 3000}, {"torque_slope": 30}])
def test_the_tables_proof_agrees_with_scipy(change):
    design = PAPER | {"sliding_friction": 0.1, "pivot_friction": 0.03} | change
    expected = baselines.table(batch_of_one(TABLE, design), "LSODA", 1e-10)
    assert_matches(verify(TABLE, design, "exact"), expected, 1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_the_rigid_presss_proof_agrees_with_scipy(seed):
    design = random_designs.presses(1, seed, circuit=seed % 2)
    expected = baselines.rigid_press(batch_of_one(PRESS, design), "LSODA", 1e-10)
    assert_matches(verify(PRESS, design, "rigid"), expected, 2e-4)


@pytest.mark.parametrize("design", [CIRCUIT, NAMEPLATE | {"work_shape": "constant"}])
def test_the_elastic_presss_proof_agrees_with_scipy(design):
    expected = baselines.elastic_press(batch_of_one(PRESS, design), "LSODA", 1e-7)
    assert_matches(verify(PRESS, design, "elastic"), expected, 1e-3)


def test_a_table_that_cannot_carry_its_load_round_does_not_work():
    assert not termination(TABLE, PAPER | {"load_mass": 900}, "exact").works


def test_a_table_that_needs_a_push_to_start_works():
    design = PAPER | {"load_mass": 900, "flywheel_inertia": 2000}
    assert outputs(TABLE, design).start_ratio < 1 and not simulate(TABLE, design, "exact", duration=5).works
    assert termination(TABLE, design, "exact").works


def test_where_friction_locks_the_joints_the_proof_cannot_tell():
    with pytest.raises(MotionError, match="friction locks"):
        termination(TABLE, PAPER | {"sliding_friction": 3, "pivot_friction": 1, "torque_slope": 3}, "exact")


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("flywheel", [3, 1e5])
def test_a_press_too_weak_stalls_however_long_its_flywheel_hides_that(model, flywheel):
    weak = NAMEPLATE | {"rated_power": 100, "flywheel_inertia": flywheel, "bearing_drag": 0}
    found = termination(PRESS, weak, model)
    assert found.name == "stalls" and not found.works


@pytest.mark.parametrize("flywheel", [20, 1e5])
@pytest.mark.parametrize("share", [0.9, 1.1])
def test_a_press_runs_up_only_if_its_drag_stays_under_the_motors_curve(flywheel, share):
    design = NAMEPLATE | {"rated_speed": 156, "work_force": 0, "ram_mass": 1, "rod_mass": 0, "ram_drag": 0}
    field, ratio = 50 * math.pi, design["breakdown_ratio"]
    critical, slip = (1 - 156 / field) * (ratio + math.sqrt(ratio**2 - 1)), np.linspace(0.1, 0.9, 801)
    kloss = 2 * ratio * 7500 / 156 / (slip / critical + critical / slip)
    touching = design["belt_ratio"] ** 2 * (kloss / (field * (1 - slip))).min()
    design |= {"bearing_drag": share * touching, "flywheel_inertia": flywheel}
    assert outputs(PRESS, design).failure == ""
    assert termination(PRESS, design, "rigid").name == ("repeats" if share < 1 else "no run-up")


def test_a_press_whose_motor_cannot_lift_the_ram_from_rest_does_not_work():
    design = NAMEPLATE | {"ram_position": "above", "ram_mass": 4e4, "flywheel_inertia": 300, "bearing_drag": 1}
    assert outputs(PRESS, design).failure == "" and not simulate(PRESS, design, "rigid", duration=20).works
    assert termination(PRESS, design, "rigid").name == "no run-up"


def test_the_proofs_do_not_import_scipys_integrators():
    code = (
        "import sys; from testbed.designs import references, verify\n"
        "for name, model in [('vibrating-table', 'exact'), ('crank-press', 'elastic')]:\n"
        "    assert verify(name, references(name)[1]['parameters'], model)\n"
        "assert 'scipy.integrate' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
