"""Polynomials in several vectors of variables and, over the complex field, their conjugates."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from flint import acb

from nucbench.exact.balls import check_size
from nucbench.exact.monomials import Sides, count, products
from nucbench.types import Array, Degree

Term = tuple[Degree, Array]
"""A degree, and the coefficient of each of its plain (unscaled) monomials."""


def gathered(terms: Iterable[Term]) -> list[Term]:
    """The same sum, with one term of each degree."""
    total: dict[Degree, Array] = {}
    for degree, coefficients in terms:
        total[degree] = total.get(degree, 0) + coefficients
    return list(total.items())


@dataclass(frozen=True)
class Ring:
    """A slot for each group of variables, then over the complex field one for each conjugate."""

    sides: Sides
    is_complex: bool

    @property
    def slots(self) -> Sides:
        return self.sides * 2 if self.is_complex else self.sides

    def bilinear(self, left: Degree, matrix: Array, right: Degree) -> Term:
        """sum matrix[a, b] x^a x^b, over the monomials a and b of the two degrees."""
        degree = tuple(i + j for i, j in zip(left, right, strict=True))
        positions = products(self.slots, left, right)
        coefficients = np.full(count(self.slots, degree), acb(0), object)
        np.add.at(coefficients, positions, matrix)
        return degree, coefficients

    def times(self, first: Term, second: Term) -> Term:
        check_size(len(first[1]) * len(second[1]))
        return self.bilinear(first[0], np.outer(first[1], second[1]), second[0])

    def mirror(self, degree: Degree, array: Array) -> Term:
        """Move what the first axis holds for each monomial to that monomial's conjugate."""
        if not self.is_complex:
            return degree, array
        plain, conjugated = degree[: len(self.sides)], degree[len(self.sides) :]
        order = np.arange(len(array)).reshape(count(self.sides, plain), -1).T.ravel()
        return conjugated + plain, array[order]

    def conjugate(self, term: Term) -> Term:
        return self.mirror(term[0], term[1].conj())

    def steps(self, degree: Degree, target: Degree) -> Degree | None:
        """The t_g for which prod |x_g|^(2 t_g) takes a degree to the target, if there are any."""
        rise = tuple(high - low for low, high in zip(degree, target, strict=True))
        steps = rise[: len(self.sides)] if self.is_complex else tuple(d // 2 for d in rise)
        reached = steps + steps if self.is_complex else tuple(2 * t for t in steps)
        return steps if reached == rise and min(steps) >= 0 else None

    def raised(self, term: Term, steps: Degree) -> Term:
        """The term times prod |x_g|^(2 steps_g): the same function on the spheres."""
        for group, side in enumerate(self.sides):
            linear = tuple(int(slot == group) for slot in range(len(self.slots)))
            for _ in range(steps[group]):
                check_size(side * side)
                conjugate, identity = self.mirror(linear, np.eye(side, dtype=object))
                term = self.times(term, self.bilinear(conjugate, identity, linear))
        return term
