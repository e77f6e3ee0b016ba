"""Laying a graph out for a map, so that each cluster keeps together and each name has room."""

import numpy as np

from cesf_nb.extras import require
from cesf_nb.files.dot.dot_reader import split_pos
from cesf_nb.geometry.records import Array
from cesf_nb.graphs.box_spacing import spread_boxes
from cesf_nb.graphs.graphviz_programs import run_graphviz
from cesf_nb.graphs.modularity import merge_edges, to_networkx

_LINKS_PER_NODE = 3  # A layout follows only the strongest edges of each node, as all would make a hairball.
_WEIGHT_ACROSS = 0.1  # An edge between two clusters counts as this much of its weight.
_MAX_NODES_WITHOUT_SCIPY = 499  # a limit of networkx


def lay_out_graph(clusters: Array, edges: Array, weights: Array, boxes: Array, seed: int) -> tuple[Array, str]:
    """Return positions at which the `boxes` lie apart, and the name of the tool. The `clusters` count from 0."""
    n_nodes = len(clusters)
    links = _skeleton(clusters, edges, weights)
    n_all = int(links.max()) + 1

    tool = "Graphviz"
    command = ["sfdp", "-Tdot", f"-Gstart={seed % 2**31}", "-Goverlap=true", "-Gsplines=none"]
    texts = run_graphviz(command, n_all, links, np.ones(len(links)), "pos", "shape=point")
    if texts is None:
        tool = "networkx"
        points = _spring_layout(n_all, links, seed)[:n_nodes]
    else:
        points = np.array([split_pos(text) for text in texts[:n_nodes]], float)

    return spread_boxes(points, clusters, boxes, seed), tool


def _skeleton(clusters: Array, edges: Array, weights: Array) -> Array:
    """Return the edges to lay out. Each cluster gets a hidden hub, and one more node holds all hubs together."""
    n_nodes = len(clusters)
    is_across = clusters[edges[:, 0]] != clusters[edges[:, 1]]
    strengths = np.tile(np.where(is_across, _WEIGHT_ACROSS, 1) * weights, 2)
    arcs = np.r_[edges, edges[:, ::-1]]
    arcs = arcs[np.lexsort((-strengths, arcs[:, 0]))]
    ranks = np.arange(len(arcs)) - np.searchsorted(arcs[:, 0], arcs[:, 0])

    hubs = n_nodes + np.arange(clusters.max() + 1)
    spokes = np.column_stack([np.arange(n_nodes), hubs[clusters]])
    root_links = np.column_stack([hubs, np.full(len(hubs), hubs[-1] + 1)])
    links = np.r_[arcs[ranks < _LINKS_PER_NODE], spokes, root_links]
    return merge_edges(links, np.ones(len(links)))[0]


def _spring_layout(n_nodes: int, links: Array, seed: int) -> Array:
    if n_nodes > _MAX_NODES_WITHOUT_SCIPY:
        require("scipy")
    graph = to_networkx(n_nodes, links, np.ones(len(links)))
    layout = require("networkx").spring_layout(graph, iterations=100, seed=seed % 2**32)
    return np.array([layout[node] for node in range(n_nodes)], float)
