"""
State reduction: remove one vertex at a time, and pass what entered it on to its successors.

Each pivot is the sum of a row, so nothing is ever subtracted (Grassmann, Taksar and Heyman). The product of the pivots
is ρ at the vertex that remains, which must be one that every other can reach.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from typing import Any

from .._sage import prod
from ..algebra._fractions import total

Rows = list[dict[int, Any]]


def _pivots(rows: Rows, last: int) -> Iterator[tuple[int, list[int]]]:
    """
    Yield each vertex to remove with its predecessors, the one that fills in least first.

    The caller updates ``rows`` before it asks for the next.
    """
    entering: list[set[int]] = [set() for _ in rows]
    for i, row in enumerate(rows):
        for j in row:
            entering[j].add(i)
    cost = {v: len(row) * len(entering[v]) for v, row in enumerate(rows) if v != last}
    heap = sorted((c, v) for v, c in cost.items())
    while heap:
        c, k = heapq.heappop(heap)
        if cost.get(k) != c:
            continue
        del cost[k]
        sources, targets = sorted(entering[k]), list(rows[k])
        yield k, sources
        for j in targets:
            entering[j].update(sources)
            entering[j] -= {j, k}
        for v in {*sources, *targets} - {last}:
            cost[v] = len(rows[v]) * len(entering[v])
            heapq.heappush(heap, (cost[v], v))


def reduce_in_field(out: Rows, last: int, one: Any) -> tuple[list[Any], Any]:
    """Return the kernel vector that is 1 at ``last``, and ρ at ``last``."""
    rows = [dict(row) for row in out]
    history, pivots = [], []
    for k, sources in _pivots(rows, last):
        pivots.append(pivot := total(rows[k].values()))
        shares = {i: rows[i].pop(k) / pivot for i in sources}
        for i, share in shares.items():
            row = rows[i]
            for j, x in rows[k].items():
                if j != i:
                    row[j] = row[j] + share * x if j in row else share * x
        history.append((k, shares))
    kernel = [one] * len(rows)
    for k, shares in reversed(history):
        kernel[k] = total((kernel[i] * share for i, share in shares.items()), 0 * one)
    return kernel, prod(pivots, one)


def reduce_fraction_free(out: Rows, last: int, one: Any) -> list[Any]:
    """
    Return ρ at every vertex, in a ring with exact division (Bareiss).

    A row that a step does not touch would only be rescaled, so it waits, and remembers the pivot that it stands at.
    """
    rows = [dict(row) for row in out]
    scales = [one] * len(rows)
    previous = one
    history = []

    def current(i: int, x: Any) -> Any:
        return x if scales[i] is previous else x * previous // scales[i]

    for k, sources in _pivots(rows, last):
        leaving = {j: current(k, x) for j, x in rows[k].items()}
        pivot = total(leaving.values())
        history.append((k, pivot, {i: current(i, rows[i][k]) for i in sources}))
        for i in sources:
            entry = rows[i].pop(k)
            row = {j: x * pivot for j, x in rows[i].items()}
            for j, x in leaving.items():
                if j != i:
                    row[j] = row[j] + entry * x if j in row else entry * x
            rows[i] = {j: x // scales[i] for j, x in row.items()}
            scales[i] = pivot
        previous = pivot
    sums = [previous] * len(rows)
    for k, pivot, column in reversed(history):
        sums[k] = total((sums[i] * x for i, x in column.items()), 0 * one) // pivot
    return sums
