"""Reading the nodes and edges of GEXF and GraphML, as Gephi, yEd, igraph and networkx write them.

Namespaces are not looked at, since real files have many versions and misspellings of them.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from cesf_nb.files import size_limits
from cesf_nb.files.tables.column_guessing import find_axis_pairs
from cesf_nb.files.tables.column_lookup import ColumnRequest, columns_named
from cesf_nb.files.tables.graph_details import WeightedEdge, describe_graph
from cesf_nb.files.tables.raw_table import Table, table_from_records
from cesf_nb.messages import format_list, short_repr

_ROOT_TAG = re.compile(r"(?:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*>)*+<(?:\w+:)?(?:gexf|graphml)\b", re.DOTALL)
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["'](?!utf)([\w.-]+)""", re.IGNORECASE)
_SUFFIXES = (".gexf", ".graphml")


class _Keys(NamedTuple):
    """The attributes that a file declares for nodes or for edges."""

    names: dict[str, str]
    """By their ids."""
    defaults: dict[str, str]
    """By their names."""


def is_xml_graph(text: str, file_name: str) -> bool:
    return bool(_ROOT_TAG.match(text)) or file_name.endswith(_SUFFIXES)


def xml_encoding(data: bytes) -> str | None:
    """Return the code page that an XML file declares. It is None for Unicode, and for any other file."""
    declared = _DECLARED_ENCODING.match(data)
    return declared[1].decode() if declared else None


def read_xml_graph(text: str, request: ColumnRequest, notes: list[str]) -> Table:
    """Return a table with a row for each node. Only a map can do without positions or clusters."""
    root = _parse(text)
    nodes = _read_nodes(root)
    edges = _read_edges(root, nodes, notes)

    positions = _find_positions(nodes)
    lacks_layout = request.x is None and (not positions or (len(nodes) > 1 and len(set(positions)) == 1))
    details = describe_graph(nodes, edges, is_dot=False, lacks_layout=lacks_layout)
    if lacks_layout and not request.is_for_map:
        raise ValueError("its nodes have no positions; `cesf map` and `make_map` lay a graph out")
    if request.color is None and details.cluster_attribute is None and not request.is_for_map:
        raise ValueError("no node has a `cluster`; name another attribute with --color, or use --one-color")

    if lacks_layout or not positions:
        positions = [("0", "0")] * len(nodes)
    table = table_from_records(zip(range(1, len(nodes) + 1), positions, nodes.values()), "node")
    table.label_column = details.cluster_attribute or False
    table.decimal = "."
    table.read_graph = lambda: (_node_texts(nodes, table.names, request), edges, details)
    return table


def _parse(text: str) -> Element:
    """Return the root, with the namespaces taken off all tags."""
    stripped = text.lstrip()
    try:
        root = ElementTree.fromstring(stripped)
    except ElementTree.ParseError as error:
        line = error.position[0] + text.count("\n", 0, len(text) - len(stripped))
        cause = str(error).partition(":")[0]
        raise ValueError(f"line {line} is not valid XML ({cause}); export the graph again") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _read_keys(root: Element, kind: str) -> _Keys:
    """Read the declarations for the `kind` "node" or "edge"."""
    in_graphml = [key for key in root.iterfind("key") if key.get("for", "all") in (kind, "all")]
    in_gexf = [key for keys in root.iter("attributes") if keys.get("class", "node") == kind for key in keys]

    keys = _Keys({}, {})
    for key in in_graphml + in_gexf:
        name = key.get("attr.name") or key.get("title") or key.get("id", "")
        keys.names[key.get("id", "")] = name
        if default := key.findtext("default", "").strip():
            keys.defaults[name] = default
    return keys


def _read_attributes(element: Element, keys: _Keys) -> dict[str, str]:
    pairs = [(data.get("key", ""), data.text or "") for data in element.iterfind("data")]
    for value in element.iterfind("attvalues/attvalue"):
        pairs.append((value.get("for") or value.get("id", ""), value.get("value", "")))
    return keys.defaults | {keys.names.get(key, key): text.strip() for key, text in pairs if text.strip()}


