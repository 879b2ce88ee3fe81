"""Parsers for what users type: sizes, polynomials, formulas and states. Nothing is evaluated."""
