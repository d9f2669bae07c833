"""
The matrix-tree theorem: ρ_i, the sum over spanning trees directed to i, is a vector in the kernel of the Laplacian.

This module picks the method from what is symbolic. Everything else in the package asks it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

from .._sage import QQ, RR, PolynomialRing, prod
from ..algebra._convert import rounded
from ..algebra._fractions import common_denominator, fraction, parts, total
from ..algebra._ideals import moved, variable_positions
from ..algebra._symbols import engine_ring
from ._balance import path_products
from ._reduction import reduce_fraction_free, reduce_in_field
from ._size import monomial_bound, refuse_oversized, tree_bounds
from ._structure import terminal_components
from ._trees import frontier_width, swept_tree_sums
from ._weights import Weights

_SMALL = 10**5  # terms: below this no estimate is worth its time
_WIDE = 6  # vertices on the sweep's frontier: above this its states outnumber the steps of a reduction


def _cleared(graph: Weights) -> tuple[Weights, list[Any]]:
    """The graph with each vertex's out-edges multiplied by their common denominator, and those denominators."""
    rows, scales = [], []
    for row in graph.out:
        labels, scale = common_denominator(row.values()) if row else ([], graph.domain.one())
        rows.append(dict(zip(row, labels)))
        scales.append(scale)
    return Weights(rows, graph.domain), scales


def _reduced_tree_sums(graph: Weights, roots: Sequence[int], used: list[int]) -> list[Any]:
    """By fraction-free reduction, in a ring with just the variables ``used``."""
    small = engine_ring(max(len(used), 1))
    inward = {position: i for i, position in enumerate(used)}
    rows = [{j: moved(label, small, inward) for j, label in row.items()} for row in graph.out]
    if len(used) > 1:
        sums = reduce_fraction_free(rows, roots[0], small.one())
    else:
        line = PolynomialRing(QQ, "x0")  # FLINT's univariate arithmetic is far faster than Singular's
        rows = [{j: label.univariate_polynomial(line) for j, label in row.items()} for row in rows]
        sums = [small(x) for x in reduce_fraction_free(rows, roots[0], line.one())]
    return [moved(sums[root], graph.domain, used) for root in roots]


def _polynomial_tree_sums(graph: Weights, roots: Sequence[int]) -> list[Any]:
    """ρ at ``roots``, which every vertex reaches, where the labels are polynomials."""
    used = variable_positions(label for row in graph.out for label in row.values())
    few = len(used) <= 2
    if prod(sum(label.number_of_terms() for label in row.values()) or 1 for row in graph.out) > _SMALL:
        monomials, trees = monomial_bound(graph), tree_bounds(graph, roots)
        refuse_oversized(sum(min(RR(monomials), count) for count in trees), graph.domain)
        few = few or (monomials < max(trees) and frontier_width(graph.out) > _WIDE)
    return _reduced_tree_sums(graph, roots, used) if few else swept_tree_sums(graph, roots)


def _numeric_kernel(graph: Weights, last: int) -> tuple[list[Any], Any]:
    if graph.domain is QQ:
        return reduce_in_field(graph.out, last, QQ.one())
    # Sage's reals have a float's precision, and a range that no product of rates leaves.
    return reduce_in_field([{j: RR(x) for j, x in row.items()} for row in graph.out], last, RR.one())


def tree_sums(graph: Weights, roots: Sequence[int]) -> list[Any]:
    """Return ρ at each of ``roots``, on any graph."""
    terminal = terminal_components(graph.out)
    reached = set(terminal[0]) if len(terminal) == 1 else set()
    live = [root for root in roots if root in reached]
    sums = []
    if live and graph.symbolic:
        cleared, scales = _cleared(graph)
        sums = _polynomial_tree_sums(cleared, live)
        if not (scale := prod(scales)).is_one():
            sums = [fraction(x * scales[root], scale) for root, x in zip(live, sums)]
    elif live:
        kernel, scale = _numeric_kernel(graph, live[0])
        sums = [finished(graph, kernel[root] * scale) for root in live]
    found = dict(zip(live, sums))
    return [found.get(root, graph.domain(0)) for root in roots]


def finished(graph: Weights, x: Any) -> Any:
    """Return a result of the graph's working arithmetic in its domain."""
    return rounded(x) if graph.domain is float else x


def kernel_vector(graph: Weights) -> list[Any]:
    """
    Return a multiple of ρ for a strongly connected graph, by the cheapest route.

    Its entries are polynomials, rationals or, for floats, Sage reals: :func:`finished` turns their ratios into floats.
    """
    if graph.domain is not float and (paths := path_products(graph)) is not None:
        return common_denominator(paths)[0] if graph.symbolic else paths
    if not graph.symbolic:
        return _numeric_kernel(graph, 0)[0]
    cleared, scales = _cleared(graph)
    sums = _polynomial_tree_sums(cleared, range(len(graph)))
    return [x if scale.is_one() else x * scale for x, scale in zip(sums, scales)]


def _has_prime_total(graph: Weights) -> bool:
    """
    Say whether the sum of ρ over a strongly connected graph is sure to be irreducible, which spares every gcd.

    It is so with one symbol per edge. If each label is linear in a symbol of its own, times a monomial, the only new
    factors are variables whose vanishing splits the graph.
    """
    labels = [label for row in graph.out for label in row.values()]
    if not all(parts(label)[1].is_one() for label in labels):
        return False
    terms = [[dict(e.sparse_iter()) for e in parts(label)[0].exponents()] for label in labels]
    uses = Counter(i for label in terms for term in label for i in term)
    if not all(any(uses[i] == power == 1 for term in label for i, power in term.items()) for label in terms):
        return False
    pairs = [(i, j) for i, row in enumerate(graph.out) for j in row]
    for shared in (i for i, number in uses.items() if number > 1):
        rest: list[list[int]] = [[] for _ in graph.out]
        for (i, j), label in zip(pairs, terms):
            if any(shared not in term for term in label):
                rest[i].append(j)
        if len(terminal_components(rest)) > 1:
            return False
    return len(graph) > 1


def stationary(graph: Weights, reference: int | None = None) -> list[Any]:
    """Return the steady state of a strongly connected graph, with sum 1 or with 1 at ``reference``."""
    kernel = kernel_vector(graph)
    scale = total(kernel) if reference is None else kernel[reference]
    coprime = graph.symbolic and reference is None and scale.number_of_terms() > 200 and _has_prime_total(graph)
    return [finished(graph, fraction(x, scale, coprime)) for x in kernel]
