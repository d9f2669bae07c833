"""What every model and every result record has in common."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import Any

from .._sage import SageObject, latex
from .._text import latex_rows, latex_text
from ._convert import exact
from ._symbols import Symbols


class Immutable(SageObject):
    """An object that is compared and hashed by ``_key()``, and pickled without its cached properties."""

    def _key(self) -> Hashable:
        raise NotImplementedError

    @cached_property
    def _hash(self) -> int:
        return hash(self._key())

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Immutable) and type(self) is type(other) and self._key() == other._key()
        )

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __getstate__(self) -> dict[str, Any]:
        kind = type(self)
        return {k: v for k, v in vars(self).items() if not isinstance(getattr(kind, k, None), cached_property)}


class Model(Immutable):
    """An immutable model with symbols, and perhaps numbers for them."""

    _symbols: Symbols
    _values: dict[str, Any]

    def ring(self) -> Any:
        r"""
        Return the polynomial ring over the rationals in which this model's formulas are written.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: KineticGraph([("R", "RL", "k1*[L]"), ("RL", "R", "k2")]).ring()
            Multivariate Polynomial Ring in k1, L, k2 over Rational Field
        """
        return self._symbols.ring

    def symbols(self) -> list[str]:
        r"""
        Return the names of the variables of :meth:`ring`, in its order, as they were typed.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: KineticGraph([("R", "RL", "k+*[L]"), ("RL", "R", "α")]).symbols()
            ['k+', 'L', 'α']
        """
        return list(self._symbols.names)

    def symbol(self, name: str) -> Any:
        r"""
        Return the generator of :meth:`ring` for ``name``.

        A name that Sage cannot take is spelled out: Greek letters and ``+ - * '`` become words, anything else becomes
        ``_``, ``x_`` goes before a leading digit, and ``_2``, ``_3``, ... settle a clash.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: G = KineticGraph([("R", "RL", "k+*[L]"), ("RL", "R", "α")])
            sage: G.symbol("L"), G.symbol("k+"), G.symbol("α")
            (L, k_plus, alpha)
        """
        return self._symbols.generator(name)

    def values(self) -> dict[str, Any]:
        r"""
        Return the numbers that the model came with. Pass them to a method to have it use them.

        EXAMPLES::

            sage: from sage_linframe import *
            sage: G = KineticGraph([("A", "B", "a"), ("B", "A", "b")], values={"a": "0.5", "b": 2})
            sage: G.values()
            {'a': 1/2, 'b': 2}
            sage: G.steady_state(G.values())
            {'A': 4/5, 'B': 1/5}
        """
        return dict(self._values)


def numbers_key(numbers: Mapping[Any, Any]) -> Hashable:
    """Return a mapping to numbers in a form for ``_key()``."""
    return frozenset((name, exact(number)) for name, number in numbers.items())


def typeset(item: Any) -> str:
    """Return LaTeX for a field of a record. Text stays text."""
    if hasattr(item, "_latex_") or type(item) in (int, float):
        return str(latex(item))
    if isinstance(item, Mapping):
        return latex_rows(((typeset(key), typeset(value)) for key, value in item.items()), "ll")
    if isinstance(item, list | tuple):
        return r"\left(" + r",\ ".join(map(typeset, item)) + r"\right)"
    return latex_text(item)


def _frozen(item: Any) -> Hashable:
    if isinstance(item, dict):
        return frozenset((key, _frozen(value)) for key, value in item.items())
    return tuple(map(_frozen, item)) if type(item) in (list, tuple) else item


class Record(Immutable):
    """
    A small result with fields. Declare one with ``@dataclass(frozen=True, repr=False, eq=False)``.

    It prints and typesets its public fields, unless it has a better ``_repr_`` or ``_latex_``.
    """

    def _fields(self) -> dict[str, Any]:
        return {f.name: getattr(self, f.name) for f in dataclasses.fields(self) if not f.name.startswith("_")}

    def _key(self) -> Hashable:
        return _frozen(self._fields())

    def _repr_(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self._fields().items())})"

    def _latex_(self) -> str:
        return typeset(self._fields())
