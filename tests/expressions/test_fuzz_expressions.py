"""Any text gives a finite tensor or a one-line InputError, and the grammar agrees with Python's."""

import random

import numpy as np
import pytest

from nucbench import InputError
from nucbench.expressions.formula import formula_tensor
from nucbench.expressions.options import sides
from nucbench.expressions.polynomial import polynomial_tensor
from nucbench.expressions.state import state_tensor
from nucbench.tensors.symmetric import stored_entries

PIECES = [
    *"+-*/^(),. \n|>{}_$'0123ijexy\0\u00b2\u221a\u0663\u00bd\u03c0\udc80",
    *("**", "1e308", "1e-320", "x1", "i1", "i2", "|0>", "|1,2>", "|+>", "(-1)", "(1/3)"),
    *("sqrt(", "log(", "max(", "mod(", "delta(", "factorial(", "floor(", "sign", "acos("),
]


@pytest.mark.parametrize(
    ("parser", "sample"),
    [
        (polynomial_tensor, "sqrt(2)*x^2*y - (x+i*y)^3/3"),
        (formula_tensor, "cos(1/i1+2^i2)*mod(i1,2)-(3)"),
        (state_tensor, "(|01>-exp(i)*|10>)/2 + |+>|1>"),
        (lambda text: np.array(sides(text)), "2x3x4"),
    ],
    ids=["poly", "formula", "state", "shape"],
)
def test_mutated_text(parser, sample, recwarn):
    chance, accepted = random.Random(0), 0
    for _ in range(1500):
        text = sample
        for _ in range(chance.randint(1, 3)):
            cut = chance.randrange(len(text) + 1)
            text = text[:cut] + chance.choice(PIECES) + text[cut + chance.randrange(3) :]
        try:
            tensor = parser(text)
        except InputError as error:
            assert "\n" not in str(error), text
        else:
            accepted += 1
            assert np.isfinite(stored_entries(tensor)).all(), text
    assert accepted > 20
    assert not recwarn


def test_precedence_is_pythons():
    chance = random.Random(1)

    def arithmetic(depth):
        if not depth:
            return chance.choice(["2.0", "3.0", "0.5", "-1.5", "2.0**-2.0", "-3.0**2.0"])
        text = arithmetic(depth - 1) + chance.choice("+-*/") + arithmetic(chance.randrange(depth))
        return chance.choice(["{}", "{}", "({})", "-({})**2.0"]).format(text)

    for _ in range(200):
        text = arithmetic(4)
        try:
            expected = eval(text)
        except ZeroDivisionError:
            continue
        assert formula_tensor(text, n=1, m=1).entries[0] == pytest.approx(expected)
        assert polynomial_tensor(f"({text})*x").entries[0] == pytest.approx(expected)
