"""The methods of a graph that ask about detailed balance."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from .._text import shorten
from ..algebra._fractions import fraction
from ..algebra._labels import Label
from ..algebra._values import Values
from ..errors import NotApplicableError
from . import _balance, _conditions, _structure
from ._data import GraphData
from ._input import Vertex
from ._weights import Weights

if TYPE_CHECKING:
    from ._kinetic import KineticGraph


class GraphEquilibrium(GraphData):
    """The methods of a graph that ask about detailed balance. With synthesis or degradation, they ask about G*."""

    def _cycles(self, values: Values | None) -> tuple[Weights, list[list[int]]]:
        graph = self._closed._weights(self._point(values).exactly())
        return graph, _conditions.reversible_cycles(graph, self._closed._vertices)

    def cycle_basis(self) -> list[list[Vertex]]:
        r"""
        Return short cycles that generate all cycles, in the order of :meth:`cycle_conditions`. Direction is ignored.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: KineticGraph([(1, 2), (2, 3), (3, 1), (3, 4), (4, 1)]).cycle_basis()
            [[1, 2, 3], [1, 3, 4]]
        """
        return self._closed._named(_balance.cycle_basis(_structure.symmetrised(self._closed._successors)))

    def cycle_conditions(self, values: Values | None = None) -> list[Any]:
        r"""
        Return, for each cycle of :meth:`cycle_basis`, the product of the labels along it minus that against it.

        Common factors are cancelled. Detailed balance holds where all of them vanish.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: KineticGraph.from_matrix([[0, "a*L", "f*L"], ["b", 0, "c"], ["e", "d", 0]]).cycle_conditions()
            [a*c*e - f*b*d]
        """
        return _conditions.cycle_conditions(*self._cycles(values), self.ring())

    def cycle_ideal(self, values: Values | None = None) -> Any:
        r"""
        Return the ideal that holds the condition of every cycle: that of the basis conditions, saturated.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: pairs = [(1, 2), (2, 3), (3, 1), (3, 4), (4, 1)]
            sage: G = KineticGraph(pairs + [(j, i) for i, j in pairs])
            sage: len(G.cycle_conditions()), G.cycle_ideal().ngens()
            (2, 3)
        """
        return _conditions.cycle_ideal(*self._cycles(values), self.ring())

    def is_detailed_balanced(self, values: Values | None = None, certificate: bool = False) -> Any:
        r"""
        Say, exactly, whether every edge has a reverse and the cycle conditions hold identically in the symbols left.

        With ``certificate=True``, return that answer and a failing cycle or one-way edge, or ``None``.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: G = KineticGraph.from_matrix([[0, "a", 1], [1, 0, 3], [1, 1, 0]])
            sage: G.is_detailed_balanced({"a": 1/3})
            True
            sage: G.is_detailed_balanced(certificate=True)
            (False, the cycle 0 -> 1 -> 2 -> 0 has forward/backward ratio 3*a)
        """
        graph = self._closed._weights(self._point(values).exactly())
        failure = _balance.failing_cycle(graph, self._closed._vertices)
        return (failure is None, failure) if certificate else failure is None

    def equilibrium_state(self, values: Values | None = None, *, reference: Vertex | None = None) -> dict[Vertex, Any]:
        r"""
        Return the steady state by single paths, with 1 at ``reference``, by default the first vertex.

        It is refused without detailed balance.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: KineticGraph([(0, 1, "a"), (1, 0, "b"), (1, 2, "c"), (2, 1, "d")]).equilibrium_state()
            {0: 1, 1: a/b, 2: a*c/(b*d)}
        """
        anchor = 0 if reference is None else self._position(reference)
        point = self._point(values)
        graph = self._closed._weights(point.exactly())
        state = _balance.path_products(graph)
        if state is None:
            failure = shorten(_balance.failing_cycle(graph, self._closed._vertices), 300)
            raise NotApplicableError(f"there is no detailed balance: {failure}. Use steady_state().")
        if len(_structure.connected_components(graph.out)) > 1:
            raise NotApplicableError("the graph is not connected, so one reference does not fix its equilibrium.")
        return {vertex: point.finish(fraction(x, state[anchor])) for vertex, x in zip(self._vertices, state)}

    def _solution(self, constants: Iterable[Any] | None) -> dict[str, Label]:
        if constants is not None:
            listed = [constants] if isinstance(constants, str) else constants
            constants = list(dict.fromkeys(map(self._symbols.resolve, listed)))
        closed = self._closed
        cycles = self._cycles(None)[1]
        return _conditions.solve_conditions(closed._labels, cycles, closed._vertices, self._symbols, constants)

    def solve_cycle_conditions(self, constants: Iterable[Any] | None = None) -> dict[str, Any]:
        r"""
        Return one constant per independent cycle, in terms of the others, so that detailed balance holds.

        ``constants`` says which; by default the latest that will do. A concentration in the answer shows a cycle that
        is driven, and balanced only at such concentrations.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: G = KineticGraph.from_matrix([[0, "a", "f"], ["b", 0, "c"], ["e", "d", 0]])
            sage: G.solve_cycle_conditions(["a"])
            {'a': f*b*d/(c*e)}
        """
        return {name: self._symbols.element(label) for name, label in self._solution(constants).items()}

    def balanced(self, constants: Iterable[Any] | None = None) -> KineticGraph:
        r"""
        Return the graph with :meth:`solve_cycle_conditions` put in: it is in detailed balance at all values.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: G = KineticGraph.from_matrix([[0, "a", "f"], ["b", 0, "c"], ["e", "d", 0]]).balanced()
            sage: G.symbols(), G.is_detailed_balanced()
            (['a', 'f', 'b', 'c', 'e'], True)
        """
        solution = self._solution(constants)
        return self._derived(
            [edge._replace(label=edge.label.substitute(solution)) for edge in self._channels],
            self._vertices,
            synthesis={vertex: label.substitute(solution) for vertex, label in self._synthesis.items()},
            degradation={vertex: label.substitute(solution) for vertex, label in self._degradation.items()},
        )
