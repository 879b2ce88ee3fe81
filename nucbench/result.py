"""What a computation returns: two checked bounds and the data that prove them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from nucbench.certificates.certificate import Certificate
from nucbench.decompositions.decomposition import Decomposition
from nucbench.tensors.symmetric import Tensor
from nucbench.types import Array


@dataclass(frozen=True)
class Level:
    """One relaxation, solved in full or only on the face that the atoms expose."""

    k: int
    kind: str
    """``full``, ``face``, or ``flattening`` for the bound that needs no solver."""
    value: float
    """The relaxation's value as the solver reports it, unchecked; NaN if it gave none."""
    lower: float
    """The best checked lower bound once this level was done."""
    upper: float
    solver: str
    solver_status: str
    block_sizes: tuple[int, ...]
    variables: int
    iterations: int
    build_time: float
    solve_time: float
    extraction_time: float


class Interval(NamedTuple):
    """Bounds on a norm."""

    lower: float
    upper: float


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The nuclear or spectral norm of ``tensor`` lies in [lower, upper]."""

    norm: str
    tensor: Tensor
    lower: float
    upper: float
    value: float
    """The best estimate between the bounds."""
    tol: float
    k: int
    residual: float
    """|A - decomposition| / |A| in the Hilbert-Schmidt norm."""
    decomposition: Decomposition
    """For the spectral norm, the best rank-one term."""
    certificate: Certificate
    field: str
    case: str
    method: str
    solver: str
    stop_reason: str
    """``gap_closed``, ``fixed_k``, ``time_limit``, ``next_level_exceeds_time``,
    ``next_level_exceeds_memory`` or ``stalled``; ``running`` in a progress report."""
    levels: tuple[Level, ...]
    time: float

    @property
    def gap(self) -> float:
        """(upper - lower) / upper."""
        return (self.upper - self.lower) / self.upper if self.upper else 0.0

    @property
    def status(self) -> str:
        return "certified" if self.upper - self.lower <= self.tol * self.upper else "bounded"

    @property
    def weights(self) -> Array:
        return self.decomposition.weights

    @property
    def factors(self) -> list[Array]:
        return list(self.decomposition.factors)

    @cached_property
    def witness(self) -> Tensor:
        """A tensor of dual norm at most 1 with Re vdot(witness, A) = lower."""
        raise NotImplementedError

    def to_tensor(self) -> Array:
        """The sum of the decomposition's terms."""
        raise NotImplementedError

    def verify(self, exact: bool = False) -> Interval:
        """Recompute both bounds with no solver; rigorously, in ball arithmetic, if ``exact``."""
        raise NotImplementedError
