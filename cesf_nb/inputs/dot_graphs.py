"""Graphs that came from DOT, as pydot and networkx hand them out. They are read as the command reads the file."""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

from cesf_nb.files.dot import edges_in, parsed
from cesf_nb.files.dot_labels import Html
from cesf_nb.files.dot_syntax import unescaped
from cesf_nb.inputs.messages import warn


class Network(NamedTuple):
    """A graph of any library."""

    nodes: dict[Hashable, Mapping[Any, Any]]
    """The attributes of each node."""
    edges: list[tuple[int, int]]
    """Pairs of rows."""
    is_dot: bool
    titles: dict[str, str]
    """The `label` of each DOT cluster that has one, by its name."""


def is_pydot(graph: Any) -> bool:
    return hasattr(type(graph), "get_subgraph_list")


def from_pydot(graph: Any) -> Network:
    notes: list[str] = []
    dot, titles = parsed(graph.to_string(), True, notes)
    for note in notes:
        warn(note)
    return Network({name: node.attributes for name, node in dot.nodes.items()}, edges_in(dot), True, titles)


def is_quoted(value: Any) -> bool:
    return isinstance(value, str) and len(value) > 1 and value[0] == value[-1] == '"'


def _plain(attributes: Any, from_pydot: bool) -> dict[Any, Any]:
    """pydot leaves DOT's quotes and angle brackets on."""
    plain = dict(attributes) if isinstance(attributes, Mapping) else {}
    for key, value in plain.items():
        if is_quoted(value):
            plain[key] = unescaped(value[1:-1])
        elif from_pydot and isinstance(value, str) and value.startswith("<") and value.endswith(">"):
            plain[key] = Html(value[1:-1])
    return plain


def _without_port(graph: Any, node: Any) -> Any:
    """networkx takes the end of an edge such as `a:north` for a node of its own."""
    if isinstance(node, str) and not graph.nodes[node]:
        for parts in 1, 2:
            owner = node.rsplit(":", parts)[0].strip('"')
            if owner != node and graph.nodes.get(owner):
                return owner
    return node


def from_networkx_dot(graph: Any) -> Network:
    """The defaults of nodes and edges are attributes of the graph."""
    has_quotes = any(is_quoted(value) for _, cells in graph.nodes(data=True) for value in cells.values())
    node_defaults = _plain(graph.graph.get("node"), has_quotes)
    default_style = _plain(graph.graph.get("edge"), has_quotes).get("style", "")
    owners = {node: _without_port(graph, node) for node in graph}
    nodes: dict[Hashable, Mapping[Any, Any]] = {
        node: node_defaults | _plain(cells, has_quotes)
        for node, cells in graph.nodes(data=True)
        if owners[node] == node
    }
    rows = {node: row for row, node in enumerate(nodes)}
    edges = [
        (rows[owners[u]], rows[owners[v]])
        for u, v, style in graph.edges(data="style", default=default_style)
        if "invis" not in str(style)
    ]
    return Network(nodes, edges, True, {})
