import pytest
from shared_data import known_networks

from sage_linframe import ReactionNetwork


@pytest.mark.parametrize("known", known_networks("networks.json") + known_networks("ptm.json"))
def test_known_answers(known):
    network = ReactionNetwork(known["reactions"])
    for case in known["cases"]:
        states = network.positive_steady_states(case["values"], case["initial"])
        expected = [pytest.approx(state, rel=1e-13, abs=0) for state in case["positive_steady_states"]]
        assert [{name: float(x) for name, x in state.items()} for state in states] == expected
        assert [state.is_stable() for state in states] == case["stable"]
        assert [state.is_hyperbolic() for state in states] == case.get("hyperbolic", [True] * len(states))
        assert [state.is_degenerate() for state in states] == case.get("degenerate", [False] * len(states))
        assert (states.reason is None) == bool(expected)
