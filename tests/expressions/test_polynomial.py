"""A(x) is the typed form, and what is not a form is refused."""

import math
from functools import reduce

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nucbench import InputError
from nucbench.expressions.polynomial import polynomial_tensor


def form_at(tensor, x):
    return reduce(np.dot, [x] * tensor.order, np.asarray(tensor))


@pytest.mark.parametrize(
    ("poly", "form"),
    [
        ("x1^2*x2^2 + (x1+i*x3)^4/3", lambda a, b, c: a**2 * b**2 + (a + 1j * c) ** 4 / 3),
        ("x**2 - 1.5e-1*x*y + .5 y^2", lambda x, y: x**2 - 0.15 * x * y + y**2 / 2),
        ("-x^2 + 2^3^2 y^2", lambda x, y: -(x**2) + 512 * y**2),
        ("1/2x^2y - 3(x+y)(x-y)y", lambda x, y: x**2 * y / 2 - 3 * (x * x - y * y) * y),
        ("(1+2j)*a/(3-I) + 2i b", lambda a, b: (1 + 2j) * a / (3 - 1j) + 2j * b),
        ("sqrt(2)*beta*alpha + pi*e^2", lambda a, b, e: 2**0.5 * a * b + math.pi * e**2),
        ("2^-1*x10*y + x2^2", lambda x2, x10, y: x10 * y / 2 + x2**2),
        ("x3^2 - x1^2", lambda a, b, c: c**2 - a**2),
        ("x_0*x_1 + 0", lambda a, b: a * b),
        ("x\u2081\u00b2 \u2212 2\u00b7x\u2082^{2}", lambda a, b: a**2 - 2 * b**2),
        ("x*y - y*x", lambda x, y: 0),
        ("(-8)^(1/3)*x", lambda x: (1 + 3**0.5 * 1j) * x),
    ],
)
def test_the_tensor_has_the_typed_form(poly, form):
    tensor = polynomial_tensor(poly)
    for x in np.random.default_rng(0).standard_normal((3, tensor.dimension)):
        assert form_at(tensor, x) == pytest.approx(form(*x))


def test_declared_variables_set_the_order_and_may_be_called_i():
    tensor = polynomial_tensor("i*j + 2k^2", variables="k, j, i, unused")
    assert form_at(tensor, np.array([2.0, 3, 5, 7])) == pytest.approx(23)


def test_cancellation_is_exact():
    cancelled = polynomial_tensor("(x+y)^50*(x-y)^50").entries
    expected = [(-1) ** k * math.comb(50, k) / math.comb(100, 2 * k) for k in range(51)]
    assert cancelled[::2].tolist() == expected
    assert not cancelled[1::2].any()
    assert polynomial_tensor("(0.1x+i*y/3)^5 + (0.1x-i*y/3)^5").dtype == float


@pytest.mark.parametrize(
    ("poly", "message"),
    [
        ("x1^2*x2^2 + 3*x3^3", r"'3\*x3\^3' has degree 3.*not homogeneous"),
        ("(x - 1)^2", "'1' has degree 0"),
        ("7", "constant"),
        ("x/y", "divisor"),
        ("x/(1-1)", "zero"),
        ("x^-1", "whole exponent"),
        ("x^1.5", "whole exponent"),
        ("2^x", "exponent must be a number"),
        ("sin(x)", "argument of sin"),
        ("x(1)*x(2)", "unknown function 'x'"),
        ("x_1x_2x_3", "looks like a product"),
        ("xy + yz", "looks like a product"),
        ("(x1 + ix2)^2", "looks like a product"),
        ("i*j*k", "imaginary unit"),
        ("2j*a + j*a", "imaginary unit"),
        ("1/2i*x", "two ways"),
        ("1,5*x", "unexpected ','"),
        ("x 2", "unexpected '2' at character 3"),
        ("(x+y", "closing bracket"),
        ("x +", "term is missing"),
        ("|0>", "tensor=state"),
        ("__import__('os').getcwd()", "unexpected"),
        ("1e999*x", "range"),
        ("1e-999*x", "range"),
        ("(1e200*x)^2", "range"),
        ("0.1^1000*x", "range"),
        ("(x+y)^99999", "limit"),
        ("((x+y)^20)^20", "limit"),
        ("9^9^9^9*x", "range"),
        ("((((9^99)^99)^99)^99)^99*x", "limit"),
        ("x1*x999999999999", "limit"),
        ("x1^5*x9999^5", "limit"),
        ("(" + "+".join(f"x{k}" for k in range(1, 2001)) + ")^2", "limit"),
        ("(" * 5000 + "x" + ")" * 5000, "nesting"),
        ("2^" * 5000 + "2*x", "nesting"),
        ("x+" * 500_000 + "x", "characters"),
        ("1" * 5000 + "*x", "characters"),
    ],
    ids=lambda text: text[:30],
)
def test_refusals(poly, message):
    with pytest.raises(InputError, match=message):
        polynomial_tensor(poly)


@pytest.mark.parametrize("variables", ["", "x x", "x 2", 3, ["x", None], "y"])
def test_bad_variables(variables):
    with pytest.raises(InputError, match="variables"):
        polynomial_tensor("x^2", variables)


@settings(derandomize=True, database=None, deadline=None, max_examples=40)
@given(st.lists(st.lists(st.integers(-9, 9), min_size=3, max_size=3), min_size=1, max_size=5))
def test_a_product_of_linear_forms(rows):
    poly = "*".join(f"({a}*x + {b}i*y + {c}/7*z)" for a, b, c in rows)
    x = np.array([0.3, -1.1, 0.7])
    expected = np.prod(np.array(rows) * [1, 1j, 1 / 7] @ x)
    assert form_at(polynomial_tensor(poly), x) == pytest.approx(expected, abs=1e-9)
