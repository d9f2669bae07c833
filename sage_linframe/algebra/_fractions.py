"""Quotients in lowest terms, and sums of many large polynomials."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from math import prod
from typing import Any

from .._sage import QQ, FractionFieldElement, MPolynomial, gcd, load
from ..errors import NotApplicableError, TooLargeError

_GROWN = 5_000_000  # terms in all
_AT_ONCE = 3_000_000  # products of two terms
_PLAIN = 1_000  # terms: a product of up to so many is multiplied out before anything is cancelled
_LONG = 500  # terms: past this, Singular's own pass over the coefficients repays the call


class _Undefined(NotApplicableError, ZeroDivisionError):
    """A quotient by the zero polynomial. Callers that know the cause catch it as a ``ZeroDivisionError``."""


def is_symbolic(element: Any) -> bool:
    """Say whether ``element`` is a polynomial or a quotient of two, and not a number."""
    return isinstance(element, MPolynomial | FractionFieldElement)


def parts(element: Any) -> tuple[Any, Any]:
    """Return a numerator and a denominator of ``element``. Unlike Sage, give a polynomial the denominator 1."""
    if isinstance(element, FractionFieldElement):
        return element.numerator(), element.denominator()
    return element, element.parent().one()


def term_count(element: Any) -> int:
    """Return the number of terms in the numerator and the denominator of a formula."""
    return sum(int(part.number_of_terms()) for part in parts(element))


def _content(polynomial: Any) -> Any:
    if polynomial.number_of_terms() > _LONG and isinstance(polynomial, MPolynomial):
        primitive = load("libs.singular.function", "singular_function")("cleardenom")(polynomial)
        return (polynomial.lc() / primitive.lc()).abs()
    return QQ(gcd(list(set(polynomial.coefficients())))).abs()


def _whole(numerator: Any, denominator: Any, content: Any) -> tuple[Any, Any]:
    """Both with whole coefficients, given the ``content`` of the denominator."""
    scale = _content(numerator).gcd(content) * denominator.lc().sign()
    return (numerator, denominator) if scale == 1 else (numerator * ~scale, denominator * ~scale)


def _quotient(top: Any, bottom: Any) -> Any:
    if bottom.is_constant():
        return top if bottom.is_one() else top * ~bottom.lc()
    return FractionFieldElement(top.parent().fraction_field(), top, bottom, coerce=False, reduce=False)


def _coprime(left: Any, right: Any) -> tuple[Any, Any]:
    if left.is_constant() or right.is_constant() or (common := left.gcd(right)).is_constant():
        return left, right
    return left // common, right // common


def lowest_terms(numerator: Any, denominator: Any, coprime: bool = False) -> tuple[Any, Any]:
    """
    Return two polynomials with the same quotient, no common factor, and whole coefficients.

    The second leads with a positive one. ``coprime`` promises that only numbers are left to cancel.
    """
    if not numerator:
        return numerator, denominator.parent().one()
    if not coprime:
        numerator, denominator = _coprime(numerator, denominator)
    return _whole(numerator, denominator, _content(denominator))


def fraction(numerator: Any, denominator: Any = 1, coprime: bool = False) -> Any:
    """
    Return the quotient of two numbers, polynomials or fractions, in a normal form that Sage's own ``/`` does not give.

    It is a polynomial where the denominator cancels.
    """
    symbolic = [x for x in (numerator, denominator) if is_symbolic(x)]
    if not symbolic:
        return numerator / denominator
    ring = parts(symbolic[0])[0].parent()
    (a, b), (c, d) = (parts(x if any(x is y for y in symbolic) else ring(x)) for x in (numerator, denominator))
    if not c:
        raise _Undefined(
            "the formula would divide by zero, as when labels such as a - b and b - a cannot both be rates."
        )
    return _quotient(*lowest_terms(a if d.is_one() else a * d, c if b.is_one() else b * c, coprime))


def fractions(numerators: Iterable[Any], denominator: Any, coprime: bool = False) -> list[Any]:
    """Return the :func:`fraction` of each. ``coprime`` is for polynomials, and spares all work on the denominator."""
    if not coprime:
        return [fraction(x, denominator) for x in numerators]
    content = _content(denominator)
    return [_quotient(*_whole(x, denominator, content)) if x else x for x in numerators]


def total(terms: Iterable[Any], zero: Any = 0) -> Any:
    """Return the sum, added in pairs: a running total would be copied once for every term."""
    terms = list(terms)
    while len(terms) > 1:
        terms = [a + b for a, b in zip(terms[::2], terms[1::2])] + terms[len(terms) & ~1 :]
    return terms[0] if terms else zero


def times(left: Any, right: Any) -> Any:
    """Return the product of two polynomials, in steps if it is long: Ctrl-C cannot stop Singular within one."""
    few, many = (left, right) if left.number_of_terms() < right.number_of_terms() else (right, left)
    size = max(1, _AT_ONCE // max(1, many.number_of_terms()))
    if few.number_of_terms() <= size:
        return left * right
    terms = list(few.dict().items())

    def between(start: int, stop: int) -> Any:
        if stop - start <= size:
            return many * few.parent()(dict(terms[start:stop]))
        return between(start, middle := (start + stop) // 2) + between(middle, stop)

    return between(0, len(terms))


def _overgrown(size: str) -> TooLargeError:
    return TooLargeError(
        f"the answer would have {size}. Give values to more symbols, or give one symbol to each sum in the labels."
    )


def refuse_growth(polynomial: Any, formulas: int) -> None:
    """Stop a product of sums, which can double at every step, once so many formulas of its size would be too large."""
    if polynomial.number_of_terms() * formulas > _GROWN:
        raise _overgrown(f"{formulas:,} formulas with over {polynomial.number_of_terms():,} terms")


def _product(left: Any, right: Any, formulas: int) -> Any:
    # Like terms may collect, so the bound is allowed far past the limit on the answer.
    if (terms := left.number_of_terms() * right.number_of_terms()) > 4 * _GROWN:
        raise _overgrown(f"{formulas:,} formulas with up to {terms:,} terms")
    return times(left, right)


def product(left: Any, right: Any, formulas: int = 1) -> Any:
    """Return the product of two results of :func:`fraction`, as one of so many formulas. Only crosswise gcds remain."""
    if not all(is_symbolic(x) for x in (left, right)):
        return fraction(left * right)
    (a, b), (c, d) = parts(left), parts(right)
    (a, d), (c, b) = _coprime(a, d), _coprime(c, b)
    top, bottom = _product(a, c, formulas), _product(b, d, formulas)
    refuse_growth(top, formulas)
    refuse_growth(bottom, formulas)
    return fraction(top, bottom, coprime=True)


def _is_plain(factors: Iterable[Any]) -> bool:
    symbolic = (x for x in factors if is_symbolic(x))
    return prod(part.number_of_terms() for x in symbolic for part in parts(x)) <= _PLAIN


def factored_quotient(above: Sequence[Any], below: Sequence[Any]) -> Any:
    """Return the product of ``above`` over that of ``below``, none of them zero, as a Sage factorization."""
    unit, powers = QQ.one(), Counter[Any]()
    for side, elements in ((1, above), (-1, below)):
        for element, repeats in Counter(elements).items():
            for part, power in zip(parts(element), (side * repeats, -side * repeats)):
                unit *= part.lc() ** power
                for factor, multiplicity in [] if part.is_constant() else part.factor():
                    powers[factor / factor.lc()] += power * multiplicity
    factors = [(factor, power) for factor, power in powers.items() if power]
    return load("structure.factorization", "Factorization")(factors, unit, sort=False, simplify=False)


def quotient(above: Sequence[Any], below: Sequence[Any] = (), formulas: int = 1) -> Any:
    """
    Return the product of ``above`` over that of ``below``, as one of so many formulas.

    A product of sums can double at every factor, so a long one is cancelled first, and refused if it grows too large.
    """
    if not all(above):
        return next(x for x in above if not x)
    if _is_plain([*above, *below]):
        return fraction(prod(above), prod(below))
    factors = factored_quotient(above, below)
    one = parts([*above, *below][0])[0].parent().one()
    sides = [one * factors.unit(), one]
    for factor, power in factors:
        for _ in range(abs(power)):
            sides[power < 0] = _product(sides[power < 0], factor, formulas)
            refuse_growth(sides[power < 0], formulas)
    return fraction(sides[0], sides[1], coprime=True)


def common_denominator(elements: Iterable[Any]) -> tuple[list[Any], Any]:
    """Return polynomials with the ratios of the (one or more) ``elements``, and the factor that cleared them."""
    pairs = [parts(element) for element in elements]
    denominators = list(dict.fromkeys(bottom for _, bottom in pairs))
    common = denominators[0]
    for bottom in denominators[1:]:
        common = _product(common, bottom // common.gcd(bottom), len(pairs))
        refuse_growth(common, len(pairs))
    cofactors = {bottom: common // bottom for bottom in denominators}
    return [top if bottom == common else _product(top, cofactors[bottom], len(pairs)) for top, bottom in pairs], common


def coefficient_sign(polynomial: Any) -> int | None:
    """Return the sign at every positive point where the coefficients all agree on it, and ``None`` where not."""
    signs = {c.sign() for c in polynomial.coefficients()}
    return None if len(signs) > 1 else int(sum(signs))


def formula_sign(element: Any) -> int | None:
    """Return :func:`coefficient_sign` for a polynomial or a quotient of two."""
    top, bottom = map(coefficient_sign, parts(element))
    return top and bottom and top * bottom
