"""NumPy arrays of complex balls. Each result encloses the exact one, whatever the precision.

A *bound* is a real ball that encloses some number at least as large as the quantity named.
"""

import math
from functools import reduce

import numpy as np
from flint import acb, acb_mat, arb

from nucbench.errors import InputError
from nucbench.types import Array

MAX_SIZE = 4_000_000


def check_size(size: int) -> None:
    """Refuse before an array of this many numbers is made."""
    if size > MAX_SIZE:
        raise InputError(f"too large to verify exactly: it takes over {MAX_SIZE:,} numbers at once")


def balls(array: Array) -> Array:
    """The stored numbers as balls of radius 0."""
    check_size(array.size)
    return np.array(list(map(acb, array.ravel().tolist())), object).reshape(array.shape)


def matmul(left: Array, right: Array) -> Array:
    """The matrix product."""
    check_size(len(left) * right.shape[1])
    first, second = (acb_mat(len(m), m.shape[1], m.ravel().tolist()) for m in (left, right))
    return np.array((first * second).entries(), object).reshape(len(left), right.shape[1])


def vdot(left: Array, right: Array) -> acb:
    """sum conj(left) right, for two vectors."""
    return sum(left.conj() * right, acb(0))


def root(square: arb) -> arb:
    """A bound on the square root. The ball may reach below 0, so only its top is used."""
    return square.upper().sqrt()


def length(vector: Array) -> arb:
    """A bound on the Euclidean length."""
    return root(vdot(vector, vector).real)


def singular_value(matrix: Array) -> arb:
    """A bound on the largest singular value: the root of M^H M's largest absolute row sum."""
    gram = matmul(matrix.conj().T, matrix)
    return root(reduce(arb.max, (sum(map(abs, row), arb(0)).upper() for row in gram)))


def round_up(ball: arb) -> float:
    """A float that is no less than any point of the ball; infinity if there is none."""
    if not ball.is_finite():
        return math.inf
    value = float(ball.upper())
    # A comparison of balls is true only if it holds for all of their points.
    while not ball <= arb(value):
        value = math.nextafter(value, math.inf)
    return value


def quotient_down(numerator: arb, denominator: arb) -> float:
    """A float no more than max(0, numerator) / denominator, for a bound in the denominator."""
    if not numerator > 0:
        return 0.0
    return max(0.0, -round_up(-numerator / denominator.upper()))
