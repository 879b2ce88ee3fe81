"""Real symmetric tensors. On the sphere only the top two degrees of moments are free."""

from nucbench.conic.hierarchy import Measure
from nucbench.hooks import CaseHandler, hookimpl


def half_order(order: int) -> int:
    """ceil(m / 2), the least k whose moments include those of degree m."""
    return (order + 1) // 2


def _odd(shape: tuple[int, ...], field: str, k: int) -> tuple[Measure, ...]:
    """One measure, as -x absorbs a sign; rows of degrees k and k - 1."""
    return (Measure(degrees=((2 * k,), (2 * k - 1,)), blocks=(((k,), (k - 1,)),)),)


def _even(shape: tuple[int, ...], field: str, k: int) -> tuple[Measure, ...]:
    """A measure for each sign. Both can be taken even, so odd moments vanish."""
    return tuple(Measure(degrees=((2 * k,),), blocks=(((k,),),), sign=sign) for sign in (1, -1))


@hookimpl
def nucbench_case_handlers() -> list[CaseHandler]:
    return [
        CaseHandler(
            name="real_odd",
            description="symmetric, real, odd order",
            symmetric=True,
            fits=lambda shape, field: field == "real" and len(shape) % 2 == 1,
            least_order=half_order,
            relaxation=_odd,
            priority=20,
        ),
        CaseHandler(
            name="real_even",
            description="symmetric, real, even order",
            symmetric=True,
            fits=lambda shape, field: field == "real" and len(shape) % 2 == 0,
            least_order=half_order,
            relaxation=_even,
            priority=20,
        ),
    ]
