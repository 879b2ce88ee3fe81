"""The tensor of a quantum state written in kets, scaled to unit length."""

import math
import re
from collections import defaultdict

import numpy as np

from nucbench.expressions.arithmetic import CONSTANTS
from nucbench.expressions.expansion import (
    Expansion,
    Form,
    Word,
    constant,
    monomial,
    orderings,
    symmetric_tensor,
)
from nucbench.expressions.syntax import Node, parse
from nucbench.limits import check_dense_size
from nucbench.tensors.symmetric import Tensor

_CONSTANTS = {**CONSTANTS, "j": 1j, "e": math.e}


def state_tensor(state: object) -> Tensor:
    """The amplitudes, one mode for each party; a ``SymmetricTensor`` if they are symmetric."""
    expression = parse(state, "state", "|001> + |010> + |100>")

    def leaf(node: Node) -> Form:
        if node.kind == "ket":
            return _ket(expansion, node)
        if node.word not in _CONSTANTS:
            raise expression.error(node, "is neither a number nor a ket, like |01>")
        return constant(_CONSTANTS[node.word])

    expansion = Expansion(expression, leaf, commute=False)
    form = expansion.expand(expression.root)
    amplitudes = expansion.values(expression.root, form)
    if not form.degree:
        raise expression.error(expression.root, "has no ket, like |01>")
    if not amplitudes:
        raise expression.error(expression.root, "is zero, and cannot be normalised")
    largest = max(max(abs(value.real), abs(value.imag)) for value in amplitudes.values())
    length = math.hypot(*(abs(value / largest) for value in amplitudes.values()))
    amplitudes = {word: value / largest / length for word, value in amplitudes.items()}

    shape = tuple(max(2, max(levels) + 1) for levels in zip(*amplitudes, strict=True))
    if _is_symmetric(amplitudes):
        return symmetric_tensor(shape[0], form.degree, amplitudes)
    check_dense_size(shape)
    values = np.array(list(amplitudes.values()))
    tensor = np.zeros(shape, values.dtype)
    tensor[tuple(np.array(list(amplitudes)).T)] = values
    return tensor


def _ket(expansion: Expansion, node: Node) -> Form:
    """|012> has a party for each character, and |0,10,2> one for each number."""
    label = node.word[1:-1].strip()
    parties = [part.strip() for part in label.split(",")] if "," in label else label
    if not label or not all(re.fullmatch("[0-9]{1,9}|[+-]", party) for party in parties):
        cause = "must have a digit, + or - for each party, or numbers with commas, like |0,10>"
        raise expansion.expression.error(node, cause)
    return expansion.multiply(node, [_party(party) for party in parties])


def _party(label: str) -> Form:
    if label.isdigit():
        return monomial((int(label),))
    half = constant(math.sqrt(0.5)).terms[(), 0]
    return Form(1, {((0,), 0): half, ((1,), 0): half if label == "+" else -half})


def _is_symmetric(amplitudes: dict[Word, complex]) -> bool:
    orbits = defaultdict(list)
    for word, value in amplitudes.items():
        orbits[tuple(sorted(word))].append(value)
    return all(
        len(values) == orderings(word) and len(set(values)) == 1 for word, values in orbits.items()
    )
