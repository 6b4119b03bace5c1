"""Sprung systems for the tests, in SI, with example values."""

import math

import synthesis
from testbed.sprung_systems import System

G = 9.80665
ON_GROUND = {"front": ("deck", "ground"), "rear": ("deck", "ground")}
BODY = {"speed": 100, "deck_mass": 1200, "deck_inertia_x": 220, "deck_inertia_y": 800, "deck_inertia_z": 900}
PLACES = {"front_x": 1.0, "front_spacing": 1.3, "rear_x": -1.0, "rear_spacing": 1.3}
RATES = {
    f"{mount}_{name}": rate for mount in ON_GROUND for name, rate in (("stiffness", 1e5), ("lateral_stiffness", 6e4))
}
DECK = BODY | PLACES | RATES | {"damping_ratio": 0.04}
MOTOR = {"rotor_inertia": 0.3, "torque_slope": 10, "starting_torque": 50, "coast_torque": 6}
COIL = {"wire_diameter": 0.018, "coil_diameter": 0.14, "active_coils": 6, "free_length": 0.26, "material": "hot-coiled"}


def named(prefix, values):
    return {f"{prefix}_{name}": value for name, value in values.items()}


def system(parameters, exciters=("drive",), mounts=ON_GROUND, bodies=None):
    """`exciters` are rotors on the deck, unless they are a mapping."""
    exciters = exciters if isinstance(exciters, dict) else dict.fromkeys(exciters, ("deck",))
    return System({"bodies": bodies or {"deck": ("feed",)}, "mounts": mounts, "exciters": exciters}, parameters)


def changed(own, without=(), **parameters):
    kept = {name: value for name, value in own.parameters.items() if not name.endswith(tuple(without))}
    return own._replace(parameters=kept | parameters)


def solved(own):
    return synthesis.evaluate("sprung-system", own.parameters, structure=own.structure).iloc[0]


ONE_SHAFT = system(DECK | {"drive_unbalance": 4, "feed_x": -1.4})
SIDE_MOTORS = changed(
    ONE_SHAFT, **named("drive", {"unbalance": 2, "x": -0.3, "z": -0.3, "spacing": 1.2, "force_angle": math.pi / 4})
)
FEEDER = system(
    {"speed": 314, "magnet_force": 900, "magnet_force_angle": math.pi / 2}
    | named("trough", {"mass": 60, "inertia_x": 1.5, "inertia_y": 9, "inertia_z": 10})
    | named("base", {"mass": 150, "inertia_x": 2.5, "inertia_y": 8, "inertia_z": 9})
    | named("reactor", {"stiffness": 5.5e6, "lateral_stiffness": 1e7, "damping": 400}),
    {"magnet": ("trough", "base")},
    {"reactor": ("trough", "base")},
    {"trough": (), "base": ()},
)
