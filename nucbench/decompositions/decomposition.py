"""A sum of rank-one terms, in TensorLy's CP layout."""

from dataclasses import dataclass

import numpy as np

from nucbench.types import Array


@dataclass(frozen=True, eq=False)
class Decomposition:
    """sum_i weights[i] factors[0][:, i] (x) ... (x) factors[m - 1][:, i], with real weights."""

    weights: Array
    factors: tuple[Array, ...]

    @property
    def symmetric(self) -> bool:
        """Whether every mode has the same factor matrix."""
        first = self.factors[0]
        return all(factor is first or np.array_equal(factor, first) for factor in self.factors)
