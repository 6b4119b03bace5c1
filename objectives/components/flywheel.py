"""A flywheel as a component: a thin rim that has all the inertia. See docs/machines/flywheel.md.

A batch maps each parameter's name to an array with one value for each design, in SI units. A component declares its
quantities under its own names, to which a machine adds a prefix. In a text, {label} stands for the component's name in
words, and {name} for the machine's name of that quantity. A `Part` is a line of the parts list: what to order, its
duty, and how hard it works in its hardest scenario. A `default` limit is good practice, which a study may move, and an
omission is a subject that is listed as not checked.
"""

import math
from dataclasses import replace

import numpy as np

from constraints.limit import default
from objectives.components.component import Component, Declarations, optional, same_names
from objectives.machine import Array, Batch, Omission, Output, Part, ValidationError

LEAST_SECTION = (4 / 100) ** 2  # the rim_section_ratio of a square whose side is a hundredth of the diameter
MOST_NON_UNIFORMITY = 0.2  # the largest range of the speed over its mean that is usual for presses
UNCHECKED = "the flywheel's spokes, hub, key and balance"
TOO_SLENDER = "spokes and hub would outweigh so slender a rim: it needs a smaller diameter"

_CAST_IRON = 7200.0  # kg/m³, the usual density of grey cast iron
_MOST_RIM_SPEED = 30.0  # m/s, usual for cast iron
_NO_WHEEL = 100.0  # the rim_width of a wheel with no inertia, which passes, as there is nothing to build

_RIM = ("rim_diameter",)
PARAMETERS = (
    optional("rim_diameter", "mm", "Mean diameter of the {label}'s rim", usual=(0.03, 12)),
    optional("density", "kg/m^3", "Density of the rim; by default cast iron's 7200", usual=(1e3, 2e4)),
)
OUTPUTS = (
    Output("rim_mass", "kg", "Mass of a thin rim with the {label}'s inertia", needs=_RIM, main=True, instead=_RIM[0]),
    Output("rim_section", "mm^2", "Area of the section of the {label}'s rim", needs=_RIM),
    Output("rim_section_ratio", "", "Area of the rim's section over (diameter/4)²", needs=_RIM, since=3),
    Output("rim_speed", "m/s", "Speed of the {label}'s rim, at the mean speed", needs=_RIM),
    Output("rim_stress", "MPa", "Hoop stress in the {label}'s rim, at the mean speed", needs=_RIM),
)
LIMITS = (
    default("rim_speed", "the rim runs faster than is usual for cast iron, and may burst", max=_MOST_RIM_SPEED),
    default("rim_section_ratio", "so thick a rim is no thin rim: it needs a larger diameter", max=1),
)
UNCHECKED_RIM = Omission("rim_speed", "the speed and the size of the flywheel's rim", _RIM)
_WIDTH = Output("rim_width", "", "Side of the rim's section over a hundredth of its diameter", needs=_RIM, since=3)


def thin_rim(batch: Batch, inertia: Array, speed: Array) -> dict[str, Array]:
    """Return the outputs of a rim with this inertia and mean speed, by its own names, if it has a diameter."""
    if "rim_diameter" not in batch:
        return {}
    diameter, density = batch["rim_diameter"], batch.get("density", _CAST_IRON)
    mass, v = inertia / (diameter / 2) ** 2, speed * diameter / 2
    section = mass / (density * math.pi * diameter)
    ratio = section / (diameter / 4) ** 2
    width = np.where(ratio == 0, _NO_WHEEL, np.sqrt(ratio / LEAST_SECTION))
    sizes = {"rim_mass": mass, "rim_section": section, "rim_section_ratio": ratio, "rim_width": width}
    return sizes | {"rim_speed": v, "rim_stress": density * v**2}


def validate(known: Batch) -> ValidationError | None:
    """Refuse a density that nothing would use."""
    if "density" in known and "rim_diameter" not in known:
        return ValidationError("density", '{density} needs {rim_diameter}. Give it, like {rim_diameter} = "800 mm".')
    return None


class Flywheel(Component):
    """The rim of a flywheel. Its `inertia` is part of the machine's dynamics, so the machine declares that."""

    def name(self, own: str) -> str:
        """Return the machine's name for one of the flywheel's. In a machine, the rim's mass is the flywheel's."""
        return super().name("mass" if own == "rim_mass" else own)

    def declare(self) -> Declarations:
        """Return the flywheel's declarations."""
        instead = "{inertia}, which for a thin rim is mass × diameter²/4"
        # The line names no machine, as the machine `flywheel` estimates the inertia that is given here.
        line = Part(
            "{label}",
            _RIM,
            lambda values: values["inertia"] > 0,
            ordering=same_names("inertia", "rim_diameter", "density", "rim_section", "rim_mass"),
            duty={},
            working=same_names("rim_speed", "rim_stress"),
            hardest=("rim_speed", "max"),
        )
        return Declarations(
            parameters=PARAMETERS,
            outputs=tuple(replace(output, instead=instead) for output in OUTPUTS),
            conditions=(_WIDTH,),
            limits=(*LIMITS, default(_WIDTH.name, TOO_SLENDER, min=1, quiet=True)),
            omissions=(UNCHECKED_RIM,),
            parts=(line,),
            validate=validate,
        )

    def evaluate(self, batch: Batch, speed: Array) -> dict[str, Array]:
        """Return its outputs at this mean speed."""
        return self.prefixed(thin_rim(self.own(batch), batch[self.name("inertia")], speed))
