"""The kinematics of a sprung system: how each place on it moves with the bodies' coordinates.

Each body has six small coordinates, scaled so that the mass matrix is the unit one: √m times its centre's displacement,
and Lᵀ times its rotation, where L Lᵀ is its tensor of inertia. A `Site` is a place at which two bodies move against
each other. Its rows give that relative displacement from the coordinates. Transposed, they turn a force there into the
loads on the coordinates.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from objectives.machine import Array, Index
from objectives.machines.sprung_system.body import GROUND, Inertia
from objectives.numerics.compilation.kernels import inlined, kernel

Vector = tuple[float, float, float]


class Site(NamedTuple):
    """A place, of the shape (3, designs), at which the body `upper` moves against `lower`.

    Its axes x′, y and z′ are the machine's, turned about y by `tilt` from z towards x.
    """

    place: Array
    upper: int
    lower: int = GROUND
    tilt: Array | float = 0.0


class _Bodies(NamedTuple):
    """The fields of each body's `Inertia`, with the body as the first axis and the design as the last."""

    mass: Array
    centre: Array
    tensor: Array


@inlined
def _fill_inverse_factor(I: Array, inverse: Array) -> None:
    """Fill the lower half of `inverse` with L⁻¹, by Cholesky's method. It is NaN for an impossible tensor."""
    a = 1 / math.sqrt(I[0, 0])
    yx, zx = I[1, 0] * a, I[2, 0] * a
    b = 1 / math.sqrt(I[1, 1] - yx * yx)
    zy = (I[2, 1] - zx * yx) * b
    c = 1 / math.sqrt(I[2, 2] - zx * zx - zy * zy)
    inverse[0, 0], inverse[1, 1], inverse[2, 2] = a, b, c
    inverse[1, 0], inverse[2, 1], inverse[2, 0] = -yx * a * b, -zy * b * c, (yx * zy * b - zx) * a * c


@inlined
def _fill_row(row: Array, d: Vector, r: Vector, per_root_mass: float, inverse: Array) -> None:
    """Fill a body's six elements of the row for the direction `d`, at the arm `r` from its centre."""
    moment = r[1] * d[2] - r[2] * d[1], r[2] * d[0] - r[0] * d[2], r[0] * d[1] - r[1] * d[0]
    for i in range(3):
        row[i] = d[i] * per_root_mass
        row[3 + i] = inverse[i, 0] * moment[0] + inverse[i, 1] * moment[1] + inverse[i, 2] * moment[2]


@kernel
def _fill(bodies: _Bodies, places: Array, tilts: Array, ends: Index, rows: Array) -> None:
    """Fill each design's rows. `ends` has each site's upper and lower body."""
    inverse = np.zeros((3, 3))
    for design in range(len(rows)):
        for body in range(len(bodies.mass)):
            _fill_inverse_factor(bodies.tensor[body, :, :, design], inverse)
            scale, c, first = 1 / math.sqrt(bodies.mass[body, design]), bodies.centre[body, :, design], 6 * body
            for site in range(len(ends)):
                if body != ends[site, 0] and body != ends[site, 1]:
                    continue
                p, tilt, sign = places[site, :, design], tilts[site, design], 1.0 if body == ends[site, 0] else -1.0
                cos, sin = (sign * math.cos(tilt), sign * math.sin(tilt)) if tilt else (sign, 0.0)
                for axis, d in enumerate(((cos, 0.0, -sin), (0.0, sign, 0.0), (sin, 0.0, cos))):
                    r = p[0] - c[0], p[1] - c[1], p[2] - c[2]
                    _fill_row(rows[design, site, axis, first : first + 6], d, r, scale, inverse)
            for axis in range(3):
                for i in range(3):
                    rows[design, len(ends) + body, axis, first + 3 + i] = inverse[i, axis]


def rows_of(inertias: Sequence[Inertia], sites: Sequence[Site]) -> Array:
    """Return the rows of each site, and then those of each body's rotation, as (designs, sites, 3, coordinates)."""
    size = len(inertias[0].mass)
    bodies = _Bodies(*(np.array([getattr(own, name) for own in inertias]) for name in _Bodies._fields))
    tilts = np.empty((len(sites), size))
    for k, site in enumerate(sites):
        tilts[k] = site.tilt
    rows = np.zeros((size, len(sites) + len(inertias), 3, 6 * len(inertias)))
    ends = np.array([(site.upper, site.lower) for site in sites], dtype=np.intp)
    _fill(bodies, np.array([site.place for site in sites]), tilts, ends, rows)
    return rows
