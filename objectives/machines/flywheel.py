"""The machine `flywheel`: a first size for a press's motor and flywheel, by the energy balance of one stroke.

It is one component, declared as a machine of its own. The work takes the energy E in a share of each period T, while
the motor supplies it evenly. The flywheel gives the rest, the energy swing, so its inertia is that over non_uniformity
× speed². A batch maps each parameter's name to an array with one value for each design, in SI units.

Conditions are values that only limits use. A `hard` limit can't be relaxed, and a `default` one can. An omission is a
subject that is listed as not checked.
"""

import math

from constraints.limit import default, hard
from objectives.components import flywheel
from objectives.components.component import Declarations, standalone
from objectives.machine import NON_NEGATIVE, Array, Batch, Model, Omission, Output, Parameter, Quantity, Range


def _evaluate(batch: Batch) -> dict[str, Array]:
    E, T, speed = batch["work_per_stroke"], 2 * math.pi / batch["stroke_rate"], batch["speed"]
    share = batch["work_time"] / T
    swing = E * (1 - share)
    swing[share > 1] = math.nan
    inertia = swing / (batch["non_uniformity"] * speed**2)
    found = {"power": E / (batch["efficiency"] * T), "energy_swing": swing, "inertia": inertia, "work_share": share}
    return found | flywheel.thin_rim(batch, inertia, speed)


_MODEL = Model(
    "exact", _evaluate, "The motor gives constant power. A thin rim has all the inertia, and carries itself."
)
_BY_SWING = "non_uniformity, the swing of speed that is allowed"
_TOO_UNEVEN = "no usual motor keeps its power through such a swing"
_DECLARATIONS = Declarations(
    parameters=(
        Parameter("work_per_stroke", "J", "Energy that one working stroke takes", usual=(0.5, 1e8)),
        Parameter("stroke_rate", "spm", "Rate of the working strokes, with any pause counted in", usual=(1e-3, 300)),
        Parameter("work_time", "s", "Time in which a stroke's energy is spent", NON_NEGATIVE, default=0),
        Parameter("speed", "rpm", "Mean speed of the flywheel", usual=(1, 2000)),
        Parameter("non_uniformity", "", "Range of the speed over its mean", Range(0, 2, above=True), usual=(1e-3, 0.5)),
        Parameter("efficiency", "", "Efficiency from the motor's shaft to the job", Range(0, 1, above=True), default=1),
        *flywheel.PARAMETERS,
    ),
    outputs=(
        Output("power", "kW", "Power that the motor must give", main=True, instead="work_per_stroke and stroke_rate"),
        Output("energy_swing", "J", "Energy that the flywheel gives in each stroke"),
        Output("inertia", "kg*m^2", "Moment of inertia that the flywheel needs", main=True, instead=_BY_SWING),
        *flywheel.OUTPUTS,
    ),
    conditions=(Quantity("work_share", "", "Time of the work over that of a stroke"),),
    limits=(
        hard("work_share", "the work takes longer than a stroke; check stroke_rate", max=1, quiet=True),
        *flywheel.LIMITS,
        default("rim_section_ratio", flywheel.TOO_SLENDER, min=flywheel.LEAST_SECTION),
        default("non_uniformity", _TOO_UNEVEN, max=flywheel.MOST_NON_UNIFORMITY, quiet=True, since=3),
    ),
    omissions=(
        flywheel.UNCHECKED_RIM,
        Omission(
            "wheel",
            f"{flywheel.UNCHECKED}; its shaft and bearings; and the motor's curve, heating and start, which "
            "crank-press checks",
        ),
    ),
    validate=flywheel.validate,
)
_DESCRIPTION = "A part: a first size for a press's motor and flywheel, with or without a pause between strokes."

MACHINES = (standalone("flywheel", _DESCRIPTION, _MODEL, _DECLARATIONS),)
