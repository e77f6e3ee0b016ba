"""Reading a Graphviz DOT graph: its nodes with their positions and clusters, and its edges."""

import contextlib
import re
from itertools import pairwise, product

from cesf_nb.files import size_limits
from cesf_nb.files.dot.dot_labels import cluster_title, node_text
from cesf_nb.files.dot.dot_parser import DotGraph, EdgeEnd, Subgraph, parse_into
from cesf_nb.files.tables.column_lookup import ColumnRequest, columns_named
from cesf_nb.files.tables.graph_details import WeightedEdge, describe_graph, find_cluster_attribute
from cesf_nb.files.tables.label_cells import cell_to_label
from cesf_nb.files.tables.raw_table import GraphColumns, Table, table_from_records
from cesf_nb.messages import format_list

DOT_POINTS_PER_INCH = 72
"""DOT gives `width` and `height` in inches, but `pos` in points."""

_CHARSET_PATTERNS = {"latin-1": "latin-?1|l1|iso[-_]?8859-1|iso-ir-100", "cp950": "big-?5"}
_DOT_TRUE = re.compile(r"true\Z|yes\Z|0*[1-9]", re.IGNORECASE)


def declared_encoding(data: bytes, notes: list[str]) -> str | None:
    """Return the code page that a DOT file names by its `charset`. It is None for UTF-8, and for any other file."""
    if data.isascii() or b"charset" not in data:
        return None

    graph = DotGraph()
    with contextlib.suppress(ValueError):  # Big5 has bytes that look like backslashes.
        parse_into(graph, data.decode("latin-1").replace("\r", "\n"))
    charset = graph.root.attributes.get("charset", "")

    for encoding, pattern in _CHARSET_PATTERNS.items():
        if re.fullmatch(pattern, charset, re.IGNORECASE):
            if "\ufffd" not in data.decode(errors="replace"):
                notes.append(f"it was read as its charset {charset} says, but looks like UTF-8; --encoding settles it")
            return encoding
    return None


def read_dot(text: str, request: ColumnRequest, notes: list[str]) -> Table:
    """Return a table with a row for each node. Only a map can do without positions or clusters."""
    colors_by_cluster = request.color in (None, "cluster")
    graph, titles = parse_clustered_graph(text, colors_by_cluster, notes)
    nodes = {name: node.attributes for name, node in graph.nodes.items()}
    has_pos = any("pos" in attributes for attributes in nodes.values())
    if not (has_pos or request.is_for_map):
        raise ValueError("no node has a `pos`; lay the graph out first, as with `sfdp -Tdot`, or use `cesf map`")
    if not nodes:
        raise ValueError("it holds no nodes")

    default = "" if has_pos else "0,0"
    positions = (split_pos(attributes.get("pos", default)) for attributes in nodes.values())
    table = table_from_records(zip((node.line for node in graph.nodes.values()), positions, nodes.values()), "line")
    if request.color is None and not (request.is_for_map or columns_named(table.names, "cluster")):
        raise ValueError("no node has a `cluster`; name another attribute with --color, or use --one-color")

    def read_graph() -> GraphColumns:
        edges = list_edges(graph)
        details = describe_graph(nodes, edges, is_dot=True, lacks_layout=not has_pos and request.x is None)
        return [node_text(name, attributes) for name, attributes in nodes.items()], edges, details

    table.label_column = (find_cluster_attribute(list(nodes.values())) or False) if request.is_for_map else "cluster"
    table.read_graph = read_graph
    table.size_scale = DOT_POINTS_PER_INCH
    table.titles = titles if colors_by_cluster else {}
    return table


def split_pos(pos: str) -> list[str]:
    """Return the coordinates in a `pos` such as `27,18!`, whose exclamation mark only pins the node."""
    return pos.rstrip("! ").split(",")


def parse_clustered_graph(text: str, colors_by_cluster: bool, notes: list[str]) -> tuple[DotGraph, dict[str, str]]:
    """Return the graph, and the `label` of each cluster that has one, by the cluster's name.

    A node with no `cluster` attribute gets the name of the outermost cluster that it is in. A node in several is noted
    only if that decides its colour.
    """
    graph = DotGraph()
    if next_line := parse_into(graph, text):
        notes.append(f"only the first graph was read, and nothing from line {next_line} on")

    clusters_by_node: dict[str, list[str]] = {}
    titles = {}
    for number, cluster in enumerate(_outermost_clusters(graph.root), 1):
        cluster_name = cluster.name or f"cluster {number}"
        if title := cluster_title(cluster_name, cluster.attributes):
            titles[cell_to_label(cluster_name)] = title
        for name in cluster.all_nodes():
            clusters_by_node.setdefault(name, []).append(cluster_name)

    in_several = []
    for name, node in graph.nodes.items():
        clusters = clusters_by_node.get(name)
        if clusters and not node.attributes.get("cluster"):
            node.attributes["cluster"] = clusters[0]
            if len(set(clusters)) > 1:
                in_several.append(name)
    if colors_by_cluster and in_several:
        notes.append(
            f"nodes in several clusters count for the first, unless they have a `cluster`: {format_list(in_several)}"
        )
    return graph, titles


def _outermost_clusters(graph: Subgraph) -> list[Subgraph]:
    clusters = []
    for child in graph.children.values():
        if child.name.lower().startswith("cluster") or _DOT_TRUE.match(child.attributes.get("cluster", "")):
            clusters.append(child)
        else:
            clusters += _outermost_clusters(child)
    return clusters


def list_edges(graph: DotGraph) -> list[WeightedEdge]:
    """Return the visible edges as two rows and a weight."""
    row_of = {name: row for row, name in enumerate(graph.nodes)}

    def rows_at(end: EdgeEnd) -> list[int]:
        names = end if isinstance(end, list) else end.all_nodes()
        return [row_of[name] for name in names]

    edges: list[WeightedEdge] = []
    count = 0
    for ends, weight in graph.edge_chains:
        for tails, heads in pairwise(map(rows_at, ends)):
            # A subgraph at one end stands for all its nodes, so the edges are counted before they are made.
            count += max(len(tails), 1) * max(len(heads), 1)
            size_limits.check(size_limits.MAX_ROWS, count, "edges")
            edges += product(tails, heads, [weight])
    return edges
