"""Symmetric tensors over the complex field."""

from nucbench.conic.hierarchy import Measure
from nucbench.hooks import CaseHandler, hookimpl

from .real import half_order


def _relaxation(shape: tuple[int, ...], field: str, k: int) -> tuple[Measure, ...]:
    """Moments of w^a conj(w)^b, for a measure that the m-th roots of unity leave unchanged.

    They vanish unless m divides a - b, so rows fall into a block for each class of a - b modulo m.
    Classes c and -c give conjugate blocks, and one is kept.
    """
    order = len(shape)
    moments = [(a, total - a) for total in (2 * k, 2 * k - 1) for a in range(total + 1)]
    degrees = tuple((a, b) for a, b in moments if a >= b and (a - b) % order == 0)
    # For even m, rows of degree k - 1 would form blocks of their own, which the others imply.
    totals = (k, k - 1) if order % 2 else (k,)
    rows = [(a, total - a) for total in totals for a in range(total + 1)]
    classes = (
        tuple((a, b) for a, b in rows if (a - b) % order == c) for c in range(order // 2 + 1)
    )
    return (Measure(degrees, tuple(block for block in classes if block)),)


@hookimpl
def nucbench_case_handlers() -> list[CaseHandler]:
    return [
        CaseHandler(
            name="complex",
            description="symmetric, over the complex field",
            symmetric=True,
            fits=lambda shape, field: field == "complex",
            least_order=half_order,
            relaxation=_relaxation,
            priority=20,
        )
    ]
