"""A sweep on two of Dask's workers against one."""

import time

from sage_linframe import models, sweep
from sage_linframe._sage import QQ

from ._measure import Cost, faster

_SECONDS = 32


def rows():
    from distributed import Client, LocalCluster

    network = models.multisite_phosphorylation(4).network()
    constants = {name: 1 + k % 7 for k, name in enumerate(network.graph().symbols())}

    def stabilities(values):
        initial = {network.species()[0]: values["total"], "E": values["total"], "F": 1, "S0": 10}
        return [state.is_stable() for state in network.positive_steady_states(constants, initial)]

    def grid(size):
        return {"total": [1 + QQ((k, 997)) for k in range(size)]}

    sweep(stabilities, grid(2))
    start = time.perf_counter()
    sweep(stabilities, grid(20))
    size = round(1.15 * _SECONDS * 20 / (time.perf_counter() - start))
    costs, answers = [], []
    for workers in (1, 2):
        options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
        with LocalCluster(n_workers=workers, **options) as cluster, Client(cluster) as client:
            start = time.perf_counter()
            answers.append(sweep(stabilities, grid(size), client.get_executor()))
            costs.append(Cost(time.perf_counter() - start))
    assert answers[0] == answers[1] and not any(row.error for row in answers[0])
    yield faster(f"a sweep of {size:,} points on two Dask workers", costs[1], "one", costs[0], 1.7)
