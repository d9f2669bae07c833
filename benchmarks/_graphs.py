"""Graphs to measure, and the peers to measure against."""

import importlib.util

import networkx
import numpy as np

from sage_linframe import KineticGraph

HAS_KDA = importlib.util.find_spec("kda") is not None


def edge_list(shape):
    """An undirected networkx graph as edges both ways on 0, 1, ..., with one symbol each."""
    pairs = networkx.convert_node_labels_to_integers(shape).to_directed().edges
    return [(i, j, f"k{i}_{j}") for i, j in pairs]


def graph_of(edges):
    return KineticGraph(edges, range(1 + max(i for i, _, _ in edges)))


def warm_up():
    """Touch the code, on another graph: a forked process pays for each page at first, which swamps short timings."""
    graph = KineticGraph([(i, j, f"warm{i}{j}") for i in range(4) for j in range(4) if i != j])
    graph.tree_polynomials()
    graph.cycle_fluxes({name: k + 0.5 for k, name in enumerate(graph.symbols())})
    graph.laplacian().determinant()
    return ()


def kda_diagram(edges, values=None):
    """The graph as kda takes it, with the attributes ``name`` and ``val``."""
    from kda import graph_utils

    size = 1 + max(i for i, _, _ in edges)
    rates, names = np.zeros((size, size)), np.full((size, size), "0", object)
    for i, j, name in edges:
        rates[i, j], names[i, j] = float(values[name]) if values else 1, name
    diagram = networkx.MultiDiGraph()
    graph_utils.generate_edges(diagram, rates, names)
    return diagram
