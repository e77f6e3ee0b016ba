import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import njit

from cesf_nb.search.routing import tours

NODES = 12
link = njit(lambda stops, u, v, path: tours.link(stops, u, v, path))
cut = njit(lambda stops, path: tours.cut(stops, path))
locate = njit(lambda stops, stop: tours.locate(stops, stop))


@pytest.mark.checked
@given(st.lists(st.tuples(st.integers(1, NODES), st.integers(1, NODES)), max_size=60))
def test_tours_know_the_sides_of_every_edge(toggles):
    stops = np.zeros(1 + NODES + 2 * len(toggles), tours.STOP)
    stops["size"][1:], stops["priority"] = 1, np.random.default_rng(0).permutation(len(stops))
    graph = nx.empty_graph(range(1, NODES + 1))
    for number, (u, v) in enumerate(toggles):
        if graph.has_edge(u, v):
            cut(stops, graph.edges[u, v]["stop"])
            graph.remove_edge(u, v)
        elif not nx.has_path(graph, u, v):
            graph.add_edge(u, v, stop=1 + NODES + 2 * number)
            link(stops, u, v, 1 + NODES + 2 * number)

    for u, v, stop in graph.edges(data="stop"):
        (root, low), (_, high) = sorted([locate(stops, stop), locate(stops, stop + 1)])
        tree = {node for node in graph if locate(stops, node)[0] == root}
        inside = {node for node in tree if low < locate(stops, node)[1] < high}
        side = nx.node_connected_component(nx.restricted_view(graph, [], [(u, v)]), u)
        assert tree == nx.node_connected_component(graph, u)
        assert inside in (side, tree - side)
