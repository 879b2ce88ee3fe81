"""Floats go in with no rounding and come out rounded the safe way."""

import math
import sys
from fractions import Fraction

import numpy as np
import pytest
from flint import arb, ctx
from hypothesis import given, settings
from hypothesis import strategies as st

from nucbench.exact.balls import balls, length, quotient_down, round_up

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
positive = st.floats(min_value=5e-324, allow_infinity=False)


def rational(ball):
    mantissa, exponent = ball.man_exp()  # raises unless the radius is 0
    return int(mantissa) * Fraction(2) ** int(exponent)


@pytest.mark.parametrize(
    "number", [0.1, 5e-324, -sys.float_info.max, 1e-300 + 1e300j, 2**63 - 1, np.float32(0.1)]
)
def test_stored_numbers_are_taken_exactly_at_any_precision(number):
    array = np.array([number])
    with ctx.workprec(8):
        (ball,) = balls(array)
    assert rational(ball.real) == Fraction(array.real.item())
    assert rational(ball.imag) == Fraction(array.imag.item())


@seeded
@given(positive, positive)
def test_rounding_is_outward_and_tight(top, bottom):
    with ctx.workprec(128):
        down, up = quotient_down(arb(top), arb(bottom)), round_up(arb(top) / arb(bottom))
    assert Fraction(down) <= Fraction(top) / Fraction(bottom) <= up
    assert up <= math.nextafter(math.nextafter(down, math.inf), math.inf)


def test_what_is_not_known_gives_the_trivial_bound():
    assert round_up(arb.nan()) == math.inf
    assert quotient_down(arb(1), arb.nan()) == 0
    assert quotient_down(arb(0, 1), arb(1)) == 0
    assert quotient_down(arb(-1), arb(1)) == 0


def test_a_vector_that_may_be_zero_has_a_finite_length():
    third = balls(np.ones(2)) / 3
    assert 0 < round_up(length(third - third)) < 1e-14
