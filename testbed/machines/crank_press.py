"""Presses that several tests start from."""

from objectives.components import induction
from testbed.designs import references

NAME = "crank-press"
MODELS = ["rigid", "elastic"]
CIRCUIT = references(NAME)[1]["parameters"]
NAMEPLATE = {name: value for name, value in CIRCUIT.items() if name not in induction.CIRCUIT} | {
    "rated_power": 7500, "rated_speed": 151, "breakdown_ratio": 2.6,
}  # fmt: skip
LOSSLESS = {"friction_arm": 0, "bearing_drag": 0, "ram_drag": 0}


def without(design, *names):
    return {name: value for name, value in design.items() if name not in names}
