"""Prove a form's bound after the fact, on the face that its peaks expose.

A sum of squares that vanishes at the peaks has Gram matrices L L^H with L^H v(x) = 0 there. Among
those, Levenberg-Marquardt steps on L drive the coefficients' error to zero. A step needs matrix
products only, which single precision does twice as fast; the error itself is taken in double.
"""

import time
from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from nucbench.conic.grams import GramMap, conjugate_gradients
from nucbench.conic.program import ProgramSize, PsdBlock
from nucbench.types import Array

PATIENCE = 120


def product_cost(size: ProgramSize) -> tuple[float, float]:
    """Nominal seconds for one product with the Gauss-Newton matrix, and bytes for the solve."""
    width = 2 if size.hermitian else 1
    entries = sum(side**2 for side in size.sides) * width
    cubes = sum(side**3 for side in size.sides) * width**2
    return 4e-5 * (1 + len(size.sides)) + 8e-9 * entries + 2.5e-11 * cubes, 230.0 * entries


class Face:
    """The search for Gram matrices with the ``wanted`` coefficients that annihilate ``zeros``."""

    def __init__(self, blocks: Sequence[PsdBlock], wanted: Array, zeros: Sequence[Array]) -> None:
        self.map, self.wanted = GramMap(blocks), wanted
        self.single = GramMap([PsdBlock(b.side, _single(b.matrix)) for b in blocks])
        self.spans, self.factors = [], []
        for block, vectors in zip(blocks, zeros, strict=True):
            if not block.hermitian and np.iscomplexobj(vectors):
                vectors = np.hstack([vectors.real, vectors.imag])
            basis, values, _ = np.linalg.svd(vectors)
            rank = int((values > 1e-7).sum())
            self.spans.append(np.ascontiguousarray(basis[:, :rank]))
            self.factors.append(basis[:, rank:] * np.sqrt(0.3 / len(blocks)))
        self.grams, self.residual, self.error = self._measure(self.factors)
        self.damping, self.products = 0.05, 0
        self.history = [(0, self.error)]

    def _measure(self, factors: Sequence[Array]) -> tuple[list[Array], Array, float]:
        grams = [factor @ factor.conj().T for factor in factors]
        residual = self.wanted - self.map.coefficients(grams)
        return grams, residual, float(np.sqrt(residual @ (residual / self.map.diagonal)))

    @property
    def stalled(self) -> bool:
        """Whether the later half of the work has gained next to nothing."""
        earlier = [error for products, error in self.history if products <= self.products // 2]
        return self.products > PATIENCE and self.error > 0.8 * earlier[-1]

    def run(self, error: float, products: int, deadline: float) -> None:
        """Step until the error is this small, the products are used up, or progress stops."""
        while self.error > error and self.products < products and not self.stalled:
            if time.monotonic() > deadline:
                return
            self._step(min(300, products - self.products), deadline)
            self.history.append((self.products, self.error))

    def _step(self, products: int, deadline: float) -> None:
        grams, spans = list(map(_single, self.grams)), list(map(_single, self.spans))
        ridge = self.damping * self.error * self.map.diagonal

        def gauss_newton(moments: Array) -> Array:
            parts = zip(self.single.matrices(_single(moments)), grams, spans, strict=True)
            changes = [_outside(span, matrix @ gram) for matrix, gram, span in parts]
            return cast(Array, 2 * self.single.coefficients(changes) + ridge * moments)

        moments, used = conjugate_gradients(
            gauss_newton,
            self.residual / self.error,
            self.map.diagonal,
            0.3,
            products,
            lambda: time.monotonic() > deadline,
        )
        self.products += used + 3
        parts = zip(self.map.matrices(moments * self.error), self.factors, self.spans, strict=True)
        changes = [_outside(span, matrix @ factor) for matrix, factor, span in parts]
        for length in (1.0, 0.5, 0.2, 0.05):
            factors = [f + length * change for f, change in zip(self.factors, changes, strict=True)]
            grams, residual, error = self._measure(factors)
            if error < self.error:
                self.factors, self.grams, self.residual, self.error = (
                    factors,
                    grams,
                    residual,
                    error,
                )
                break
        self.damping *= 1 / 3 if length == 1 else 4


def _outside(span: Array, matrix: Array) -> Array:
    matrix -= span @ (span.conj().T @ matrix)
    return matrix


def _single(array: Any) -> Any:
    return array.astype(np.complex64 if np.iscomplexobj(array) else np.float32)
