"""The Euler tours agree with networkx after any series of links and cuts."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import njit

from cesf_nb.search.routing import euler_tours

NODE_COUNT = 12

# Python cannot call inner functions.
link = njit(lambda tours, u, v, path: euler_tours.link_tours(tours, u, v, path))
cut = njit(lambda tours, path: euler_tours.cut_tour(tours, path))
locate = njit(lambda tours, entry: euler_tours.locate_entry(tours, entry))


@pytest.mark.checked
@given(st.lists(st.tuples(st.integers(1, NODE_COUNT), st.integers(1, NODE_COUNT)), max_size=60))
def test_tours_know_the_sides_of_every_edge(toggles):
    tours = np.zeros(1 + NODE_COUNT + 2 * len(toggles), euler_tours.TOUR_ENTRY)
    tours["size"][1:] = 1
    tours["priority"] = np.random.default_rng(0).permutation(len(tours))

    graph = nx.empty_graph(range(1, NODE_COUNT + 1))
    for number, (u, v) in enumerate(toggles):
        if graph.has_edge(u, v):
            cut(tours, graph.edges[u, v]["entry"])
            graph.remove_edge(u, v)
        elif not nx.has_path(graph, u, v):
            entry = 1 + NODE_COUNT + 2 * number
            graph.add_edge(u, v, entry=entry)
            link(tours, u, v, entry)

    for u, v, entry in graph.edges(data="entry"):
        (root, low), (_, high) = sorted([locate(tours, entry), locate(tours, entry + 1)])
        tree = {node for node in graph if locate(tours, node)[0] == root}
        inside = {node for node in tree if low < locate(tours, node)[1] < high}
        side = nx.node_connected_component(nx.restricted_view(graph, [], [(u, v)]), u)
        assert tree == nx.node_connected_component(graph, u)
        assert inside in (side, tree - side)
