"""What every component must do under a prefix, and a machine with two of a kind."""

import math

import numpy as np
import pytest

from objectives.components.bearing import Bearing
from objectives.components.component import assemble
from objectives.components.conveying import Conveying
from objectives.components.flywheel import Flywheel
from objectives.components.motor import InductionMotor
from objectives.components.spring.spring_set import Springs
from objectives.components.vibrator import Vibrator
from objectives.machine import Machine, Model, Output, Parameter
from synthesis import check, load
from synthesis.machines import Definition

COMPONENTS = {
    "bearing": lambda prefix: Bearing(prefix, "bearing", load="Load on the bearing"),
    "spring": lambda prefix: Springs(prefix, "spring"),
    "isolation spring": lambda prefix: Springs(prefix, "spring", isolating=True),
    "vibrator": lambda prefix: Vibrator(prefix, "vibrator", mean_power=Output("mean_power", "kW", "Mean power")),
    "motor": lambda prefix: InductionMotor(prefix, "motor"),
    "flywheel": lambda prefix: Flywheel(prefix, "flywheel"),
    "conveying": lambda prefix: Conveying(prefix, "deck"),
}


def flat(needs):
    return [name for need in needs for name in ((need,) if isinstance(need, str) else need)]


@pytest.mark.parametrize("kind", COMPONENTS)
def test_all_that_a_component_declares_has_its_prefix(kind):
    own = COMPONENTS[kind]("left_").declarations
    declared = {quantity.name: quantity for quantity in (*own.parameters, *own.outputs, *own.conditions)}
    assert own.parameters and all(name.startswith("left_") for name in declared)
    assert own.limits and {limit.name for limit in own.limits} <= declared.keys()
    notes = (*own.outputs, *own.omissions, *own.caveats, *own.parts)
    assert all(name.startswith("left_") for note in notes for name in flat(note.needs))
    texts = [quantity.description for quantity in declared.values()] + [output.instead for output in own.outputs]
    texts += [caveat.text for caveat in own.caveats] + [omission.subject for omission in own.omissions]
    texts += [bound.reason for limit in own.limits for bound in limit.bounds]
    assert not [text for text in texts if "{" in text]


@pytest.mark.parametrize("kind", COMPONENTS)
def test_a_component_brings_a_line_of_the_parts_list_unless_it_is_no_part(kind):
    lines = COMPONENTS[kind]("left_").declarations.parts
    assert len(lines) == (0 if kind == "conveying" else 1)
    assert all(name.startswith("left_") for line in lines for name in (*line.ordering.values(), *line.working.values()))


SHAFT = """
machine = "shaft"
[parameters]
force = "12 kN"
speed = "1000 rpm"
front_load_rating = "99 kN"
front_kind = "ball"
rear_load_rating = "20 kN"
rear_kind = "ball"
"""


def test_two_bearings_in_one_machine_each_have_their_life_their_limit_and_their_line(write):
    front, rear = (
        Bearing(f"{end}_", f"{end} bearing", connections={"speed": "speed"}, without=("count",), load="Load")
        for end in ("front", "rear")
    )

    def evaluate(batch):
        force, speed = batch["force"], batch["speed"]
        return front.evaluate(batch, 0.75 * force, speed) | rear.evaluate(batch, 0.25 * force, speed)

    inputs = (Parameter("force", "kN", "Force"), Parameter("speed", "rpm", "Speed"))
    shaft = assemble(Machine("shaft", "A shaft.", inputs, (), (Model("static", evaluate),)), front, rear)
    result = check(load(write(SHAFT), machine=Definition(shaft)))
    hours = result.front.loc[0, ["front_life", "rear_life"]].to_numpy(float) / 3600
    assert np.allclose(hours, [(99 / 9) ** 3 * 1e6 / 60_000, (20 / 3) ** 3 * 1e6 / 60_000])  # ISO 281
    assert "rear_life" in result.front.failure[0] and "front" not in result.front.failure[0]
    assert [line.name for line in result.parts] == ["front bearing", "rear bearing"]


def test_a_motor_under_a_prefix_is_validated_and_evaluated_by_its_prefixed_names():
    motor = InductionMotor("fan_", "fan motor")
    plate = {"pole_pairs": 2, "supply_frequency": 100 * math.pi, "rated_power": 3000, "breakdown_ratio": 2.5}
    batch = {f"fan_{name}": np.array([float(value)]) for name, value in plate.items()}
    error = motor.declarations.validate(batch)
    assert error.parameter == "fan_rated_power" and "lacks fan_rated_speed" in error.message
    batch["fan_rated_speed"] = np.array([150.0])
    torques = {"fan_peak_torque": np.array([30.0]), "fan_breakdown_torque": np.array([50.0])}
    found = motor.evaluate(batch, torques | {"fan_rms_torque": np.array([15.0])})
    assert found["fan_thermal_load"] == pytest.approx(15 / (3000 / 150))
    assert found["fan_rated_slip"] == pytest.approx(1 - 150 / (50 * math.pi))
