"""The data that prove a bound on a tensor's spectral norm. ``docs/certificates.md`` has the proofs.

The variables come in *groups*: one vector x for a symmetric certificate, one for each mode
otherwise. A ``Degree`` has an entry for each group, followed over the complex field by an entry for
each group's conjugate. Its monomial vector is the Kronecker product of the groups' scaled ones.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from nucbench.types import Array, Degree


class Interval(NamedTuple):
    """Bounds on a norm."""

    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class GramBlock:
    """The polynomial g(x) |L^H v(x)|^2, where v stacks the monomial vectors of ``rows``."""

    rows: tuple[Degree, ...]
    factor: Array
    """L, with the Gram matrix L L^H."""
    multiplier: int = 0
    """0 for g = 1. With s the sum of a symmetric certificate's variables, 1 is s over the reals and
    Im s over the complex field, where 2 is sin(2 pi / m) Re s - cos(2 pi / m) Im s."""


@dataclass(frozen=True, eq=False)
class SumOfSquares:
    """Blocks that make sign Re p(x) + sum(blocks) nearly constant on the spheres.

    Each term of that sum is multiplied by powers of the |x|^2 up to the first of ``degrees`` that
    it can reach that way. A term that can reach none is replaced by its conjugate.
    """

    sign: int
    degrees: tuple[Degree, ...]
    blocks: tuple[GramBlock, ...]


@dataclass(frozen=True, eq=False)
class Flattening:
    """A matrix L that makes P^H P + L L^H nearly a multiple of the identity.

    P is the form's flattening, in scaled monomials, whose columns have degree ``columns`` (an entry
    for each group, over either field).
    """

    columns: Degree
    factor: Array


Proof = Flattening | tuple[SumOfSquares, ...]


def scaled_proof(proof: Proof, root: float) -> Proof:
    """The proof for root^2 times the form."""
    if isinstance(proof, Flattening):
        return Flattening(proof.columns, proof.factor * root * root)
    return tuple(
        replace(squares, blocks=tuple(replace(b, factor=b.factor * root) for b in squares.blocks))
        for squares in proof
    )


@dataclass(frozen=True, eq=False)
class Certificate:
    """A tensor W, the ``form`` with each mode multiplied by its basis, and a proof about its norm.

    The proof bounds |p| on the spheres, for p(x) = vdot(form, x_1 (x) ... (x) x_m). For the nuclear
    norm W is the dual witness. For the spectral norm it is the tensor, up to what compression cut.
    """

    field: str
    powers: Degree
    """The modes that each group stands for: (m,) if symmetric, else (1, ..., 1)."""
    bases: tuple[Array, ...]
    """For each group, a matrix of nearly orthonormal columns: the tensor's side by the form's."""
    form: Array
    """The form's entries, flat and unscaled: the distinct ones if symmetric, else in C order."""
    proof: Proof

    def to_arrays(self) -> dict[str, Array]:
        """Named arrays for an ``.npz`` file; ``header`` is JSON text."""
        arrays = {"form": self.form} | {f"basis_{g}": basis for g, basis in enumerate(self.bases)}
        header: dict[str, object] = {"field": self.field, "powers": self.powers}
        if isinstance(self.proof, Flattening):
            header["flattening"] = self.proof.columns
            arrays["factor"] = self.proof.factor
        else:
            header["sums"] = [
                {
                    "sign": squares.sign,
                    "degrees": squares.degrees,
                    "blocks": [
                        {"rows": block.rows, "multiplier": block.multiplier}
                        for block in squares.blocks
                    ],
                }
                for squares in self.proof
            ]
            for s, squares in enumerate(self.proof):
                arrays |= {
                    f"factor_{s}_{b}": block.factor for b, block in enumerate(squares.blocks)
                }
        return arrays | {"header": np.array(json.dumps(header))}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> "Certificate":
        """The inverse of ``to_arrays``. Damaged data raise KeyError, TypeError or ValueError."""
        header = json.loads(str(arrays["header"]))
        proof: Proof
        if "flattening" in header:
            proof = Flattening(tuple(header["flattening"]), arrays["factor"])
        else:
            proof = tuple(
                SumOfSquares(
                    squares["sign"],
                    tuple(map(tuple, squares["degrees"])),
                    tuple(
                        GramBlock(
                            tuple(map(tuple, block["rows"])),
                            arrays[f"factor_{s}_{b}"],
                            block["multiplier"],
                        )
                        for b, block in enumerate(squares["blocks"])
                    ),
                )
                for s, squares in enumerate(header["sums"])
            )
        powers = tuple(header["powers"])
        bases = tuple(arrays[f"basis_{g}"] for g in range(len(powers)))
        return cls(header["field"], powers, bases, arrays["form"], proof)
