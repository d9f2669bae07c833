"""What a graph holds, and the forms in which the algorithms are given it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

from .._sage import QQ
from .._text import hashable, shorten, unknown
from ..algebra._convert import as_label
from ..algebra._labels import Label
from ..algebra._model import Model
from ..algebra._symbols import Symbols, fresh_name
from ..algebra._values import Point, Values, read_values
from ..errors import LinframeError, ModelError
from ._input import Edge, Vertex
from ._structure import is_strongly_connected
from ._weights import FEW_EDGES, Weights, weights_of

if TYPE_CHECKING:
    from ._kinetic import KineticGraph
    from ._rates import FloatRates
    from ._rounds import Reduction


class GraphData(Model):
    """The validated data of a graph. Each group of a graph's methods derives from this."""

    _vertices: tuple[Vertex, ...]
    _index: dict[Vertex, int]
    _channels: list[Edge]  # the edges as they were given, parallel ones apart
    _synthesis: dict[Vertex, Label]
    _degradation: dict[Vertex, Label]
    _used: Symbols  # those of the ring's symbols that a label holds
    _inexact: bool
    _shape: tuple[int, ...] = ()  # the sizes of the factors, if this is a product

    def _derived(self, edges: Iterable[Edge], vertices: Sequence[Vertex], **exchange: Any) -> KineticGraph:
        """A graph made from this one, with its spelling of the symbols and its values for them."""
        raise NotImplementedError

    def _position(self, vertex: Vertex) -> int:
        if hashable(vertex, "vertex") not in self._index:
            raise unknown("vertex", vertex, self._vertices)
        return self._index[vertex]

    def _positions(self, vertices: Iterable[Vertex]) -> list[int]:
        """The positions of a collection of vertices, each once and in order."""
        if not isinstance(vertices, Iterable):
            raise ModelError(f"expected a list of vertices but found {shorten(repr(vertices))}.")
        return sorted(set(map(self._position, vertices)))

    def _exchange(self, star: Vertex) -> list[Edge]:
        inflow = [Edge(star, vertex, label) for vertex, label in self._synthesis.items()]
        return inflow + [Edge(vertex, star, label) for vertex, label in self._degradation.items()]

    @cached_property
    def _labels(self) -> dict[tuple[int, int], Label]:
        """The label of each ordered pair of positions."""
        parallel: dict[tuple[int, int], list[Label]] = {}
        for pair, edge in zip(zip(*self._ends), self._channels):
            parallel.setdefault(pair, []).append(edge.label)
        return {pair: Label.sum(labels) for pair, labels in parallel.items()}

    @cached_property
    def _successors(self) -> list[dict[int, Any]]:
        out: list[dict[int, Any]] = [{} for _ in self._vertices]
        one = QQ.one()
        for i, j in zip(*self._ends):
            out[i][j] = one
        return out

    @property
    def _is_open(self) -> bool:
        return bool(self._synthesis or self._degradation)

    @property
    def _closed(self) -> KineticGraph:
        """G* if there is synthesis or degradation, and else this graph."""
        return self._with_star if self._is_open else cast("KineticGraph", self)

    @cached_property
    def _with_star(self) -> KineticGraph:
        star = fresh_name("*", {*map(str, self._index), *self._symbols})
        return self._derived([*self._channels, *self._exchange(star)], [*self._vertices, star])

    @property
    def _star(self) -> int | None:
        """The position of ``*`` in ``_closed``."""
        return len(self._vertices) if self._is_open else None

    def _point(self, values: Values | None) -> Point:
        return Point(self._symbols, read_values(self._symbols, values), self._inexact, needed=self._used)

    @cached_property
    def _ends(self) -> tuple[list[int], list[int]]:
        """The positions of the sources of the channels, and of their targets."""
        index = self._index
        return [index[edge.source] for edge in self._channels], [index[edge.target] for edge in self._channels]

    @cached_property
    def _compiled_labels(self) -> FloatRates:
        from ._rates import FloatRates

        return FloatRates([edge.label for edge in self._channels], self._used)

    @cached_property
    def _reduction(self) -> Reduction | None:
        """The plan that gives the steady state in floats, if the graph is strongly connected."""
        from ._rounds import Reduction

        return Reduction(len(self._vertices), *self._ends) if is_strongly_connected(self._successors) else None

    def _float_rates(self, point: Point) -> Any:
        """The array of the channels' labels, if ``point`` is in floats and they are many; else ``None``."""
        return self._compiled_labels.at(point) if point.domain is float and len(self._channels) > FEW_EDGES else None

    def _weights(self, point: Point) -> Weights:
        """The graph at ``point``, which may belong to a model with more symbols than this graph has."""
        floats = self._float_rates(point)
        rates = [edge_rate(edge, point.rate) for edge in self._channels] if floats is None else floats.tolist()
        if point.domain is float and math.isinf(sum(rates)):
            raise ModelError("the rates add up to more than a float can hold. Give the values as text.")
        return weights_of(len(self._vertices), zip(*self._ends, rates), point.domain)

    def _planned_state(self, point: Point, reference: int | None) -> list[Any] | None:
        """The steady state by the plan kept from earlier calls, or ``None`` where that does not apply."""
        floats = self._float_rates(point)
        if floats is None or not floats.all() or self._reduction is None:
            return None
        return self._reduction.stationary(floats, reference)

    def _named(self, groups: Iterable[Iterable[int]]) -> list[list[Vertex]]:
        return [[self._vertices[v] for v in group] for group in groups]

    def _amounts(
        self, initial: Mapping[Vertex, Any], values: Values | None, in_floats: bool = False
    ) -> tuple[Point, dict[int, Any]]:
        """The point, with any symbols that only the amounts use, and the amounts there by position."""
        if not isinstance(initial, Mapping):
            raise ModelError(f"initial must map vertices to amounts, not {shorten(repr(initial))}.")
        labels = {}
        for vertex, amount in initial.items():
            position = self._position(vertex)
            try:
                labels[position] = as_label(amount)
                if labels[position].sign() == -1:
                    raise ModelError(f"{shorten(amount)} is negative.")
            except LinframeError as error:
                raise error._at(what=f"the initial amount of {shorten(vertex)}") from None
        extra = [name for label in labels.values() for name in label.names if name not in self._symbols]
        symbols = self._symbols.select([*self._symbols, *extra]) if extra else self._symbols
        inexact = in_floats or self._inexact or any(label.inexact for label in labels.values())
        needed = Symbols([*self._used, *(name for label in labels.values() for name in label.names)])
        point = Point(symbols, read_values(symbols, values), inexact, needed)
        return point, {position: point.rate(label) for position, label in labels.items()}


def edge_rate(edge: Edge, evaluate: Callable[[Any], Any]) -> Any:
    """Return the label of ``edge`` as ``evaluate`` reads it. An error names the edge."""
    try:
        return evaluate(edge.label)
    except ModelError as error:
        raise error._at(line=edge.line, what=f"the label of {edge}") from None
