r"""
Reaction networks with mass-action kinetics.

The complexes are the vertices of a graph with Laplacian L. With Ψ(c) the vector of their monomials and Y the matrix of
their multiplicities, dc/dt = Y·L·Ψ(c): all that is not linear sits in Ψ.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import Any

from .._sage import AA, QQ, ZZ, latex, prod, vector
from .._text import count, latex_rows, latex_text, listing, shorten
from ..algebra._convert import as_number, exact, rounded
from ..algebra._fractions import fraction, total
from ..algebra._labels import Label
from ..algebra._linear import Echelon, Sparse, integer_matrix
from ..algebra._model import numbers_key
from ..algebra._symbols import Symbols
from ..algebra._values import Point, Values, checked_concentrations, read_values
from ..errors import LinframeError, ModelError, NotMassActionError
from ..graph import KineticGraph
from ..graph._input import read_edges
from ..graph._structure import connected_components
from ..graph._weights import Weights
from . import _balance, _conservation
from ._balance_methods import NetworkBalance
from ._complex import Complex
from ._pictures import NetworkPictures
from ._solving import NetworkSolving
from ._syntax import Draft, Given, parse_reactions
from ._verdicts import NetworkVerdicts

_TYPESET_REACTIONS = 40


class ReactionNetwork(NetworkBalance, NetworkSolving, NetworkVerdicts, NetworkPictures):
    r"""
    A network of reactions with mass-action kinetics.

    INPUT:

    - ``reactions`` -- text, or a list of lines. A reaction is followed by ``:`` and a label for each direction; one
      with no labels gets fresh symbols. ``k = 2`` gives a value and ``A(0) = 2`` an initial concentration. There are no
      factorials: ``2 A -> B : k`` runs at the rate ``k*A^2``.
    - ``values``, ``initial`` -- further values and initial concentrations, which replace those in the text

    EXAMPLES::

        sage: from sage_linframe import *
        sage: N = ReactionNetwork(["E + S <-> ES : k1, k2", "ES -> E + P : kcat"]); N
        Reaction network with 4 species, 3 complexes and 3 reactions
        sage: N.odes()["ES"]
        k1*E*S - k2*ES - kcat*ES
    """

    def __init__(
        self, reactions: str | Iterable[str], values: Values | None = None, initial: Values | None = None
    ) -> None:
        draft = reactions if isinstance(reactions, Draft) else parse_reactions(reactions)
        if not draft.steps:
            raise ModelError("there are no reactions.")
        names = [*draft.species, *(name for step in draft.steps for name in (*step.source, *step.target))]
        species = dict.fromkeys(names)
        index, self._steps = read_edges(draft.steps, None, reserved=species)
        self._refuse_other_kinetics(species)
        constants = Symbols.of(step.label for step in self._steps)
        self._symbols = Symbols([*constants, *species], constants.concentrations.union(species))
        self._constants = self._symbols.select(constants)
        self._species = self._symbols.select(species)
        self._complexes: tuple[Complex, ...] = tuple(index)  # type: ignore[arg-type]
        self._values = self._given(draft.values, self._read_values) | self._read_values(values)
        self._initial = self._given(draft.initial, self._read_amounts) | self._read_amounts(initial)
        self._volumes = {name: exact(x) for name, x in self._given(draft.volumes, self._read_volumes).items() if x != 1}
        self._graph = KineticGraph(self._steps, values=self._values)
        self._graph._symbols = self._constants

    def _refuse_other_kinetics(self, species: Mapping[str, Any]) -> None:
        coupled = [(step, name) for step in self._steps for name in step.label.names if name in species]
        if coupled:
            step, name = coupled[0]
            raise NotMassActionError(
                f"the label of {step} uses the species {shorten(name)}, which is not mass action. "
                "A label is the rate constant alone; write a catalyst on both sides of the arrow.",
                dict.fromkeys(step.name or step.line or str(step) for step, _ in coupled),
                line=step.line,
            )

    @staticmethod
    def _given(table: Mapping[str, Given], read: Any) -> dict[str, Any]:
        numbers = {}
        for name, given in table.items():
            try:
                numbers.update(read({name: given.number}))
            except LinframeError as error:
                raise error._at(line=given.line) from None
        return numbers

    def _read_values(self, values: Values | None) -> dict[str, Any]:
        for key in values if isinstance(values, Mapping) else ():
            if str(key) in self._species:
                raise ModelError(
                    f"{shorten(key)} is a species, not a constant. Its initial concentration is {shorten(key)}(0)."
                )
        return read_values(self._constants, values)

    def _read_amounts(self, amounts: Values | None) -> dict[str, Any]:
        return checked_concentrations(read_values(self._species, amounts, "species"), self._species)

    def _read_volumes(self, volumes: Values) -> dict[str, Any]:
        numbers = read_values(self._species, volumes, "species")
        for name, number in numbers.items():
            if number <= 0:
                raise ModelError(f"the volume of {shorten(name)} is {number}, and must be positive.")
        return numbers

    # What the algorithms are given

    def _point(self, values: Values | None, own: bool = False) -> Point:
        """The point for questions about the constants. With ``own``, the model's values fill in."""
        numbers = (self._values if own else {}) | self._read_values(values)
        return Point(self._symbols, numbers, self._graph._inexact, needed=self._constants)

    @cached_property
    def _vectors(self) -> list[Sparse]:
        """Each complex, by the positions of its species."""
        index = self._species.index
        return [{index[name]: n for name, n in y._terms.items()} for y in self._complexes]

    @cached_property
    def _reaction_vectors(self) -> list[Sparse]:
        """The change that each edge of the graph makes."""
        return [_balance.difference(self._vectors[j], self._vectors[i]) for i, j in self._graph._labels]

    @cached_property
    def _echelon(self) -> Echelon:
        return Echelon(self._reaction_vectors)

    @cached_property
    def _classes(self) -> list[list[int]]:
        return connected_components(self._graph._successors)

    @cached_property
    def _laws(self) -> list[dict[int, Any]]:
        """The conservation laws of the concentrations, by the positions of the species."""
        volumes = [self._volumes.get(name, 1) for name in self._species]
        return [
            {i: QQ(x) * volumes[i] / volumes[min(law)] for i, x in law.items()}
            for law in _conservation.conservation_laws(self._echelon, len(self._species))
        ]

    def _derivatives(self, graph: Weights, monomials: list[Any], zero: Any) -> dict[str, Any]:
        terms: list[list[Any]] = [[] for _ in self._species]
        for (i, j), change in zip(self._graph._labels, self._reaction_vectors):
            if j in graph.out[i]:
                rate = graph.out[i][j] * monomials[i]
                for k, number in change.items():
                    terms[k].append(rate if number == 1 else number * rate)
        sums = {name: total(rates, zero) for name, rates in zip(self._species, terms)}
        return {name: x * ~self._volumes[name] if name in self._volumes else x for name, x in sums.items()}

    def _monomials(self, state: list[Any], one: Any) -> list[Any]:
        return [prod((state[i] ** n for i, n in row.items()), one) for row in self._vectors]

    def _odes(self, point: Point) -> dict[str, Any]:
        monomials = self._monomials([point.evaluate(Label.symbol(name)) for name in self._species], point.domain.one())
        sums = self._derivatives(self._graph._weights(point), monomials, point.domain.zero())
        return {name: fraction(x) for name, x in sums.items()}

    # Structure

    def species(self) -> list[str]:
        r"""
        Return the names of the species, in order of first appearance.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: ReactionNetwork("E + S <-> ES -> E + P").species()
            ['E', 'S', 'ES', 'P']
        """
        return list(self._species)

    def complexes(self) -> list[Complex]:
        r"""
        Return the complexes, as hashable mappings from species to multiplicities.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: ReactionNetwork("E + S <-> ES -> E + P").complexes()
            [E + S, ES, E + P]
        """
        return list(self._complexes)

    def graph(self) -> KineticGraph:
        r"""
        Return the graph on the complexes, labelled with the rate constants.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: ReactionNetwork("2 A <-> B : a, b").graph().edges()
            [(2 A, B, a), (B, 2 A, b)]
        """
        return self._graph

    def initial_state(self) -> dict[str, Any]:
        r"""
        Return the initial concentrations that the model came with.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: ReactionNetwork(["A -> B", "A(0) = 0.1"]).initial_state()
            {'A': 1/10}
        """
        return {name: self._initial[name] for name in self._species if name in self._initial}

    def linkage_classes(self) -> list[list[Complex]]:
        r"""
        Return the sets of complexes that reactions connect, in either direction.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: ReactionNetwork(["A -> B", "2 A -> 2 B"]).linkage_classes()
            [[A, B], [2 A, 2 B]]
        """
        return [[self._complexes[v] for v in members] for members in self._classes]

    def rank(self) -> Any:
        r"""
        Return the dimension of the space that the reactions span.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: ReactionNetwork(["A -> B", "2 A -> 2 B"]).rank()
            1
        """
        return ZZ(self._echelon.rank())

    def deficiency(self) -> Any:
        r"""
        Return the number of complexes, less the number of linkage classes, less the rank.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: ReactionNetwork(["A -> B", "2 A -> 2 B"]).deficiency()
            1
        """
        return len(self._complexes) - len(self._classes) - self.rank()

    def is_weakly_reversible(self) -> bool:
        r"""
        Say whether every reaction lies on a cycle of reactions.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: ReactionNetwork("A -> B -> C -> A").is_weakly_reversible()
            True
        """
        return _balance.irreversible_step(self._graph._successors) is None

    def stoichiometric_matrix(self) -> Any:
        r"""
        Return the matrix with a row for each species, and a column for each edge of :meth:`graph`.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: ReactionNetwork("2 A <-> B").stoichiometric_matrix()
            [-2  2]
            [ 1 -1]
        """
        return self._matrix(self._reaction_vectors)

    def complex_matrix(self) -> Any:
        r"""
        Return Y, with a row for each species and a column for each complex.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: ReactionNetwork("2 A <-> A + B -> 0").complex_matrix()
            [2 1 0]
            [0 1 0]
        """
        return self._matrix(self._vectors)

    def _matrix(self, columns: list[Sparse]) -> Any:
        size = len(self._species)
        return integer_matrix(columns, size, sparse=size * len(columns) > 10**6).transpose()

    def monomials(self) -> Any:
        r"""
        Return Ψ, the vector of the monomials of the complexes. Where every volume is 1, the ODEs are Y·L·Ψ.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: N = ReactionNetwork("2 A <-> B : a, b")
            sage: N.complex_matrix() * N.graph().laplacian() * N.monomials()
            (-2*a*A^2 + 2*b*B, a*A^2 - b*B)
        """
        return vector(self.ring(), self._monomials([self.symbol(name) for name in self._species], self.ring().one()))

    def conservation_laws(self) -> list[dict[str, Any]]:
        r"""
        Return a basis of the conserved sums of concentrations, non-negative and sparse where there is such a basis.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: ReactionNetwork("E + S <-> ES -> E + P").conservation_laws()
            [{'E': 1, 'ES': 1}, {'ES': 1, 'P': 1, 'S': 1}]
        """
        return [{self._species.names[i]: x for i, x in law.items()} for law in self._laws]

    # Dynamics

    def odes(self, values: Values | None = None) -> dict[str, Any]:
        r"""
        Return the rate of change of each species, as a polynomial in :meth:`ring`. ``values`` may hold species too.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: ReactionNetwork("2 A <-> B : a, b").odes({"a": 3})
            {'A': -6*A^2 + 2*b*B, 'B': 3*A^2 - b*B}
        """
        return self._odes(Point(self._symbols, read_values(self._symbols, values)).exactly())

    def rates_of_change(self, state: Values, values: Values | None = None) -> dict[str, Any]:
        r"""
        Return the rate of change of each species at ``state``, as numbers. The model's own values fill in.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: ReactionNetwork(["2 A <-> B : a, 1", "a = 3"]).rates_of_change({"A": 1/2, "B": 1})
            {'A': 1/2, 'B': -1/4}
        """
        point = self._point(values, own=True)
        point.require("rates_of_change")
        if not hasattr(state, "items"):
            raise ModelError(f"expected a mapping from species to concentration but found {shorten(repr(state))}.")
        given = {self._species.resolve(key, "species"): _concentration(key, x) for key, x in state.items()}
        if missing := [name for name in self._species if name not in given]:
            raise ModelError(f"the state has no concentration for {listing(missing, 30)}.")
        monomials = self._monomials([exact(given[name]) for name in self._species], QQ.one())
        rates = self._derivatives(self._graph._weights(point.exactly()), monomials, QQ.zero())
        inexact = point.inexact or float in map(type, given.values())
        return {name: rounded(x) for name, x in rates.items()} if inexact else rates

    # Manners

    def _key(self) -> Hashable:
        numbers = tuple(map(numbers_key, (self._values, self._initial, self._volumes)))
        return self._species.names, self._graph, numbers

    def _repr_(self) -> str:
        return (
            f"Reaction network with {count(len(self._species), 'species', 'species')}, "
            f"{count(len(self._complexes), 'complex', 'complexes')} and {count(len(self._graph._labels), 'reaction')}"
        )

    def _latex_(self) -> str:
        labels: Mapping[tuple[int, int], Label] = self._graph._labels
        if len(labels) > _TYPESET_REACTIONS:
            return latex_text(self)
        shown = {pair: latex(self._constants.element(label)) for pair, label in labels.items()}
        rows = []
        for i, j in labels:
            if (i, j) in shown:
                forward, backward = shown.pop((i, j)), shown.pop((j, i), None)
                arrow = rf"\xrightarrow{{{forward}}}"
                if backward is not None:
                    arrow = rf"\underset{{{backward}}}{{\overset{{{forward}}}{{\rightleftharpoons}}}}"
                rows.append((latex(self._complexes[i]), arrow, latex(self._complexes[j])))
        return latex_rows(rows, "rcl")

    def _test_conservation(self, **options: Any) -> None:
        """For ``TestSuite``: no reaction changes a conserved sum."""
        volumes = [self._volumes.get(name, 1) for name in self._species]
        for law in self._laws:
            changes = (sum(law.get(i, 0) * QQ(n) / volumes[i] for i, n in v.items()) for v in self._reaction_vectors)
            self._tester(**options).assertFalse(any(changes))


def _concentration(species: Any, item: Any) -> Any:
    if hasattr(item, "parent") and item.parent() is AA:
        return item
    try:
        return as_number(item)
    except LinframeError as error:
        raise error._at(what=f"the concentration of {shorten(species)}") from None
