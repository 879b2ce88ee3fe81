"""The examples of sections 6 and 7 of J. Nie, "Symmetric Tensor Nuclear Norms"."""

import re
from collections.abc import Callable, Iterable
from itertools import combinations_with_replacement, permutations
from math import prod

import numpy as np

from nucbench.errors import unknown
from nucbench.expressions.options import symmetric_size
from nucbench.hooks import TensorGenerator, hookimpl
from nucbench.tensors import monomials
from nucbench.tensors.symmetric import SymmetricTensor, Tensor
from nucbench.types import Array


def cos_family(n: int = 3, m: int = 4) -> SymmetricTensor:
    """Example 6.5: A[i_1, ..., i_m] = cos(1/i_1 + ... + 1/i_m)."""
    n, m = symmetric_size(n, m)
    angles = _sums(1 / np.arange(1, n + 1), m)
    return SymmetricTensor(n, m, np.cos(angles, out=angles))


def index_sum(n: int = 3, m: int = 3) -> SymmetricTensor:
    """Example 6.4: A[i_1, ..., i_m] = i_1 + ... + i_m."""
    n, m = symmetric_size(n, m)
    return SymmetricTensor(n, m, _sums(np.arange(1.0, n + 1), m))


def example(id: str | float = "6.1i") -> Tensor:
    """The example with that number, written 6.2i or 6.2(i)."""
    name = re.sub(r"[\s()]", "", str(id).lower())
    if name not in _EXAMPLES:
        raise unknown("example id", id, _EXAMPLES)
    return _EXAMPLES[name]()


def _sums(values: Array, order: int) -> Array:
    """values[i_1] + ... + values[i_m] at each sorted index, with no table of indices."""
    sums = values
    for degree in range(2, order + 1):
        first, rest = monomials.split(len(values), degree)
        sums = sums[rest]
        sums += values[first]
    return sums


def _entries(n: int, m: int, entry: Callable[[tuple[int, ...]], complex]) -> SymmetricTensor:
    """The symmetric tensor with these entries at sorted indices that count from 1."""
    values = np.array([entry(i) for i in combinations_with_replacement(range(1, n + 1), m)])
    return SymmetricTensor(n, m, values + 0.0)


def _listed(n: int, entries: dict[str, float]) -> SymmetricTensor:
    """The symmetric tensor whose distinct nonzero entries are these."""
    order = len(next(iter(entries)))
    return _entries(n, order, lambda i: entries.get("".join(map(str, i)), 0.0))


def _quartics(added: list[list[int]], subtracted: list[list[int]]) -> SymmetricTensor:
    """A signed sum of fourth powers of vectors in three dimensions."""

    def total(vectors: list[list[int]], index: tuple[int, ...]) -> int:
        return sum(prod(vector[i - 1] for i in index) for vector in vectors)

    return _entries(3, 4, lambda index: total(added, index) - total(subtracted, index))


def _quarter_turns(count: int) -> complex:
    """i^count, exactly."""
    return (1, 1j, -1, -1j)[count % 4]


def _symmetrized_product(index: tuple[int, ...]) -> float:
    a, b, c = (1, 0, 0), (1, 1, 0), (1, 1, 1)
    return sum(a[i - 1] * b[j - 1] * c[k - 1] for i, j, k in permutations(index)) / 6


_MIXED_SQUARES = dict.fromkeys(("1122", "1133", "2233"), 1 / 6)

_EXAMPLES: dict[str, Callable[[], Tensor]] = {
    "6.1i": lambda: _listed(2, {"112": 1 / np.sqrt(3)}),
    "6.1ii": lambda: _listed(2, {"112": 0.5, "222": -0.5}),
    "6.2i": lambda: _quartics([[1, 1, 1]], [[1, 0, 0], [0, 1, 0], [0, 0, 1]]),
    "6.2ii": lambda: _quartics([[1, 1, 0], [1, 0, 1]], [[0, 1, 1]]),
    "6.2iii": lambda: _quartics([[1, 1, -1], [1, -1, 1], [-1, 1, 1]], [[1, 1, 1]]),
    "6.3i": lambda: _entries(3, 3, lambda i: _quarter_turns(prod(i))),
    # The printed formula is not symmetric. At sorted indices it gives the printed norm.
    "6.3ii": lambda: _entries(
        3, 4, lambda i: _quarter_turns(i[0]) + (-1) ** i[1] + _quarter_turns(-i[2]) + 1
    ),
    # Both are a number plus its conjugate.
    "6.3iii": lambda: _entries(3, 5, lambda i: 2 * _quarter_turns(prod(i)).real),
    "6.3iv": lambda: _entries(3, 6, lambda i: 2 * ((1 + 1j) ** (sum(i) - 6)).real),
    # A monomial's coefficient is shared among all orderings of its indices.
    "6.6i": lambda: _listed(3, {"123": 1 / 6}),
    "6.6ii": lambda: _listed(4, {"1234": 1 / 24}),
    "6.6iii": lambda: _listed(2, {"1122": 1 / 6}),
    "6.6iv": lambda: _listed(3, _MIXED_SQUARES),
    "6.6v": lambda: _listed(
        3, dict.fromkeys(("1111", "2222", "3333"), 1.0) | dict.fromkeys(_MIXED_SQUARES, 1 / 3)
    ),
    "6.7": lambda: _entries(3, 3, _symmetrized_product),
    "6.8": lambda: _quartics(
        [[2, 1, 1], [1, 2, 1], [1, 1, 2], [0, 1, 1], [1, 0, 1], [1, 1, 0]], []
    ),
    "7.1": lambda: np.fromfunction(lambda i, j, k: (i + 1) - (j + 1) - (k + 1), (2, 2, 2)),
}


@hookimpl
def nucbench_tensor_generators() -> Iterable[TensorGenerator]:
    return [
        TensorGenerator("cos_family", "cos(1/i1 + ... + 1/im), Example 6.5", cos_family),
        TensorGenerator("index_sum", "i1 + ... + im, Example 6.4", index_sum),
        TensorGenerator("example", "the paper's other examples, id=6.1i to id=7.1", example),
    ]
