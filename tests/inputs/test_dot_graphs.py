"""One DOT file through the command, pydot and networkx."""

import json

import networkx as nx
import numpy as np
import pydot
import pytest
from matplotlib.figure import Figure

import cesf_nb as cesf
from cesf_nb.command import main

# pydot's parser uses names that pyparsing has deprecated.
pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:::pydot")

FLAT = r"""digraph { node [width=0.5, height=0.25, cluster=sea]; edge [style=invis]
    "cod fish" [pos="0,0", label="\N \"A\"\nB"]; eel [pos="10,90!", label=<<b>big</b><br/>eel>, width=0.75]
    fox [pos="200,5", cluster="land", shape=record, label="<p> red|fox"]; owl [pos="190,\
100", cluster=land]; gull [pos="100,150", cluster=""]
    "cod fish":n -> fox:p:s [style=solid]; eel -> owl; gull -> eel [style=bold] }"""
NESTED = r"""graph { label="Not a cluster"
    subgraph cluster_0 { label="Deck \G"; mast [pos="0,0"]; subgraph cluster_9 { label=Inner; sail [pos="0,80"] } }
    subgraph cluster_1 { label=<<i>Hold</i>>; keg [pos="150,0"] } subgraph cluster_2 { oar [pos="150,80"] }
    dock [pos="70,-60"]; dock -- mast; keg -- oar }"""


@pytest.fixture
def solved(tmp_path, monkeypatch):
    """The forest that the command saves for a text, which it finds in a.gv."""
    monkeypatch.chdir(tmp_path)

    def solve(text, *flags):
        (tmp_path / "a.gv").write_text(text)
        assert main(["solve", "a.gv", "-q", "-o", "a.json", *flags]) == 0
        return cesf.load("a.json")

    return solve


def assert_same(forest, other):
    for field in "nodes", "segments", "labels", "names", "edges", "boxes", "joined", "_titles":
        np.testing.assert_equal(getattr(forest, field), getattr(other, field))


def test_networkx_and_pydot_give_what_the_command_gives(solved):
    forest = solved(FLAT, "--graph")
    assert forest.names == ('cod fish "A"\nB', "big\neel", "red\nfox", "owl", "gull")
    assert forest.edges.tolist() == [[0, 2], [1, 4]] and forest.nodes["color"][:5].tolist() == [1, 1, 0, 0, -1]
    [graph] = pydot.graph_from_dot_data(FLAT)
    assert_same(cesf.solve(graph), forest)
    assert_same(cesf.solve(nx.nx_pydot.from_pydot(graph)), forest)


def test_subgraphs_need_the_pydot_graph_itself(solved):
    [graph] = pydot.graph_from_dot_data(NESTED)
    with pytest.raises(ValueError, match="give the pydot graph itself"):
        cesf.solve(nx.nx_pydot.from_pydot(graph))
    assert_same(cesf.solve_many([graph])[0], solved(NESTED, "--graph"))


def test_a_dot_graph_takes_a_layout_and_then_has_no_use_for_inches():
    [graph] = pydot.graph_from_dot_data('graph { node [width=9, height=9]; a [label="Ay"]; b; a -- b }')
    with pytest.raises(ValueError, match="or give pos="):
        cesf.solve(graph, [0, 1])
    for form in graph, nx.nx_pydot.from_pydot(graph):
        forest = cesf.solve(form, [0, 1], pos={"a": (0, 0), "b": (1, 0)})
        assert forest.names == ("Ay", "b") and forest.boxes.max() < 1


def test_pictures_call_a_cluster_by_its_label_and_all_else_by_its_name(solved, tmp_path):
    forest = solved(NESTED, "--graph")
    titles = ["Deck cluster_0", "Hold", "cluster_2"]
    assert forest.labels == ("cluster_0", "cluster_1", "cluster_2")
    assert forest.joined.tolist() == [True] * 4 + [False] and forest.edges.tolist() == [[0, 4], [2, 3]]
    artists = forest.plot(Figure().add_subplot(), palette={"cluster_1": "red"})
    assert [text.get_text() for text in artists.legend.get_texts()] == titles
    assert artists.terminals.get_facecolors()[2, :3].tolist() == [1, 0, 0]
    assert forest.plot(Figure().add_subplot(), labels="inline").names["cluster_1"].get_text() == "Hold"
    assert main(["plot", "a.json", "-q", "-o", "a.html"]) == 0
    assert '"label":"Hold"' in (tmp_path / "a.html").read_text("utf-8")
    assert solved(NESTED, "--graph", "--ignore", "cluster_0").names == ("keg", "oar", "dock")


@pytest.mark.parametrize(("key", "value"), [("titles", {"a": 1}), ("titles", ["a"]), ("row_keys", ["a"])])
def test_damage_to_titles_and_keys_is_refused(solved, tmp_path, key, value):
    solved(NESTED, "--graph")
    path = tmp_path / "a.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {key: value}))
    with pytest.raises(ValueError, match=f"damaged: `{key}`"):
        cesf.load(path)
