"""The undamped modes of a sprung system, and its damping matrix in them.

The coordinates have unit mass, as in geometry.py, so the modes are the eigenvectors of the stiffness matrix, and their
eigenvalues are the squares of the natural frequencies Ω.
"""

import math
from typing import NamedTuple

import numpy as np

from objectives.machine import Array
from objectives.machines.sprung_system.statics import fill_matrix
from objectives.numerics.compilation.kernels import in_chunks, inlined, kernel
from objectives.numerics.linear import diagonalise, dot

_FREE = 1e-13  # an eigenvalue below this share of the largest is the round-off of a free motion


class Springing(NamedTuple):
    """The springs at each place in motion, in arrays of the shape (designs, places). All but `counts` are of one."""

    counts: Array
    rate: Array
    lateral_rate: Array
    damping: Array
    lateral_damping: Array


class Modes(NamedTuple):
    """The modes of each design, from the lowest."""

    natural: Array  # (designs, modes) Ω, which is zero for a free motion
    shapes: Array  # (designs, modes, coordinates) whose squares are the shares of a mode's kinetic energy
    damping: Array  # (designs, modes, modes)
    rows: Array  # (designs, sites, 3, modes) each site's motion in each mode


@inlined
def _sort(matrix: Array, natural: Array, shapes: Array) -> None:
    """Fill `natural` from a diagonal matrix in rising order, and put `shapes` in the same order."""
    size = len(natural)
    for j in range(size):
        natural[j] = matrix[j, j]
    for j in range(size):
        least = j
        for k in range(j + 1, size):
            least = k if natural[k] < natural[least] else least
        natural[j], natural[least] = natural[least], natural[j]
        for k in range(size):
            shapes[j, k], shapes[least, k] = shapes[least, k], shapes[j, k]
    largest = natural[size - 1]
    for j in range(size):
        natural[j] = 0.0 if natural[j] <= _FREE * largest else math.sqrt(natural[j])


@kernel
def _solve(first: int, end: int, rows: Array, springs: Springing, damping_ratio: Array, found: Modes) -> None:
    """Fill `found` for a range of designs."""
    size = rows.shape[3]
    matrix = np.empty((size, size))
    for i in range(first, end):
        natural, shapes, damping, modal = found.natural[i], found.shapes[i], found.damping[i], found.rows[i]
        fill_matrix(rows[i], springs.counts[i], springs.rate[i], springs.lateral_rate[i], matrix)
        diagonalise(matrix, shapes)
        _sort(matrix, natural, shapes)
        for site in range(len(modal)):
            for axis in range(3):
                for j in range(size):
                    modal[site, axis, j] = dot(rows[i, site, axis], shapes[j])
        fill_matrix(modal, springs.counts[i], springs.damping[i], springs.lateral_damping[i], damping)
        for j in range(size):
            damping[j, j] += 2 * damping_ratio[i] * natural[j]


def modes_of(rows: Array, springs: Springing, damping_ratio: Array) -> Modes:
    """Return the modes. The first sites of `rows` are the springs' places, and each mode gets `damping_ratio` too."""
    count, size = len(rows), rows.shape[3]
    found = Modes(
        np.empty((count, size)), np.empty((count, size, size)), np.empty((count, size, size)), np.empty_like(rows)
    )
    in_chunks(_solve, count, rows, springs, np.array(damping_ratio), found, grain=max(1, 20_000 // size**2))
    return found
