"""How large a formula would be, worked out before it is built."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from .. import _limits
from .._sage import RR
from ..errors import TooLargeError
from ._reduction import reduce_in_field
from ._weights import Weights

_ADVICE = (
    "Give values to all but one or two symbols, or use circuit(), which holds the steady state without expanding it."
)


def monomial_bound(graph: Weights) -> int:
    """Return how many monomials the degrees of a tree polynomial allow. The labels must be polynomials."""
    degrees: Counter[int] = Counter()
    for row in graph.out:
        highest: Counter[int] = Counter()
        for label in row.values():
            highest |= Counter({i: int(d) for i, d in enumerate(label.degrees()) if d})
        degrees += highest
    if max(degrees.values(), default=0) > _limits.RING_DEGREE:
        raise TooLargeError(f"a formula would need an exponent above {_limits.RING_DEGREE:,}. Give more values.")
    degree = sum(max((int(label.degree()) for label in row.values()), default=0) for row in graph.out)
    return min(math.prod(d + 1 for d in degrees.values()), math.comb(degree + len(degrees), degree))


def tree_bounds(graph: Weights, roots: Sequence[int]) -> list[Any]:
    """Return the number of terms at each root before like terms are collected. Every vertex must reach each root."""
    sizes = [{j: RR(label.number_of_terms()) for j, label in row.items()} for row in graph.out]
    kernel, scale = reduce_in_field(sizes, roots[0], RR.one())
    return [kernel[root] * scale for root in roots]


def refuse_oversized(terms: Any, ring: Any, what: str = "the tree polynomials", advice: str = _ADVICE) -> None:
    """Raise ``TooLargeError`` if ``terms`` terms of ``ring`` are past the limit on memory."""
    if terms * (40 + 2 * ring.ngens()) > _limits.FORMULA_BYTES:
        size = f"{float(terms):.2g}" if terms < 1e300 else f"10^{int(RR(terms).log10())}"
        raise TooLargeError(f"{what} would have up to {size} terms. {advice}")
