"""`make_map` on graphs: communities, layout, corridors, and the sizes of names."""

import io
import shutil
import sys
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
import shapely
from matplotlib.figure import Figure
from PIL import Image

import cesf_nb as cesf
from cesf_nb.command import main
from cesf_nb.drawing import picture

pytestmark = pytest.mark.filterwarnings("ignore:make_map")


@pytest.fixture(params=["Graphviz", "networkx"])
def tool(request, monkeypatch):
    if request.param == "networkx":
        monkeypatch.setenv("PATH", "")
    elif not (shutil.which("sfdp") and shutil.which("cluster")):
        pytest.skip("Graphviz is not installed")
    return request.param


def make_map(data, **options):
    return cesf.make_map(data, **{"effort": 0.02, "threads": 1} | options)


def points_of(world):
    rows = world.forest.nodes[: world.forest.n_terminals]
    return np.c_[rows["x"], rows["y"]]


def groups_of(world):
    colors = world.forest.nodes["color"][: world.forest.n_terminals]
    return {frozenset(np.flatnonzero(colors == color).tolist()) for color in set(colors)}


def rectangles(points, sizes):
    return shapely.box(*(points - sizes / 2).T, *(points + sizes / 2).T)


def homes_of(world):
    return np.array(list(world.regions().values()))[world.forest.nodes["color"][: world.forest.n_terminals]]


def test_a_bare_graph_gets_its_communities_and_room_for_its_names(tool):
    graph = nx.relabel_nodes(nx.ring_of_cliques(4, 6), lambda node: f'the "{node}"; ' + "long " * (node % 4))
    graph.add_nodes_from(["alone", "apart"])
    with pytest.warns(UserWarning, match=rf"5 communities by {tool} \(colors=\); laid the graph out by {tool}"):
        world = make_map(graph)

    assert groups_of(world) == {frozenset(range(start, min(start + 6, 26))) for start in range(0, 26, 6)}
    boxes = rectangles(points_of(world), world.forest.terrain.boxes)
    assert shapely.union_all(boxes).area == pytest.approx(shapely.area(boxes).sum())
    assert shapely.contains(homes_of(world), boxes).all()
    assert (points_of(make_map(graph)) == points_of(world)).all()
    assert (points_of(make_map(graph, seed=1)) != points_of(world)).any()


def test_weights_decide_the_communities_in_each_kind_of_input(tool, tmp_path):
    graph = nx.complete_graph(6)
    nx.set_edge_attributes(graph, {(u, v): 1 if (u - v) % 2 else 50 for u, v in graph.edges}, "weight")
    nx.write_gexf(graph, tmp_path / "a.gexf")
    nx.write_graphml(graph, tmp_path / "a.graphml")
    edges = "".join(f"{u} -- {v} [weight={weight}];" for u, v, weight in graph.edges(data="weight"))
    for data in graph, tmp_path / "a.gexf", tmp_path / "a.graphml", io.StringIO(f"graph {{{edges}}}"):
        assert groups_of(make_map(data)) == {frozenset({0, 2, 4}), frozenset({1, 3, 5})}


@pytest.mark.parametrize("graph", [nx.empty_graph(1), nx.empty_graph(3), nx.MultiDiGraph([(0, 0), (0, 1), (1, 0)])])
def test_the_smallest_graphs_are_one_country(tool, graph):
    world = make_map(graph)
    assert len(world.regions()) == 1 and shapely.contains_xy(homes_of(world), *points_of(world).T).all()


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a shell script")
def test_networkx_stands_in_with_a_warning_when_graphviz_fails(tmp_path, monkeypatch):
    (tmp_path / "cluster").write_text("#!/bin/sh\nexit 3\n")
    (tmp_path / "cluster").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.warns(UserWarning, match="cluster failed, so networkx does its work"):
        assert groups_of(make_map(nx.barbell_graph(3, 0))) == {frozenset({0, 1, 2}), frozenset({3, 4, 5})}


def test_what_is_given_wins():
    graph = nx.path_graph(4)
    nx.set_node_attributes(graph, "blue", "color")  # This is a style, as it parts no nodes.
    layout = {node: (node, node % 2) for node in graph}
    world = make_map(graph, pos=layout)
    assert points_of(world).tolist() == [[0, 0], [1, 1], [2, 0], [3, 1]] and len(world.regions()) == 2
    assert groups_of(make_map(graph, colors=[{0, 3}, {1, 2}])) == {frozenset({0, 3}), frozenset({1, 2})}
    assert len(make_map(graph, color=False).regions()) == 1
    from_file = make_map(io.StringIO("graph {b -- a}"), pos={"a": (1, 2), "b": (3, 5)})
    assert points_of(from_file).tolist() == [[3, 5], [1, 2]]


