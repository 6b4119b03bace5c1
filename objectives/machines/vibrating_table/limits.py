"""The vibrating table's own built-in limits, beside those of its flywheel and its bearing.

The table's crank lifts a platform by the lift rod, and slides a load along it by the push rod. "The paper" is Iskakov,
Bissembayev and Jamalov (2018).

A design that breaks a `hard` limit can't work. A `default` limit is good practice, which a study may move. Each gives
the name of a value, what goes wrong past the bound, and the bound in SI. A `quiet` limit is listed only when it is
broken.
"""

from math import radians

from constraints.limit import CONVERGENCE, default, hard

LIMITS = (
    hard("lift_rod_assembly", "it can't be assembled: the lift rod must be longer than the crank", min=1, strict=True),
    hard(
        "push_rod_assembly", "it can't be assembled: the push rod must be longer than the lift rod", min=1, strict=True
    ),
    hard("steady_rotation", "the crank stalls: the motor can't carry the load round", min=0),
    CONVERGENCE,
    default("excitation_ratio", "the motor can't lift the load, by the paper's condition", min=1, strict=True),
    default("start_ratio", "the motor can't start the crank from every angle", min=1),
    default("thermal_load", "the motor overheats: its rms torque is above the rated one", max=1),
    default("lift_pressure_angle", "the lift rod presses hard on its guide", max=radians(40)),
    default("push_pressure_angle", "the push rod presses hard on the platform", max=radians(40)),
)
