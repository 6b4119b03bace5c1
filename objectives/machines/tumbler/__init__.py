"""The tumbler: a container between two forks, one of them on a sliding shaft (Zaliubovskyi et al., 2020).

The tumbler is a Schatz mixer: a container hangs between two forks on parallel shafts. The drive shaft rides on a
slider, which a rod and a rocker, hinged together at the knee, join to the frame. "The drive" is that slider-rocker
linkage.

This file declares the machine. Conditions are values that only limits use. An omission is a subject that is listed as
not checked, and a caveat is a note for the builder. The `Textbook` design is the one that an optimum is compared with.
"""

from dataclasses import replace

from objectives.machine import (
    GRAVITY,
    Caveat,
    Dynamics,
    Machine,
    Model,
    Omission,
    Output,
    Parameter,
    Quantity,
    Textbook,
)
from objectives.machines.tumbler import charts, drawing, limits, steady, transient
from objectives.numerics.integration.time_history import DURATION

_PARAMETERS = (
    Parameter("fork_length", "mm", "Length of a fork, from its shaft's pin to the container's", usual=(0.01, 2)),
    Parameter("container_length", "mm", "Length of the container, between the forks' pins", usual=(0.01, 5)),
    Parameter("link_length", "mm", "Length of the drive's rocker, and of its rod", usual=(2e-3, 6)),
    Parameter("reach", "mm", "Largest distance from the rocker's pivot to the slider", usual=(2e-3, 10)),
    Parameter("speed", "rpm", "Speed of the drive shaft, taken as constant", usual=(0.1, 30)),
)

_OUTPUTS = (
    Output("min_shaft_distance", "mm", "Least distance between the shafts"),
    Output(
        "max_shaft_distance",
        "mm",
        "Largest distance between the shafts",
        main=True,
        instead="fork_length and container_length",
    ),
    Output("slider_stroke", "mm", "Stroke of the slider, out and back four times a turn", main=True),
    Output("rocker_pressure_angle", "deg", "Largest pressure angle between the rod and the knee's path"),
    Output("slider_pressure_angle", "deg", "Largest pressure angle between the rod and the slider's guide"),
    Output("min_knee_height", "mm", "Height of the joint between rocker and rod, with the drive stretched"),
    Output("max_knee_height", "mm", "Height of the joint between rocker and rod, with the drive folded"),
    Output("knee_travel", "mm", "Travel along the guide of the joint between rocker and rod"),
    Output("non_uniformity", "", "Range of the driven shaft's speed over its mean", main=True),
    Output("peak_container_acceleration", "m/s^2", "Largest acceleration of the container's centre", main=True),
    Output("peak_slider_acceleration", "m/s^2", "Largest acceleration of the slider"),
)

_CONDITIONS = (
    Quantity("container_assembly", "", "Length of the container over that of a fork"),
    Quantity("stroke_assembly", "", "Stroke of the slider over the reach"),
    Quantity("reach_assembly", "", "Reach over the length of rocker and rod together"),
    Quantity("link_size", "", "Length of the rocker over that of a fork", since=3),
)

_MODEL = Model(
    "exact",
    steady.evaluate,
    "Rigid links without clearance, and a drive shaft that turns evenly. It is kinematics alone: it gives no "
    "forces, no torque, and nothing of the charge in the container.",
    noise=1e-12,
)

MACHINES = (
    Machine(
        "tumbler",
        "A container tumbles between two forks, as in a Schatz mixer; a sliding shaft lets it be longer.",
        _PARAMETERS,
        _OUTPUTS,
        (_MODEL,),
        conditions=_CONDITIONS,
        textbook=Textbook(
            "the paper's smallest drive for the allowed pressure angles",
            ("link_length", "reach"),
            steady.smallest_drive,
            "reach",
            (0.5, 2.0),
        ),
        dynamics=Dynamics(
            (replace(DURATION, description="Time to simulate; by default, two turns"),),
            transient.simulate,
            transient.verify,
            agreement=1e-3,
            floors={"non_uniformity": 1e-3, "peak_slider_acceleration": 1e-3},
        ),
        describe=steady.describe,
        draw=drawing.sketch,
        charts=charts.CHARTS,
        limits=limits.LIMITS,
        caveats=(
            Caveat(
                "thrown",
                "The container accelerates by more than 1 g, so its charge is thrown, and no longer slides and rolls.",
                when=lambda values: values.get("peak_container_acceleration", 0.0) > GRAVITY,
            ),
        ),
        omissions=(
            Omission(
                "forces",
                "all forces: the drive's torque, the strength and wear of the forks, pins and slider, the bearings, "
                "the charge and its mixing, and whether the links clear each other",
            ),
        ),
    ),
)