def _read_nodes(root: Element) -> dict[str, dict[str, str]]:
    """Return the attributes of each node by its id. A node that holds others is their `cluster`."""
    keys = _read_keys(root, "node")
    nodes: dict[str, dict[str, str]] = {}
    for element, group in _leaf_nodes(root, None, depth=1):
        node = element.get("id")
        if node is None or node in nodes:
            problem = "has no id" if node is None else f"repeats the id {short_repr(node)}"
            raise ValueError(f"node {len(nodes) + 1} {problem}; give each node an id of its own")
        nodes[node] = {"id": node} | _read_attributes(element, keys) | _read_appearance(element)
        if group is not None:
            title = (_read_attributes(group, keys) | _read_appearance(group)).get("label")
            nodes[node].setdefault("cluster", title or group.get("id", ""))
    if not nodes:
        raise ValueError("it holds no nodes of GEXF or GraphML")
    return nodes


def _leaf_nodes(parent: Element, group: Element | None, depth: int) -> Iterator[tuple[Element, Element | None]]:
    """Yield each node that holds no others, with the outermost node that holds it."""
    size_limits.check(size_limits.MAX_NESTING, depth, "levels of nesting")
    for child in parent:
        if child.tag in ("graph", "nodes"):
            yield from _leaf_nodes(child, group, depth + 1)
        elif child.tag == "node" and child.find("*/node") is None:
            yield child, group
        elif child.tag == "node":
            yield from _leaf_nodes(child, child if group is None else group, depth + 1)


def _read_appearance(node: Element) -> dict[str, str]:
    """Return the label, position and size that GEXF and yEd keep outside the attributes."""
    found = {"label": node.get("label") or node.findtext("data//NodeLabel", "").strip()}
    if (position := node.find("position")) is not None:
        found |= {axis: position.get(axis, "") for axis in "xy"}
    if (box := node.find("data//Geometry")) is not None:
        try:
            left, top, width, height = (float(box.get(name, 0)) for name in ("x", "y", "width", "height"))
        except ValueError:
            raise ValueError(f"the node {short_repr(node.get('id'))} must have numbers in its Geometry") from None
        found |= {"x": repr(left + width / 2), "y": repr(-top - height / 2)}  # The y of yEd points down.
    return {name: text for name, text in found.items() if text}


def _read_edges(root: Element, nodes: dict[str, dict[str, str]], notes: list[str]) -> list[WeightedEdge]:
    keys = _read_keys(root, "edge")
    row_of = {node: row for row, node in enumerate(nodes)}
    declared = {node.get("id") for node in root.iter("node")}

    edges = []
    unknown = set()
    for edge in root.iter("edge"):
        source, target = edge.get("source", ""), edge.get("target", "")
        unknown |= {source, target} - declared
        if source in row_of and target in row_of:
            weight = edge.get("weight") or _read_attributes(edge, keys).get("weight")
            edges.append((row_of[source], row_of[target], weight))
    if unknown:
        notes.append(f"skipped the edges to nodes that it does not declare: {format_list(sorted(unknown))}")
    return edges


def _find_positions(nodes: dict[str, dict[str, str]]) -> list[tuple[str, str]]:
    """Return the texts of x and y for each node, or nothing if no two attributes have the names of axes."""
    names = list(dict.fromkeys(name for attributes in nodes.values() for name in attributes))
    axes = find_axis_pairs(names)
    if len(axes) != 1:
        return []
    x, y = axes[0]
    return [(attributes.get(names[x], ""), attributes.get(names[y], "")) for attributes in nodes.values()]


def _node_texts(nodes: dict[str, dict[str, str]], names: list[str], request: ColumnRequest) -> list[str]:
    """A node shows its `label`, or else its `name`, or else its id. The attribute of the clusters is no name."""
    columns = [column for name in ("label", "name") if name != request.color for column in columns_named(names, name)]
    return [
        next((attributes[names[column]] for column in columns if names[column] in attributes), node)
        for node, attributes in nodes.items()
    ]
