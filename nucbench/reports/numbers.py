"""Write a norm with only the digits that its bounds support."""

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

MOST_DIGITS = 8
LEAST_DIGITS = 4


def rounded(number: float, digits: int, rounding: str = ROUND_HALF_EVEN) -> str:
    """The number to so many significant digits, rounded from its exact binary value."""
    value = Context(prec=digits, rounding=rounding).create_decimal(Decimal(number))
    if not value.is_finite() or not value:
        return f"{float(value) + 0.0:g}"
    positional = -5 < value.adjusted() < digits
    return f"{value:.{digits - 1 - value.adjusted()}f}" if positional else f"{value:.{digits - 1}e}"


def settled(lower: float, upper: float, most_digits: int = MOST_DIGITS) -> str | None:
    """The longest number to which all of [lower, upper] rounds; None if that is too short."""
    for digits in range(most_digits, min(LEAST_DIGITS, most_digits) - 1, -1):
        if (text := rounded(lower, digits)) == rounded(upper, digits):
            return text
    return None


def outward(lower: float, upper: float, digits: int | None = None) -> tuple[str, str]:
    """Both bounds rounded outward; by default to two digits past the first that may differ."""
    if digits is None:
        width = Decimal(upper) - Decimal(lower)
        shared = Decimal(upper).adjusted() - width.adjusted() if width else MOST_DIGITS
        digits = min(max(shared + 3, LEAST_DIGITS + 1), 17)
    return rounded(lower, digits, ROUND_FLOOR), rounded(upper, digits, ROUND_CEILING)


def interval(lower: float, upper: float, digits: int | None = None) -> str:
    """``[lower, upper]``, rounded outward."""
    return "[{}, {}]".format(*outward(lower, upper, digits))


def norm_text(lower: float, upper: float, status: str, most_digits: int = MOST_DIGITS) -> str:
    """The settled digits of a certified norm, else its interval, or a dash if the job failed."""
    if status == "failed":
        return "-"
    digits = settled(lower, upper, most_digits) if status == "certified" else None
    return digits or interval(lower, upper)


def gap_text(gap: float | None) -> str:
    """A relative gap to two digits, rounded up."""
    if gap is None:
        return "-"
    value = Context(prec=2, rounding=ROUND_CEILING).create_decimal(Decimal(gap))
    return "-" if value.is_nan() else f"{float(value):.1e}"


def component_text(number: complex, with_imaginary: bool, decimals: int = 6) -> str:
    """One entry of a unit vector, with no negative zero."""
    real, imaginary = (round(part, decimals) + 0.0 for part in (number.real, number.imag))
    return f"{real:.{decimals}f}" + (f"{imaginary:+.{decimals}f}i" if with_imaginary else "")


def seconds_text(seconds: float | None, decimals: int = 3) -> str:
    return "-" if seconds is None else f"{seconds:.{decimals}f}"


def ratio_text(ratio: float) -> str:
    """Three digits, or a whole number if it has more."""
    return f"{ratio:.0f}" if ratio >= 99.95 else rounded(ratio, 3)
