"""A user's machine file brings the limits that it lists in LIMITS."""

import pytest

import synthesis

CODE = """
from constraints.limit import default
from objectives.machine import Machine, Model, Output, Parameter

MACHINE = Machine(
    "rail",
    "A rail on two hooks.",
    (Parameter("load", "N", "Load on the rail"),),
    (Output("hook_load", "N", "Load on each hook"),),
    (Model("even", lambda batch: {"hook_load": batch["load"] / 2}),),
)
LIMITS = (default("hook_load", "the hook bends", max=100),)
"""


@pytest.mark.parametrize(("load", "passes"), [(199, True), (201, False)])
def test_the_limits_of_a_machine_file_judge_its_designs(write, load, passes):
    machine = synthesis.load_machine(write(CODE, "rail.py"))
    study = synthesis.load(write(f'machine = "rail"\n[parameters]\nload = "{load} N"'), machine=machine)
    assert synthesis.check(study).feasible == passes


def test_a_limit_on_an_unknown_name_is_refused(write):
    with pytest.raises(synthesis.InputError, match="the limit hok_load names nothing"):
        synthesis.load_machine(write(CODE.replace('default("hook', 'default("hok'), "rail.py"))
