"""Components and orders. A graph here is a list: the successors of vertex 0, of vertex 1, and so on."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import Any

Successors = Sequence[Collection[int]]


def _networkx(out: Successors, directed: bool) -> Any:
    import networkx

    graph = networkx.DiGraph() if directed else networkx.Graph()
    graph.add_nodes_from(range(len(out)))
    graph.add_edges_from((i, j) for i, row in enumerate(out) for j in row)
    return graph


def _in_order(groups: Iterable[Iterable[int]]) -> list[list[int]]:
    return sorted(map(sorted, groups))


def strong_components(out: Successors) -> list[list[int]]:
    import networkx

    return _in_order(networkx.strongly_connected_components(_networkx(out, directed=True)))


def connected_components(out: Successors) -> list[list[int]]:
    import networkx

    return _in_order(networkx.connected_components(_networkx(out, directed=False)))


def terminal_components(out: Successors) -> list[list[int]]:
    """Return the strong components that no edge leaves."""
    components = strong_components(out)
    home = {v: k for k, component in enumerate(components) for v in component}
    left = {home[i] for i, row in enumerate(out) for j in row if home[i] != home[j]}
    return [component for k, component in enumerate(components) if k not in left]


def symmetrised(out: Successors) -> list[list[int]]:
    """Return the graph with every edge in both directions."""
    return [sorted(neighbours) for neighbours in _networkx(out, directed=False).adj.values()]


def reachable(out: Successors, source: int) -> list[int]:
    """Return ``source`` and all that it leads to."""
    import networkx

    return sorted({source, *networkx.descendants(_networkx(out, directed=True), source)})


def narrow_order(out: Successors) -> list[int]:
    """Return the vertices in reverse Cuthill–McKee order, in which few edges cross any cut."""
    from networkx.utils import reverse_cuthill_mckee_ordering

    return list(reverse_cuthill_mckee_ordering(_networkx(out, directed=False)))
