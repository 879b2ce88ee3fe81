"""Write PSD blocks as the real vectors that solvers take, and read Gram matrices back.

In every layout an entry of the vector is ``Re(weight * M[row, column])``, so one gather packs a
block, and the adjoint of that gather turns a solver's dual vector into the block's Gram matrix.
"""

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from scipy import sparse

from nucbench.conic.program import ConicProgram, ConicSolution, PsdBlock
from nucbench.tensors.monomials import table
from nucbench.types import Array

Layout: TypeAlias = Callable[[int, bool], tuple[Array, Array]]
"""``layout(side, hermitian)``: each entry's position in the raveled block, and its weight."""


@table
def lower_by_columns(side: int, hermitian: bool) -> tuple[Array, Array]:
    """The lower triangle by columns, as an isometry; an imaginary part follows its real part."""
    columns, rows = np.triu_indices(side)
    positions, weights = rows * side + columns, np.where(rows == columns, 1.0, math.sqrt(2))
    if not hermitian:
        return positions, weights
    kept = np.column_stack([rows >= columns, rows > columns]).ravel()
    return positions.repeat(2)[kept], np.outer(weights, [1, -1j]).ravel()[kept]


@table
def embedded_upper_by_columns(side: int, hermitian: bool) -> tuple[Array, Array]:
    """The upper triangle of ``embedded`` by columns, with sqrt(2) off the diagonal."""
    positions, weights = embedded(side, hermitian)
    length = embedded_side(side, hermitian)
    columns, rows = np.tril_indices(length)
    kept = rows * length + columns
    return positions[kept], weights[kept] * np.where(rows == columns, 1.0, math.sqrt(2))


@table
def embedded(side: int, hermitian: bool) -> tuple[Array, Array]:
    """All entries by rows; of [[Re M, -Im M], [Im M, Re M]] if the block is Hermitian."""
    positions = np.arange(side * side).reshape(side, side)
    if not hermitian:
        return positions.ravel(), np.ones(side * side)
    weights = np.kron([[1, 1j], [-1j, 1]], np.ones((side, side)))
    return np.tile(positions, (2, 2)).ravel(), weights.ravel()


@table
def interleaved(side: int, hermitian: bool) -> tuple[Array, Array]:
    """All entries by rows; an imaginary part follows its real part."""
    positions = np.arange(side * side)
    if not hermitian:
        return positions, np.ones(side * side)
    return positions.repeat(2), np.tile([1, -1j], side * side)


def embedded_side(side: int, hermitian: bool) -> int:
    """The side of the real symmetric matrix that stands for a block."""
    return 2 * side if hermitian else side


def pack(
    blocks: Sequence[PsdBlock], layout: Layout, above: sparse.csr_array | None = None
) -> sparse.csr_array:
    """The map from y to the blocks' vectors, one after another, below the rows of ``above``.

    The rows are gathered by hand, as SciPy's indexing and stacking outlast a small solve.
    """
    pieces = [] if above is None else [(above.data, above.indices, np.diff(above.indptr))]
    for block in blocks:
        positions, weights = layout(block.side, block.hermitian)
        matrix = block.matrix
        starts, ends = matrix.indptr[positions], matrix.indptr[positions + 1]
        lengths = ends - starts
        entries = np.arange(lengths.sum()) + (ends - lengths.cumsum()).repeat(lengths)
        values = (matrix.data[entries] * weights.repeat(lengths)).real
        pieces.append((values, matrix.indices[entries], lengths))
    values, columns, lengths = map(np.concatenate, zip(*pieces, strict=True))
    offsets = np.concatenate([[0], lengths.cumsum()])
    packed = sparse.csr_array(
        (values, columns.astype(np.int32), offsets.astype(np.int32)),
        shape=(len(lengths), blocks[0].matrix.shape[1]),
    )
    packed.sum_duplicates()
    packed.eliminate_zeros()
    return packed


def unpack(blocks: Sequence[PsdBlock], layout: Layout, dual: Array) -> tuple[Array, ...]:
    """The Gram matrices G with sum <G, M> = ``dual`` @ (the packed M), for all M."""
    grams, start = [], 0
    for block in blocks:
        positions, weights = layout(block.side, block.hermitian)
        gram = np.zeros(block.side**2, weights.dtype)
        np.add.at(gram, positions, weights.conj() * dual[start : start + len(positions)])
        square = gram.reshape(block.side, block.side)
        grams.append((square + square.conj().T) / 2)
        start += len(positions)
    return tuple(grams)


def slack_form(
    program: ConicProgram, blocks: Sequence[PsdBlock], layout: Layout
) -> tuple[sparse.csc_array, Array]:
    """A and b such that b - A y is zero in the equalities' rows and then the packed blocks.

    The dual vector of that form is p followed by the packed Gram matrices.
    """
    matrix = pack(blocks, layout, program.equalities).tocsc()
    matrix.data *= -1
    constants = np.zeros(matrix.shape[0])
    constants[: len(program.right_side)] = -program.right_side
    return matrix, constants


def no_iterate(program: ConicProgram, iterations: int, status: str) -> ConicSolution:
    """NaN in the right shapes, for a solver that ends with nothing or with a ray."""
    return ConicSolution(
        np.full(len(program.objective), np.nan),
        np.full(len(program.right_side), np.nan),
        tuple(np.full((b.side, b.side), np.nan, b.matrix.dtype) for b in program.blocks),
        iterations,
        status,
    )
