"""The number that a double was meant to be."""

from fractions import Fraction

_ROUNDING = 1e-15


def as_meant(number: float) -> Fraction:
    """1/720 and 0.1 + 0.2 come back exactly, so that what should coincide does."""
    simple = Fraction(number).limit_denominator(10**6)
    is_close = abs(simple - Fraction(number)) <= _ROUNDING * abs(number)
    return simple if is_close else Fraction(f"{number:.15g}")
