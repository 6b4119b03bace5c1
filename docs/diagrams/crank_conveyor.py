"""The crank conveyor's scheme, with its symbols."""

from objectives.machines.crank_conveyor.drawing import scheme
from objectives.sketch import Angle, Note, Sketch, polar


def diagram() -> Sketch:
    beta = 0.55
    items, at = scheme(beta, 0.0)
    items += [
        Angle(at["throw"], 0, beta, 1.5, "β"),
        Note(at["throw"] + polar(2.3, beta), "x"),
        Note(at["trough"], "trough M"),
        Note(at["drive"], "eccentric R, ω\nand rod F"),
        Note(at["spring"], "springs and rockers\nk, c"),
    ]
    return Sketch(items, "The crank conveyor.", to_scale=False)
