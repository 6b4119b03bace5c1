"""The crank press's own built-in limits, beside those of its motor and its flywheel.

The job, or work, is the force that resists the ram before dead centre. The non-uniformity is the range of the
flywheel's speed over its mean.

A design that breaks a `hard` limit can't work. A `default` limit is good practice, which a study may move. Each gives
the name of a value, what goes wrong past the bound, and the bound in SI. A `quiet` limit is listed only when it is
broken.
"""

from math import radians

from constraints.limit import default, hard
from objectives.components import flywheel

LIMITS = (
    hard("rod_assembly", "it can't be assembled: the rod must be longer than the crank", min=1, strict=True),
    hard("travel_share", "the work's travel must be shorter than the stroke", max=1, strict=True),
    hard("steady_running", "the press stalls: the motor and the flywheel are too weak for the job", min=0),
    hard(
        "elastic_data", "the model elastic needs all three dampers and flywheel_inertia above zero", min=0, quiet=True
    ),
    hard(
        "convergence",
        "no stable stroke that repeats was found; a spring may be too soft, too stiff or too lightly damped",
        min=0,
        quiet=True,
    ),
    default("pressure_angle", "the rod presses hard on the ram's guide", max=radians(40)),
    default("non_uniformity", "the flywheel slows more than is usual for presses", max=flywheel.MOST_NON_UNIFORMITY),
    default(
        "belt_ratio", "no one stage of belts gives so much: put the rest in gear_ratio", max=10, quiet=True, since=3
    ),
)
