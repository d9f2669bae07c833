"""Exact numbers as decimals."""

from __future__ import annotations

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from typing import Any

from .._sage import QQ
from ._convert import exact


def decimal_text(number: Any, digits: int) -> str:
    """Return a rational or a float of any size, rounded to ``digits`` significant digits."""
    value = QQ(exact(number))
    context = Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX)
    rounded = context.divide(Decimal(int(value.numerator())), Decimal(int(value.denominator()))).normalize(context)
    return format(rounded, "f" if -5 < rounded.adjusted() < digits else "e")
