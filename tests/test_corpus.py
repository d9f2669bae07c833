"""Every real file gives its record."""

import pytest
from shared_data import corpus

from sage_linframe import NotMassActionError, read_model
from sage_linframe._sage import QQ

FOLDERS = ("sbml",)


def networks(mass_action):
    return [x for folder in FOLDERS for x in corpus(folder, lambda _, record: record["mass_action"] == mass_action)]


def structure(network):
    return {
        "species": len(network.species()),
        "complexes": len(network.complexes()),
        "edges": len(network.graph()._labels),
        "linkage_classes": len(network.linkage_classes()),
        "terminal_components": len(network.graph().terminal_components()),
        "rank": network.rank(),
        "conservation_laws": len(network.conservation_laws()),
        "deficiency": network.deficiency(),
        "weakly_reversible": network.is_weakly_reversible(),
    }


@pytest.mark.parametrize("path, record", networks(True))
def test_a_network_gives_its_record(path, record):
    network = read_model(path)
    assert structure(network) == record["structure"]
    if probe := record.get("probe") or record.get("symbolic_probe"):
        rates = network.rates_of_change(probe["state"], probe.get("parameters"))
        assert rates.keys() == probe["ddt"].keys()
        for species, rate in rates.items():
            assert abs(rate - probe["ddt"][species]) <= 1e-9 * probe["gross"][species]


@pytest.mark.parametrize("path, record", networks(False))
def test_other_kinetics_are_refused_with_their_offenders(path, record):
    with pytest.raises(NotMassActionError) as refusal:
        read_model(path)
    assert sorted(refusal.value.offenders) == sorted(record["offenders"])
    assert refusal.value.file == str(path)


@pytest.mark.parametrize("path, record", corpus("graphs"))
def test_a_graph_gives_its_record(path, record):
    graph = read_model(path)
    sizes = len(graph.vertices()), len(graph.edges()), len(graph.terminal_components())
    assert sizes == (record["vertices"], record["edges"], record["terminal_components"])
    assert {v: graph.spanning_tree_count(v) for v in graph.vertices()} == record["spanning_trees_by_root"]
    assert graph.is_detailed_balanced() == record["cycle_condition_identically"]
    assert graph.is_detailed_balanced(record["values"]) == record["cycle_condition_at_values"]
    if "steady_state" in record:
        assert graph.steady_state(record["values"]) == {v: QQ(x) for v, x in record["steady_state"].items()}
