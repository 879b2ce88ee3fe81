"""Names for the types that every layer uses."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

Degree: TypeAlias = tuple[int, ...]
"""The degree of a family of monomials in each of several vectors of variables."""
