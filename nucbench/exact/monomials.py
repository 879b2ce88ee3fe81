"""The monomials of one degree in several vectors of variables, of lengths ``sides``.

In one vector a monomial is a sorted tuple of indices, in the order of
``combinations_with_replacement``. Over several vectors the last one's monomial changes fastest.
"""

import math
from collections import Counter
from itertools import combinations_with_replacement

import numpy as np
from flint import acb

from nucbench.exact.balls import check_size
from nucbench.types import Array, Degree

Sides = tuple[int, ...]


def count(sides: Sides, degree: Degree) -> int:
    """The number of monomials."""
    return math.prod(math.comb(n + d - 1, d) for n, d in zip(sides, degree, strict=True))


def listed(side: int, degree: int) -> list[tuple[int, ...]]:
    """The monomials in one vector."""
    check_size(count((side,), (degree,)) * degree)
    return list(combinations_with_replacement(range(side), degree))


def multinomials(sides: Sides, degree: Degree) -> Array:
    """For each monomial, the number of ways to order its indices, as a Python integer."""
    check_size(count(sides, degree))
    found = np.array([1], object)
    for n, d in zip(sides, degree, strict=True):
        repeats = (math.prod(map(math.factorial, Counter(a).values())) for a in listed(n, d))
        found = np.outer(found, np.array([math.factorial(d) // r for r in repeats], object)).ravel()
    return found


def scales(sides: Sides, degree: Degree) -> Array:
    """The square roots of the multinomial coefficients, as balls."""
    return np.array([acb(number).sqrt() for number in multinomials(sides, degree)], object)


def products(sides: Sides, left: Degree, right: Degree) -> Array:
    """Entry (a, b) is the position of monomial a times monomial b, in degree left + right."""
    check_size(count(sides, left) * count(sides, right))
    table = np.zeros((1, 1), np.int64)
    for n, i, j in zip(sides, left, right, strict=True):
        position = {monomial: place for place, monomial in enumerate(listed(n, i + j))}
        rows, columns = listed(n, i), listed(n, j)
        inner = np.array([[position[tuple(sorted(a + b))] for b in columns] for a in rows])
        table = table[:, None, :, None] * len(position) + inner[None, :, None, :]
        table = table.reshape(len(table) * len(rows), -1)
    return table
