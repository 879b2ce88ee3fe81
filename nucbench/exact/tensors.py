"""Tensors of balls, kept with one entry for each monomial."""

from typing import NamedTuple

import numpy as np
from flint import acb, arb

from nucbench.exact.balls import check_size, length, matmul, root, vdot
from nucbench.exact.monomials import Sides, count, listed, multinomials, products
from nucbench.types import Array, Degree


class Packed(NamedTuple):
    """With powers (m,), a symmetric tensor's distinct entries; with (1, ..., 1), all in C order."""

    sides: Sides
    powers: Degree
    entries: Array

    def unpacked(self) -> "Packed":
        """The same tensor with powers (1, ..., 1)."""
        if len(self.powers) > 1:
            return self
        (side,), (order,) = self.sides, self.powers
        check_size(side**order)
        positions = np.zeros(1, np.int64)
        for degree in range(order):
            positions = products(self.sides, (degree,), (1,))[positions].ravel()
        return Packed((side,) * order, (1,) * order, self.entries[positions])

    def minus(self, other: "Packed") -> "Packed":
        first, second = _alike(self, other)
        return first._replace(entries=first.entries - second.entries)

    def inner(self, other: "Packed") -> acb:
        """sum conj(self) other, over all entries of the full tensors."""
        first, second = _alike(self, other)
        return vdot(first.entries, second.entries * multinomials(first.sides, first.powers))

    def length(self) -> arb:
        """A bound on the Hilbert-Schmidt norm."""
        return root(self.inner(self).real)

    def fibre_lengths(self) -> arb:
        """A bound on the sum of the lengths of all fibres along the last mode."""
        rows, columns = _split_last_mode(self.powers)
        fibres = self.entries[products(self.sides, rows, columns)]
        copies = multinomials(self.sides, rows)
        return sum((length(f) * number for f, number in zip(fibres, copies, strict=True)), arb(0))


def _alike(first: Packed, second: Packed) -> tuple[Packed, Packed]:
    return (
        (first, second) if first.powers == second.powers else (first.unpacked(), second.unpacked())
    )


def _split_last_mode(powers: Degree) -> tuple[Degree, Degree]:
    """The degree of all modes but the last, and that of the last."""
    return (*powers[:-1], powers[-1] - 1), (0,) * (len(powers) - 1) + (1,)


def sum_of_terms(weights: Array, factors: list[Array], powers: Degree) -> Packed:
    """sum_i weights[i] u_1i (x) ... (x) u_mi, given a factor matrix for each group."""
    sides = tuple(map(len, factors))
    rows, columns = _split_last_mode(powers)
    check_size(count(sides, rows) * len(weights))
    leading = weights[None, :]
    for factor, degree in zip(factors, rows, strict=True):
        values = np.array([factor[list(a)].prod(axis=0) for a in listed(len(factor), degree)])
        leading = (leading[:, None] * values[None]).reshape(len(leading) * len(values), -1)
    fibres = matmul(leading, factors[-1].T)
    entries = np.empty(count(sides, powers), object)
    # Balls that land on the same entry enclose the same number, so any of them will do.
    entries[products(sides, rows, columns)] = fibres
    return Packed(sides, powers, entries)


def lift(form: Packed, bases: list[Array]) -> Packed:
    """W[i_1, ..., i_m] = sum form[a_1, ..., a_m] U_1[i_1, a_1] ... U_m[i_m, a_m]."""
    entries = form.entries
    for basis, power in zip(bases, form.powers, strict=True):
        side, rank = basis.shape
        # The axes: the group's modes still to do, those done, and the other groups.
        array = entries.reshape(count((rank,), (power,)), 1, -1)
        for done in range(power):
            split = products((rank,), (1,), (power - done - 1,))
            check_size(split.size * array[0].size)
            moved = matmul(basis, array[split].reshape(rank, -1))
            moved = moved.reshape(side, split.shape[1], *array.shape[1:]).swapaxes(0, 1)
            array = np.empty((len(moved), count((side,), (done + 1,)), array.shape[2]), object)
            array[:, products((side,), (1,), (done,))] = moved
        # The finished group goes last, so the groups are back in order at the end.
        entries = array[0].T.ravel()
    return Packed(tuple(map(len, bases)), form.powers, entries)
