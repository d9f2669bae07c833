"""Many labels at once, in floats. Where nothing is subtracted, each is right to a few roundings."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..algebra._labels import Label
from ..algebra._values import Point
from ..errors import ModelError

_SMALLEST = float(np.finfo(float).tiny)


class FloatRates:
    """Labels, laid out as arrays of terms and of the factors in them."""

    def __init__(self, labels: Sequence[Label], names: Sequence[str]) -> None:
        self.names = names
        self.count = len(labels)
        index = {name: i for i, name in enumerate(names)}
        self.delicate: dict[Label, list[int]] = {}  # those that may cancel, which are worked out exactly
        owners: list[int] = []
        coefficients: list[float] = []
        factors: dict[tuple[int, int], tuple[list[int], list[int]]] = {}
        for k, label in enumerate(labels):
            floats = list(map(float, label.numerator.values()))
            if len(label.denominator) > 1 or min(floats) < _SMALLEST or max(floats) == np.inf:
                self.delicate.setdefault(label, []).append(k)
                continue
            for monomial in label.numerator:
                # No term comes twice under one place, so each group is one assignment.
                for place, (name, power) in enumerate(monomial):
                    terms, symbols = factors.get((place, power)) or factors.setdefault((place, power), ([], []))
                    terms.append(len(owners))
                    symbols.append(index[name])
                owners.append(k)
            coefficients += floats
        self.owners, self.coefficients = np.array(owners, np.int64), np.array(coefficients)
        self.factors = [(power, np.array(terms), np.array(symbols)) for (_, power), (terms, symbols) in factors.items()]

    def at(self, point: Point) -> Any:
        """Return the labels at ``point``, or ``None`` if a sign or a size there calls for exact arithmetic."""
        numbers = np.fromiter(map(point.numbers.__getitem__, self.names), float, len(self.names))
        small = np.flatnonzero(numbers < _SMALLEST).tolist()
        if np.isinf(numbers).any() or any(point.numbers[self.names[i]] for i in small):
            return None
        terms = self.coefficients.copy()
        try:
            with np.errstate(all="raise"):
                for power, places, symbols in self.factors:
                    terms[places] *= numbers[symbols] ** power
            rates = np.bincount(self.owners, terms, self.count).astype(float)
            for label, edges in self.delicate.items():
                rates[edges] = point.rate(label)
        except (FloatingPointError, ModelError):
            return None
        return None if np.isinf(rates).any() else rates
