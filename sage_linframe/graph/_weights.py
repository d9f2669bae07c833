"""A graph at a point: vertices 0, 1, ..., and the non-zero labels in one arithmetic. The algorithms work on these."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from .._sage import QQ

FEW_EDGES = 40  # up to this, floats go faster one by one than in arrays


@dataclass(frozen=True)
class Weights:
    """
    ``out[i][j]`` is the label of i → j.

    ``domain`` is ``float``, ``QQ`` or a polynomial ring; with a ring, a label may lie in its fraction field.
    """

    out: list[dict[int, Any]]
    domain: Any

    def __len__(self) -> int:
        return len(self.out)

    @property
    def symbolic(self) -> bool:
        return self.domain is not float and self.domain is not QQ

    def restricted(self, vertices: Sequence[int]) -> Weights:
        """Return the subgraph on ``vertices``, numbered in their order."""
        place = {v: i for i, v in enumerate(vertices)}
        return Weights([{place[j]: x for j, x in self.out[v].items() if j in place} for v in vertices], self.domain)

    def on_each(self, parts: Iterable[Sequence[int]], answer: Callable[[Weights], Sequence[Any]]) -> dict[int, Any]:
        """Return, by vertex, what ``answer`` gives on the subgraph of each of the disjoint ``parts``."""
        return {v: x for part in parts for v, x in zip(part, answer(self.restricted(part)))}

    def contracted(self, vertices: Collection[int]) -> Weights:
        """Return the graph with ``vertices`` shrunk to one, which comes last and has no edge out."""
        place = {v: i for i, v in enumerate(sorted(set(range(len(self))).difference(vertices)))}
        edges = ((i, place.get(j, len(place)), x) for v, i in place.items() for j, x in self.out[v].items())
        return weights_of(len(place) + 1, edges, self.domain)


def weights_of(size: int, edges: Iterable[tuple[int, int, Any]], domain: Any) -> Weights:
    """Return the graph with these edges. Parallel ones add; zeros and loops are left out."""
    out: list[dict[int, Any]] = [{} for _ in range(size)]
    for i, j, label in edges:
        if label and i != j:
            row = out[i]
            row[j] = row[j] + label if j in row else label
    return Weights(out, domain)
