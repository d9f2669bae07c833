"""All the steady states of plain networks."""

import json

from sage_linframe import NotApplicableError, _sage, read_model

from ._measure import CORPUS, Row, duration, faster, measure
from .modification import checked, cycle, full_system, msolve, positive_kinases

SECONDS = 60


def as_plain_network(system, values, initial):
    states = system.network().positive_steady_states(values, initial)
    return system, values, states, [{name: float(x) for name, x in state.items()} for state in states]


def decide(network):
    try:
        states = network.positive_steady_states()
    except NotApplicableError:
        return network, None
    for state in states:
        state.is_stable()
    return network, states


def verdict(result):
    """What was found, once every state is seen to be at rest in the class."""
    network, states = result
    start = network.initial_state()
    for state in states or ():
        near = {name: x.n(200).exact_rational() for name, x in state.items()}
        assert min(near.values()) > 0
        drifts = [sum(c * (near[s] - start.get(s, 0)) for s, c in law.items()) for law in network.conservation_laws()]
        assert max(map(abs, [*network.rates_of_change(near).values(), *drifts])) < 1e-35 * min(near.values())
    return "infinitely many" if states is None else "some" if states else "none"


def corpus_row():
    work, target = "each mass-action model of the SBML corpus decided, with stability", f"under {SECONDS} s"
    expected = CORPUS / "sbml" / "expected.json"
    if not expected.exists():
        return Row(work, target, "the corpus is absent", None)
    files = json.loads(expected.read_text(encoding="utf-8"))["files"]
    costs = {
        name: measure(decide, lambda path=expected.parent / name: (read_model(path),), repeat=1, keep=verdict)
        for name, record in files.items()
        if "structure" in record
    }
    slowest = max(costs, key=lambda name: costs[name].seconds)
    decided = [cost.kept for cost in costs.values() if cost.seconds < SECONDS]
    measured = (
        f"{len(decided)} of {len(costs)} ({decided.count('some')} with states, {decided.count('none')} with none); "
        f"slowest {duration(costs[slowest])} ({slowest.removesuffix('.xml')})"
    )
    return Row(work, target, measured, len(decided) == len(costs))


def rows():
    work, peer = "all steady states, 16 sequential sites as a plain network", "msolve on the full system"
    ours = measure(as_plain_network, lambda: cycle(16), keep=checked)
    if _sage.executable("msolve"):
        theirs = measure(msolve, lambda: full_system(16), repeat=1, limit=300, keep=positive_kinases)
        assert theirs.stopped or all(abs(x / y - 1) < 1e-9 for x, y in zip(ours.kept, theirs.kept, strict=True))
        yield faster(work, ours, peer, theirs, 10)
    else:
        yield Row(work, f"10× faster than {peer}", f"{duration(ours)}; msolve is absent", None)
    yield corpus_row()
