"""Graphviz DOT: the nodes of a graph that has been laid out, with their attributes."""

import contextlib
import re
from itertools import pairwise, product

from cesf_nb.files import limits
from cesf_nb.files.dot_labels import text_of, title_of
from cesf_nb.files.dot_syntax import Graph, Subgraph
from cesf_nb.files.labels import as_text
from cesf_nb.files.table import Table, Wanted, from_records, listing

_CHARSETS = {"latin-1": "latin-?1|l1|iso[-_]?8859-1|iso-ir-100", "cp950": "big-?5"}
_TRUE = re.compile(r"true\Z|yes\Z|0*[1-9]", re.IGNORECASE)


def declared_encoding(data: bytes, notes: list[str]) -> str | None:
    """The code page that a DOT file names by its `charset`, unless that is UTF-8."""
    if data.isascii() or b"charset" not in data:
        return None
    graph = Graph()
    with contextlib.suppress(ValueError):  # Big5 has bytes that look like backslashes
        graph.parse(data.decode("latin-1").replace("\r", "\n"))
    charset = graph.root.attributes.get("charset", "")
    encoding = next((name for name, spelt in _CHARSETS.items() if re.fullmatch(spelt, charset, re.IGNORECASE)), None)
    if encoding and "\ufffd" not in data.decode(errors="replace"):
        notes.append(f"it was read as its charset {charset} says, but looks like UTF-8; --encoding settles it")
    return encoding


def parsed(text: str, by_cluster: bool, notes: list[str]) -> tuple[Graph, dict[str, str]]:
    """The graph, and the `label` of each cluster that has one, by its name.

    A node with no `cluster` attribute takes the name of the outermost cluster it is in. Doubts about that are noted
    only if the nodes are coloured `by_cluster`.
    """
    graph = Graph()
    if rest := graph.parse(text):
        notes.append(f"only the first graph was read, and nothing from line {rest} on")
    found: dict[str, list[str]] = {}
    titles = {}
    for number, cluster in enumerate(_clusters(graph.root), 1):
        cluster_name = cluster.name or f"cluster {number}"
        if title := title_of(cluster_name, cluster.attributes):
            titles[as_text(cluster_name)] = title
        for name in _members(cluster):
            found.setdefault(name, []).append(cluster_name)
    found = {name: clusters for name, clusters in found.items() if not graph.nodes[name].attributes.get("cluster")}
    for name, clusters in found.items():
        graph.nodes[name].attributes["cluster"] = clusters[0]
    if by_cluster and (shared := [name for name in graph.nodes if len({*found.get(name, ())}) > 1]):
        notes.append(f"nodes in several clusters count for the first, unless they have a `cluster`: {listing(shared)}")
    return graph, titles


def read_dot(text: str, wanted: Wanted, notes: list[str]) -> Table:
    """A row for each node."""
    by_cluster = wanted.color in (None, "cluster")
    graph, titles = parsed(text, by_cluster, notes)
    if not any("pos" in node.attributes for node in graph.nodes.values()):
        raise ValueError("no node has a `pos`; lay the graph out first, as with `sfdp -Tdot`")
    nodes = graph.nodes.values()
    table = from_records(((line, cells.get("pos", "").rstrip("! ").split(","), cells) for line, cells in nodes), "line")
    table.graph = lambda: ([text_of(name, node.attributes) for name, node in graph.nodes.items()], edges_in(graph))
    table.titles = titles if by_cluster else {}
    return table


def edges_in(graph: Graph) -> list[tuple[int, int]]:
    """Pairs of rows. A subgraph at one end stands for all its nodes, so they are counted first."""
    rows = {name: row for row, name in enumerate(graph.nodes)}
    edges = list[tuple[int, int]]()
    count = 0
    for chain in graph.chains:
        ends = [[rows[name] for name in (end if isinstance(end, list) else _members(end))] for end in chain]
        for tails, heads in pairwise(ends):
            count += max(len(tails), 1) * max(len(heads), 1)
            limits.refuse_above(limits.MAX_ROWS, count, "edges")
            edges += product(tails, heads)
    return edges


def _clusters(graph: Subgraph) -> list[Subgraph]:
    """The outermost clusters in `graph`."""
    found = []
    for part in graph.parts.values():
        is_cluster = part.name.lower().startswith("cluster") or _TRUE.match(part.attributes.get("cluster", ""))
        found += [part] if is_cluster else _clusters(part)
    return found


def _members(graph: Subgraph) -> set[str]:
    return graph.nodes.union(*map(_members, graph.parts.values()))
