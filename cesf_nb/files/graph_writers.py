"""What lets networkx write the graph of a forest as GraphML or GEXF.

Those formats hold only numbers and text, but `pos` is a pair and a label may be anything. networkx has no hook for
other types, so its writers are wrapped. They get a plain copy of a graph that `to_networkx` made, and any other
graph as it is.
"""

import functools
from collections.abc import Callable
from typing import Any

from cesf_nb.extras import require

CREATOR = "cesf_nb"
"""The graph attribute `creator`, which marks the graph of a forest and its copies."""


def _plain_copy(graph: Any) -> Any:
    """A copy with `x` and `y` in place of `pos`, and with labels that are all of one plain type."""
    graph = graph.copy()
    nodes = [attributes for _, attributes in graph.nodes(data=True)]
    for attributes in nodes:
        if isinstance(attributes.get("pos"), tuple) and len(attributes["pos"]) == 2:
            x, y = attributes.pop("pos")
            attributes.setdefault("x", x)
            attributes.setdefault("y", y)
        if attributes.get("label") is None:
            attributes.pop("label", None)
    labelled = [attributes for attributes in nodes if "label" in attributes]
    for *_, attributes in graph.edges(data=True):
        if attributes.get("label") is None:
            attributes.pop("label", None)
        else:
            labelled.append(attributes)
    if {type(attributes["label"]) for attributes in labelled} not in ({int}, {float}, {bool}):
        for attributes in labelled:
            attributes["label"] = str(attributes["label"])
    return graph


def _taking_forests(method: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(method)
    def add_graph(writer: Any, G: Any) -> Any:  # networkx's name for the argument
        return method(writer, _plain_copy(G) if G.graph.get("creator") == CREATOR else G)

    return add_graph


@functools.cache
def extend_writers() -> None:
    """Wrap the method by which each writer takes a graph. A networkx that lacks one is left as it is."""
    for module, writer, method in (
        ("graphml", "GraphMLWriter", "add_graph_element"),
        ("graphml", "GraphMLWriterLxml", "add_graph_element"),
        ("gexf", "GEXFWriter", "add_graph"),
    ):
        owner = getattr(require(f"networkx.readwrite.{module}"), writer, None)
        if hasattr(owner, method):
            setattr(owner, method, _taking_forests(getattr(owner, method)))
