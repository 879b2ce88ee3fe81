"""A tensor generator, a case handler and a solver for nucbench."""

import time

import numpy as np

from nucbench import InputError, hookimpl
from nucbench.conic.hierarchy import Measure
from nucbench.conic.program import ConicSolution
from nucbench.hooks import CaseHandler, Solver, TensorGenerator
from nucbench.limits import check_dense_size


def hilbert(n: int = 3, m: int = 3, shift: float = 1.0):
    """A[i_1, ..., i_m] = 1 / (i_1 + ... + i_m + shift), with indices from 0."""
    if shift <= 0:
        raise InputError(f"shift must be positive, not {shift}")
    check_dense_size([n] * m)
    return 1 / (sum(np.indices([n] * m, sparse=True)) + shift)


def two_measures(shape, field, k, keep_odd: bool = False):
    """A measure for each sign of the weights. An even order can do without odd moments."""
    if keep_odd or len(shape) % 2:
        degrees, rows = ((2 * k,), (2 * k - 1,)), ((k,), (k - 1,))
    else:
        degrees, rows = ((2 * k,),), ((k,),)
    return tuple(Measure(degrees, blocks=(rows,), sign=sign) for sign in (1, -1))


def admm(program, budget, rho: float = 1.0):
    """Alternate between the equalities and the PSD cones, with dense linear algebra."""
    deadline = time.monotonic() + budget.seconds
    maps = [block.matrix.toarray() for block in program.blocks]
    equalities, count = program.equalities.toarray(), len(program.objective)
    normal = rho * sum((B.conj().T @ B).real for B in maps)
    corner = np.zeros((len(equalities),) * 2)
    inverse = np.linalg.pinv(np.block([[normal, -equalities.T], [equalities, corner]]))
    # Each state is X - G / rho, for a moment matrix X and a Gram matrix G with X G = 0.
    states = [np.zeros((b.side, b.side), b.matrix.dtype) for b in program.blocks]
    iterations, change = 0, np.inf
    while iterations == 0 or (change > budget.accuracy and time.monotonic() < deadline):
        moments = [_positive_part(state) for state in states]
        grams = [rho * (X - state) for X, state in zip(moments, states, strict=True)]
        blocks = list(zip(maps, moments, grams, strict=True))
        pull = sum((B.conj().T @ (rho * X + G).ravel()).real for B, X, G in blocks)
        found = inverse @ np.concatenate([pull - program.objective, program.right_side])
        steps = [(B @ found[:count]).reshape(X.shape) - X for B, X, _ in blocks]
        states = [state + step for state, step in zip(states, steps, strict=True)]
        iterations, change = iterations + 1, max(map(np.linalg.norm, steps))
    return ConicSolution(found[:count], found[count:], tuple(grams), iterations)


def _positive_part(matrix):
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * values.clip(min=0)) @ vectors.conj().T


ADMM = Solver("admm", "a dense ADMM, for tiny programs", admm)


@hookimpl
def nucbench_tensor_generators():
    return [TensorGenerator("hilbert", "1 / (i1 + ... + im + shift)", hilbert)]


@hookimpl
def nucbench_case_handlers():
    return [
        CaseHandler(
            name="two_measures",
            description="symmetric, real, any order",
            symmetric=True,
            fits=lambda shape, field: field == "real",
            least_order=lambda m: (m + 1) // 2,
            relaxation=two_measures,
        )
    ]


@hookimpl
def nucbench_solvers():
    return [ADMM]
