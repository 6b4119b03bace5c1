"""A user's machine file brings the limits that it lists in LIMITS."""

import pytest

import synthesis

CODE = """
from constraints.limit import default
from objectives.machine import Machine, Model, Output, Parameter
from objectives.structure import MachineType

def build(structure):
    loads = [f"{name}_load" for name in structure["hooks"]]
    model = Model("sum", lambda batch: {"total": sum(batch[name] for name in loads)})
    parameters = tuple(Parameter(name, "N", "Load") for name in loads)
    return Machine("rail", "A rail.", parameters, (Output("total", "N", "Total load"),), (model,))

HOOKS = {"hooks": {"left": ("rail",)}}
LIMITS = (default("total", "the rail bends", max=100),)
"""
ONE, FAMILY = "MACHINE = build(HOOKS)", "MACHINE = MachineType(build, HOOKS)"
STUDY = 'machine = "rail"\n[parameters]\nleft_load = "60 N"\n'


@pytest.mark.parametrize(
    ("declared", "text", "passes"),
    [
        (ONE, STUDY, True),
        (ONE, STUDY.replace("60", "101"), False),
        (FAMILY, STUDY + 'right_load = "39 N"\n[hooks]\nleft = "rail"\nright = "rail"', True),
        (FAMILY, STUDY + 'right_load = "41 N"\n[hooks]\nleft = "rail"\nright = "rail"', False),
    ],
)
def test_the_limits_of_a_machine_file_judge_its_designs(write, declared, text, passes):
    machine = synthesis.load_machine(write(CODE + declared, "rail.py"))
    assert synthesis.check(synthesis.load(write(text), machine=machine)).feasible == passes


@pytest.mark.parametrize("declared", [ONE, FAMILY])
def test_a_limit_on_an_unknown_name_is_refused(write, declared):
    with pytest.raises(synthesis.InputError, match="the limit totl names nothing"):
        synthesis.load_machine(write(CODE.replace('default("total"', 'default("totl"') + declared, "rail.py"))
