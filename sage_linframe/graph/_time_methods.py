"""The methods of a graph that ask how it moves in time."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from ..algebra._convert import as_whole_number
from ..algebra._values import Values
from ..errors import ModelError, TooLargeError
from ._data import GraphData
from ._input import Vertex
from ._passage import passage_moment, stopped
from ._steady import absorbed
from ._structure import terminal_components
from ._weights import Weights

_ORDER = 1_000


class GraphTimes(GraphData):
    """The methods of a graph that ask how it moves in time."""

    def _one_molecule(self, values: Values | None) -> Weights:
        """The graph that one molecule sees: it can be degraded to ``*``, and synthesis does not concern it."""
        return stopped(self._closed._weights(self._point(values)), [self._star] if self._star else [])

    def _targets(self, target: Any) -> list[int]:
        """The positions of one vertex, or of a collection of them. A tuple that is a vertex is that vertex."""
        closed = self._closed
        if isinstance(target, str) or not isinstance(target, Iterable):
            return [closed._position(target)]
        if isinstance(target, Hashable) and any(target == vertex for vertex in closed._vertices):
            return [closed._position(target)]
        if not (positions := closed._positions(target)):
            raise ModelError("the target is empty. Give a vertex, or a list of vertices.")
        return positions

    def first_passage_moment(self, source: Vertex, target: Any, order: int = 1, values: Values | None = None) -> Any:
        r"""
        Return the mean of T^order, where T is the time from ``source`` until ``target`` is first reached.

        ``target`` is a vertex, or a list or set of them; ``"*"`` stands for degradation. Arrival must be certain.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: G = KineticGraph([("E", "ES", "a"), ("ES", "E", "b"), ("ES", "P", "c")])
            sage: G.first_passage_moment("E", "P")
            (a + b + c)/(a*c)
            sage: G.first_passage_moment("ES", {"E", "P"}, 2)
            2/(b^2 + 2*b*c + c^2)
        """
        start, ends = self._position(source), set(self._targets(target))
        order = as_whole_number(order, "the order of a moment")
        if order > _ORDER:
            raise TooLargeError(f"the order of a moment is past the limit of {_ORDER:,}.")
        return passage_moment(self._one_molecule(values), self._closed._vertices, start, ends, order)

    def splitting_probabilities(
        self, source: Vertex, values: Values | None = None, *, targets: Any = None
    ) -> dict[Vertex, Any]:
        r"""
        Return, for each vertex of a terminal component, the probability of first entering one there, from ``source``.

        With ``targets``, return instead for each of those the probability that it is the first of them to be reached.
        Degradation ends at the vertex ``"*"``.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: G = KineticGraph([("A", "B", "k"), ("B", "A", "r"), ("A", "wrong", "w"), ("B", "right", 1)])
            sage: G.splitting_probabilities("A", {"k": 4, "r": 1})
            {'right': 2/(w + 2), 'wrong': w/(w + 2)}
            sage: G.splitting_probabilities("A", targets=["B"])
            {'B': k/(k + w)}
        """
        start, graph = self._position(source), self._one_molecule(values)
        asked = None if targets is None else self._targets(targets)
        graph = stopped(graph, set(asked or ()))
        ends = sorted(v for component in terminal_components(graph.out) for v in component)
        chances = dict(zip(ends, absorbed(graph, [[v] for v in ends], {start: graph.domain(1)})))
        listed = asked or [v for v in ends if v != self._star or self._degradation]
        return {self._closed._vertices[v]: chances[v] for v in listed}

    def trajectory(self, values: Values | None, initial: Mapping[Vertex, Any], times: Any) -> dict[Vertex, Any]:
        r"""
        Return the amount at each vertex, as a NumPy array over ``times``, from the amounts ``initial`` at time 0.

        Synthesis and degradation count. Rates may differ by any factor.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: G = KineticGraph([("C", "O", "a"), ("O", "C", "b")])
            sage: G.trajectory({"a": 3, "b": 1}, {"C": 1}, [0, 0.25, 100])["O"].round(4).tolist()
            [0.0, 0.4741, 0.75]
        """
        from ._trajectory import read_times, trajectory

        times = read_times(times)
        point, amounts = self._amounts(initial, values, in_floats=True)
        point.require("a trajectory")
        return dict(zip(self._vertices, trajectory(self._closed._weights(point), self._star, amounts, times)))
