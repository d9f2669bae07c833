r"""
The graph of the linear framework.

Each edge i → j carries matter at the rate of its label times the amount at i, so dx/dt = L·x. By the matrix-tree
theorem the steady state of a strongly connected graph is proportional to ρ, where ρ_i is the sum, over the spanning
trees directed to i, of the product of their labels.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from .._sage import QQ, RDF, RR, ZZ, latex, load, matrix, prod, vector
from .._text import count, latex_rows, latex_text, shorten
from ..algebra._convert import exact
from ..algebra._fractions import fraction, parts, total
from ..algebra._model import numbers_key, typeset
from ..algebra._symbols import Symbols
from ..algebra._values import Point, Values, read_values
from ..errors import ModelError, NotApplicableError
from . import _kernel, _steady, _structure, _trees
from ._data import edge_rate
from ._equilibrium_methods import GraphEquilibrium
from ._flux_methods import GraphFluxes
from ._input import Edge, Vertex, matrix_edges, read_edges, read_exchange, refuse_coupling
from ._pictures import GraphPictures
from ._time_methods import GraphTimes
from ._weights import Weights, weights_of

if TYPE_CHECKING:
    from ._circuits._circuit import Circuit

_TYPESET_EDGES = 40


class KineticGraph(GraphEquilibrium, GraphFluxes, GraphTimes, GraphPictures):
    r"""
    A directed graph whose edges are labelled with rates.

    INPUT:

    - ``edges`` -- triples ``(source, target, label)``, or a networkx or Sage digraph. A label is text, a number, or a
      Sage or SymPy expression. Parallel edges add, so the graph sees no cycle between two parallel channels.
    - ``vertices`` -- vertices to list first, in this order; they need no edges
    - ``synthesis``, ``degradation`` -- ``{vertex: label}``: a constant inflow, and a first-order loss
    - ``values`` -- the model's own numbers, which :meth:`values` returns

    EXAMPLES::

        sage: from sage_linframe import *
        sage: G = KineticGraph([("E", "ES", "k1*[S]"), ("ES", "E", "k2"), ("ES", "E", "kcat")]); G
        Kinetic graph with 2 vertices and 2 edges
        sage: G.steady_state()["ES"]
        k1*S/(k1*S + k2 + kcat)
    """

    def __init__(
        self,
        edges: Any,
        vertices: Iterable[Vertex] | None = None,
        synthesis: Mapping[Vertex, Any] | None = None,
        degradation: Mapping[Vertex, Any] | None = None,
        values: Values | None = None,
    ) -> None:
        self._index, self._channels = read_edges(edges, vertices)
        self._synthesis = read_exchange(synthesis, "synthesis")
        self._degradation = read_exchange(degradation, "degradation")
        if not self._index:
            self._index = {v: i for i, v in enumerate({**self._synthesis, **self._degradation})}
        if not self._index:
            raise ModelError("the graph has no vertices.")
        self._vertices = tuple(self._index)
        for vertex in (*self._synthesis, *self._degradation):
            self._position(vertex)
        edges = [*self._channels, *self._exchange("*")]
        refuse_coupling(edges, self._index)
        self._symbols = self._used = Symbols.of(edge.label for edge in edges)
        self._inexact = any(edge.label.inexact for edge in edges)
        self._values = read_values(self._symbols, values)
        if self._values:
            point = Point(self._symbols, self._values)
            for edge in edges:
                edge_rate(edge, point.reduced)

    @classmethod
    def from_matrix(
        cls, K: Any, vertices: Iterable[Vertex] | None = None, values: Values | None = None
    ) -> KineticGraph:
        r"""
        Return the graph in which ``K[i][j]`` is the label of i → j. A zero is no edge.

        A diagonal entry must be zero, or minus the rest of its row. The vertices are 0, 1, ... unless they are given.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: KineticGraph.from_matrix([[0, "a"], ["b", 0]], ["C", "O"]).edges()
            [('C', 'O', a), ('O', 'C', b)]
        """
        names, edges = matrix_edges(K, vertices)
        return cls(edges, names, values=values)

    def _derived(self, edges: Iterable[Edge], vertices: Sequence[Vertex], **exchange: Any) -> KineticGraph:
        graph = KineticGraph(edges, vertices, **exchange)
        graph._symbols = self._symbols.select(graph._symbols.names)
        graph._values = {name: x for name, x in self._values.items() if name in graph._symbols}
        return graph

    # Structure

    def vertices(self) -> list[Vertex]:
        r"""
        Return the vertices, in order of first appearance.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: KineticGraph([("C", "O", "a"), ("O", "I", "b")]).vertices()
            ['C', 'O', 'I']
        """
        return list(self._vertices)

    def edges(self) -> list[tuple[Vertex, Vertex, Any]]:
        r"""
        Return ``(source, target, label)`` for each ordered pair that is joined.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: KineticGraph([("E", "ES", "k1*[S]"), ("ES", "E", "k2"), ("ES", "E", "kcat")]).edges()
            [('E', 'ES', k1*S), ('ES', 'E', k2 + kcat)]
        """
        point = self._point(None)
        return [(self._vertices[i], self._vertices[j], point.evaluate(x)) for (i, j), x in self._labels.items()]

    def laplacian(self, values: Values | None = None) -> Any:
        r"""
        Return the matrix L with dx/dt = L·x, whose columns sum to zero. Synthesis and degradation are not in it.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: KineticGraph([("C", "O", "a"), ("O", "C", "b")]).laplacian()
            [-a  b]
            [ a -b]
        """
        graph = self._weights(self._point(values))
        entries = {(j, i): x for i, row in enumerate(graph.out) for j, x in row.items()}
        entries |= {(i, i): -total(row.values()) for i, row in enumerate(graph.out) if row}
        return matrix(_scalars(graph, entries.values()), len(graph), len(graph), entries, sparse=len(graph) > 2000)

    def components(self) -> list[list[Vertex]]:
        r"""
        Return the strongly connected components.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: KineticGraph([("C", "O", "a"), ("O", "C", "b"), ("O", "I", "c")]).components()
            [['C', 'O'], ['I']]
        """
        return self._named(_structure.strong_components(self._successors))

    def terminal_components(self) -> list[list[Vertex]]:
        r"""
        Return the strongly connected components that no edge leaves.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: KineticGraph([("C", "O", "a"), ("O", "C", "b"), ("O", "I", "c")]).terminal_components()
            [['I']]
        """
        return self._named(_structure.terminal_components(self._successors))

    def condensation(self) -> KineticGraph:
        r"""
        Return the acyclic graph whose vertices are the components, as tuples. The edges between two of them add.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: KineticGraph([("C", "O", "a"), ("O", "C", "b"), ("O", "I", "c")]).condensation().edges()
            [(('C', 'O'), ('I',), c)]
        """
        groups = [tuple(component) for component in self.components()]
        home = {vertex: group for group in groups for vertex in group}
        edges = (Edge(home[edge.source], home[edge.target], edge.label) for edge in self._channels)
        return self._derived((edge for edge in edges if edge.source is not edge.target), groups)

    # Trees and steady states

    def tree_polynomial(self, root: Vertex, values: Values | None = None) -> Any:
        r"""
        Return ρ: the sum, over the spanning trees directed to ``root``, of the product of their labels.

        It is zero if some vertex cannot reach ``root``.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: KineticGraph([(1, 2, "a"), (2, 3, "b"), (3, 1, "c")]).tree_polynomial(1)
            b*c
        """
        return _kernel.tree_sums(self._weights(self._point(values)), [self._position(root)])[0]

    def tree_polynomials(self, values: Values | None = None) -> dict[Vertex, Any]:
        r"""
        Return ρ at every vertex. The roots share most of the work.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: KineticGraph([(1, 2, "a"), (2, 3, "b"), (3, 1, "c")]).tree_polynomials({"c": 2})
            {1: 2*b, 2: 2*a, 3: a*b}
        """
        graph = self._weights(self._point(values))
        return dict(zip(self._vertices, _kernel.tree_sums(graph)))

    def factored_tree_polynomial(self, root: Vertex, values: Values | None = None) -> Any:
        r"""
        Return ρ as a Sage factorization, which may be small where the expanded form is too large to hold.

        The factors come from the shape of the graph. With one symbol per edge they are irreducible.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: G = KineticGraph([(1, 2, "a"), (2, 1, "b"), (1, 0, "c"), (2, 0, "d"), (3, 1, "e"), (3, 2, "f")])
            sage: G.factored_tree_polynomial(0)
            (b*c + a*d + c*d) * (e + f)
        """
        point = self._point(values)
        factors = _kernel.tree_factors(self._weights(point.exactly()), self._position(root))
        numbers = [x for x in factors if x in QQ]
        powers = Counter(x for x in factors if x not in QQ)
        unit = point.finish(prod(map(QQ, numbers), QQ.one()))
        return load("structure.factorization", "Factorization")(list(powers.items()), unit, sort=False, simplify=False)

    def spanning_trees(self, root: Vertex) -> Iterator[list[tuple[Vertex, Vertex, Any]]]:
        r"""
        Return a lazy iterator over the spanning trees directed to ``root``, each a list of edges.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: list(KineticGraph([(1, 2, "a"), (2, 3, "b"), (1, 3, "c")]).spanning_trees(3))
            [[(1, 2, a), (2, 3, b)], [(1, 3, c), (2, 3, b)]]
        """
        edges = dict(zip(self._labels, self.edges()))
        trees = _trees.spanning_trees(self._successors, self._position(root))
        return ([edges[pair] for pair in tree] for tree in trees)

    def spanning_tree_count(self, root: Vertex) -> Any:
        r"""
        Return the number of spanning trees directed to ``root``, without listing them.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: KineticGraph([(i, j, 1) for i in range(9) for j in range(9) if i != j]).spanning_tree_count(0)
            4782969
        """
        return ZZ(_kernel.tree_sums(Weights(self._successors, QQ), [self._position(root)])[0])

    def kernel_basis(self, values: Values | None = None) -> list[Any]:
        r"""
        Return a basis of the kernel of the Laplacian: for each terminal component its own ρ, with zeros elsewhere.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: KineticGraph([(1, 2, "a"), (1, 3, "b"), (3, 4, "c"), (4, 3, "d")]).kernel_basis()
            [(0, 1, 0, 0), (0, 0, d, c)]
        """
        graph = self._weights(self._point(values))
        return [vector(_scalars(graph, entries), entries) for entries in _steady.kernel_basis(graph)]

    def steady_state(
        self,
        values: Values | None = None,
        *,
        reference: Vertex | None = None,
        initial: Mapping[Vertex, Any] | None = None,
    ) -> dict[Vertex, Any]:
        r"""
        Return the steady state, with sum 1. With synthesis or degradation the amounts are absolute.

        INPUT:

        - ``values`` -- numbers for some symbols; the others stay symbolic
        - ``reference`` -- scale the answer to 1 at this vertex
        - ``initial`` -- return the limit from these amounts, which may be symbols. It is needed where the steady state
          is not unique.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: G = KineticGraph([("R", "RL", "kon*[L]"), ("RL", "R", "koff")])
            sage: G.steady_state({"kon": 2, "koff": 1})
            {'R': 1/(2*L + 1), 'RL': 2*L/(2*L + 1)}
            sage: G.steady_state(reference="R")
            {'R': 1, 'RL': kon*L/koff}
            sage: KineticGraph([("A", "B", "b"), ("A", "C", "c")]).steady_state(initial={"A": 3})
            {'A': 0, 'B': 3*b/(b + c), 'C': 3*c/(b + c)}
        """
        if reference is not None and initial is not None:
            raise ModelError("give reference or initial, not both: each fixes the scale of the steady state.")
        anchor = None if reference is None else self._position(reference)
        point, amounts = (self._point(values), None) if initial is None else self._amounts(initial, values)
        closed, state = self._closed, None
        if amounts is None and not self._shape:
            state = closed._planned_state(point, self._star if anchor is None else anchor)
        if state is None:
            graph = closed._weights(point)
            state = _steady.product_state(graph, self._shape, anchor) if self._shape and amounts is None else None
            state = state or _steady.steady_state(graph, closed._vertices, self._star, anchor, amounts)
        return dict(zip(self._vertices, state))

    def partition_function(
        self,
        values: Values | None = None,
        *,
        reference: Vertex | None = None,
        vertices: Iterable[Vertex] | None = None,
    ) -> Any:
        r"""
        Return the total amount at steady state over the amount at ``reference``, by default the first vertex.

        With ``vertices``, only those count in the total. Under detailed balance that is the partition function of
        their subgraph, so those of subgraphs that meet only at the reference add up, less 1 for each repeat of it.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: G = KineticGraph([(0, 1, "K*[L]"), (1, 0, 1), (0, 2, "J*[M]"), (2, 0, 1)])
            sage: G.partition_function(), G.partition_function(vertices=[0, 1])
            (K*L + J*M + 1, K*L + 1)
        """
        anchor = 0 if reference is None else self._position(reference)
        chosen = range(len(self._vertices)) if vertices is None else self._positions(vertices)
        if self._shape:
            # The steady state of a product comes from those of its factors.
            state = list(self.steady_state(values, reference=self._vertices[anchor]).values())
            return fraction(total((state[v] for v in chosen), QQ.zero()))
        closed = self._closed
        graph = closed._weights(self._point(values))
        return _steady.relative_total(graph, closed._vertices, self._star, anchor, set(chosen))

    def circuit(self) -> Circuit:
        r"""
        Return the steady state as a program with no subtraction, which stays small where the formula is vast.

        It takes NumPy arrays, gives derivatives, and exports Python and C.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: G = KineticGraph([(i, j, f"k{i}_{j}") for i in range(12) for j in range(12) if i != j])
            sage: G.circuit()
            Circuit of 1,... operations, from 132 symbols to 12 vertices
            sage: G.circuit()(dict.fromkeys(G.symbols(), 1) | {"k0_1": [1, 13]})[1].round(6).tolist()
            [0.083333, 0.125]
        """
        return self._circuit

    @cached_property
    def _circuit(self) -> Circuit:
        from ._circuits._circuit import Circuit

        circuit = Circuit(self)
        circuit._program()  # refuses now what it could not answer later
        return circuit

    def augmented(self) -> KineticGraph:
        r"""
        Return G*: the graph with a last vertex ``"*"``, from which synthesis comes and to which degradation goes.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: G = KineticGraph([("A", "B", "k")], synthesis={"A": "s"}, degradation={"B": "d"})
            sage: G.augmented().edges()
            [('A', 'B', k), ('*', 'A', s), ('B', '*', d)]
            sage: G.steady_state()
            {'A': s/k, 'B': s/d}
        """
        return self._with_star

    # Other graphs

    def product(self, other: KineticGraph) -> KineticGraph:
        r"""
        Return the graph of two independent systems. Its vertices are pairs, and its steady state is a product.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: G = KineticGraph([(0, 1, "K*[L]"), (1, 0, 1)])
            sage: G.product(G).partition_function().factor()
            (K*L + 1)^2
        """
        if not isinstance(other, KineticGraph):
            raise ModelError(f"expected a KineticGraph but found {shorten(repr(other))}.")
        if self._is_open or other._is_open:
            raise NotApplicableError("a product is of graphs without synthesis or degradation.")
        for name in (name for name in self._values if name in other._values):
            if exact(self._values[name]) != exact(other._values[name]):
                raise ModelError(f"{shorten(name)} has a different value in each graph.")
        edges = [Edge((e.source, v), (e.target, v), e.label) for e in self._channels for v in other._vertices]
        edges += [Edge((v, e.source), (v, e.target), e.label) for e in other._channels for v in self._vertices]
        pairs = [(u, v) for u in self._vertices for v in other._vertices]
        graph = KineticGraph(edges, pairs, values=self._values | other._values)
        graph._shape = (*(self._shape or [len(self._vertices)]), *(other._shape or [len(other._vertices)]))
        return graph

    def subgraph(self, vertices: Iterable[Vertex]) -> KineticGraph:
        r"""
        Return the graph on ``vertices``, with this graph's ring and values.

        It has the steady state of the whole only under detailed balance.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: KineticGraph([(1, 2, "a"), (2, 3, "b"), (3, 1, "c")]).subgraph([1, 2]).edges()
            [(1, 2, a)]
        """
        kept = dict.fromkeys(self._named([self._positions(vertices)])[0])
        graph = self._derived(
            [edge for edge in self._channels if edge.source in kept and edge.target in kept],
            list(kept),
            synthesis={vertex: label for vertex, label in self._synthesis.items() if vertex in kept},
            degradation={vertex: label for vertex, label in self._degradation.items() if vertex in kept},
        )
        graph._symbols, graph._values = self._symbols, self._values
        return graph

    def to_networkx(self) -> Any:
        r"""
        Return a networkx digraph, with each label in the edge attribute ``label``.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: KineticGraph([("C", "O", "a")]).to_networkx()["C"]["O"]
            {'label': a}
        """
        import networkx

        graph = networkx.DiGraph()
        graph.add_nodes_from(self._exported_vertices("networkx"))
        graph.add_weighted_edges_from(self.edges(), weight="label")
        return graph

    def to_digraph(self) -> Any:
        r"""
        Return a Sage digraph with the same labels.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: KineticGraph([("C", "O", "a")]).to_digraph().edge_label("C", "O")
            a
        """
        vertices = self._exported_vertices("Sage")
        return load("graphs.digraph", "DiGraph")([vertices, self.edges()], format="vertices_and_edges")

    def _exported_vertices(self, library: str) -> list[Vertex]:
        if None in self._index:
            raise NotApplicableError(f"a {library} graph cannot have None as a vertex. Give that vertex another name.")
        return self.vertices()

    # Manners

    def _key(self) -> Hashable:
        exchange = frozenset(self._synthesis.items()), frozenset(self._degradation.items())
        return self._vertices, frozenset(self._labels.items()), exchange, numbers_key(self._values)

    def _repr_(self) -> str:
        size = f"{count(len(self._vertices), 'vertex', 'vertices')} and {count(len(self._labels), 'edge')}"
        return f"Kinetic graph with {size}" + (", open to synthesis or degradation" if self._is_open else "")

    def _latex_(self) -> str:
        if not 0 < len(self._closed._labels) <= _TYPESET_EDGES:
            return latex_text(self)
        edges = self._closed.edges()
        arrows = ((typeset(u), rf"\xrightarrow{{{latex(x)}}}", typeset(v)) for u, v, x in edges)
        return latex_rows(arrows, "rcl")

    def _test_kernel(self, **options: Any) -> None:
        """For ``TestSuite``: the Laplacian kills the kernel basis, at a point where every label is positive."""
        graph = weights_of(len(self._vertices), ((i, j, QQ(k + 1)) for k, (i, j) in enumerate(self._labels)), QQ)
        for state in _steady.kernel_basis(graph):
            change = [-x * total(row.values()) for x, row in zip(state, graph.out)]
            for i, j in self._labels:
                change[j] += state[i] * graph.out[i][j]
            self._tester(**options).assertFalse(any(change))


def _scalars(graph: Weights, entries: Iterable[Any]) -> Any:
    """The Sage ring of a matrix or vector with these entries."""
    if not graph.symbolic:
        return QQ if graph.domain is QQ else RDF if all(isinstance(x, float) for x in entries) else RR
    return graph.domain if all(parts(x)[1].is_one() for x in entries) else graph.domain.fraction_field()
