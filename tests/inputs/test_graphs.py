"""From a networkx graph to rows, names, boxes and edges."""

import networkx as nx
import numpy as np
import pytest
import shapely

import cesf_nb as cesf
from cesf_nb import testing
from cesf_nb.inputs.instance import make_instance
from cesf_nb.terrain.boxes import box_bounds


def triangle(kind=nx.Graph, **attributes):
    graph = kind([("c", "a"), ("a", "c"), ("a", "b"), ("b", "b")])
    attributes = {"pos": [(0, 0), (100, 0), (0, 100)], "cluster": [2, 1, 2], "color": ["red"] * 3} | attributes
    for name, values in attributes.items():
        nx.set_node_attributes(graph, {node: value for node, value in zip("cab", values) if value is not None}, name)
    return graph


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiDiGraph])
def test_nodes_are_rows_in_the_graph_s_order(kind):
    instance = make_instance(triangle(kind, label=[None, "Ay\\n", 3], width=[4, 5, 6], height=[1, 2, 3]), None)
    assert instance.rows.tolist() == [(0, 0, 1), (100, 0, 0), (0, 100, 1)] and instance.labels == (1, 2)
    assert instance.names == ("c", "Ay\\n", "3") and instance.edges.tolist() == [[0, 1], [1, 2]]
    assert instance.terrain.boxes.tolist() == [[4, 1], [5, 2], [6, 3]]


def test_a_graph_read_from_dot_has_quotes_escapes_and_inches():
    graph = triangle(
        pos=['"0,0"', "100,0!", "0,100"], label=['"\\N\\n1"', None, "B"], width=["0.5"] * 3, height=['"0.25"'] * 3
    )
    instance = make_instance(graph, None)
    assert instance.names == ("c\n1", "a", "B") and instance.terrain.boxes.tolist() == [[36, 18]] * 3


@pytest.mark.parametrize(
    ("colors", "options"),
    [({"a": 0, "b": 0, "c": 1}, {}), ([{"a", "b"}, {"c"}], {}), ([1, 0, 0], {}), (None, {"color": "club"})],
)
def test_forms_of_clusters(colors, options):
    assert make_instance(triangle(club="yxx"), colors, **options).rows["color"].tolist() == [1, 0, 0]


def test_keywords_override_the_attributes():
    graph = triangle(x=[1, 2, 3], y=[0, 0, 0], title="PQR", width=[9] * 3, height=[9] * 3)
    instance = make_instance(graph, None, x="x", y="y", names="title", boxes=(0, 0), edges=[])
    assert instance.rows["x"].tolist() == [1, 2, 3] and instance.names == tuple("PQR")
    assert instance.terrain.is_open and not len(instance.edges)


def test_missing_sizes_suit_the_names_and_hold_no_other_point():
    rng = np.random.default_rng(0)
    points = rng.normal(size=(80, 2))
    names = ["", "Io", "Massachusetts", "Isle of Man"] * 20
    instance = make_instance(points, range(80), names=names)
    sizes = instance.terrain.boxes
    assert not instance.warnings and (sizes.all(axis=1) == [bool(name) for name in names]).all()
    assert (sizes[2::4, 0] / sizes[2::4, 1]).min() > 3 * (sizes[1::4, 0] / sizes[1::4, 1]).max()
    boxes = shapely.box(*box_bounds(instance.rows, sizes)[sizes.all(axis=1)].T)
    assert shapely.intersects(boxes, boxes[:, None]).sum() == 60
    boxes = make_instance(triangle(width=[4, None, 6], height=[1, None, 3]), None).terrain.boxes
    assert boxes[::2].tolist() == [[4, 1], [6, 3]] and boxes[1].all()


