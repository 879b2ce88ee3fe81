"""Kets against Kronecker products."""

import numpy as np
import pytest

from nucbench import InputError, SymmetricTensor
from nucbench.expressions.state import state_tensor


@pytest.mark.parametrize(
    ("state", "amplitudes", "symmetric"),
    [
        ("|01> + |10>", [[0, 1], [1, 0]], True),
        ("(|01> - |10>)/sqrt(2)", [[0, 1], [-1, 0]], False),
        ("1/\u221a2|00\u27e9 + i/2 |11\u27e9", [[0.5**0.5, 0], [0, 0.5j]], True),
        ("|01> + |01> + 2j|10>", [[0, 2], [2j, 0]], False),
        ("|0>\u2297(|0> + 2|2>)", [[1, 0, 2], [0, 0, 0]], False),
        ("(|0> + 2|1>)^2", [[1, 2], [2, 4]], True),
        ("|+-> + |00>", [[1.5, -0.5], [0.5, -0.5]], False),
        ("|0, 10>", np.outer([1, 0], np.arange(11) == 10), False),
        ("e^(i*pi/3)|0> + |1>", [np.exp(1j * np.pi / 3), 1], True),
        ("1e300|00> + 1e300|01>", [[1, 1], [0, 0]], False),
        ("1e-300|00>", [[1, 0], [0, 0]], True),
    ],
)
def test_amplitudes(state, amplitudes, symmetric):
    tensor = state_tensor(state)
    np.testing.assert_allclose(tensor, amplitudes / np.linalg.norm(amplitudes), atol=1e-15)
    assert isinstance(tensor, SymmetricTensor) == symmetric


def test_a_symmetric_state_of_many_qubits_stays_small():
    w = state_tensor(" + ".join(f"|{'0' * k}1{'0' * (59 - k)}>" for k in range(60)))
    np.testing.assert_allclose(w.entries, (np.arange(61) == 1) / 60**0.5)


@pytest.mark.parametrize(
    ("state", "message"),
    [
        ("|001> + |01>", r"'\|01>' has 2 parties but '\|001>' has 3"),
        ("|01> - |01>", "is zero"),
        ("2", "no ket"),
        ("a|0>", "neither a number nor a ket"),
        ("|HV>", "must have a digit"),
        ("|>", "must have a digit"),
        ("|01", "a ket is written like"),
        ("1/|0>", "divisor"),
        ("|" + "0" * 40 + "1>", "order"),
        ("|" + "0" * 101 + ">", "limit"),
        ("|999999999,999999999>", "limit"),
        ("|+>^30", "limit"),
        ("(|0>+|1>)^99999", "limit"),
    ],
    ids=lambda text: text[:30],
)
def test_refusals(state, message):
    with pytest.raises(InputError, match=message):
        state_tensor(state)
