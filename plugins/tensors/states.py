"""Entangled quantum states, as tensors of unit length."""

import math
from collections.abc import Iterable

import numpy as np

from nucbench.expressions.options import symmetric_size, whole
from nucbench.hooks import TensorGenerator, hookimpl
from nucbench.tensors import monomials
from nucbench.tensors.symmetric import SymmetricTensor
from nucbench.types import Array


def dicke(m: int = 3, j: int | None = None) -> SymmetricTensor:
    """The equal superposition of the strings of m qubits with j ones; j is m // 2 by default."""
    _, m = symmetric_size(2, m)
    ones = m // 2 if j is None else whole(f"j, the number of ones among m={m} qubits,", j, 0, m)
    entries = np.zeros(m + 1)
    entries[ones] = 1 / math.sqrt(math.comb(m, ones))
    return SymmetricTensor(2, m, entries)


def ghz(n: int = 2, m: int = 3) -> SymmetricTensor:
    """(|0...0> + ... + |n-1 ... n-1>) / sqrt(n), of m parties with n levels each."""
    n, m = symmetric_size(n, m)
    entries = np.zeros(monomials.count(n, m))
    entries[monomials.positions(n, np.repeat(np.arange(n)[:, None], m, axis=1))] = 1 / math.sqrt(n)
    return SymmetricTensor(n, m, entries)


def octahedron_state() -> SymmetricTensor:
    """The six-qubit state whose Majorana points are the vertices of an octahedron."""
    return SymmetricTensor(2, 6, (dicke(6, 1).entries + dicke(6, 5).entries) / math.sqrt(2))


def cluster_state() -> Array:
    """(|0000> + |0011> + |1100> - |1111>) / 2."""
    state = np.zeros((2, 2, 2, 2))
    state[0, 0, 0, 0] = state[0, 0, 1, 1] = state[1, 1, 0, 0] = 0.5
    state[1, 1, 1, 1] = -0.5
    return state


@hookimpl
def nucbench_tensor_generators() -> Iterable[TensorGenerator]:
    return [
        TensorGenerator("dicke", "the Dicke state of m qubits with j ones", dicke, "complex"),
        TensorGenerator("ghz", "the GHZ state of m parties with n levels", ghz, "complex"),
        TensorGenerator(
            "octahedron_state", "the octahedron state of six qubits", octahedron_state, "complex"
        ),
        TensorGenerator(
            "cluster_state", "the cluster state of four qubits", cluster_state, "complex"
        ),
    ]
