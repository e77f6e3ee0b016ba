"""One form for the graphs of networkx and pydot, neither of which is imported.

A graph that came from a DOT file is read as the command reads that file.
"""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

from cesf_nb.files.dot.dot_parser import HtmlString, unescape_string
from cesf_nb.files.dot.dot_reader import list_edges, parse_clustered_graph
from cesf_nb.files.tables.graph_details import WeightedEdge
from cesf_nb.messages import warn_all


class Network(NamedTuple):
    """A graph of any library."""

    nodes: dict[Hashable, Mapping[Any, Any]]
    """The attributes of each node."""
    edges: list[WeightedEdge]
    is_dot: bool
    """Whether the attributes mean what they do in DOT."""
    titles: dict[str, str]
    """The `label` of each DOT cluster that has one, by the cluster's name."""


def is_pydot(graph: object) -> bool:
    return hasattr(type(graph), "get_subgraph_list")


def is_graph(points: object) -> bool:
    return hasattr(type(points), "is_multigraph") or is_pydot(points)


def make_network(graph: Any, has_own_layout: bool) -> Network:
    """Convert a graph. `has_own_layout` tells that positions come from elsewhere, so that the nodes need none."""
    if is_pydot(graph):
        return _from_pydot(graph)
    if _came_from_dot(graph, has_own_layout):
        return _from_networkx_dot(graph)

    row_of = {node: row for row, node in enumerate(graph)}
    edges = [(row_of[u], row_of[v], weight) for u, v, weight in graph.edges(data="weight")]
    return Network(dict(graph.nodes(data=True)), edges, is_dot=False, titles={})


def _from_pydot(graph: Any) -> Network:
    notes: list[str] = []
    dot, titles = parse_clustered_graph(graph.to_string(), colors_by_cluster=True, notes=notes)
    warn_all(notes)
    return Network(
        {name: node.attributes for name, node in dot.nodes.items()}, list_edges(dot), is_dot=True, titles=titles
    )


def _came_from_dot(graph: Any, has_own_layout: bool) -> bool:
    """Whether a networkx graph has text as positions, or without positions has DOT's quotes or defaults."""
    if any(isinstance(pos, str) for _, pos in graph.nodes(data="pos")):
        return True
    if not has_own_layout:
        return False
    has_quotes = any(_is_quoted(label) for _, label in graph.nodes(data="label"))
    return has_quotes or isinstance(graph.graph.get("node"), Mapping)


def _from_networkx_dot(graph: Any) -> Network:
    """Convert what networkx read from DOT. It keeps the defaults of nodes and edges as attributes of the graph."""
    via_pydot = any(_is_quoted(value) for _, attributes in graph.nodes(data=True) for value in attributes.values())
    node_defaults = _unquote_attributes(graph.graph.get("node"), via_pydot)
    default_style = _unquote_attributes(graph.graph.get("edge"), via_pydot).get("style", "")

    owner_of = {node: _strip_port(graph, node) for node in graph}
    nodes: dict[Hashable, Mapping[Any, Any]] = {
        node: node_defaults | _unquote_attributes(attributes, via_pydot)
        for node, attributes in graph.nodes(data=True)
        if owner_of[node] == node
    }

    row_of = {node: row for row, node in enumerate(nodes)}
    edges = [
        (row_of[owner_of[u]], row_of[owner_of[v]], _unquote_attributes(attributes, via_pydot).get("weight"))
        for u, v, attributes in graph.edges(data=True)
        if "invis" not in str(attributes.get("style", default_style))
    ]
    return Network(nodes, edges, is_dot=True, titles={})


def _is_quoted(value: object) -> bool:
    return isinstance(value, str) and len(value) > 1 and value[0] == value[-1] == '"'


def _unquote_attributes(attributes: object, via_pydot: bool) -> dict[Any, Any]:
    """Take off the quotes and angle brackets of DOT, which pydot leaves on."""
    unquoted = dict(attributes) if isinstance(attributes, Mapping) else {}
    for name, value in unquoted.items():
        if _is_quoted(value):
            unquoted[name] = unescape_string(value[1:-1])
        elif via_pydot and isinstance(value, str) and value.startswith("<") and value.endswith(">"):
            unquoted[name] = HtmlString(value[1:-1])
    return unquoted


def _strip_port(graph: Any, node: Hashable) -> Hashable:
    """Return `a` for the end of an edge such as `a:port` or `a:port:n`, which networkx takes for a node of its own."""
    if isinstance(node, str) and not graph.nodes[node]:
        for suffix_count in 1, 2:
            owner = node.rsplit(":", suffix_count)[0].strip('"')
            if owner != node and graph.nodes.get(owner):
                return owner
    return node
