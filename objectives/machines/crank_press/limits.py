"""The crank press's built-in limits."""

from math import radians

from constraints.limit import default, hard
from objectives.components.limits import flywheel

LIMITS = (
    hard("rod_assembly", "it can't be assembled: the rod must be longer than the crank", min=1, strict=True),
    hard("travel_share", "the work's travel must be shorter than the stroke", max=1, strict=True),
    hard(
        "rated_slip",
        "rated_speed must be below the field's speed; check pole_pairs and rated_frequency",
        min=0,
        strict=True,
        quiet=True,
    ),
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
    default("rated_slip", "no usual motor slips so much; check pole_pairs, which is half the poles", max=0.25),
    default("pressure_angle", "the rod presses hard on the ram's guide", max=radians(40)),
    default("non_uniformity", "the flywheel slows more than is usual for presses", max=flywheel.MOST_NON_UNIFORMITY),
    default("torque_utilisation", "the motor comes close to its breakdown torque", max=0.85),
    default("thermal_load", "the motor overheats: its rms torque is above the rated one", max=1),
    default(
        "belt_ratio", "no one stage of belts gives so much: put the rest in gear_ratio", max=10, quiet=True, since=3
    ),
    *flywheel.IN_A_MACHINE,
)
