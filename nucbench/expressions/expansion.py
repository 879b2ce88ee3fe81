"""Multiply out a homogeneous expression in variables or kets, in exact rational arithmetic.

Floating point would not do: the terms of (x + y)^50 (x - y)^50 cancel in all their digits.
"""

import cmath
import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from nucbench.expressions.arithmetic import FUNCTIONS, apply, power
from nucbench.expressions.syntax import Expression, Node
from nucbench.limits import MAX_ORDER, check_symmetric_size
from nucbench.tensors import monomials
from nucbench.tensors.symmetric import SymmetricTensor

MAX_PRODUCTS = 3_000_000

Word = tuple[int, ...]


class Form(NamedTuple):
    """A sum of words of one length. The key (word, 1) holds a coefficient's imaginary part."""

    degree: int
    terms: dict[tuple[Word, int], fmpq]

    def height(self) -> int:
        """The bits that the longest coefficient takes."""
        return max((int(value.height_bits()) for value in self.terms.values()), default=0)


def constant(value: complex) -> Form:
    """The form of degree 0 with exactly this value."""
    parts = enumerate((value.real, value.imag))
    return Form(0, {((), part): fmpq(*float(x).as_integer_ratio()) for part, x in parts if x})


def monomial(word: Word) -> Form:
    """One word with coefficient 1."""
    return Form(len(word), {(word, 0): fmpq(1)})


def orderings(word: Word) -> int:
    """The number of distinct permutations of a word."""
    repeats = math.prod(math.factorial(word.count(letter)) for letter in set(word))
    return math.factorial(len(word)) // repeats


