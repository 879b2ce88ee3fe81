"""Multiply out a tensor that a file gives by its factors."""

import math

import numpy as np

from nucbench.errors import InputError
from nucbench.limits import check_dense_size, check_symmetric_size
from nucbench.tensors import monomials
from nucbench.tensors.space import Space
from nucbench.tensors.symmetric import SymmetricTensor, Tensor, chunks
from nucbench.types import Array

MAX_TERM_ENTRIES = 20_000_000_000


def kruskal(weights: Array, factors: list[Array]) -> Tensor:
    """sum_r weights[r] factors[0][:, r] (x) ...; a ``SymmetricTensor`` if the factors are equal."""
    rank = weights.size
    if not factors or any(factor.ndim != 2 or factor.shape[1] != rank for factor in factors):
        raise InputError(f"each factor must be a matrix with a column for each of {rank} weights")
    dtype = np.result_type(float, weights.dtype, *{factor.dtype for factor in factors})
    weights, shape = weights.ravel().astype(dtype), tuple(map(len, factors))
    order = len(shape)
    if order > 1 and all(np.array_equal(factor, factors[0]) for factor in factors):
        check_symmetric_size(shape[0], order)
        size = _check_work(monomials.count(shape[0], order), rank)
        entries = np.zeros(size, dtype)
        for terms in chunks(rank, size):
            entries += (
                monomials.evaluate(factors[0][:, terms].astype(dtype), order) @ weights[terms]
            )
        return SymmetricTensor(shape[0], order, entries / monomials.scales(shape[0], order))
    check_dense_size(shape)
    _check_work(math.prod(shape), rank)
    # One matrix product, between the two halves of the modes that are nearest in size.
    half = min(range(order + 1), key=lambda k: math.prod(shape[:k]) + math.prod(shape[k:]))
    left, right = (1,) * half + (0,) * (order - half), (0,) * half + (1,) * (order - half)
    space = Space(shape, (1,) * order, "real")
    matrix = np.zeros((math.prod(shape[:half]), math.prod(shape[half:])), dtype)
    for terms in chunks(rank, sum(matrix.shape)):
        points = np.concatenate([factor[:, terms] for factor in factors], dtype=dtype)
        matrix += (space.evaluate(points, left) * weights[terms]) @ space.evaluate(points, right).T
    return matrix.reshape(shape)


def _check_work(size: int, rank: int) -> int:
    if size * rank > MAX_TERM_ENTRIES:
        raise InputError(
            f"{rank:,} terms of {size:,} entries each are past the limit of {MAX_TERM_ENTRIES:,}"
        )
    return size


def tucker(core: Array, factors: list[Array]) -> Array:
    """The core with each mode multiplied by its factor."""
    if [factor.shape[1:] for factor in factors] != [(side,) for side in core.shape]:
        raise InputError("each factor must be a matrix with a column for each slice of the core")
    check_dense_size([max(factor.shape) for factor in factors])
    for factor in factors:
        core = np.tensordot(core, factor.astype(np.result_type(factor, float)), axes=(0, 1))
    return core
