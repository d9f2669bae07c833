"""The methods of a network that judge it from its structure, or that get by without root isolation."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ..algebra._convert import as_whole_number
from ..algebra._model import Model
from ..algebra._values import Values
from . import _birch, _multistationarity, _robustness, _siphons
from ._reduction import Reduction

if TYPE_CHECKING:
    from ._network import ReactionNetwork


class NetworkVerdicts(Model):
    """The methods of a network that judge it from its structure, or that get by without root isolation."""

    def robust_species(self: ReactionNetwork, values: Values | None = None) -> dict[str, _robustness.RobustValue]:
        r"""
        Return species that have the same concentration in every positive steady state, whatever the totals.

        Each maps to a record ``r``, with ``c**r.power == r.value`` at all positive values of the symbols left. The
        result is empty if there is provably no positive steady state. A species that is left out may still be robust.

        ALGORITHM: the Shinar–Feinberg theorem; beyond deficiency one, the kernel of Y·L and linear elimination.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: N = ReactionNetwork(["A + B -> 2 B : k1", "B -> A : k2"])
            sage: N.robust_species(), N.robust_species({"k1": 2, "k2": 3})["A"].value
            ({'A': A = k2/k1}, 3/2)
            sage: ReactionNetwork(["A -> B", "2 A -> 2 B"]).robust_species()
            {}
        """
        return _robustness.robust_species(self, self._point(values))

    def multistationarity(self: ReactionNetwork) -> _multistationarity.Multistationarity:
        r"""
        Say whether some positive values of the symbols give a class two or more positive steady states.

        The ``answer`` is ``"impossible"``, with a theorem as its ``reason``; or ``"possible"``, with ``values`` and
        ``initial`` that :meth:`positive_steady_states` has confirmed; or else ``"unknown"``.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: ReactionNetwork("A + B <-> C").multistationarity()
            impossible: by the deficiency zero theorem each positive class has exactly one positive steady state
            sage: verdict = models.edelstein().multistationarity()
            sage: verdict.answer, len(verdict.states)
            ('possible', 3)
        """
        return _multistationarity.multistationarity(self)

    def siphons(self: ReactionNetwork) -> list[_siphons.Siphon]:
        r"""
        Return the minimal siphons: the smallest sets of species that stay absent once they are all absent.

        Each is a set, with ``can_empty``. That is false if a conserved sum of its species, its ``law``, prevents it.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: [(siphon, siphon.can_empty) for siphon in ReactionNetwork("E + S <-> ES -> E + P").siphons()]
            [({'E', 'ES'}, False), ({'S', 'ES'}, True)]
        """
        return _siphons.minimal_siphons(self)

    def birch_point(
        self: ReactionNetwork, values: Values | None = None, initial: Values | None = None, digits: int = 15
    ) -> dict[str, Any]:
        r"""
        Return the one positive steady state that a complex-balanced network has in the class of ``initial``.

        Each concentration is a Sage real, proven correct to ``digits`` significant digits. ``values`` and ``initial``
        are read as by :meth:`positive_steady_states`.

        ALGORITHM: Newton's method on a convex function of the conservation laws, checked in interval arithmetic.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: ReactionNetwork("A + B <-> C : 1, 1").birch_point(initial={"C": 1}, digits=30)["A"]
            0.618033988749894848204586834366
        """
        return _birch.birch_point(self, values, initial, as_whole_number(digits, "digits", least=1))

    def quasi_steady_state(
        self: ReactionNetwork, species: Iterable[Any] | None = None, values: Values | None = None
    ) -> Reduction:
        r"""
        Return the reduced model in which ``species`` are always at their steady state.

        The set is as for :meth:`eliminate`. The result has ``rate_laws()`` and ``odes()``, and ``compare()`` measures
        how far its trajectory lies from that of the full network.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: N = ReactionNetwork(["E + S <-> ES : k1, k2", "ES -> E + P : kcat"])
            sage: N.quasi_steady_state(["E", "ES"]).odes()["P"]
            k1*kcat*S*E_total/(k1*S + k2 + kcat)
        """
        return Reduction(self, self._eliminated(species, values), self._point(values).rationals)
