"""The methods of a network that solve for its steady states."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from .._process import isolated, run_limited
from .._sage import QQ, prod
from .._text import listing, located, shorten
from ..algebra._convert import as_number, exact
from ..algebra._fractions import parts
from ..algebra._ideals import moved, variable_positions
from ..algebra._model import Model
from ..algebra._points import RealPoint, Stage
from ..algebra._positive import InfinitelyMany, positive_solutions
from ..algebra._symbols import Symbols, engine_ring
from ..algebra._values import Point, Values
from ..errors import ModelError, NotApplicableError, UncouplingError
from . import _elimination, _steady
from ._kinetics import Kinetics, Reaction, blocked
from ._states import SteadyState, SteadyStates

if TYPE_CHECKING:
    from ._network import ReactionNetwork

_FEW_SPECIES = 40  # up to this, the tenth of a second that a forked solve adds is more than most solves take


class Elimination(NamedTuple):
    formulas: dict[str, Any]
    totals: dict[str, dict[str, Any]]  # for each new symbol, the weights of the species that it sums
    symbols: Symbols  # in whose ring the formulas are


def _seconds(time_limit: Any) -> float | None:
    with located("time_limit"):
        seconds = None if time_limit is None else float(as_number(time_limit))
    if seconds is not None and seconds <= 0:
        raise ModelError(f"time_limit must be a positive number of seconds, not {shorten(time_limit)}.")
    return seconds


class NetworkSolving(Model):
    """The methods of a network that solve for its steady states."""

    def _reaction_name(self: ReactionNetwork, i: int, j: int) -> str:
        return f"{self._complexes[i]} -> {self._complexes[j]}"

    def _reactions(self: ReactionNetwork, point: Point) -> list[Reaction]:
        """The reactions whose constants are not zero at ``point``."""
        out = self._graph._weights(point).out
        return [
            Reaction(self._reaction_name(i, j), self._vectors[i], change, out[i][j])
            for (i, j), change in zip(self._graph._labels, self._reaction_vectors)
            if j in out[i]
        ]

    def _blocked_reactions(self: ReactionNetwork, values: Values | None = None) -> list[str]:
        """The reactions that can carry no steady flux. There are none just when a positive flux vector exists."""
        point = self._point(values).exactly()
        index = self._graph._index
        live = {(index[e.source], index[e.target]) for e in self._graph._channels if point.reduced(e.label)}
        pairs = [(pair, change) for pair, change in zip(self._graph._labels, self._reaction_vectors) if pair in live]
        return [self._reaction_name(*pairs[k][0]) for k in blocked([change for _, change in pairs])]

    def _kinetics(self: ReactionNetwork, values: Values | None, initial: Values | None, purpose: str) -> Kinetics:
        """The network at these numbers, with its own filling in."""
        point = self._point(values, own=True).exactly()
        amounts = self._initial | self._read_amounts(initial)
        point.require(purpose)
        kinetics = Kinetics(
            self._reactions(point),
            [self._volumes.get(name, QQ.one()) for name in self._species],
            [exact(amounts.get(name, QQ.zero())) for name in self._species],
        )
        if not amounts and kinetics.laws:
            held = sorted({i for law, _ in kinetics.laws for i in law})
            raise ModelError(
                f"{purpose} needs an initial state, to fix the conserved totals. Give initial={{species: amount}} "
                f"for those that do not start at 0. Missing: {listing((self._species.names[i] for i in held), 30)}."
            )
        return kinetics

    def _states(
        self: ReactionNetwork,
        kinetics: Kinetics,
        solve: Callable[[], tuple[list[RealPoint], str | None]],
        boundary: bool,
        time_limit: Any,
    ) -> SteadyStates:
        seconds = _seconds(time_limit)
        if seconds is not None:
            points, reason = run_limited(solve, seconds)
        else:
            points, reason = solve() if kinetics.size <= _FEW_SPECIES else isolated(solve)
        return SteadyStates((SteadyState(self._species, kinetics, point) for point in points), reason, boundary)

    def positive_steady_states(
        self: ReactionNetwork,
        values: Values | None = None,
        initial: Values | None = None,
        *,
        boundary: bool = False,
        time_limit: float | None = None,
    ) -> SteadyStates:
        r"""
        Return all positive steady states in the compatibility class of ``initial``, by exact root isolation.

        INPUT:

        - ``values``, ``initial`` -- numbers for the constants and the species. What they leave out keeps the model's
          own number, and a species that has none starts at 0. A float is read as the decimal that it prints as.
        - ``boundary`` -- whether to add the steady states at which some species are zero
        - ``time_limit`` -- seconds, after which the work stops with a :class:`TimeLimitError`

        OUTPUT: a sequence, sorted by the species in order, of mappings from species to algebraic reals. Each has
        ``is_stable()`` and ``eigenvalues()``. An empty sequence has a ``reason``. If there are infinitely many states,
        a :class:`NotApplicableError` shows one.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: N = ReactionNetwork(["A <-> 2 A : 11, 1", "A + B <-> C : 1, 1", "C <-> B : 11/3, 1/3"])
            sage: states = N.positive_steady_states(initial={"B": 18}); states
            3 positive steady states
            A  1       2         3
            B  14      12        10.5
            C  4       6         7.5
               stable  unstable  stable
            sage: states[2]["B"]
            21/2
        """
        kinetics = self._kinetics(values, initial, "positive_steady_states")
        names = self._species.names
        return self._states(kinetics, lambda: _steady.steady_states(kinetics, names, boundary), boundary, time_limit)

    def _parametrised_states(
        self: ReactionNetwork,
        values: Values | None,
        initial: Values | None,
        reduce: Callable[[], tuple[Sequence[Any], Mapping[str, Any]]],
        time_limit: float | None = None,
    ) -> SteadyStates:
        """
        :meth:`positive_steady_states`, for a caller that can do the elimination itself.

        ``reduce()`` returns polynomials, and every species as a rational function, in one ring over the rationals. The
        positive steady states of the class must be, one to one, the positive images of the positive zeros.
        """
        kinetics = self._kinetics(values, initial, "positive_steady_states")
        names = self._species.names

        def solve() -> tuple[list[RealPoint], str | None]:
            if reason := _steady.obstacle(kinetics, names):
                return [], reason
            equations, formulas = reduce()
            source = parts(equations[0])[0].parent()
            quotients = [[source(p) for p in parts(formulas[name])] for name in names]
            used = variable_positions([*equations, *(p for pair in quotients for p in pair)])
            ring, place = engine_ring(len(used)), {i: k for k, i in enumerate(used)}
            stage = Stage.of(len(used), ((moved(a, ring, place), moved(b, ring, place)) for a, b in quotients))
            try:
                points = positive_solutions(ring, [moved(p, ring, place) for p in equations], [stage])
            except InfinitelyMany as found:
                raise _steady.infinitely_many(found, names) from None
            return points, None if points else _steady.NO_SOLUTION

        return self._states(kinetics, solve, False, time_limit)

    # Linear elimination

    def _sides(self: ReactionNetwork) -> list[_elimination.Pair]:
        return [(self._vectors[i], self._vectors[j]) for i, j in self._graph._labels]

    def eliminable_sets(self: ReactionNetwork) -> list[list[str]]:
        r"""
        Return good sets for :meth:`eliminate`, the largest first. The search is greedy, and does not list them all.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: ReactionNetwork("E + S <-> ES -> E + P").eliminable_sets()
            [['E', 'ES']]
        """
        names = self._species.names
        return [[names[i] for i in members] for members in _elimination.good_sets(self._sides(), self._laws, names)]

    def _members(self: ReactionNetwork, species: Iterable[Any] | None) -> list[int]:
        if species is None:
            if not (sets := self.eliminable_sets()):
                raise NotApplicableError("no set of species was found that linear elimination can remove.")
            species = sets[0]
        if isinstance(species, str) or hasattr(species, "parent") or not isinstance(species, Iterable):
            species = [species]
        members = sorted({self._species.index[self._species.resolve(key, "species")] for key in species})
        if not members:
            raise ModelError("there are no species to eliminate. Name some, or leave the argument out.")
        return members

    def _eliminated(self: ReactionNetwork, species: Iterable[Any] | None, values: Values | None) -> Elimination:
        members, names = self._members(species), self._species.names
        point = Point(self._symbols, self._point(values).rationals)
        out = self._graph._weights(point).out
        edges = [(i, j) for i, j in self._graph._labels if j in out[i]]
        sides = [(self._vectors[i], self._vectors[j]) for i, j in edges]
        inside = set(members)
        for edge, reaction in zip(edges, sides):
            if found := _elimination.conflict(reaction, inside):
                raise UncouplingError(
                    f"{self._reaction_name(*edge)} has {' + '.join(shorten(names[i]) for i in found)} on one side, so "
                    "the set cannot be eliminated. A reaction may turn one member into at most one other. "
                    "eliminable_sets() finds sets that qualify."
                )
        found_parts = _elimination.graph_parts(sides, members, names)
        closed = [part for part in found_parts if part.closed]
        totals = self._symbols.fresh(f"{names[part.members[0]]}_total" for part in closed)
        symbols = point.formulas.select([*point.formulas, *totals]) if totals else point.formulas
        ring = symbols.ring
        out = self._graph._weights(Point(symbols, point.numbers)).out
        rates = [
            (
                reaction,
                out[i][j] * prod(symbols.generator(names[k]) ** n for k, n in reaction[0].items() if k not in inside),
            )
            for (i, j), reaction in zip(edges, sides)
        ]
        volumes = [self._volumes.get(name, QQ.one()) for name in names]
        formulas, sums = {}, {}
        for part in found_parts:
            weights = [x / volumes[part.members[0]] for x in volumes]
            amount = ring.one()
            if part.closed:
                name = totals[closed.index(part)]
                amount, sums[name] = symbols.generator(name), {names[i]: weights[i] for i in part.members}
            formulas.update(_elimination.solve_part(part, rates, inside, weights, amount))
        return Elimination({names[i]: formulas[i] for i in members}, sums, symbols)

    def eliminate(
        self: ReactionNetwork, species: Iterable[Any] | None = None, values: Values | None = None
    ) -> dict[str, Any]:
        r"""
        Return the steady state of each of ``species``, as a rational function of the other species.

        No two members of the set may react with each other. By default the set is the first of
        :meth:`eliminable_sets`. Where members hold a conserved total, it is a new symbol, named after the first.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: N = ReactionNetwork(["E + S <-> ES : k1, k2", "ES -> E + P : kcat"])
            sage: N.eliminate(["E", "ES"])["ES"]
            k1*S*E_total/(k1*S + k2 + kcat)
            sage: N.eliminate(["ES"], {"k2": 1, "kcat": 1})
            {'ES': 1/2*k1*E*S}
        """
        return self._eliminated(species, values).formulas