@pytest.mark.parametrize(
    ("graph", "colors", "message"),
    [
        (nx.path_graph(3), None, "no node has a `pos`"),
        (triangle(pos=[(0, 0), None, (1, 1)]), None, "the node 'a' must have two numbers"),
        (triangle(cluster=[], color=[]), None, "no node has a `cluster`"),
        (triangle(width=[1, "wide", 1], height=[1] * 3), None, "the node 'a' must have numbers"),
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


LAYOUT = {"b": (0, 100), "c": (0, 0), "a": np.array([100, 0]), "other": (5, 5)}


@pytest.mark.parametrize(
    "colors",
    [
        {0: {"a", "b"}, 1: {"c"}}.values(),
        (group for group in [{"a", "b"}, {"c"}]),
        [["a", "b"], ["c"]],
        (("a", "b"), ("c",)),
        [["a", "b"], [], ["c"]],
        {"p": ["a", "b"], "q": {"c"}},
        triangle(club="yxx").nodes(data="club"),
        iter("yxx"),
        [[1], [0], [0]],
        [("y", 1), ("x", 1), ("x", 1)],
    ],
)
def test_more_forms_of_clusters(colors):
    assert make_instance(triangle(), colors).rows["color"].tolist() == [1, 0, 0]


def test_groups_that_overlap_or_nest():
    with pytest.warns(UserWarning, match="count for the last: 'a'"):
        assert make_instance(triangle(), [{"c", "a"}, {"a", "b"}]).rows["color"].tolist() == [0, 1, 1]
    graph = nx.barbell_graph(3, 0)
    with pytest.raises(ValueError, match=r"give one, as next\(\)"):
        cesf.solve(graph, nx.community.girvan_newman(graph), pos=nx.circular_layout(graph))
    forest = cesf.solve(graph, next(nx.community.girvan_newman(graph)), pos=nx.circular_layout(graph))
    assert forest.nodes["color"][:6].tolist() == [0, 0, 0, 1, 1, 1]


@pytest.mark.parametrize("pos", [LAYOUT, [(0, 0), (100, 0), (0, 100)], "place"])
def test_pos_takes_a_layout(pos):
    graph = triangle(pos=[(7, 7)] * 3, place=[LAYOUT[node] for node in "cab"])
    for forest in cesf.solve(graph, pos=pos), *cesf.solve_many([graph, (graph, "pqp")], pos=pos):
        assert forest.nodes[["x", "y"]][:3].tolist() == [(0, 0), (100, 0), (0, 100)]
    assert graph.nodes["a"]["pos"] == (7, 7)


@pytest.mark.parametrize(
    ("points", "options", "message"),
    [
        (triangle(), {"pos": {"a": (0, 0)}}, "pos has nothing for the nodes 'c', 'b'"),
        (triangle(), {"pos": nx.spring_layout}, "not a function"),
        (triangle(), {"pos": [(0, 0)]}, "1 positions, but the graph has 3"),
        (triangle(), {"pos": "place"}, "names the attribute 'place'"),
        (triangle(), {"pos": LAYOUT, "x": "a", "y": "b"}, "not both"),
        ([(0, 0)], {"pos": LAYOUT}, "layout of a graph"),
    ],
)
def test_bad_layouts(points, options, message):
    with pytest.raises(ValueError, match=message):
        cesf.solve(points, **options)


def test_the_remedies_for_a_bare_graph_work():
    graph = nx.karate_club_graph().subgraph([0, 1, 32, 33])
    with pytest.raises(ValueError, match=r"pos=nx.spring_layout\(graph\)"):
        cesf.solve(graph)
    pos = nx.spring_layout(graph, seed=0)
    with pytest.raises(ValueError, match=r"color= one of 'club', or colors, such as its communities, or color=False"):
        cesf.solve(graph, pos=pos)
    remedies = {"color": "club"}, {"colors": nx.connected_components(graph)}, {"color": False}
    assert [len(cesf.solve(graph, pos=pos, **remedy).labels) for remedy in remedies] == [2, 2, 1]


@pytest.mark.parametrize(
    ("attribute", "place", "form"),
    [("viz", lambda x, y: {"position": {"x": x, "y": y, "z": 0}}, "gexf"), ("graphics", dict, "gml")],
)
def test_files_as_gephi_writes_them(tmp_path, attribute, place, form):
    places = [place(x=x, y=y) for x, y in [(0.0, 1.0), (5.0, 0.0), (2.0, 7.0)]]
    graph = triangle(pos=[], cluster=[], color=[], modularity_class=[4, 3, 4], **{attribute: places})
    getattr(nx, f"write_{form}")(graph, tmp_path / "a")
    assert make_instance(getattr(nx, f"read_{form}")(tmp_path / "a"), None).rows.tolist() == [
        (0, 1, 1),
        (5, 0, 0),
        (2, 7, 1),
    ]


def test_other_things_that_graphs_bring():
    plain = make_instance(triangle(), None)
    np.testing.assert_equal(make_instance(triangle(height=[170, "tall", 160]), None).terrain.boxes, plain.terrain.boxes)
    benchmark = triangle(cluster=[], community=[{"c", "b"}, {"a"}, {"b", "c"}])
    assert make_instance(benchmark, None).rows["color"].tolist() == [0, 1, 0]
    streets = triangle(pos=[], x=[0, 1, 2], y=[0, 5, 0])
    streets.graph["crs"] = "epsg:32633"
    assert cesf.solve(streets).crs.to_epsg() == 32633 and cesf.solve(streets, pos=LAYOUT).crs is None