def test_only_random_positions_are_replaced():
    graph = nx.grid_2d_graph(6, 6)
    nx.set_node_attributes(graph, {node: node for node in graph}, "pos")
    assert (points_of(make_map(graph)) == list(graph)).all()

    scattered = np.random.default_rng(0).random((36, 2))
    nx.set_node_attributes(graph, dict(zip(graph, scattered)), "pos")
    with pytest.warns(UserWarning, match="positions look random"):
        assert (points_of(make_map(graph)) != scattered).all()
    assert (points_of(make_map(graph, pos="pos")) == scattered).all()


def test_the_command_maps_a_bare_file(tmp_path, capsys):
    (tmp_path / "a.gv").write_text("graph {a -- b -- c -- a -- d -- e -- f -- d}")
    assert main(["map", str(tmp_path / "a.gv"), "--effort", "0", "-o", str(tmp_path / "a.svg")]) == 0
    assert "found 2 communities" in capsys.readouterr().err
    assert [text.text for text in ElementTree.parse(tmp_path / "a.svg").iterfind(".//{*}text")] == list("abcdef")


def test_a_corridor_gets_most_of_a_gap_and_only_crowded_boxes_shrink():
    points = np.array([(0, 11), (0, -11), (-90, 0), (90, 0), (0, 200)], float)
    sizes = np.array([(100, 20), (100, 20), (10, 10), (10, 10), (10, 10)], float)
    border = shapely.union_all([shapely.box(-100, -15, 100, 15), shapely.box(-20, -30, 20, 220)])
    world = make_map(points, colors=list("abcca"), boxes=sizes, names=list("vwxyz"), within=border)

    assert (world.forest.terrain.boxes / sizes)[:, 0].tolist() == [0.8, 0.8, 1, 1, 1]
    gap = 6  # between the shrunk boxes
    cuts = shapely.linestrings([[(x, -3), (x, 3)] for x in range(-38, 39)])
    assert shapely.length(shapely.intersection(world.regions()["c"], cuts)).min() > 0.7 * gap
    core = world.regions()["c"].buffer(-gap / 4)  # The corridor narrows where it bends out of the gap.
    assert any(shapely.contains_xy(part, *points[2:4].T).all() for part in shapely.get_parts(core))


@pytest.fixture(scope="module")
def two_fonts():
    names = ["Io", "Ganymede", "Europa\\nand Callisto", "Titan", "Enceladus is icy", "Mimas"]
    nodes = [
        f'{row} [label="{name}", pos="{row % 3 * 110},{row // 3 * 50}", cluster={row % 2}, '
        f"width=1.4, height={0.4 + row / 50}, fontsize={20 if row == 3 else 10}]"
        for row, name in enumerate(names)
    ]
    return make_map(io.StringIO("graph {" + "\n".join(nodes) + "}"))


def test_names_of_one_font_size_are_drawn_at_one_size_in_their_countries(two_fonts, tmp_path):
    two_fonts.save(tmp_path / "a.json")
    loaded = cesf.load(tmp_path / "a.json")
    for plot in two_fonts.plot, lambda ax: loaded.plot(ax, style="map"):
        ax = Figure((3, 2)).add_subplot()
        plot(ax)
        sizes = np.array([text.get_fontsize() for text in ax.texts])
        assert sizes / sizes[0] == pytest.approx([1, 1, 1, 2, 1, 1])
        bounds = [text.get_window_extent().transformed(ax.transData.inverted()).extents for text in ax.texts]
        assert shapely.contains(homes_of(two_fonts), shapely.box(*np.transpose(bounds))).all()


def test_the_names_in_a_png_lie_where_matplotlib_writes_them(two_fonts, tmp_path, monkeypatch):
    def ink(name):
        two_fonts.save(tmp_path / name, size=(5, 3), dpi=200)
        return np.asarray(Image.open(tmp_path / name).convert("L")) < 110

    outlined = ink("outlined.png")
    monkeypatch.setattr(picture, "outline_captions", lambda ax: None)
    written = ink("written.png")
    assert outlined.shape == (600, 1000) and outlined.sum() == pytest.approx(written.sum(), rel=0.15)
    assert np.percentile(np.argwhere(outlined), [1, 25, 75, 99], axis=0) == pytest.approx(
        np.percentile(np.argwhere(written), [1, 25, 75, 99], axis=0), abs=6
    )


def test_no_line_of_the_background_is_drawn_on_a_border(two_fonts):
    assert not np.any(two_fonts.plot(Figure().add_subplot()).regions.get_linewidths())
