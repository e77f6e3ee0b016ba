"""The reader of Graphviz DOT."""

import contextlib
import io
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cesf_nb.files import size_limits
from cesf_nb.files.reading import read
from tests.files.samples import assert_holds_sample

pytestmark = pytest.mark.filterwarnings("error")

GRAPH = r"""/* a layout */ strict digraph "of birds" {
    graph [bb="0,0,9,9"]; rankdir = LR
    node [cluster=Gentoo, color=red]
    a [pos="1.5,2.25!", label=<<b>a</b> ]>]
    subgraph { node [cluster="Adé" + "lie"]; "b \"c\"" [pos="1234.5,\
-3.125"] }
    a:north -> "b \"c\"" -> { 3 } [pos="0,0 1,1", cluster=none]  // not a node's position
    3 [pos="0.5,7,1"] [cluster="Chin strap"];
    d [pos="4,1200"]
}"""


def test_dot():
    assert_holds_sample(io.StringIO(GRAPH))
    assert read(io.StringIO(GRAPH), color="color")[1].tolist() == ["red"] * 4


def test_dot_cluster_subgraphs_and_nodes_without_a_position():
    text = 'graph {\nsubgraph cluster_a { p; q }\np [pos="1,2"]\nr [pos="3,4", cluster=2]\n}'
    with pytest.warns(UserWarning, match="skipped line 2, without coordinates"):
        points, labels = read(io.StringIO(text))
    assert points.tolist() == [[1, 2], [3, 4]] and labels.tolist() == ["cluster_a", "2"]


def labels_of(body, opening="graph", **options):
    return read(io.StringIO(f'{opening} {{ node [pos="1,2"] {body} }}'), **options)[1].tolist()


@pytest.mark.parametrize(
    ("body", "labels"),
    [
        ("subgraph CLUSTER_1 { a } subgraph Clusters { b }", ["CLUSTER_1", "Clusters"]),
        ("subgraph s { a; cluster=true } subgraph t { graph [cluster=YES]; b }", ["s", "t"]),
        ("{ cluster=1; a } { cluster=2; b }", ["cluster 1", "cluster 2"]),
        ("cluster=true; subgraph s { a } subgraph t { cluster=no; subgraph cluster_u { b } }", ["s", "cluster_u"]),
        ("subgraph s { a } subgraph s { cluster=true; subgraph cluster_t { b } }", ["s", "s"]),
        ("subgraph s { node [cluster=k] } subgraph s { a }", ["k"]),
        ('subgraph cluster_s { a [cluster=""]; b [cluster=k]; c [Cluster=k] }', ["cluster_s", "k", "cluster_s"]),
        ('a [cluster="k\\\\\nm"]', ["k\\\\\nm"]),
    ],
)
def test_clusters_as_graphviz_takes_them(body, labels):
    assert labels_of(body) == labels


@pytest.mark.parametrize("opening", ["strict /* no loops */ graph", 'graph "a" + "b"', "digraph <a>", "Graph -1.5"])
def test_openings(opening):
    assert labels_of("a [cluster=k]", opening) == ["k"]


def test_two_readings_get_a_warning():
    with pytest.warns(UserWarning, match="several clusters.*: 'a'"):
        assert labels_of("subgraph cluster_s { a } subgraph cluster_t { a -- b }") == ["cluster_s", "cluster_t"]
    with pytest.warns(UserWarning, match="only the first graph was read, and nothing from line 2"):
        assert labels_of("a [cluster=k] }\ngraph { b") == ["k"]


@pytest.mark.parametrize(
    ("charset", "encoding", "label"), [("latin1", "latin-1", "Ålesund æøå"), ('"Big-5"', "big5", "成功")]
)
def test_charset(charset, encoding, label):
    text = f'graph {{ graph [charset={charset}]; a [pos="1,2", cluster="{label}"] }}'
    assert read(io.BytesIO(text.encode(encoding)))[1].tolist() == [label]
    assert read(io.BytesIO(text.encode()), encoding="utf-8")[1].tolist() == [label]
    assert read(io.StringIO(text))[1].tolist() == [label]


def test_only_the_graph_has_a_charset_and_a_doubtful_one_gets_a_warning():
    text = 'graph { /* charset=latin1 */ a [pos="1,2", cluster="é", charset=latin1] %s }'
    assert read(io.BytesIO((text % "").encode()))[1].tolist() == ["é"]
    with pytest.warns(UserWarning, match="looks like UTF-8; --encoding"):
        assert read(io.BytesIO((text % "charset=L1").encode()))[1].tolist() == ["Ã©"]


def test_defaults_count_towards_a_limit(monkeypatch):
    monkeypatch.setattr(size_limits, "MAX_ATTRIBUTES", 5)
    with pytest.raises(ValueError, match="limit of 5 attributes"):
        labels_of("node [cluster=k] a b c")


GAPS = st.sampled_from([" ", "\n", "\t", ' /* } " */ ', " // { \n", '\n# 1 "a.gv\n'])
SPELLINGS = {"k": "k", "-.5": "-.5", '"a" + "b"': "ab", "<<i>}</i>>": "<i>}</i>", r'"\"#\\"': r'"#\\', '"l\\\nm"': "lm"}


@st.composite
def graphs(draw):
    """The text of a graph, and the label of each node in turn."""
    words = ["graph", "{"]
    labels = []

    def statements(default, cluster, depth):
        for _ in range(draw(st.integers(1, 3))):
            kind = draw(st.integers(0, 4 if depth < 3 else 2))
            spelling = draw(st.sampled_from(sorted(SPELLINGS)))
            if kind == 0:
                words.extend([draw(st.sampled_from(["node", "NODE"])), "[", "cluster", "=", spelling, "]"])
                default = SPELLINGS[spelling]
            elif kind < 3:
                own = ["cluster", "=", spelling] if kind == 1 or not (default or cluster) else []
                words.extend([f"n{len(labels)}", "[", f'pos="{len(labels)},0"', *own, "]", ";"])
                labels.append(SPELLINGS[spelling] if own else default or cluster)
            else:
                name = draw(st.sampled_from(["cluster", "Cluster_", "s"])) + str(len(words))
                words.extend(["subgraph", name, "{"])
                statements(default, cluster or (name if kind == 4 or name[0] != "s" else None), depth + 1)
                words.extend(["cluster=true"] * (kind == 4) + ["}"])

    statements(None, None, 0)
    words.extend(["last", f'[pos="{len(labels)},0", cluster=k]', "last", "--", "last", "[cluster=loop]", "}"])
    return "".join(word + draw(GAPS) for word in words), [*labels, "k"]


@given(graphs())
def test_a_graph_comes_back_however_it_is_written(graph):
    text, expected = graph
    points, labels = read(io.StringIO(text))
    assert labels.tolist() == expected and points[:, 0].tolist() == list(range(len(expected)))


@given(st.lists(st.sampled_from([*'{}[];,=:+<>"\\\n#é', "subgraph", "node", "--", "/*", "charset=l1", 'a[pos="1,2"]'])))
def test_any_text_gives_points_or_a_value_error(words):
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(ValueError):
        assert len(read(io.BytesIO(f"graph {{ {' '.join(words)} }}".encode()), color=False)[0])
