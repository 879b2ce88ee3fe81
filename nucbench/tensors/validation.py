"""Take whatever a user passes as a tensor, and find out whether it is symmetric."""

from numbers import Number
from typing import Any

import numpy as np
from scipy import sparse

from nucbench.errors import InputError
from nucbench.limits import MAX_SYMMETRIC_ENTRIES, check_dense_size
from nucbench.tensors import monomials
from nucbench.tensors.arrays import length, normalised
from nucbench.tensors.symmetric import (
    SymmetricTensor,
    Tensor,
    chunks,
    fibre_positions,
    sorted_entries,
)
from nucbench.types import Array

ROUNDING = 5e-7
"""The relative asymmetry that still counts as rounding: a few steps in single precision."""


def validated(given: Any) -> tuple[Tensor, bool]:
    """A private copy in double precision, and whether it is symmetric up to rounding.

    An array that is exactly symmetric comes back as a ``SymmetricTensor``.
    """
    if isinstance(given, SymmetricTensor):
        return SymmetricTensor(given.dimension, given.order, _numbers(given.entries).copy()), True
    if isinstance(given, sparse.sparray | sparse.spmatrix):
        matrix: Any = given
        check_dense_size(matrix.shape)
        given = matrix.toarray()
    if np.ma.is_masked(given):
        raise InputError("the tensor has masked entries; fill them in first")
    try:
        array = np.asarray(given)
    except (TypeError, ValueError) as error:
        raise InputError("the tensor is not a rectangular array of numbers") from error
    if array.ndim == 0:
        raise InputError(f"a tensor needs at least one index; got a {type(given).__name__}")
    check_dense_size(array.shape)
    array = _numbers(array)
    asymmetry = _asymmetry(array)
    if asymmetry == 0:
        return sorted_entries(array), True
    return array.copy() if np.may_share_memory(array, given) else array, asymmetry <= ROUNDING


def _numbers(array: Array) -> Array:
    """Contiguous doubles, complex only if some entry has an imaginary part."""
    kind = array.dtype.kind
    if kind not in "biufc" and not (kind == "O" and all(isinstance(x, Number) for x in array.flat)):
        raise InputError(f"the tensor's entries must be numbers, not {array.dtype}")
    try:
        with np.errstate(over="ignore"):
            array = np.ascontiguousarray(array, complex if kind in "cO" else float)
    except OverflowError as error:
        raise InputError("an entry of the tensor is too large for double precision") from error
    if not np.isfinite(array).all():
        cause = "NaN" if np.isnan(array).any() else "an infinite entry"
        raise InputError(f"the tensor contains {cause}; every entry must be finite")
    if np.iscomplexobj(array) and not array.imag.any():
        return np.ascontiguousarray(array.real)
    return array


def _asymmetry(array: Array) -> float:
    """The relative distance from the symmetric tensor of its sorted entries; 0 only if equal."""
    side = len(array)
    if set(array.shape) != {side} or monomials.count(side, array.ndim) > MAX_SYMMETRIC_ENTRIES:
        return np.inf
    scaled = np.asarray(normalised(array)[0])
    rows, whole = scaled.reshape(-1, side), length(scaled)
    fibres, positions = sorted_entries(scaled).fibres(), fibre_positions(side, array.ndim)
    distance = 0.0
    for chunk in chunks(len(rows), side):
        difference = rows[chunk] - fibres[positions[chunk]]
        if difference.any():
            distance = max(float(np.hypot(distance, np.linalg.norm(difference) / whole)), 1e-300)
            if distance > ROUNDING:
                break
    return distance
