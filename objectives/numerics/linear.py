"""Small linear systems in compiled kernels, by LU factorisation with partial pivoting.

Numba's own linear algebra would import SciPy.
"""

from objectives.machine import Array, Index
from objectives.numerics.compilation.kernels import inlined


@inlined
def factorise(factors: Array, pivots: Index) -> None:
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
def substitute(factors: Array, pivots: Index, right: Array) -> None:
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