class Expansion:
    """Expands one expression. ``leaf`` gives the form of each name and ket."""

    def __init__(self, expression: Expression, leaf: Callable[[Node], Form], commute: bool) -> None:
        self.expression, self.leaf, self.commute = expression, leaf, commute
        self.products = 0

    def expand(self, node: Node) -> Form:
        """The form that a part of the expression stands for."""
        if node.kind == "number":
            return self._number(node)
        if not node.children:
            return self.leaf(node)
        if node.kind == "sum":
            return self._sum(node)
        forms = [self.expand(child) for child in node.children]
        if node.kind == "negative":
            return self.multiply(node, [constant(-1), *forms])
        if node.kind == "product":
            return self.multiply(node, forms)
        if node.kind == "power":
            return self._power(node, *forms)
        if any(form.degree for form in forms):
            role = "a divisor" if node.kind == "inverse" else f"the argument of {node.word}"
            raise self.expression.error(node, f"is not allowed: {role} must be a number")
        if node.kind == "inverse":
            return self._inverse(node, *forms)
        return self._rounded(node, FUNCTIONS[node.word][1], forms)

    def multiply(self, node: Node, forms: list[Form]) -> Form:
        """The product of forms, in order."""
        if (degree := sum(form.degree for form in forms)) > MAX_ORDER:
            raise self.expression.error(node, f"is past the limit of order {MAX_ORDER}")
        if not self.commute:  # No two words merge, so the size of the result is known.
            self._charge(node, math.prod(len(form.terms) for form in forms))
        product = forms[0]
        for form in forms[1:]:
            length = degree // 16 + ((product.height() + form.height()) // 1024) ** 2
            self._charge(node, len(product.terms) * len(form.terms) * (1 + length))
            terms: dict[tuple[Word, int], fmpq] = {}
            for (left, left_part), a in product.terms.items():
                for (right, right_part), b in form.terms.items():
                    word = tuple(sorted(left + right)) if self.commute else left + right
                    key = word, left_part ^ right_part
                    value = -a * b if left_part & right_part else a * b
                    terms[key] = terms[key] + value if key in terms else value
            product = Form(product.degree + form.degree, terms)
        return product

    def values(
        self, node: Node, form: Form, divisor: Callable[[Word], int] = lambda word: 1
    ) -> dict[Word, complex]:
        """The nonzero coefficients, each divided by its divisor and then rounded, once."""
        values: dict[Word, complex] = {}
        for (word, part), value in form.terms.items():
            if value:
                try:
                    rounded = int(value.p) / (int(value.q) * divisor(word))
                except OverflowError:
                    raise self._out_of_range(node) from None
                values[word] = values.get(word, 0.0) + (rounded * 1j if part else rounded)
        if values and not any(values.values()):
            raise self._out_of_range(node)
        return values

    def _charge(self, node: Node, products: int) -> None:
        self.products += products
        if self.products > MAX_PRODUCTS:
            cause = f"is past the limit of {MAX_PRODUCTS:,} products when multiplied out"
            raise self.expression.error(node, cause)

    def _out_of_range(self, node: Node) -> Exception:
        return self.expression.error(node, "is undefined or outside the floating-point range")

    def _number(self, node: Node) -> Form:
        if not node.word.lower().partition("e")[0].strip("0."):
            return constant(0)
        if not 0 < float(node.word) < math.inf:
            raise self._out_of_range(node)
        return Form(0, {((), 0): fmpq(*Fraction(node.word).as_integer_ratio())})

    def _sum(self, node: Node) -> Form:
        terms: dict[tuple[Word, int], fmpq] = {}
        first: tuple[Node, int] | None = None
        degree = 0
        for child in node.children:
            form = self.expand(child)
            degree = max(degree, form.degree)
            if not any(form.terms.values()):
                continue
            first = first or (child, form.degree)
            if form.degree != first[1]:
                raise self._uneven(child, form.degree, *first)
            for key, value in form.terms.items():
                if key in terms:
                    self._charge(node, (int(terms[key].height_bits()) // 1024) ** 2)
                terms[key] = terms[key] + value if key in terms else value
        return Form(first[1] if first else degree, terms)

    def _uneven(self, term: Node, degree: int, other: Node, expected: int) -> Exception:
        cause = (
            "has degree {} but {} has degree {}, so the form is not homogeneous"
            if self.commute
            else "has {} parties but {} has {}"
        )
        return self.expression.error(
            term, cause.format(degree, self.expression.quote(other), expected)
        )

    def _inverse(self, node: Node, form: Form) -> Form:
        a, b = (form.terms.get(((), part), fmpq(0)) for part in (0, 1))
        if not (a or b):
            raise self.expression.error(node, "is zero, and cannot be divided by")
        parts = enumerate((a, -b))
        return Form(0, {((), part): x / (a * a + b * b) for part, x in parts if x})

    def _power(self, node: Node, base: Form, exponent: Form) -> Form:
        if exponent.degree:
            raise self.expression.error(node, "is not allowed: an exponent must be a number")
        value = self.values(node, exponent).get((), 0.0)
        count = int(value.real)
        if count == value and abs(count) <= MAX_ORDER and (count >= 0 or not base.degree):
            factor = self._inverse(node.children[0], base) if count < 0 else base
            self._charge(node, abs(count))
            return self.multiply(node, [constant(1)] + [factor] * abs(count))
        if not base.degree:
            result = self._rounded(node, power, [base, exponent])
            if any(base.terms.values()) and not result.terms:
                raise self._out_of_range(node)
            return result
        cause = f"needs a whole exponent from 0 to the limit of order {MAX_ORDER}"
        raise self.expression.error(node, cause)

    def _rounded(self, node: Node, function: Callable[..., Any], forms: Iterable[Form]) -> Form:
        value = complex(apply(function, *(self.values(node, f).get((), 0.0) for f in forms)))
        if not cmath.isfinite(value):
            raise self._out_of_range(node)
        return constant(value)


def symmetric_tensor(dimension: int, order: int, values: dict[Word, complex]) -> SymmetricTensor:
    """The symmetric tensor with these entries at these words and their permutations."""
    check_symmetric_size(dimension, order)
    listed = np.array(list(values.values()))
    entries = np.zeros(monomials.count(dimension, order), listed.dtype)
    entries[monomials.positions(dimension, np.array(list(values), int).reshape(-1, order))] = listed
    return SymmetricTensor(dimension, order, entries)
