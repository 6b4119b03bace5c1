"""Small matrices in compiled kernels: LU factorisation with partial pivoting, and symmetric eigenvalue problems.

Numba's own linear algebra would import SciPy.
"""

import math
from typing import Any

from numpy.typing import NDArray

from objectives.machine import Array, Index
from objectives.numerics.compilation.kernels import inlined

_MOST_SWEEPS = 40  # of Jacobi's method, which converges quadratically and takes 4 to 10
_NEGLIGIBLE = 1e-32  # the square of an element that is only round-off, over that of the sum of its two diagonal ones


@inlined
def factorise(factors: NDArray[Any], pivots: Index) -> None:
    """Replace a matrix by its LU factors, with their diagonal inverted, and fill `pivots` with the rows exchanged."""
    size = len(pivots)
    for k in range(size):
        pivot = k
        for i in range(k + 1, size):
            if abs(factors[i, k]) > abs(factors[pivot, k]):
                pivot = i
        pivots[k] = pivot
        for j in range(k, size):
            factors[k, j], factors[pivot, j] = factors[pivot, j], factors[k, j]
        factors[k, k] = 1 / factors[k, k]
        for i in range(k + 1, size):
            if factors[i, k]:
                factors[i, k] = share = factors[i, k] * factors[k, k]
                for j in range(k + 1, size):
                    factors[i, j] -= share * factors[k, j]


@inlined
def substitute(factors: NDArray[Any], pivots: Index, right: NDArray[Any]) -> None:
    """Solve the factorised system for the right-hand side `right`, in place."""
    size = len(pivots)
    for k in range(size):
        value = right[pivots[k]]
        right[pivots[k]], right[k] = right[k], value
        for i in range(k + 1, size):
            right[i] -= factors[i, k] * value
    for k in range(size - 1, -1, -1):
        right[k] = value = right[k] * factors[k, k]
        for i in range(k):
            right[i] -= factors[i, k] * value


@inlined
def dot(a: Array, b: Array) -> float:
    """Return the scalar product of two vectors."""
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@inlined
def _rotate_rows(matrix: Array, p: int, q: int, cos: float, sin: float) -> None:
    for k in range(matrix.shape[1]):
        a, b = matrix[p, k], matrix[q, k]
        matrix[p, k], matrix[q, k] = cos * a - sin * b, sin * a + cos * b


@inlined
def diagonalise(matrix: Array, vectors: Array) -> None:
    """Replace a symmetric matrix by that of its eigenvalues, and fill the rows of `vectors`, by Jacobi's method.

    Coordinates that are not coupled stay unmixed, even where their eigenvalues are equal.
    """
    size = len(matrix)
    for p in range(size):
        for q in range(size):
            vectors[p, q] = 1.0 if p == q else 0.0
    for _ in range(_MOST_SWEEPS):
        is_diagonal = True
        for p in range(size):
            for q in range(p + 1, size):
                first, second, off = matrix[p, p], matrix[q, q], matrix[p, q]
                if not off * off > _NEGLIGIBLE * (first + second) ** 2:
                    continue
                is_diagonal, gap = False, second - first
                tan = 2 * off / (gap + math.copysign(math.sqrt(gap * gap + 4 * off * off), gap))
                cos = 1 / math.sqrt(1 + tan * tan)
                _rotate_rows(matrix, p, q, cos, cos * tan)
                _rotate_rows(vectors, p, q, cos, cos * tan)
                matrix[p, p], matrix[q, q], matrix[p, q], matrix[q, p] = first - tan * off, second + tan * off, 0.0, 0.0
                for k in range(size):
                    matrix[k, p], matrix[k, q] = matrix[p, k], matrix[q, k]
        if is_diagonal:
            return
