"""Decompositions as the paper shows them: vectors column by column, or a sum of powers."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from nucbench.reports import jobs, norms, numbers
from nucbench.reports.document import Display, Formula, counted
from nucbench.reports.jobs import Row
from nucbench.types import Array

STYLES = ("auto", "columns", "powers")
MOST_NUMBERS = 2000
"""A larger decomposition is listed only on request."""
_DECIMALS = 4
_WIDTH = 96


@dataclass(frozen=True)
class Terms:
    """10^exponent times a sum of products of columns, of which the first ``added`` are added."""

    factors: Sequence[Array]
    """A matrix for each mode, or one for all the modes of a symmetric tensor."""
    order: int
    added: int
    exponent: int

    @property
    def count(self) -> int:
        return int(self.factors[0].shape[1])


def absorbed(row: Row) -> Terms:
    """Share each weight among its vectors, and its sign too wherever a root of -1 exists."""
    order, real = row["m"], row["field"] == "real"
    signed = real and row["symmetric"] and order % 2 == 0
    terms = sorted(row["terms"], key=lambda t: (signed and t["weight"] < 0, -abs(t["weight"])))
    exponent = Decimal(max(abs(term["weight"]) for term in terms)).adjusted()
    exponent = 0 if -order <= exponent <= 2 * order and abs(exponent) <= 8 else exponent
    weights = np.array([float(Decimal(term["weight"]).scaleb(-exponent)) for term in terms])
    factors = []
    for mode in range(1 if row["symmetric"] else order):
        parts = [
            np.array([t[f"vectors_{part}"][mode] for t in terms]).T for part in ("real", "imag")
        ]
        factors.append(
            (parts[0] if real else parts[0] + 1j * parts[1]) * abs(weights) ** (1 / order)
        )
    if not signed:
        root = np.exp(1j * math.pi / order) if row["symmetric"] and not real else -1
        factors[0] = factors[0] * np.where(weights < 0, root, 1)
    return Terms(factors, order, int((weights >= 0).sum()) if signed else len(terms), exponent)


def displays(rows: Sequence[Row], style: str = "auto", whole: bool = False) -> list[Display]:
    """One for each tensor, field and norm: the best that any of its jobs found."""
    alike = jobs.grouped(
        (row for row in rows if row["terms"]),
        lambda row: (row["tensor_digest"], row["field"], row["norm_kind"]),
    )
    best = [min(own, key=_rank) for own in alike.values()]
    names = jobs.names(best, ("method", "solver", "repeat", "compress", "requested_k"))
    return [_display(row, name, style, whole) for row, name in zip(best, names, strict=True)]


def _rank(row: Row) -> tuple[float, ...]:
    bound = row["upper"] if row["norm_kind"] == "nuclear" else -row["lower"]
    return (0, row["length"], bound) if row["status"] == "certified" else (1, bound)


def _display(row: Row, name: str, style: str, whole: bool) -> Display:
    terms, spectral = absorbed(row), row["norm_kind"] == "spectral"
    value, certified = norms.norm_cell(row), row["status"] == "certified"
    sentence = f"The {row['norm_kind']} norm {'lies in' if '[' in value else 'is'} {value}. "
    if spectral:
        sentence += f"The best rank-one term{'' if certified else ' found'} is:"
    elif certified:
        sentence += f"A nuclear decomposition, with {counted(terms.count, 'term')}:"
    else:
        sentence += f"The upper bound's decomposition, with {counted(terms.count, 'term')}:"
    if style == "auto":
        polynomial = "poly" in row["options"] or row["reference"].get("style") == "powers"
        style = "powers" if polynomial else "columns"
    letter = "B" if spectral else "A"
    if not whole and (size := sum(factor.size for factor in terms.factors)) > MOST_NUMBERS:
        advice = f"Its {size:,} numbers are listed with show=decompositions."
        return Display(name, sentence, _sum_formula(terms, letter), [advice])
    if style == "powers" and row["symmetric"]:
        return Display(name, sentence, _powers(terms, letter))
    return Display(name, sentence, _sum_formula(terms, letter), _columns(terms))


def _sum_formula(terms: Terms, letter: str) -> Formula:
    order = terms.order
    if len(terms.factors) == 1:
        text, latex = f"(u_i)^{order}", rf"(u_i)^{{\otimes {order}}}"
    else:
        modes = range(1, order + 1) if order < 5 else (1, None, order)
        text = " (x) ".join(f"u{j}_i" if j else "..." for j in modes)
        latex = r" \otimes ".join(f"u_i^{{({j})}}" if j else r"\cdots" for j in modes)
    spans = [("", 1, terms.added), ("- ", terms.added + 1, terms.count)]
    spans = [span for span in spans if span[1] <= span[2]]
    texts = " ".join(f"{sign}sum(i={a}..{b}) {text}" for sign, a, b in spans)
    latexes = " ".join(rf"{sign}\sum_{{i={a}}}^{{{b}}} {latex}" for sign, a, b in spans)
    if terms.count == 1:
        sign = "" if terms.added else "-"
        texts, latexes = (sign + product.replace("_i", "_1") for product in (text, latex))
    return _equation(letter, "", [texts], [latexes], terms.exponent)


def _equation(
    letter: str, argument: str, text: Sequence[str], latex: Sequence[str], exponent: int
) -> Formula:
    """The power of ten goes on the left, so that the sum needs no brackets."""
    left = f"{letter}{argument}" + (f" / 1e{exponent:+d}" if exponent else "")
    lines = [f"{left} = {text[0]}", *(" " * (len(left) + 1) + line for line in text[1:])]
    wrapped = [
        part
        for line in lines
        for part in textwrap.wrap(line, _WIDTH, subsequent_indent=" " * (len(left) + 6))
    ]
    left = rf"\mathcal{{{letter}}}{argument}" + (f" / 10^{{{exponent}}}" if exponent else "")
    return Formula(wrapped, [f"{left} = {latex[0]}", *(rf"\qquad{{}} {x}" for x in latex[1:])])


def _columns(terms: Terms) -> list[str]:
    """Blocks of as many columns as fit a line, with a blank line between blocks."""
    texts = [
        [
            [numbers.component_text(x, factor.dtype.kind == "c", _DECIMALS) for x in line]
            for line in factor
        ]
        for factor in terms.factors
    ]
    width = 2 + max(len(text) for factor in texts for line in factor for text in line)
    step, lines = max(_WIDTH // width, 1), []
    for start in range(0, terms.count, step):
        chosen = range(start, min(start + step, terms.count))
        for mode, factor in enumerate(texts, 1):
            name = "u" if len(texts) == 1 else f"u{mode}"
            lines.append("".join(f"{name}_{i + 1}".rjust(width) for i in chosen))
            lines += ["".join(line[i].rjust(width) for i in chosen) for line in factor]
        lines.append("")
    return lines[:-1]


def _powers(terms: Terms, letter: str) -> Formula:
    """A(x) as a signed sum of powers of linear forms, one to a line."""
    text: list[str] = []
    latex: list[str] = []
    for index, vector in enumerate(terms.factors[0].T):
        sign = "- " if index >= terms.added else "+ " if index else ""
        parts = [(part, j) for j, x in enumerate(vector, 1) if (part := _coefficient(x))]
        for lines, variable, power in ((text, "*x{}", "^{}"), (latex, r"\,x_{{{}}}", "^{{{}}}")):
            form = " ".join(part + variable.format(j) for part, j in parts).removeprefix("+ ")
            form = f"-{form[2:]}" if form.startswith("- ") else form
            lines.append(f"{sign}({form or 0}){power.format(terms.order)}")
    return _equation(letter, "(x)", text, latex, terms.exponent)


def _coefficient(number: complex) -> str:
    """With its sign in front; empty if it rounds to zero."""
    real, imaginary = round(number.real, _DECIMALS), round(number.imag, _DECIMALS)
    if real and imaginary:
        return f"+ ({numbers.component_text(number, True, _DECIMALS)})"
    part = real or imaginary
    return f"{'-' if part < 0 else '+'} {abs(part):.{_DECIMALS}f}{'i' * (not real)}" if part else ""
