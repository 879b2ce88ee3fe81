"""Both bounds on a norm, from a decomposition and a certificate."""

import math

import numpy as np
from flint import arb, ctx

from nucbench.certificates.certificate import Certificate, Interval
from nucbench.decompositions.decomposition import Decomposition
from nucbench.exact.balls import balls, length, quotient_down, round_up, singular_value
from nucbench.exact.proofs import form_bound
from nucbench.exact.tensors import Packed, lift, sum_of_terms
from nucbench.exact.validation import validate
from nucbench.tensors.symmetric import SymmetricTensor, Tensor
from nucbench.types import Array

BITS = 128


def verify(
    norm: str, tensor: Tensor, decomposition: Decomposition, certificate: Certificate
) -> Interval:
    """An interval that provably holds the stored tensor's norm over the certificate's field.

    Raises InputError if the data are malformed or too large.
    """
    validate(norm, tensor, decomposition, certificate)
    with ctx.workprec(BITS):
        if isinstance(tensor, SymmetricTensor):
            packed = Packed((tensor.dimension,), (tensor.order,), balls(tensor.entries))
        else:
            packed = Packed(tensor.shape, (1,) * tensor.ndim, balls(tensor).ravel())
        witness, witness_norm = _witness(certificate)
        if norm == "nuclear":
            total, sizes = _terms(balls(decomposition.weights), decomposition.factors, packed)
            lower = quotient_down(witness.inner(packed).real, witness_norm)
            residual = packed.minus(total)
            leftover = residual.fibre_lengths()
            if certificate.field == "complex" and len(residual.powers) == 1:
                leftover = leftover.min(arb(len(residual.entries)).sqrt() * residual.length())
            upper = sizes + leftover
        else:
            unit_weights = balls(np.ones(len(decomposition.weights)))
            term, size = _terms(unit_weights, decomposition.factors, packed)
            lower = quotient_down(abs(term.inner(packed)), size)
            upper = witness_norm + packed.minus(witness).length()
        return Interval(lower, round_up(upper))


def _witness(certificate: Certificate) -> tuple[Packed, arb]:
    """W, and the bound beta prod |U_g|^m_g on its spectral norm."""
    bases = [balls(basis) for basis in certificate.bases]
    ranks = tuple(basis.shape[1] for basis in bases)
    form = Packed(ranks, certificate.powers, balls(certificate.form))
    bound = form_bound(form, certificate)
    for basis, power in zip(bases, form.powers, strict=True):
        bound *= math.prod([singular_value(basis)] * power)
    return lift(form, bases), bound


def _terms(weights: Array, factors: tuple[Array, ...], tensor: Packed) -> tuple[Packed, arb]:
    """The sum of the rank-one terms, and a bound on sum |weight| prod |vector|."""
    matrices = [balls(factor) for factor in factors]
    sizes = arb(0)
    for i, weight in enumerate(weights):
        sizes += abs(weight) * math.prod(length(matrix[:, i]) for matrix in matrices)
    # As lists, integers and floats are compared exactly.
    if len(tensor.powers) == 1 and all(f.tolist() == factors[0].tolist() for f in factors):
        return sum_of_terms(weights, matrices[:1], tensor.powers), sizes
    return sum_of_terms(weights, matrices, (1,) * len(matrices)), sizes
