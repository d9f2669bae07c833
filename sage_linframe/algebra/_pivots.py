"""
Fewer unknowns for the same positive solutions.

If an equation reads a·x + b = 0 and the coefficients of a have one sign, then a vanishes at no positive point, and
x = -b/a removes x with no case left over. On the species of a graph this is state reduction, one vertex at a time.
A factor whose coefficients have one sign is dropped for the same reason. An invertible change to monomials as unknowns,
such as the ratio of two enzymes, keeps the positive orthant, and often lowers the degrees enough to go on.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from .._sage import QQ, ZZ, matrix, prod
from ._fractions import coefficient_sign, total
from ._ideals import moved
from ._points import ONE, Stage, terms_of
from ._symbols import engine_ring

_GROWTH = 2_000  # terms: a step that is likely to make more is left to the Gröbner basis


class Reduced(NamedTuple):
    """The positive solutions are the positive images, under ``stages``, of the positive zeros of ``equations``."""

    ring: Any
    equations: list[Any]
    stages: list[Stage]


def _without_monomial(polynomial: Any) -> Any:
    exponents = polynomial.exponents()
    common = exponents[0]
    for e in exponents:
        common = common.emin(e)
    return polynomial // polynomial.parent()({common: QQ.one()}) if common.nonzero_positions() else polynomial


def essential(polynomial: Any, thorough: bool = True) -> Any:
    """Return a monic polynomial with the same positive zeros, less its repeated factors and those of one sign."""
    if not polynomial:
        return polynomial
    if coefficient_sign(polynomial):
        return polynomial.parent().one()
    polynomial = _without_monomial(polynomial)
    if thorough and polynomial.degree() > 1:
        polynomial = prod((f for f, _ in polynomial.factor() if not coefficient_sign(f)), polynomial.parent().one())
    return polynomial * ~polynomial.lc()


class _Equation:
    """A polynomial, with what the choice of a pivot needs to know of it."""

    def __init__(self, polynomial: Any) -> None:
        self.polynomial = polynomial
        terms = terms_of(polynomial)
        self.size = len(terms)
        self.positive = sum(c > 0 for c, _ in terms)
        self.uses: dict[int, list[tuple[int, bool]]] = {}  # for each unknown, the exponent and the sign of its terms
        for c, monomial in terms:
            for i, n in monomial:
                self.uses.setdefault(i, []).append((n, c > 0))

    def pivots(self) -> Iterator[tuple[int, int, int, bool]]:
        """Each unknown x with a·x + b = 0: x, the numbers of terms of a and of b, and whether b has both signs."""
        for i, uses in self.uses.items():
            if len(set(uses)) == 1 and uses[0][0] == 1:
                alike = self.positive if uses[0][1] else self.size - self.positive
                yield i, len(uses), self.size - len(uses), alike > len(uses)

    def growth(self, i: int, a: int, b: int) -> int:
        """A bound on the number of terms gained when a quotient of ``b`` terms by ``a`` replaces unknown ``i``."""
        powers = [n for n, _ in self.uses[i]]
        degree = max(powers)
        return sum(b**n * a ** (degree - n) for n in powers) + (self.size - len(powers)) * a**degree - self.size


def _best_pivot(equations: Sequence[_Equation], bold: bool) -> tuple[_Equation, int] | None:
    users: dict[int, list[_Equation]] = {}
    for equation in equations:
        for i in equation.uses:
            users.setdefault(i, []).append(equation)
    options = []
    for k, equation in enumerate(equations):
        for i, a, b, mixed in equation.pivots():
            others = [other for other in users[i] if other is not equation]
            growth = sum(other.growth(i, a, b) for other in others)
            # An unknown that is itself linear everywhere, as an intermediate is, goes before one that multiplies it.
            if not mixed or bold:
                options.append((mixed, growth, len(others), k, i))
    options = [option for option in options if option[1] <= _GROWTH]
    if not options:
        return None
    *_, k, i = min(options)
    return equations[k], i


def _substituted(polynomial: Any, x: Any, top: Any, bottom: Any) -> Any:
    """The numerator of ``polynomial`` at x = top/bottom."""
    degree = polynomial.degree(x)
    return total(polynomial.coefficient({x: n}) * (top**n * bottom ** (degree - n)) for n in range(degree + 1))


def _distinct(equations: Iterable[_Equation]) -> list[_Equation]:
    return list({e.polynomial: e for e in equations if e.polynomial}.values())


def _eliminated(system: Reduced, bold: bool) -> Reduced:
    ring = system.ring
    equations = _distinct(_Equation(essential(p, thorough=False)) for p in system.equations)
    steps = []
    while all(e.uses for e in equations) and (pivot := _best_pivot(equations, bold)):
        chosen, i = pivot
        x = ring.gen(i)
        top, bottom = -chosen.polynomial.coefficient({x: 0}), chosen.polynomial.coefficient({x: 1})
        steps.append((i, top, bottom))
        thorough = bottom.number_of_terms() > 1
        equations = _distinct(
            _Equation(essential(_substituted(e.polynomial, x, top, bottom), thorough)) if i in e.uses else e
            for e in equations
            if e is not chosen
        )
    gone = [i for i, _, _ in reversed(steps)]
    left = sorted(set(range(ring.ngens())).difference(gone))
    place = {i: k for k, i in enumerate(left + gone)}
    quotients = tuple((terms_of(top, place), terms_of(bottom, place)) for _, top, bottom in reversed(steps))
    stage = Stage(quotients, tuple(place[i] for i in range(ring.ngens())))
    small = engine_ring(len(left))
    if any(not e.uses for e in equations):
        return Reduced(small, [small.one()], [stage, *system.stages])
    return Reduced(small, [essential(moved(e.polynomial, small, place)) for e in equations], [stage, *system.stages])


def _narrowed(system: Reduced) -> Reduced:
    """The system in monomials along which its Newton polytopes are thin, found by lattice reduction."""
    ring, size = system.ring, system.ring.ngens()
    if size < 2 or not system.equations:
        return system
    supports = [matrix(ZZ, [list(e) for e in p.exponents()]) for p in system.equations]
    spread = matrix.identity(QQ, size) / 1000
    for points in supports:
        mean = matrix(QQ, [sum(points.rows())]) / points.nrows()
        spread += points.T * points / points.nrows() - mean.T * mean
    change = matrix(ZZ, (spread * spread.denominator()).__pari__().qflllgram().sage())

    def widths(tables: Iterable[Any]) -> int:
        return sum(max(column) - min(column) for table in tables for column in table.columns())

    images = [points * change for points in supports]
    if widths(images) >= widths(supports):
        return system
    equations = []
    for p, image in zip(system.equations, images):
        least = [min(column) for column in image.columns()]
        terms = {tuple(n - m for n, m in zip(row, least)): c for row, c in zip(image.rows(), p.coefficients())}
        equations.append(ring(terms))
    monomials = [((QQ.one(), tuple((j, int(n)) for j, n in enumerate(row) if n)),) for row in change.rows()]
    stage = Stage(tuple((monomial, ONE) for monomial in monomials), tuple(range(size, 2 * size)))
    return Reduced(ring, equations, [stage, *system.stages])


def reduced(system: Reduced) -> Reduced:
    """Return a system with the same positive solutions, and as few unknowns as come cheaply."""
    system = _eliminated(system, bold=False)
    while not any(p.is_constant() for p in system.equations):
        smaller = _eliminated(_narrowed(system), bold=True)
        if smaller.ring.ngens() == system.ring.ngens():
            return smaller if system.ring.ngens() == 2 else system
        system = smaller
    return system
