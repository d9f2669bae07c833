"""The methods of a graph that draw it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import TYPE_CHECKING, Any

from .._sage import QQ, ZZ
from .._text import count, shorten
from ..algebra._convert import as_whole_number
from ..algebra._model import Model
from ..algebra._values import Values, read_values
from ..errors import ModelError, NotApplicableError, TooLargeError
from ._input import Vertex
from ._kernel import tree_sums
from ._trees import spanning_trees
from ._weights import weights_of

if TYPE_CHECKING:
    from ._drawing._diagrams import Diagram
    from ._drawing._picture import Picture
    from ._kinetic import KineticGraph

_MOST_VERTICES = 400
_MOST_EDGES = 1_000
_MOST_TREES = 100  # unless the user gives a limit
_MOST_TREE_VERTICES = 1_200  # in all the trees of a grid


def diagram(graph: KineticGraph, values: Values | None, labels: bool, positions: Any, exchange: bool = True) -> Diagram:
    """Return the diagram of ``graph``, or refuse at once if it is too large to be read."""
    vertices, edges = len(graph._vertices), len(graph._labels) + len(graph._synthesis) + len(graph._degradation)
    if vertices > _MOST_VERTICES or edges > _MOST_EDGES:
        raise TooLargeError(
            f"a picture holds up to {_MOST_VERTICES:,} vertices and {_MOST_EDGES:,} edges, and this one would have "
            f"{vertices:,} and {edges:,}. Draw a subgraph() of the graph, or export it with to_networkx()."
        )
    from ._drawing._diagrams import Diagram

    result = Diagram(graph, values, labels, exchange)
    if positions is not None:
        result.fix(positions)
    return result


class GraphPictures(Model):
    """The methods of a graph that draw it."""

    def plot(
        self: KineticGraph,
        values: Values | None = None,
        *,
        occupancies: bool | Mapping[Vertex, Any] = False,
        fluxes: bool | Mapping[tuple[Vertex, Vertex], Any] = False,
        cycle: Iterable[Vertex] | None = None,
        labels: bool = True,
        positions: Mapping[Vertex, Any] | None = None,
        title: str | None = None,
    ) -> Picture:
        r"""
        Return a picture of the graph, with its terminal components marked: a matplotlib figure with ``save(path)``.

        INPUT:

        - ``values`` -- numbers to put into the labels. An edge whose label is then zero is not drawn.
        - ``occupancies``, ``fluxes`` -- ``True`` to show the steady state and its net fluxes, at ``values`` and, for
          the symbols left, the model's own numbers; or the numbers to show, as :meth:`steady_state` and
          :meth:`fluxes` give them
        - ``cycle`` -- vertices round which the edges stand out
        - ``labels`` -- ``False`` leaves out the labels of the edges
        - ``positions`` -- ``{vertex: (x, y)}``, in any unit, in place of the automatic layout
        - ``title`` -- a line of text above the graph

        EXAMPLES::

            sage: from sage_linframe import *
            sage: G = KineticGraph([("E", "ES", "k1*[S]"), ("ES", "E", "k2"), ("ES", "EP", "k3"), ("EP", "E", "k4")])
            sage: G.plot()
            Picture of a graph with 3 vertices and 4 edges
            sage: picture = G.plot({"k1": 2, "S": 1, "k2": 1, "k3": 5, "k4": 3}, occupancies=True, fluxes=True)
            sage: picture.save(tmp_filename(ext=".pdf"))
        """
        drawing = diagram(self, values, labels, positions)
        drawing.mark_terminal_components()
        if cycle is not None:
            if not isinstance(cycle, Iterable) or len(way := [self._closed._position(v) for v in cycle]) < 2:
                raise ModelError(f"a cycle is a list of two or more vertices, not {shorten(repr(cycle))}.")
            drawing.mark_cycle(way[:-1] if len(way) > 2 and way[0] == way[-1] else way)
        numbers = self._values | read_values(self._symbols, values)
        if occupancies is True or fluxes is True:
            self._point(numbers).require("a picture of the steady state")
        if occupancies is True:
            try:
                occupancies = self.steady_state(numbers)
            except NotApplicableError as error:
                raise NotApplicableError(f"{error} To draw a steady_state(), pass it as occupancies.") from None
        if occupancies:
            drawing.mark_occupancies(occupancies)
        if fluxes:
            drawing.mark_fluxes(self.fluxes(numbers) if fluxes is True else fluxes)
        size = f"{count(drawing.size, 'vertex', 'vertices')} and {count(sum(map(len, drawing.out)), 'edge')}"
        return drawing.picture([drawing.body()], f"a graph with {size}", title)

    def plot_spanning_trees(
        self: KineticGraph,
        root: Vertex,
        values: Values | None = None,
        *,
        limit: int | None = None,
        columns: int | None = None,
        labels: bool = True,
        positions: Mapping[Vertex, Any] | None = None,
        title: str | None = None,
    ) -> Picture:
        r"""
        Return the King–Altman diagram of ``root``: each spanning tree directed to it, above the product of its labels.

        More than 100 trees are refused, unless ``limit`` says how many of the first to draw. ``columns`` is the width
        of the grid. The other arguments are those of :meth:`plot`.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: G = KineticGraph.from_matrix([[0, "a", "f"], ["b", 0, "c"], ["e", "d", 0]], ["E", "ES", "EP"])
            sage: G.plot_spanning_trees("E")
            Picture of 3 spanning trees directed to E
        """
        target = self._position(root)
        most = None if limit is None else as_whole_number(limit, "limit", 1)
        columns = None if columns is None else as_whole_number(columns, "columns", 1)
        drawing = diagram(self, values, labels, positions, exchange=False)
        shape = weights_of(drawing.size, ((i, j, QQ.one()) for i, j in drawing.rates), QQ)
        total = ZZ(tree_sums(shape, [target])[0])
        if not total:
            raise NotApplicableError(f"no spanning tree is directed to {shorten(root)}: some vertex cannot reach it.")
        room = _MOST_TREE_VERTICES // drawing.size
        room = room if most else min(room, _MOST_TREES)
        if min(total, most or total) > room:
            raise TooLargeError(
                f"{shorten(root)} has {shorten(f'{int(total):,}')} spanning trees, and a picture holds {room}. "
                f"Draw the first few with limit={min(room, 12)}."
            )
        from ._drawing._diagrams import trees_picture

        trees = list(islice(spanning_trees(shape.out, target), most))
        return trees_picture(drawing, target, trees, int(total), columns, title)

    def plot_failing_cycle(
        self: KineticGraph,
        values: Values | None = None,
        *,
        labels: bool = True,
        positions: Mapping[Vertex, Any] | None = None,
        title: str | None = None,
    ) -> Picture:
        r"""
        Return a picture of why detailed balance fails: a cycle and its two products, or an edge with no reverse.

        The arguments are those of :meth:`plot`. With synthesis or degradation, the graph drawn is :meth:`augmented`.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: G = KineticGraph.from_matrix([[0, "a", 1], [1, 0, 3], [1, 1, 0]])
            sage: G.plot_failing_cycle()
            Picture of a cycle that breaks detailed balance
            sage: G.plot_failing_cycle({"a": 1/3})
            Traceback (most recent call last):
            ...
            NotApplicableError: the graph is in detailed balance, so no cycle fails.
        """
        graph = self._closed
        drawing = diagram(graph, values, labels, positions)
        balanced, failure = graph.is_detailed_balanced(values, certificate=True)
        if balanced:
            raise NotApplicableError("the graph is in detailed balance, so no cycle fails.")
        cycle = [graph._position(vertex) for vertex in failure]
        drawing.mark_cycle(cycle)
        what = "an edge with no reverse" if failure.ratio is None else "a cycle that breaks detailed balance"
        return drawing.picture([drawing.body(), drawing.failure(cycle)], what, title)
