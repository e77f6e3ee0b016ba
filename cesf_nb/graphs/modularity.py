"""Finding the communities of a graph, as a partition of high modularity."""

from typing import Any

import numpy as np

from cesf_nb.extras import require
from cesf_nb.geometry.records import Array
from cesf_nb.graphs.graphviz_programs import run_graphviz


def find_communities(n_nodes: int, edges: Array, weights: Array, seed: int) -> tuple[Array, str]:
    """Return each node's community, numbered from 1 by falling size, and the name of the tool that found them.

    The nodes without edges form one community, rather than a country each.
    """
    linked, pairs = np.unique(edges, return_inverse=True)
    pairs = pairs.reshape(-1, 2)

    tool = "Graphviz"
    found: Any = run_graphviz(["cluster"], len(linked), pairs, weights, "cluster") if len(pairs) else []
    if found is None:
        tool = "networkx"
        found = _louvain(len(linked), pairs, weights, seed)

    communities = np.full(n_nodes, -1)
    communities[linked] = np.unique(found, return_inverse=True)[1]
    _, communities, sizes = np.unique(communities, return_inverse=True, return_counts=True)
    ranks = np.argsort(np.argsort(-sizes, kind="stable"))
    return 1 + ranks[communities], tool


def merge_edges(edges: Array, weights: Array) -> tuple[Array, Array]:
    """Return each pair of different nodes once, with the sum of its weights. The heaviest edge given counts as 1."""
    is_link = edges[:, 0] != edges[:, 1]
    pairs, pair_of = np.unique(np.sort(edges[is_link], axis=1), axis=0, return_inverse=True)
    return pairs, np.bincount(pair_of.ravel(), weights[is_link] / weights.max(initial=0), len(pairs))


def to_networkx(n_nodes: int, edges: Array, weights: Array) -> Any:
    graph = require("networkx").empty_graph(n_nodes)
    graph.add_weighted_edges_from(zip(*edges.T.tolist(), weights.tolist()))
    return graph


def _louvain(n_nodes: int, edges: Array, weights: Array, seed: int) -> Array:
    groups = require("networkx").community.louvain_communities(to_networkx(n_nodes, edges, weights), seed=seed)
    communities = np.zeros(n_nodes, np.int64)
    for number, group in enumerate(groups):
        communities[list(group)] = number
    return communities
