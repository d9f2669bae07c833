"""The methods of a network that give its ideals, and that test it for complex and detailed balance."""

from __future__ import annotations

import random
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from .._sage import QQ
from ..algebra._fractions import fraction, parts
from ..algebra._ideals import ideal, lattice_ideal
from ..algebra._model import Model
from ..algebra._values import Point, Values
from ..errors import NotApplicableError
from ..graph._kernel import finished, kernel_vector, tree_sums
from ..graph._structure import connected_components, terminal_components
from ..graph._weights import Weights
from . import _balance, _toric
from ._complex import Complex

if TYPE_CHECKING:
    from ._network import ReactionNetwork


class NetworkBalance(Model):
    """The methods of a network that give its ideals, and that test it for complex and detailed balance."""

    def _in_species(self: ReactionNetwork, values: Values | None) -> Point:
        """The exact point whose ring is the species and then the symbols left."""
        point = self._point(values)
        return Point(self._symbols.select([*self._species, *point.free]), point.rationals)

    def steady_state_ideal(self: ReactionNetwork, values: Values | None = None) -> Any:
        r"""
        Return the ideal of the ODEs: in :meth:`ring`, or with ``values`` in the species and the symbols left.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: ReactionNetwork("2 A <-> B : a, b").steady_state_ideal({"a": 1, "b": 4}).groebner_basis()
            [A^2 - 4*B]
        """
        point = Point(self._symbols, {}) if values is None else self._in_species(values)
        return ideal(point.domain, (parts(x)[0] for x in self._odes(point).values()))

    def tree_constants(self: ReactionNetwork, values: Values | None = None) -> list[Any]:
        r"""
        Return ρ of each complex within its linkage class, in the order of :meth:`complexes`.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: ReactionNetwork("A -> B -> 2 C -> A : a, b, c").tree_constants()
            [b*c, a*c, a*b]
        """
        graph = self._graph._weights(self._point(values))
        found = graph.on_each(self._classes, tree_sums)
        return [found[v] for v in range(len(graph))]

    def haldane_relations(self: ReactionNetwork, values: Values | None = None) -> list[tuple[Complex, Complex, Any]]:
        r"""
        Return ``(u, v, ρ_u/ρ_v)`` for each pair of complexes that a reaction joins in a terminal component.

        At a complex-balanced state the monomial of ``u`` over that of ``v`` is this ratio.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: ReactionNetwork("A + B <-> C : kon, koff").haldane_relations()
            [(A + B, C, koff/kon)]
        """
        graph = self._graph._weights(self._point(values))
        constants = graph.on_each(terminal_components(graph.out), kernel_vector)
        pairs: dict[frozenset[int], tuple[int, int]] = {}
        for i, j in self._graph._labels:
            if i in constants and j in graph.out[i]:
                pairs.setdefault(frozenset((i, j)), (i, j))
        return [
            (self._complexes[i], self._complexes[j], finished(graph, fraction(constants[i], constants[j])))
            for i, j in pairs.values()
        ]

    def _need_weak_reversibility(self: ReactionNetwork, what: str, graph: Weights | None = None) -> None:
        if step := _balance.irreversible_step(self._graph._successors if graph is None else graph.out):
            raise NotApplicableError(f"there is no {what}, as {_balance.not_weakly_reversible(self._complexes, step)}.")

    def _with_tree_constants(self: ReactionNetwork, names: Iterable[str]) -> Any:
        """The ring of ``names`` and then a variable for each tree constant."""
        constants = self._symbols.fresh(f"rho{v + 1}" for v in range(len(self._complexes)))
        return self._symbols.select([*names, *constants]).ring

    def toric_ideal(self: ReactionNetwork, values: Values | None = None) -> Any:
        r"""
        Return the ideal of the complex-balanced states: that of the binomials ρ_v·c^u − ρ_u·c^v, saturated.

        With ``values`` it lies in the species (and any symbols left), and is the unit ideal unless they are complex
        balanced. Without, it lies in the species and ``rho1, rho2, ...``, the :meth:`tree_constants`.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: N = ReactionNetwork("2 A <-> B : a, b")
            sage: N.toric_ideal().gens(), N.toric_ideal({"a": 1, "b": 4}).gens()
            ([A^2*rho2 - B*rho1], [A^2 - 4*B])
        """
        self._need_weak_reversibility("toric ideal")
        if values is None:
            return _toric.general_toric_ideal(self._with_tree_constants(self._species), self._classes, self._vectors)
        point = self._point(values).exactly()
        graph = self._graph._weights(self._in_species(values) if point.free else point)
        self._need_weak_reversibility("toric ideal at these values", graph)
        arguments = connected_components(graph.out), self._vectors, _balance.scaled_tree_constants(graph)
        if point.free:
            return _toric.substituted_toric_ideal(graph.domain, *arguments)
        return _toric.numeric_toric_ideal(self._species.ring, *arguments)

    def moduli_ideal(self: ReactionNetwork) -> Any:
        r"""
        Return the ideal, in the tree constants ``rho1, rho2, ...``, that vanishes just at complex balance.

        It is the toric ideal of the Cayley matrix, and its codimension is the deficiency.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: ReactionNetwork("2 A <-> A + B <-> 2 B").moduli_ideal().gens()
            [rho2^2 - rho1*rho3]
        """
        self._need_weak_reversibility("moduli ideal")
        relations = _toric.moduli_relations(self._classes, self._vectors, len(self._species))
        return lattice_ideal(self._with_tree_constants([]), relations)

    def balance_conditions(self: ReactionNetwork) -> list[Any]:
        r"""
        Return as many polynomials as the deficiency, whose common positive zeros are the complex-balanced constants.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: ReactionNetwork("2 A <-> A + B <-> 2 B : a, b, c, d").balance_conditions()
            [b*c - a*d]
        """
        self._need_weak_reversibility("complex balance")
        relations = _toric.moduli_relations(self._classes, self._vectors, len(self._species))
        if not relations:
            return []
        constants = _balance.scaled_tree_constants(self._graph._weights(self._point(None).exactly()))
        return [_balance.balance_condition(relation, constants, self.ring()) for relation in relations]

    def is_complex_balanced(self: ReactionNetwork, values: Values | None = None, certificate: bool = False) -> Any:
        r"""
        Say, exactly, whether at some positive state each complex forms as fast as it is used, for any symbols left.

        With ``certificate=True``, return that answer and a reaction that lies on no cycle, or a relation among the tree
        constants that fails, or ``None``.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: N = ReactionNetwork("2 A <-> A + B <-> 2 B : a, 1, 2, 1")
            sage: N.is_complex_balanced({"a": 2})
            True
            sage: N.is_complex_balanced({"a": 3}, certificate=True)
            (False, rho(2 A) * rho(A + B)^-2 * rho(2 B) is 2/3, not 1)
        """

        def failure(point: Point) -> Any:
            graph = self._graph._weights(point)
            return _balance.complex_balance_failure(graph, self._complexes, self._vectors, len(self._species))

        point = self._point(values).exactly()
        if point.free and not certificate and all(step.label.at(point.numbers).sign() for step in self._steps):
            # An identity that fails at one point fails, and numbers are far cheaper than tree polynomials.
            generator = random.Random(0)
            trial = {name: QQ(generator.randrange(1, 2**20)) for name in point.free}
            if failure(Point(self._constants, {**point.numbers, **trial})) is not None:
                return False
        found = failure(point)
        return (found is None, found) if certificate else found is None

    def is_detailed_balanced(self: ReactionNetwork, values: Values | None = None, certificate: bool = False) -> Any:
        r"""
        Say, exactly, whether at some positive state each reaction is as fast as its reverse, for any symbols left.

        These are Wegscheider's conditions: they cover every stoichiometric cycle, not only the cycles of the graph.
        With ``certificate=True``, return that answer and a one-way reaction, or a cycle that fails, or ``None``.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: N = ReactionNetwork(["A <-> B : 2, 1", "2 A <-> 2 B : k, 1"])
            sage: N.is_detailed_balanced({"k": 4}), N.is_detailed_balanced(), N.graph().is_detailed_balanced()
            (True, False, True)
        """
        graph = self._graph._weights(self._point(values).exactly())
        failure = _balance.detailed_balance_failure(graph, self._complexes, self._vectors)
        return (failure is None, failure) if certificate else failure is None
