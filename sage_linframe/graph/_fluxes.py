"""
Fluxes at steady state.

The net flux on i → j is x_i·k_ij − x_j·k_ji. Hill splits it among the cycles through that edge: a cycle is completed
at the rate Π·Σ/Z, where Π is the product of its labels, Σ the tree polynomial of the graph with the cycle shrunk to a
root, and Z the sum of all ρ.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from .._sage import RR, prod
from ..algebra._fractions import fraction, total
from ._balance import steps_of
from ._kernel import kernel_vector, tree_sums
from ._steady import resting_places
from ._weights import Weights, weights_of


def label_product(graph: Weights, cycle: Sequence[int]) -> Any:
    """Return the product of the labels along ``cycle``; a missing edge counts as 0."""
    return prod(graph.out[i].get(j, graph.domain(0)) for i, j in steps_of(cycle))


class Flows:
    """The fluxes of a graph with exact labels and one steady state, which has sum 1, or 1 at ``star``."""

    def __init__(self, graph: Weights, names: Sequence[Any], star: int | None) -> None:
        (component,) = resting_places(graph, names, star, "Ask the subgraph() of one of them.")
        # All that stays at steady state is in the terminal component.
        self.graph = graph.restricted(component)
        self.place = {v: k for k, v in enumerate(component)}
        self.star = None if star is None else self.place[star]
        self.zero = graph.domain(0)

    @cached_property
    def _kernel(self) -> tuple[list[Any], Any]:
        kernel = kernel_vector(self.graph)
        return kernel, total(kernel) if self.star is None else kernel[self.star]

    @cached_property
    def _all_trees(self) -> Any:
        return total(tree_sums(self.graph, range(len(self.graph)) if self.star is None else [self.star]))

    def _carried(self, i: int, j: int) -> Any:
        return self._kernel[0][i] * self.graph.out[i].get(j, self.zero)

    def edge(self, source: int, target: int, net: bool = True) -> Any:
        if source not in self.place or target not in self.place:
            return self.zero
        i, j = self.place[source], self.place[target]
        return fraction(self._carried(i, j) - self._carried(j, i) if net else self._carried(i, j), self._kernel[1])

    def cycle(self, cycle: Sequence[int], net: bool = True) -> Any:
        if not all(v in self.place for v in cycle):
            return self.zero
        graph, cycle = self.graph, [self.place[v] for v in cycle]
        drive = label_product(graph, cycle) - (label_product(graph, cycle[::-1]) if net else self.zero)
        if not drive:
            return self.zero
        rest = {v: k for k, v in enumerate(sorted(set(range(len(graph))) - set(cycle)), 1)}
        edges = ((k, rest.get(j, 0), x) for v, k in rest.items() for j, x in graph.out[v].items())
        (forests,) = tree_sums(weights_of(len(rest) + 1, edges, graph.domain), [0])
        return fraction(drive * forests, self._all_trees)

    def entropy_production(self) -> float:
        """Return the sum over edges of net flux times the logarithm of the ratio of the one-way fluxes."""
        out = self.graph.out
        if any(i not in out[j] for i, row in enumerate(out) for j in row):
            return math.inf
        terms = []
        for i, row in enumerate(out):
            for j in (j for j in row if j > i):
                low, high = sorted((self._carried(i, j), self._carried(j, i)))
                terms.append(RR((high - low) / self._kernel[1]) * RR((high - low) / low).log1p())
        return float(total(terms))


def simple_cycles(out: Sequence[Any]) -> Iterator[list[int]]:
    """Yield each cycle of three or more vertices once, from its first vertex, in a direction that its edges allow."""
    import networkx

    for cycle in networkx.simple_cycles(networkx.DiGraph([(i, j) for i, row in enumerate(out) for j in row])):
        first = cycle.index(min(cycle))
        cycle = cycle[first:] + cycle[:first]
        if len(cycle) > 2 and (cycle[1] < cycle[-1] or not all(i in out[j] for i, j in steps_of(cycle))):
            yield cycle
