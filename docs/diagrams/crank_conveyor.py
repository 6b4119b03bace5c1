"""The diagram of docs/machines/crank-conveyor.md, labelled with that page's symbols.

A point is the complex number x + iy. Sizes are chosen for legibility, and are not to scale.
"""

from objectives.machines.crank_conveyor.drawing import scheme
from objectives.sketch import Angle, Note, Sketch, polar


def diagram() -> Sketch:
    """Return the sketch of the trough on its springs, driven by an eccentric and a rod."""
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
