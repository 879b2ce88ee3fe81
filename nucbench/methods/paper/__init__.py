"""The algorithms of J. Nie, "Symmetric Tensor Nuclear Norms", as printed."""

from nucbench.methods.paper.algorithm import run

__all__ = ["run"]
