"""Formulas against NumPy on the whole grid of indices."""

import numpy as np
import pytest

from nucbench import InputError, SymmetricTensor
from nucbench.expressions.formula import formula_tensor


@pytest.mark.parametrize(
    ("formula", "entries", "symmetric"),
    [
        ("cos(1/i1+1/i2+1/i3)", lambda i, j, k: np.cos(1 / i + 1 / j + 1 / k), True),
        ("i^(i1*i2*i3)", lambda i, j, k: 1j ** (i * j * k), True),
        ("(-1)^(i_1+i_2+i_3)/n + m", lambda i, j, k: (-1.0) ** (i + j + k) / 4 + 3, True),
        ("delta(i1,i2,i3) + MAX(i3,i1,i2)", lambda *i: (np.ptp(i, 0) == 0) + np.max(i, 0), True),
        ("i1*i2 + i2*i3 + i3*i1", lambda i, j, k: i * j + j * k + k * i, True),
        ("2.5", lambda i, j, k: 2.5 + 0 * i, True),
        ("i1 - i2 - i3", lambda i, j, k: i - j - k, False),
        ("i1 + i2", lambda i, j, k: i + j, False),
        ("i1^i2 + i2^i3 + i3^i1", lambda i, j, k: i**j + j**k + k**i, False),
        ("i1/i2*i3", lambda i, j, k: i / j * k, False),
        ("sqrt(i1-i2) + 2j mod(i3,2)", lambda i, j, k: np.sqrt(i - j + 0j) + 2j * (k % 2), False),
        ("factorial(i1) e^-i2", lambda i, j, k: np.cumprod([1, 1, 2, 3, 4])[i] / np.exp(j), False),
    ],
)
def test_entries(formula, entries, symmetric):
    tensor, expected = formula_tensor(formula, n=4, m=3), entries(*np.indices((4, 4, 4)) + 1)
    np.testing.assert_allclose(tensor, expected, atol=1e-13)
    assert isinstance(tensor, SymmetricTensor) == symmetric
    assert np.iscomplexobj(tensor) == np.iscomplexobj(expected)


def test_sizes():
    assert formula_tensor("i1*i4").shape == (3, 3, 3, 3)
    assert formula_tensor("i1", n=5).shape == (5,)
    assert formula_tensor("+".join(f"i{k}" for k in range(1, 41)), n=2).entries.size == 41


def test_entries_that_turn_complex_late_in_a_large_tensor():
    i, j = np.indices((300, 200)) + 1
    np.testing.assert_allclose(
        formula_tensor("sqrt(299-i1)*i2", shape="300x200"), np.sqrt(299 - i + 0j) * j
    )


@pytest.mark.parametrize(
    ("formula", "sizes", "message"),
    [
        ("1/(i1-i2+1)", {}, r"undefined or too large at the index \(1, 2\)"),
        ("i+j+k", {}, "'j' is unknown; the indices are i1 to i3"),
        ("i0", {}, "'i0' is unknown"),
        ("i1+i2+i3+i4", {"m": 3}, "'i4' is unknown"),
        ("n*i1", {"shape": "2x3"}, "'n' is unknown"),
        ("1/2i1", {}, "two ways"),
        ("cos i1", {}, "needs brackets"),
        ("mod(i1)", {}, "takes 2 arguments"),
        ("max(i, 1)", {}, "undefined"),
        ("open(i1)", {}, "unknown function 'open'"),
        ("i1.real", {}, "unexpected"),
        ("9^9^9^9", {}, "too large"),
        ("1/9^9^9^9", {}, "too large"),
        ("i1+i2+i3", {"n": 100_000}, "limit"),
        ("i1-i2-i3", {"n": 100_000}, "limit"),
        ("i1", {"m": 1_000_000}, "at most 100"),
        ("i1" + "+i2" * 1000, {"n": 10_000}, "operations"),
        ("i1", {"n": 2, "shape": "2x2"}, "not both"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_refusals(formula, sizes, message):
    with pytest.raises(InputError, match=message):
        formula_tensor(formula, **sizes)
