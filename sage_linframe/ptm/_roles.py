"""
Which species of a network are modforms, and which are intermediates.

In a modification system each complex is an enzyme with a modform, an intermediate alone, or a modform alone, and all
the complexes of a linkage class hold the same enzyme or none. The conserved sums are then one for each enzyme and one
for each substrate, and no others: a sum is conserved just if it is constant on every linkage class.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._text import shorten
from ..crn import ReactionNetwork
from ..crn._complex import Complex
from ..errors import ModelError, UncouplingError
from ..graph._structure import connected_components

_WAY_OUT = "The general network().positive_steady_states still applies: build the network with ReactionNetwork(...)."


class Roles(NamedTuple):
    """``free`` and ``bound`` divide the complexes between them, by their positions in the network."""

    enzymes: tuple[str, ...]
    modforms: tuple[str, ...]
    intermediates: dict[str, str]  # the enzyme that each holds
    free: dict[int, tuple[str | None, str]]  # an enzyme, or none, and a modform
    bound: dict[int, str]  # an intermediate


def _molecules(y: Complex) -> list[str]:
    return [name for name, number in y.items() for _ in range(number)]


def find_roles(network: ReactionNetwork, enzymes: Sequence[str]) -> Roles:
    """Return the role of every species and complex, or say why the network is no modification system."""
    sides = [_molecules(y) for y in network._complexes]
    free: dict[int, tuple[str | None, str]] = {}
    bound: dict[int, str] = {}
    holder: dict[str, str] = {}
    misfits = []
    for members in network._classes:
        enzyme = next((name for v in members for name in sides[v] if name in enzymes), None)
        for v in members:
            others = [name for name in sides[v] if name not in enzymes]
            if len(others) == 1 and (enzyme is None or Counter(sides[v]) == Counter([enzyme, *others])):
                free[v] = enzyme, others[0]
            elif enzyme is not None and len(others) == len(sides[v]) == 1:
                bound[v], holder[others[0]] = others[0], enzyme
            else:
                misfits.append(v)
    misfits += [v for v, (_, modform) in free.items() if modform in holder]
    if misfits:
        raise _diagnosis(network, enzymes, holder, min(misfits))
    modforms = tuple(name for name in network._species if name not in holder and name not in enzymes)
    intermediates = {name: holder[name] for name in network._species if name in holder}
    return Roles(tuple(enzymes), modforms, intermediates, dict(sorted(free.items())), bound)


def _conversions(network: ReactionNetwork) -> Iterator[tuple[str | None, list[str], int]]:
    """
    Yield what each mechanism does, whatever the user called an enzyme: its catalyst, what it converts, and a complex.

    A mechanism is one reaction, or the reactions round a connected set of complexes that are single molecules.
    """
    sides = [_molecules(y) for y in network._complexes]
    out = network._graph._successors
    single = [len(side) == 1 for side in sides]
    groups = connected_components([[j for j in row if single[i] and single[j]] for i, row in enumerate(out)])
    home = {v: k for k, group in enumerate(groups) for v in group}
    ends: dict[object, dict[int, None]] = {}
    for i, j in network._graph._labels:
        key = home[i] if single[i] else home[j] if single[j] else (i, j)
        ends.setdefault(key, {}).update(dict.fromkeys((i, j)))
    for members in ends.values():
        outer = [v for v in members if not single[v]]
        if not outer:
            yield None, [sides[v][0] for v in members], min(members)
        elif len(outer) > 1 and all(len(sides[v]) == 2 for v in outer):
            for catalyst in (name for name in dict.fromkeys(sides[outer[0]]) if all(name in sides[v] for v in outer)):
                yield catalyst, [sides[v][sides[v][0] == catalyst] for v in outer], outer[0]


def _diagnosis(network: ReactionNetwork, enzymes: Sequence[str], holder: dict[str, str], misfit: int) -> ModelError:
    """The error for a network in which the complex ``misfit`` has no role: the likeliest cause, with its place."""

    def error(kind: type[ModelError], v: int, cause: str, way_out: str = _WAY_OUT) -> ModelError:
        step = next(step for step in network._steps if network._complexes[v] in (step.source, step.target))
        return kind(f"{cause.replace('{step}', str(step), 1)} {way_out}", line=step.line)

    conversions = list(_conversions(network))
    catalysts = {catalyst: v for catalyst, _, v in reversed(conversions) if catalyst is not None}
    for _, converted, v in conversions:
        for name in converted:
            if name in enzymes or name in catalysts:
                cause = f"{shorten(name)} is both a substrate and an enzyme, so the modforms do not enter linearly."
                return error(UncouplingError, v, cause)
    for name, v in sorted(catalysts.items(), key=lambda item: item[1]):
        if name not in enzymes and name not in holder:
            cause = f"in {{step}}, {shorten(name)} acts as an enzyme, but is not listed as one."
            return error(ModelError, v, cause, "Add it to the enzymes.")
    for v, y in enumerate(network._complexes):
        for name in y:
            if name in holder and sum(y.values()) > 1:
                cause = (
                    f"in {{step}}, {shorten(name)} meets another molecule, but it is an intermediate of "
                    f"{shorten(holder[name])}. An intermediate holds one enzyme and one modform, and reacts alone."
                )
                return error(UncouplingError, v, cause)
    y = network._complexes[misfit]
    if not y:
        return error(ModelError, misfit, "{step} makes or destroys matter, and a modification system conserves it.")
    if len(_molecules(y)) > 2:
        cause = "{step} has more than two molecules on one side. Take a donor such as ATP into the rate constant."
        return error(ModelError, misfit, cause)
    if len(_molecules(y)) == 2 and sum(name in enzymes for name in _molecules(y)) != 1:
        cause = f"in {{step}}, {shorten(y)} is not one enzyme with one modform, so the system is not linear in either."
        return error(UncouplingError, misfit, cause)
    cause = (
        f"in {{step}}, {shorten(y)} does not fit: a mechanism must begin and end with the same enzyme beside a modform."
    )
    return error(ModelError, misfit, cause)
