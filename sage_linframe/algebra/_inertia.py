"""
Where the eigenvalues of a matrix at a real algebraic point lie: left of the imaginary axis, on it, or right of it.

Write the characteristic polynomial as p(iw) = i^n·(u(w) − i·v(w)). By the theorem of Routh and Hurwitz, the Cauchy
index of v/u is the number of roots on the left less the number on the right, and the real roots of gcd(u, v) are those
on the axis. Sturm's chain of u and v gives both. In ball arithmetic it is a proof whenever no leading coefficient
straddles zero; otherwise it is run exactly.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from .. import _sage
from .._sage import matrix
from ._points import RealPoint, Terms, evaluate, precisions


class Inertia(NamedTuple):
    """How many eigenvalues, with multiplicity, are of each kind."""

    negative: int
    zero: int
    imaginary: int
    positive: int


class PointMatrix(NamedTuple):
    """A square matrix of polynomials, at a point."""

    size: int
    entries: Mapping[tuple[int, int], Terms]
    point: RealPoint

    def _at(self, values: Sequence[Any], field: Any) -> dict[tuple[int, int], Any]:
        powers: dict[tuple[int, int], Any] = {}
        return {place: evaluate(terms, values, field, powers) for place, terms in self.entries.items()}

    def balls(self, bits: int) -> Any:
        field = _sage.load("rings.complex_arb", "ComplexBallField")(bits)
        values = [field(self.point.interval(i, bits)) for i in range(len(self.point))]
        return matrix(field, self.size, self.size, self._at(values, field), sparse=False)

    def exact(self) -> Any:
        field = self.point.root.exact().parent()
        return matrix(field, self.size, self.size, self._at(self.point.exact, field), sparse=False)


def _by_routh(coefficients: Sequence[Any]) -> Inertia | None:
    """From real balls, the leading one first. ``None`` if they are too wide, or the case is not the regular one."""
    upper, lower = list(coefficients[::2]), list(coefficients[1::2])
    changes = 0
    while lower:
        if lower[0].contains_zero():
            return None
        ratio = upper[0] / lower[0]
        changes += (upper[0] > 0) != (lower[0] > 0)
        upper, lower = lower, [x - ratio * y for x, y in zip(upper[1:], [*lower[1:], 0])]
    return Inertia(len(coefficients) - 1 - changes, 0, 0, changes)


def _cauchy_index(below: Any, above: Any, sign: Callable[[Any], int]) -> tuple[int, Any]:
    """The index of ``above / below`` over the real line, and the gcd of the two."""
    index = 0
    while above:
        if (below.degree() - above.degree()) % 2:
            index += sign(below.leading_coefficient()) * sign(above.leading_coefficient())
        below, above = above, -(below % above)
    return index, below


def _exactly(polynomial: Any, sign: Callable[[Any], int]) -> Inertia:
    zero = int(polynomial.valuation())
    polynomial = polynomial.shift(-zero)
    degree = int(polynomial.degree())
    u, v = (
        polynomial.parent()({degree - k: (-1) ** (k // 2) * polynomial[degree - k] for k in range(odd, degree + 1, 2)})
        for odd in (0, 1)
    )
    excess, common = _cauchy_index(u, v, sign)
    imaginary = 0
    while common.degree() > 0:
        distinct, common = _cauchy_index(common, common.derivative(), sign)
        imaginary += distinct
    return Inertia((degree - imaginary + excess) // 2, zero, imaginary, (degree - imaginary - excess) // 2)


def inertia(square: PointMatrix) -> Inertia:
    if not square.size:
        return Inertia(0, 0, 0, 0)
    for bits in precisions(128 + 16 * square.size):
        if found := _by_routh([c.real() for c in reversed(square.balls(bits).charpoly().list())]):
            return found
        if bits > 1024 + 64 * square.size:
            break
    return _exactly(square.exact().charpoly(), square.point.root.sign)


def eigenvalues(square: PointMatrix, known: Inertia) -> list[complex]:
    """Return the eigenvalues as floats, the rightmost first. Those that are known to be on the axis are put on it."""
    if not square.size:
        return []
    pari = _sage.load("libs.pari", "pari")
    before = None
    for bits in precisions(256 + 16 * square.size):
        middle = [c.real().mid().exact_rational() for c in square.balls(bits).charpoly().list()[known.zero :]]
        roots = sorted(map(complex, pari.Polrev(middle).polroots(precision=128)), key=lambda z: abs(z.real))
        roots = [complex(0, z.imag) if k < known.imaginary else z for k, z in enumerate(roots)]
        # A repeated real root splits into a cluster, which need not lie on the real line.
        roots = [complex(z.real) if abs(z.imag) < 1e-17 * abs(z.real) else z for z in roots]
        roots.sort(key=lambda z: (-z.real, -z.imag))
        if before is not None and all(any(abs(z - w) <= 1e-15 * abs(z) for w in before) for z in roots):
            break
        before = roots
    return sorted(roots + [0j] * known.zero, key=lambda z: (-z.real, -z.imag))
