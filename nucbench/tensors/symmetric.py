"""Symmetric tensors kept by their distinct entries."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from nucbench.errors import InputError
from nucbench.limits import check_dense_size, check_symmetric_size
from nucbench.tensors import monomials
from nucbench.types import Array


@dataclass(frozen=True, eq=False)
class SymmetricTensor:
    """A symmetric tensor of C(n + m - 1, m) distinct entries; ``numpy.asarray`` gives all n^m.

    ``entries`` follows ``itertools.combinations_with_replacement(range(dimension), order)``.
    """

    dimension: int
    order: int
    entries: Array

    def __post_init__(self) -> None:
        check_symmetric_size(self.dimension, self.order)
        object.__setattr__(self, "entries", np.asarray(self.entries))
        expected = monomials.count(self.dimension, self.order)
        if self.entries.shape != (expected,):
            raise InputError(
                f"a symmetric tensor with n={self.dimension} and m={self.order} has {expected} "
                f"distinct entries, not an array of shape {self.entries.shape}"
            )

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.dimension,) * self.order

    @property
    def ndim(self) -> int:
        return self.order

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.entries.dtype

    def fibres(self) -> Array:
        """The distinct fibres as rows, one for each monomial of degree m - 1."""
        return self.entries[monomials.raised(self.dimension, self.order - 1)]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        check_dense_size(self.shape)
        dense = self.fibres()[fibre_positions(self.dimension, self.order)]
        return np.asarray(dense.reshape(self.shape), dtype=dtype)


Tensor: TypeAlias = Array | SymmetricTensor


def stored_entries(tensor: Tensor) -> Array:
    """The numbers that a tensor keeps: all of an array, the distinct ones of a symmetric tensor."""
    return tensor.entries if isinstance(tensor, SymmetricTensor) else tensor


def with_entries(tensor: Tensor, entries: Array) -> Tensor:
    """A tensor of the same kind and shape with other stored entries."""
    if isinstance(tensor, SymmetricTensor):
        return SymmetricTensor(tensor.dimension, tensor.order, entries)
    return entries.reshape(tensor.shape)


def fibre_positions(dimension: int, order: int) -> Array:
    """For each fibre of the full array, in C order, which distinct fibre it is."""
    positions = np.zeros(1, np.int32)
    for degree in range(order - 1):
        positions = monomials.raised(dimension, degree)[positions].ravel()
    return positions


def sorted_entries(array: Array) -> SymmetricTensor:
    """The symmetric tensor that agrees with a cubical array where i_1 <= ... <= i_m."""
    dimension, offsets = len(array), np.zeros(1, np.int64)
    for degree in range(1, array.ndim + 1):
        first, rest = monomials.split(dimension, degree)
        offsets = first.astype(np.int64) * dimension ** (degree - 1) + offsets[rest]
    return SymmetricTensor(dimension, array.ndim, array.reshape(-1)[offsets])


def average(array: Array) -> SymmetricTensor:
    """The average of a cubical array over all permutations of its indices."""
    dimension, order = len(array), array.ndim
    # Averaging the deviations keeps an entry exact where its copies agree.
    base = sorted_entries(array)
    fibres = base.fibres()
    sums = np.zeros_like(fibres)
    rows, positions = array.reshape(-1, dimension), fibre_positions(dimension, order)
    for chunk in chunks(len(rows), dimension):
        deviation = rows[chunk] - fibres[positions[chunk]]
        if deviation.any():
            spots = positions[chunk, None].astype(np.int64) * dimension + np.arange(dimension)
            np.add.at(sums.reshape(-1), spots.ravel(), deviation.ravel())
    total = np.zeros_like(base.entries)
    if sums.any():
        np.add.at(total, monomials.raised(dimension, order - 1).ravel(), sums.ravel())
    mean = base.entries + total / monomials.multinomials(dimension, order)
    return SymmetricTensor(dimension, order, mean)


def chunks(rows: int, width: int) -> list[slice]:
    """Slices of rows that each hold about a million numbers, to keep temporaries small."""
    step = max(1, 1_000_000 // max(width, 1))
    return [slice(start, start + step) for start in range(0, rows, step)]
