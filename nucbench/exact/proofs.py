"""From a certificate's proof to beta, a bound on the spectral norm of its form."""

from collections.abc import Iterator
from functools import reduce

import numpy as np
from flint import acb, arb

from nucbench.certificates.certificate import Certificate, Flattening, GramBlock, SumOfSquares
from nucbench.errors import InputError
from nucbench.exact.balls import balls, length, matmul, singular_value, vdot
from nucbench.exact.monomials import multinomials, products, scales
from nucbench.exact.polynomials import Ring, Term, gathered
from nucbench.exact.tensors import Packed
from nucbench.types import Array, Degree


def form_bound(form: Packed, certificate: Certificate) -> arb:
    """beta. Validation has made sure that the sums of squares have the signs that it takes."""
    if isinstance(certificate.proof, Flattening):
        return _flattening_bound(form, certificate.proof)
    ring = Ring(form.sides, certificate.field == "complex")
    return reduce(arb.max, (_squares_bound(ring, form, s).upper() for s in certificate.proof))


def _flattening_bound(form: Packed, proof: Flattening) -> arb:
    """|P| <= |M| for M = [P; L^H], as M^H M = P^H P + L L^H."""
    rows = tuple(m - d for m, d in zip(form.powers, proof.columns, strict=True))
    flattening = form.entries[products(form.sides, rows, proof.columns)]
    flattening *= np.outer(scales(form.sides, rows), scales(form.sides, proof.columns))
    return singular_value(np.vstack([flattening, balls(proof.factor).conj().T]))


def _squares_bound(ring: Ring, form: Packed, squares: SumOfSquares) -> arb:
    """A bound on sign Re p, on the part of the spheres where the multipliers are at least 0."""
    degree = form.powers + (0,) * (len(ring.slots) - len(form.powers))
    terms = [(degree, form.entries.conj() * multinomials(form.sides, form.powers) * squares.sign)]
    for block in squares.blocks:
        multiplier = _multiplier(ring, block.multiplier, sum(form.powers))
        square = gathered(_square(ring, block))
        terms += [ring.times(first, second) for first in square for second in multiplier]
    parts = gathered(_homogenised(ring, term, squares.degrees) for term in gathered(terms))
    return sum((_term_bound(ring, part) for part in parts), arb(0))


def _square(ring: Ring, block: GramBlock) -> Iterator[Term]:
    """|L^H v|^2 = sum conj(v_i) (L L^H)_ij v_j, one pair of row degrees at a time."""
    row_scales = [scales(ring.slots, degree) for degree in block.rows]
    factor = balls(block.factor) * np.concatenate(row_scales)[:, None]
    gram = matmul(factor, factor.conj().T)
    cuts = np.cumsum([len(part) for part in row_scales])[:-1]
    for left, band in zip(block.rows, np.split(gram, cuts), strict=True):
        for right, matrix in zip(block.rows, np.split(band, cuts, axis=1), strict=True):
            yield ring.bilinear(*ring.mirror(left, matrix), right)


def _multiplier(ring: Ring, which: int, order: int) -> list[Term]:
    """g: 1, or a real-valued linear function of s, the sum of the variables."""
    if which == 0:
        return [_one(ring)]
    ones = np.full(ring.sides[0], acb(1), object)
    if not ring.is_complex:
        return [((1,), ones)]
    # g = Re(z s), where z = -i gives Im s and z = sin + i cos gives sin Re s - cos Im s.
    z = acb(0, -1) if which == 1 else acb(*(arb(2) / order).sin_cos_pi())
    half: Term = ((1, 0), ones * z / 2)
    return [half, ring.conjugate(half)]


def _one(ring: Ring) -> Term:
    return (0,) * len(ring.slots), np.array([acb(1)], object)


def _homogenised(ring: Ring, term: Term, degrees: tuple[Degree, ...]) -> Term:
    """A term of a listed degree that has the same real part on the spheres."""
    for candidate in (term, ring.conjugate(term)):
        for target in degrees:
            if (steps := ring.steps(candidate[0], target)) is not None:
                return ring.raised(candidate, steps)
    raise InputError(f"a term of degree {term[0]} reaches none of the certificate's degrees")


def _term_bound(ring: Ring, term: Term) -> arb:
    """Re sum c_a v_a <= t + |c - t one| for real t, as |v| = 1 and sum one_a v_a = 1."""
    degree, coefficients = term
    scale = scales(ring.slots, degree)
    scaled = coefficients / scale
    steps = ring.steps(_one(ring)[0], degree)
    if steps is None:
        return length(scaled)
    one: Array = ring.raised(_one(ring), steps)[1] / scale
    constant = (vdot(one, scaled) / vdot(one, one)).real
    return constant + length(scaled - one * np.array(constant))
