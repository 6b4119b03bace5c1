"""The tumbler's built-in limits.

The tumbler is a Schatz mixer: a container hangs between two forks on parallel shafts. The drive shaft rides on a
slider, which a rod and a rocker, hinged together at the knee, join to the frame. "The drive" is that linkage, and its
reach is the largest distance from the rocker's pivot to the slider.

A design that breaks a `hard` limit can't work. A `default` limit is good practice, which a study may move. Each gives
the name of a value, what goes wrong past the bound, and the bound in SI. A `quiet` limit is listed only when it is
broken.
"""

from math import radians

from constraints.limit import default, hard
from objectives.machine import GRAVITY
from objectives.machines.tumbler.steady import JAMMING_ANGLE

LIMITS = (
    hard("container_assembly", "it can't be assembled: the container must be at least as long as the fork", min=1),
    hard(
        "stroke_assembly", "the drive can't be assembled: the reach must exceed the slider's stroke", max=1, strict=True
    ),
    hard(
        "reach_assembly",
        "the drive can't be assembled: rocker and rod together must exceed the reach",
        max=1,
        strict=True,
    ),
    hard("rocker_pressure_angle", "the drive jams at the rocker", max=JAMMING_ANGLE),
    hard("slider_pressure_angle", "the drive jams at the slider", max=JAMMING_ANGLE),
    default("rocker_pressure_angle", "the rod presses hard on the rocker's pivot", max=radians(40)),
    default("slider_pressure_angle", "the rod presses hard on the slider's guide", max=radians(40)),
    default("link_size", "so short a rocker and rod leave no room for their pins", min=0.05, quiet=True),
    # An ordinary Schatz mixer has 1.5. The limit is reached by a container of about three fork lengths.
    default(
        "non_uniformity",
        "the driven shaft moves in jerks that rigid, tight joints can't follow",
        max=3,
        quiet=True,
        since=3,
    ),
    default(
        "peak_container_acceleration", "no usual fork or pin bears such shaking", max=15 * GRAVITY, quiet=True, since=3
    ),
)
