"""A machine file: a guided block on as many sets of coil springs as its study lists, shaken by a harmonic force."""

import numpy as np

from objectives.components.component import assemble
from objectives.components.spring.helix import Duty
from objectives.components.spring.spring_set import Springs
from objectives.machine import GRAVITY, Machine, Model, Output, Parameter
from objectives.sketch import Sketch, box, spring
from objectives.structure import MachineType, StructureError

PARAMETERS = (
    Parameter("mass", "kg", "Mass of the block"),
    Parameter("force", "N", "Amplitude of the force on the block"),
    Parameter("speed", "rpm", "Frequency of that force"),
)
OUTPUTS = (
    Output("natural_frequency", "Hz", "Natural frequency of the block on its springs"),
    Output("sag", "mm", "Static deflection under the block's weight"),
    Output("amplitude", "mm", "Amplitude of the block"),
)


def build(structure):
    if not structure["springs"]:
        raise StructureError('the block needs a spring. Add one under [springs], like left = "floor".', "springs")
    for name, seat in structure["springs"].items():
        if seat != ("floor",):
            raise StructureError(f'{name} must stand on the floor. Write {name} = "floor".', "springs", name)
    sets = [Springs(f"{name}_", f"{name} spring", connections={"speed": "speed"}) for name in structure["springs"]]

    def evaluate(batch):
        mass, speed, coils = batch["mass"], batch["speed"], [own.coil(batch) for own in sets]
        stiffness = sum(batch[own.name("count")] * coil.rate for own, coil in zip(sets, coils, strict=True))
        sag, amplitude = mass * GRAVITY / stiffness, batch["force"] / np.abs(stiffness - mass * speed**2)
        found = {"natural_frequency": np.sqrt(stiffness / mass), "sag": sag, "amplitude": amplitude}
        for own, coil in zip(sets, coils, strict=True):
            duty = Duty(coil.rate * (sag - amplitude), coil.rate * (sag + amplitude))
            found |= own.evaluate(batch, coil, duty, speed, mass)
        return found

    def draw(view):
        height = 0.1 - view.values["sag"]
        springs = [spring(0.1 * k, 0.1 * k + 1j * height, 0.04) for k in range(len(sets))]
        block = box(0.05 * (len(sets) - 1) + 1j * (height + 0.03), 0.1 * len(sets), 0.06, "part")
        return Sketch([block, *springs], "The block on its springs.", to_scale=False)

    model = Model("linear", evaluate, "No damping.", needs=tuple(name for own in sets for name in own.needs))
    return assemble(Machine("sprung-block", "A block on springs.", PARAMETERS, OUTPUTS, (model,), draw=draw), *sets)


MACHINE = MachineType(build, {"springs": {"left": ("floor",), "right": ("floor",)}})
