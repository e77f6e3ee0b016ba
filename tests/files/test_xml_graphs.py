"""Reading GEXF and GraphML."""

import io

import networkx as nx
import pytest

import cesf_nb as cesf
from cesf_nb.files.reading import read_rows
from cesf_nb.files.tables.point_rows import ExtraColumns

YED = """<graphml xmlns:y="y"><key id="d" for="node" yfiles.type="nodegraphics"/><graph>
<node id="g"><data key="d"><y:GroupNode><y:NodeLabel>Moons</y:NodeLabel></y:GroupNode></data><graph>
  <node id="a"><data key="d"><y:ShapeNode>
    <y:Geometry x="10" y="20" width="30" height="8"/><y:NodeLabel>Io</y:NodeLabel>
  </y:ShapeNode></data></node>
</graph></node><edge source="a" target="g"/></graph></graphml>"""


def read_graph(source):
    return read_rows(source, extras=ExtraColumns(graph=None))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1251"])
@pytest.mark.parametrize("write", [nx.write_gexf, nx.write_graphml_xml])
def test_what_networkx_writes_is_read_back(write, encoding):
    graph = nx.Graph([("a", "b", {"weight": 2.5}), ("b", "c")])
    for row, (node, label) in enumerate(zip(graph, ["Жук & <ant>", "bee", "wasp"])):
        position = {"x": row + 0.125, "y": -1e-7 * row}
        place = {"viz": {"position": position | {"z": 0}}} if write is nx.write_gexf else position
        graph.add_node(node, label=label, height=1.8, **place, **{"Modularity Class": row // 2})
    file = io.BytesIO()
    write(graph, file, encoding=encoding)

    rows = read_graph(io.BytesIO(file.getvalue()))
    assert rows.points.tolist() == [[0.125, 0], [1.125, -1e-7], [2.125, -2e-7]]
    assert rows.labels.tolist() == ["0", "0", "1"] and rows.names == ["Жук & <ant>", "bee", "wasp"]
    assert rows.edges.tolist() == [[0, 1], [1, 2]] and rows.graph.weights.tolist() == [2.5, 1]
    assert rows.boxes is None


def test_a_group_of_yed_is_a_cluster():
    rows = read_graph(io.StringIO(YED))
    assert (rows.points.tolist(), rows.labels.tolist(), rows.names) == ([[25, -24]], ["Moons"], ["Io"])


def test_edges_to_unknown_nodes_are_skipped_with_a_warning():
    text = '<gexf><graph><nodes><node id="a"/></nodes><edges><edge source="a" target="z"/></edges></graph></gexf>'
    with pytest.warns(UserWarning, match="does not declare: 'z'"):
        assert not len(read_graph(io.StringIO(text)).edges)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n<gexf>\n<graph>", "line 3 is not valid XML"),
        ("<graphml><graph/></graphml>", "holds no nodes"),
        ('<graphml><graph><node id="a"/><node id="a"/></graph></graphml>', "node 2 repeats the id 'a'"),
        ('<graphml><graph><node id="a"/></graph></graphml>', "no positions; `cesf map`"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(text, message):
    with pytest.raises(ValueError, match=message):
        cesf.read(io.StringIO(text))
