"""The methods of a graph that give its fluxes."""

from __future__ import annotations

from collections.abc import Iterable, Set
from functools import cached_property
from typing import Any

from .._progress import progress
from .._text import shorten
from ..algebra._values import Point, Values
from ..errors import ModelError, NotApplicableError
from ._balance import cycle_ratio, steps_of
from ._data import GraphData
from ._fluxes import Flows, simple_cycles
from ._input import Vertex


class GraphFluxes(GraphData):
    """The methods of a graph that give its fluxes. With synthesis or degradation, they ask about G*."""

    @cached_property
    def _latest_flows(self) -> list[tuple[Any, Flows]]:
        """The fluxes at the last values: they are asked for one by one, and share the steady state."""
        return []

    def _flows(self, point: Point) -> Flows:
        key = point.rationals, point.inexact
        if not self._latest_flows or self._latest_flows[0][0] != key:
            graph = self._closed._weights(point.exactly())
            self._latest_flows[:] = [
                (key, Flows(graph, self._closed._vertices, self._star, point.inexact, self._shape))
            ]
        return self._latest_flows[0][1]

    def _cycle(self, cycle: Iterable[Vertex]) -> list[int]:
        """The positions of a cycle, which may end with its first vertex again."""
        if isinstance(cycle, Set) or not isinstance(cycle, Iterable):
            raise ModelError(f"expected a cycle as a list of vertices but found {shorten(repr(cycle))}.")
        closed = self._closed
        path = [closed._position(vertex) for vertex in cycle]
        if len(path) > 2 and path[0] == path[-1]:
            path.pop()
        shown = shorten(closed._named([path])[0], 100)
        if len(set(path)) < max(len(path), 2):
            raise ModelError(f"{shown} is not a cycle: a cycle has two or more vertices, and passes each once.")
        gaps = [next((s for s in steps_of(way) if s not in closed._labels), None) for way in (path, path[::-1])]
        if all(gaps):
            arrows = (" -> ".join(shorten(closed._vertices[v]) for v in gap or ()) for gap in dict.fromkeys(gaps))
            missing = " and no edge ".join(arrows)
            raise ModelError(f"{shown} is not a cycle in either direction: there is no edge {missing}.")
        return path

    def flux(self, source: Vertex, target: Vertex, values: Values | None = None, *, net: bool = True) -> Any:
        r"""
        Return the net steady-state flux from ``source`` to ``target``, for a total amount of 1.

        With ``net=False`` the flux of the reverse edge is not subtracted. With synthesis or degradation the flux is
        absolute.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: G = KineticGraph([(1, 2, "a"), (2, 3, "b"), (3, 1, "c")])
            sage: G.flux(1, 2)
            a*b*c/(a*b + a*c + b*c)
            sage: G.flux(2, 1, {"a": 1, "b": 2, "c": 2})
            -1/2
        """
        closed = self._closed
        i, j = closed._position(source), closed._position(target)
        if (i, j) not in closed._labels and (j, i) not in closed._labels:
            raise ModelError(f"there is no edge between {shorten(source)} and {shorten(target)}, in either direction.")
        point = self._point(values)
        return point.finish(self._flows(point).edge(i, j, net))

    def fluxes(self, values: Values | None = None, *, net: bool = True) -> dict[tuple[Vertex, Vertex], Any]:
        r"""
        Return :meth:`flux` for each pair ``(source, target)`` of :meth:`edges`.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: KineticGraph([(1, 2, 2), (2, 1, 1), (2, 3, 1), (3, 1, 1)]).fluxes()
            {(1, 2): 1/3, (2, 1): -1/3, (2, 3): 1/3, (3, 1): 1/3}
        """
        point, names = self._point(values), self._closed._vertices
        flows, pairs = self._flows(point), self._closed._labels
        flows.refuse_too_many(len(pairs))
        found: dict[tuple[int, int], Any] = {}
        for i, j in progress(pairs, "fluxes", len(pairs)):
            found[i, j] = -found[j, i] if net and found.get((j, i)) else point.finish(flows.edge(i, j, net))
        return {(names[i], names[j]): x for (i, j), x in found.items()}

    def cycles(self) -> list[list[Vertex]]:
        r"""
        Return every simple cycle of three or more vertices that can be run in some direction, shortest first.

        A cycle that can be run both ways is listed once.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: pairs = [(1, 2), (2, 3), (3, 1), (3, 4), (4, 1)]
            sage: KineticGraph(pairs + [(j, i) for i, j in pairs]).cycles()
            [[1, 2, 3], [1, 3, 4], [1, 2, 3, 4]]
        """
        return self._closed._named(simple_cycles(self._closed._successors))

    def cycle_flux(self, cycle: Iterable[Vertex], values: Values | None = None, *, net: bool = True) -> Any:
        r"""
        Return Hill's net flux round ``cycle``, a list of vertices: how often it is completed, less how often backwards.

        With ``net=False``, return the one-way flux. A missing edge counts as rate 0.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: G = KineticGraph.from_matrix([[0, "a", 1], [1, 0, 1], [1, 1, 0]])
            sage: G.cycle_flux([0, 1, 2]), G.cycle_flux([0, 1, 2], net=False)
            ((a - 1)/(3*a + 6), a/(3*a + 6))
        """
        path, point = self._cycle(cycle), self._point(values)
        return point.finish(self._flows(point).cycle(path, net))

    def cycle_fluxes(self, values: Values | None = None) -> dict[tuple[Vertex, ...], Any]:
        r"""
        Return the net flux round each of :meth:`cycles`. Those through an edge add up to its :meth:`flux`.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: KineticGraph([(1, 2, 1), (2, 3, 1), (3, 1, 1), (3, 4, 2), (4, 1, 1)]).cycle_fluxes()
            {(1, 2, 3): 1/9, (1, 2, 3, 4): 2/9}
        """
        point, index = self._point(values), self._closed._index
        flows, cycles = self._flows(point), self.cycles()
        flows.refuse_too_many(len(cycles))
        return {
            tuple(cycle): point.finish(flows.cycle([index[vertex] for vertex in cycle]))
            for cycle in progress(cycles, "cycle fluxes", len(cycles))
        }

    def affinity(self, cycle: Iterable[Vertex], values: Values | None = None) -> Any:
        r"""
        Return the product of the labels along ``cycle`` over their product against it.

        Its logarithm is the force that drives the cycle, in units of k_B·T. It is refused if the cycle cannot be run
        backwards.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: KineticGraph.from_matrix([[0, "a*[L]", "f"], ["b", 0, "c"], ["e", "d", 0]]).affinity([0, 1, 2])
            a*L*c*e/(f*b*d)
        """
        path, point = self._cycle(cycle), self._point(values)
        graph, names = self._closed._weights(point.exactly()), self._closed._vertices
        for i, j in steps_of(path):
            if i not in graph.out[j]:
                raise NotApplicableError(
                    f"the cycle has no finite affinity: {shorten(names[j])} -> {shorten(names[i])} has no rate, "
                    "so it cannot be run backwards."
                )
        return point.finish(cycle_ratio(graph, path))

    def entropy_production(self, values: Values | None = None) -> float:
        r"""
        Return the rate of entropy production at steady state, as a float in units of k_B.

        It is exactly 0 under detailed balance, and infinite if an edge with no reverse carries flux.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: G = KineticGraph.from_matrix([[0, "a", 1], [1, 0, 1], [1, 1, 0]])
            sage: G.entropy_production({"a": 1}), round(G.entropy_production({"a": 2}), 6)
            (0.0, 0.057762)
        """
        point = self._point(values)
        point.require("the entropy production")
        return self._flows(point).entropy_production()
