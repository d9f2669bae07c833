"""
Sums over spanning trees by a sweep, with no determinant, no division and no list of trees.

The vertices are taken in an order with a narrow frontier. Each in turn picks an out-edge that closes no cycle, or
becomes the root. All that later choices need to know is where the decided vertices that can still be entered drain to,
so partial trees that agree on that share one polynomial.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from ..algebra._fractions import total
from ._structure import Successors, narrow_order, terminal_components
from ._weights import Weights

_ROOT = -1
_State = tuple[int, ...]  # where each vertex of the frontier drains to
_Level = dict[_State, dict[_State, Any]]  # the sum of the labels that lead from one state to the next


def _frontiers(out: Successors, order: Sequence[int]) -> list[list[int]]:
    """For each step, and the end, the decided vertices that an undecided one has an edge to."""
    last_entry = {j: step for step, v in enumerate(order) for j in out[v]}
    frontiers: list[list[int]] = [[]]
    for step, v in enumerate(order):
        frontiers.append([u for u in (*frontiers[-1], v) if last_entry.get(u, -1) > step])
    return frontiers


def frontier_width(out: Successors) -> int:
    return max(map(len, _frontiers(out, narrow_order(out))))


def _after(drains: dict[int, int], vertex: int, end: int, frontier: list[int]) -> _State:
    return tuple([end if (sink := drains.get(u, u)) == vertex else sink for u in frontier])


def _level(states: Collection[_State], vertex: int, row: dict[int, Any], before: list[int], after: list[int]) -> _Level:
    level: _Level = {}
    for state in states:
        drains = dict(zip(before, state))
        moves = level.setdefault(state, {})
        for target, label in row.items():
            if (end := drains.get(target, target)) != vertex:
                following = _after(drains, vertex, end, after)
                moves[following] = moves[following] + label if following in moves else label
    return level


def _step_back(level: _Level, sums: dict[_State, Any]) -> dict[_State, Any]:
    terms = {state: [x * sums[s] for s, x in moves.items() if s in sums] for state, moves in level.items()}
    return {state: total(parts) for state, parts in terms.items() if parts}


def swept_tree_sums(graph: Weights, roots: Sequence[int]) -> list[Any]:
    """Return ρ at each of ``roots``. The labels must be polynomials."""
    order = narrow_order(graph.out)
    frontiers = _frontiers(graph.out, order)
    waiting = set(roots)
    # Levels before the root is chosen, and after. Those after serve every root.
    unrooted: list[_Level] = []
    rooted: list[_Level] = []
    crossings: list[dict[_State, _State]] = []
    early: Collection[_State] = [()]
    late: Collection[_State] = []
    for v, before, after in zip(order, frontiers, frontiers[1:]):
        crossings.append({s: _after(dict(zip(before, s)), v, _ROOT, after) for s in early} if v in waiting else {})
        waiting.discard(v)
        unrooted.append(_level(early if waiting else [], v, graph.out[v], before, after))
        rooted.append(_level(late, v, graph.out[v], before, after))
        early = dict.fromkeys(s for moves in unrooted[-1].values() for s in moves)
        late = dict.fromkeys([*(s for moves in rooted[-1].values() for s in moves), *crossings[-1].values()])
    found = {}
    shared: dict[_State, Any] = {(): graph.domain.one()}
    for step in reversed(range(len(order))):
        sums = {state: shared[s] for state, s in crossings[step].items() if s in shared}
        if sums:
            for level in reversed(unrooted[:step]):
                sums = _step_back(level, sums)
            found[order[step]] = sums.get((), graph.domain.zero())
        shared = _step_back(rooted[step], shared)
    return [found.get(root, graph.domain.zero()) for root in roots]


def spanning_trees(out: Successors, root: int) -> Iterator[list[tuple[int, int]]]:
    """Yield each spanning tree directed to ``root``. No branch of the search is a dead end."""
    terminal = terminal_components(out)
    if len(terminal) > 1 or root not in terminal[0]:
        return
    others = [v for v in range(len(out)) if v != root]
    entering: list[list[int]] = [[] for _ in out]
    for v in others:
        for j in out[v]:
            entering[j].append(v)

    def choices(chosen: dict[int, int], vertex: int) -> list[int]:
        """The successors of ``vertex`` that can reach the root without it."""
        seen, queue = {root}, [root]
        for j in queue:
            fresh = [v for v in entering[j] if v not in seen and v != vertex and chosen.get(v, j) == j]
            seen.update(fresh)
            queue += fresh
        return [j for j in out[vertex] if j in seen]

    stack: list[dict[int, int]] = [{}]
    while stack:
        chosen = stack.pop()
        if len(chosen) == len(others):
            yield list(chosen.items())
        else:
            vertex = others[len(chosen)]
            stack += [chosen | {vertex: j} for j in reversed(choices(chosen, vertex))]
