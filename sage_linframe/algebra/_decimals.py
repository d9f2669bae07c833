"""Exact numbers as decimals."""

from __future__ import annotations

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from typing import Any

from .._sage import QQ
from ._convert import exact


def rounded_decimal(number: Any, digits: int) -> Decimal:
    """Return a rational or a float of any size, rounded to ``digits`` significant digits."""
    value = QQ(exact(number))
    context = Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX)
    return context.divide(Decimal(int(value.numerator())), Decimal(int(value.denominator()))).normalize(context)


def decimal_text(number: Any, digits: int) -> str:
    """Return :func:`rounded_decimal` as text, with a power of ten if it is very large or very small."""
    rounded = rounded_decimal(number, digits)
    return format(rounded, "f" if -5 < rounded.adjusted() < digits else "e")
