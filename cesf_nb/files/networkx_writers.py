"""Letting networkx write the graph of a forest as GraphML or GEXF.

Those formats hold only numbers and text, but `pos` is a pair and a label may be anything. networkx has no hook for
other types, so its writers are wrapped. They get a plain copy of a graph that `to_networkx` made, and any other
graph as it is.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from cesf_nb.extras import require

if TYPE_CHECKING:
    from networkx import Graph

GRAPH_CREATOR = "cesf_nb"
"""The graph attribute `creator`, which marks the graph of a forest and its copies."""

# The module and the class of each writer, and the method by which it takes a graph.
_WRITER_METHODS = (
    ("graphml", "GraphMLWriter", "add_graph_element"),
    ("graphml", "GraphMLWriterLxml", "add_graph_element"),
    ("gexf", "GEXFWriter", "add_graph"),
)


@functools.cache
def wrap_networkx_writers() -> None:
    """Wrap each writer, once. A networkx that lacks one of them is left as it is."""
    for module, class_name, method_name in _WRITER_METHODS:
        writer = getattr(require(f"networkx.readwrite.{module}"), class_name, None)
        if hasattr(writer, method_name):
            setattr(writer, method_name, _wrap_method(getattr(writer, method_name)))


def _wrap_method(method: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(method)
    def add_graph(writer: Any, G: Graph) -> Any:  # `G` is networkx's name for the argument.
        is_forest = G.graph.get("creator") == GRAPH_CREATOR
        return method(writer, _plain_copy(G) if is_forest else G)

    return add_graph


def _plain_copy(graph: Graph) -> Graph:
    """Return a copy with `x` and `y` in place of `pos`, and with labels that are all of one plain type."""
    graph = graph.copy()
    of_nodes = [attributes for _, attributes in graph.nodes(data=True)]
    of_edges = [attributes for *_, attributes in graph.edges(data=True)]
    for attributes in of_nodes:
        if isinstance(attributes.get("pos"), tuple) and len(attributes["pos"]) == 2:
            x, y = attributes.pop("pos")
            attributes.setdefault("x", x)
            attributes.setdefault("y", y)

    labelled = []
    for attributes in of_nodes + of_edges:
        if attributes.get("label") is None:
            attributes.pop("label", None)
        else:
            labelled.append(attributes)

    label_types = {type(attributes["label"]) for attributes in labelled}
    if label_types not in ({int}, {float}, {bool}):
        for attributes in labelled:
            attributes["label"] = str(attributes["label"])
    return graph
