"""From a networkx graph to rows, names, boxes and edges."""

import networkx as nx
import numpy as np
import pytest
import shapely

import cesf_nb as cesf
from cesf_nb import testing
from cesf_nb.api.instances import instance_of
from cesf_nb.geometry.shapes import box_bounds


def triangle(kind=nx.Graph, **attributes):
    graph = kind([("c", "a"), ("a", "c"), ("a", "b"), ("b", "b")])
    attributes = {"pos": [(0, 0), (100, 0), (0, 100)], "cluster": [2, 1, 2], "color": ["red"] * 3} | attributes
    for name, values in attributes.items():
        nx.set_node_attributes(graph, {node: value for node, value in zip("cab", values) if value is not None}, name)
    return graph


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiDiGraph])
def test_nodes_are_rows_in_the_graph_s_order(kind):
    instance = instance_of(triangle(kind, label=[None, "Ay\\n", 3], width=[4, 5, 6], height=[1, 2, 3]), None)
    assert instance.rows.tolist() == [(0, 0, 1), (100, 0, 0), (0, 100, 1)] and instance.labels == (1, 2)
    assert instance.names == ("c", "Ay\\n", "3") and instance.edges.tolist() == [[0, 1], [1, 2]]
    assert instance.terrain.boxes.tolist() == [[4, 1], [5, 2], [6, 3]]


def test_a_graph_read_from_dot_has_quotes_escapes_and_inches():
    graph = triangle(
        pos=['"0,0"', "100,0!", "0,100"], label=['"\\N\\n1"', None, "B"], width=["0.5"] * 3, height=['"0.25"'] * 3
    )
    instance = instance_of(graph, None)
    assert instance.names == ("c\n1", "a", "B") and instance.terrain.boxes.tolist() == [[36, 18]] * 3


@pytest.mark.parametrize(
    ("colors", "options"),
    [({"a": 0, "b": 0, "c": 1}, {}), ([{"a", "b"}, {"c"}], {}), ([1, 0, 0], {}), (None, {"color": "club"})],
)
def test_forms_of_clusters(colors, options):
    assert instance_of(triangle(club="yxx"), colors, **options).rows["color"].tolist() == [1, 0, 0]


def test_keywords_override_the_attributes():
    graph = triangle(x=[1, 2, 3], y=[0, 0, 0], title="PQR", width=[9] * 3, height=[9] * 3)
    instance = instance_of(graph, None, x="x", y="y", names="title", boxes=(0, 0), edges=[])
    assert instance.rows["x"].tolist() == [1, 2, 3] and instance.names == tuple("PQR")
    assert instance.terrain.is_open and not len(instance.edges)


def test_missing_sizes_suit_the_names_and_hold_no_other_point():
    rng = np.random.default_rng(0)
    points, names = rng.normal(size=(80, 2)), ["", "Io", "Massachusetts", "Isle of Man"] * 20
    instance = instance_of(points, range(80), names=names)
    sizes = instance.terrain.boxes
    assert not instance.doubts and (sizes.all(axis=1) == [bool(name) for name in names]).all()
    assert (sizes[2::4, 0] / sizes[2::4, 1]).min() > 3 * (sizes[1::4, 0] / sizes[1::4, 1]).max()
    boxes = shapely.box(*box_bounds(instance.rows, sizes)[sizes.all(axis=1)].T)
    assert shapely.intersects(boxes, boxes[:, None]).sum() == 60
    boxes = instance_of(triangle(width=[4, None, 6], height=[1, None, 3]), None).terrain.boxes
    assert boxes[::2].tolist() == [[4, 1], [6, 3]] and boxes[1].all()


@pytest.mark.parametrize(
    ("graph", "colors", "message"),
    [
        (nx.path_graph(3), None, "no node has a `pos`"),
        (triangle(pos=[(0, 0), None, (1, 1)]), None, "the node 'a' must have two numbers"),
        (triangle(cluster=[], color=[]), None, "no node has a `cluster`"),
        (triangle(width=[1, "wide", 1]), None, "the node 'a' must have numbers"),
        (triangle(), {"a": 0}, "nothing for the nodes 'c', 'b'"),
    ],
)
def test_refusals(graph, colors, message):
    with pytest.raises(ValueError, match=message):
        cesf.solve(graph, colors)


def test_the_forest_of_a_graph_keeps_it_and_goes_round_its_boxes():
    graph = triangle(pos=[(-2, 0), (0, 0), (2, 0)], width=[0, 2, 0], height=[0, 2, 0])
    [forest] = cesf.solve_many([graph])
    assert forest.length == pytest.approx(2 + 2 * 2**0.5)
    assert (forest.names, forest.edges.tolist()) == (("c", "a", "b"), [[0, 1], [1, 2]])
    testing.assert_valid(forest, graph)
