"""The constants and functions that an expression may use."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

CONSTANTS: dict[str, complex] = {"i": 1j, "I": 1j, "pi": np.pi, "\u03c0": np.pi}


def _real(values: Any) -> Any:
    """Values for a function that needs an ordering; it is undefined at complex ones."""
    return np.where(np.imag(values) == 0, np.real(values), np.nan)


def _factorial(values: Any) -> Any:
    from scipy.special import gamma

    return gamma(values + 1)


def power(base: Any, exponent: Any) -> Any:
    """The principal value of base^exponent, which stays real wherever it can."""
    if np.iscomplexobj(exponent) or not np.any((np.real(base) < 0) & (exponent % 1 != 0)):
        return np.power(base, exponent)
    return np.power(base + 0j, exponent)


# Each name has its number of arguments, None for any, and its function of arrays.
FUNCTIONS: dict[str, tuple[int | None, Callable[..., Any]]] = {
    "abs": (1, np.abs),
    "acos": (1, np.emath.arccos),
    "asin": (1, np.emath.arcsin),
    "atan": (1, np.arctan),
    "ceil": (1, lambda x: np.ceil(_real(x))),
    "conj": (1, np.conj),
    "cos": (1, np.cos),
    "cosh": (1, np.cosh),
    "delta": (None, lambda x, *rest: 1.0 * reduce(np.logical_and, (x == y for y in rest), True)),
    "exp": (1, np.exp),
    "factorial": (1, _factorial),
    "floor": (1, lambda x: np.floor(_real(x))),
    "imag": (1, np.imag),
    "ln": (1, np.emath.log),
    "log": (1, np.emath.log),
    "max": (None, lambda *values: reduce(np.maximum, map(_real, values))),
    "min": (None, lambda *values: reduce(np.minimum, map(_real, values))),
    "mod": (2, lambda x, y: np.mod(_real(x), _real(y))),
    "real": (1, np.real),
    "sign": (1, np.sign),
    "sin": (1, np.sin),
    "sinh": (1, np.sinh),
    "sqrt": (1, np.emath.sqrt),
    "tan": (1, np.tan),
    "tanh": (1, np.tanh),
}


def apply(function: Callable[..., Any], *arguments: Any) -> Any:
    """A function's values, real if all are; NaN or infinite where it has none."""
    with np.errstate(all="ignore"):
        values = np.asarray(function(*arguments))
        return values.real if np.iscomplexobj(values) and not values.imag.any() else values
