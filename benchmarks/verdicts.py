"""Verdicts on real models, and the Birch point of a large network."""

import json

from sage_linframe import ReactionNetwork, read_model

from ._measure import CORPUS, Row, measure, within


def _verdicts(network):
    network.robust_species()
    network.siphons()
    return network, network.multistationarity()


def _confirmed(result):
    network, verdict = result
    return verdict.answer != "possible" or len(network.positive_steady_states(verdict.values, verdict.initial)) > 1


def _polymer(size):
    return (ReactionNetwork([f"X1 + X{i} <-> X{i + 1} : 1, 1" for i in range(1, size)]),)


def rows():
    work = "robustness, siphons and multistationarity: the slowest mass-action SBML model"
    expected = CORPUS / "sbml" / "expected.json"
    if expected.exists():
        files = json.loads(expected.read_text(encoding="utf-8"))["files"]
        paths = [expected.parent / name for name, record in files.items() if record["mass_action"]]
        costs = [measure(_verdicts, lambda p=path: (read_model(p),), repeat=1, keep=_confirmed) for path in paths]
        assert all(cost.kept or cost.stopped for cost in costs)
        yield within(work, max(costs, key=lambda cost: cost.seconds), 60)
    else:
        yield Row(work, "under 60 s", "the corpus is absent", None)
    cost = measure(
        lambda network: network.birch_point(initial={"X1": 1}, digits=50),
        lambda: _polymer(1000),
        keep=lambda state: state["X1"],
    )
    # The mass x/(1 - x)^2 of an endless chain is 1.
    assert cost.stopped or abs(cost.kept / (1 - cost.kept) ** 2 - 1) < 1e-48
    yield within("Birch point of 1,000 species, to 50 digits", cost, 60)
