"""What `make_map` does for a graph, or for any rows with names: clusters, a layout, and boxes that leave room."""

import math
from typing import Any

import numpy as np

from cesf_nb.api.decisions import Decision
from cesf_nb.api.map_input import Arguments
from cesf_nb.control.solve_options import Options
from cesf_nb.files.tables.graph_details import DEFAULT_FONT_SIZE, GraphDetails
from cesf_nb.geometry.records import Array
from cesf_nb.inputs.box_sizes import make_box_sizes, parse_box_sizes, sizes_for_names
from cesf_nb.inputs.color_numbers import labels_to_list
from cesf_nb.inputs.graph_input import make_edges
from cesf_nb.inputs.terminals import make_node_rows

# In a larger graph, more work shortens the trees by about 1%, and makes the countries no easier to follow.
_MAX_NODES_AT_FULL_EFFORT = 180
_MIN_EFFORT = 0.12

_RANDOM_EDGE_LENGTH = 0.85  # A layout is random if its edges are this share of the mean distance of any two nodes.
_MIN_EDGES_TO_JUDGE = 50
_MAX_DENSITY_TO_JUDGE = 0.2
_SAMPLED_PAIRS = 5000


def complete_graph(arguments: Arguments, given: Arguments, decisions: list[Decision]) -> Arguments:
    """Fill in what tabulated arguments lack, and add to the `decisions`. `given` is what the caller gave.

    `_font_sizes` is set in any case.
    """
    arguments = arguments | {"_font_sizes": np.zeros(0)}
    arguments |= {f"_has_own_{option}": given.get(option) is None for option in ("edges", "boxes")}
    graph: GraphDetails | None = arguments.get("_graph")
    if not len(arguments["points"]) or not (graph or arguments["names"]):
        return arguments

    if graph and given["colors"] is None and given.get("color") is None:
        decisions.append(_decide_clusters(arguments, graph))
        arguments["colors"] = decisions[-1].value
    arguments["_font_sizes"] = _font_sizes(arguments, graph)
    if graph and (graph.lacks_layout or _has_random_layout(arguments, given, graph)):
        arguments["boxes"] = _boxes_for_new_layout(arguments)
        decisions.append(_decide_layout(arguments, graph))
        arguments["points"] = decisions[-1].value
    else:
        arguments["boxes"] = _boxes_for_given_layout(arguments)

    if all(arguments.get(option) is None for option in ("effort", "eps", "time_limit")):
        arguments["effort"] = float(
            np.clip((_MAX_NODES_AT_FULL_EFFORT / len(arguments["points"])) ** 2, _MIN_EFFORT, 1)
        )
    return arguments


def _has_random_layout(arguments: Arguments, given: Arguments, graph: GraphDetails) -> bool:
    """Gephi saves random positions until a layout is run. They are kept if anything else may depend on them."""
    options = ("pos", "x", "y", "colors", "color", "boxes", "within", "obstacles")
    if any(given.get(option) is not None for option in options) or graph.cluster_attribute or arguments["crs"]:
        return False

    points = arguments["points"]
    edges, _ = _weighted_edges(arguments, graph)
    if not _MIN_EDGES_TO_JUDGE <= len(edges) <= _MAX_DENSITY_TO_JUDGE * math.comb(len(points), 2):
        return False
    any_pairs = np.random.default_rng(0).integers(len(points), size=(_SAMPLED_PAIRS, 2))
    edge_length, distance = (np.hypot(*(points[u] - points[v]).T).mean() for u, v in (edges.T, any_pairs.T))
    return bool(edge_length >= _RANDOM_EDGE_LENGTH * distance)


def _seed(arguments: Arguments) -> int:
    return int(Options(seed=arguments.get("seed", 0)).seed)


def _weighted_edges(arguments: Arguments, graph: GraphDetails) -> tuple[Array, Array]:
    """Edges that the caller gave in place of the graph's own have no weights."""
    from cesf_nb.graphs.modularity import merge_edges

    if arguments["_has_own_edges"]:
        return merge_edges(np.array(arguments["edges"], np.int64).reshape(-1, 2), graph.weights)
    arguments["edges"] = make_edges(arguments["edges"], len(graph.nodes))
    return arguments["edges"], np.ones(len(arguments["edges"]))


def _decide_clusters(arguments: Arguments, graph: GraphDetails) -> Decision:
    from cesf_nb.graphs.modularity import find_communities

    if graph.cluster_attribute is not None:
        is_plain = graph.cluster_attribute == "cluster"
        note = "" if is_plain else f"took the attribute {graph.cluster_attribute!r} for the countries"
        return Decision("colors", arguments["colors"], note)

    communities, tool = find_communities(len(graph.nodes), *_weighted_edges(arguments, graph), _seed(arguments))
    count = communities.max()
    return Decision("colors", communities, f"found {count:,} {'communities' if count > 1 else 'community'} by {tool}")


def _decide_layout(arguments: Arguments, graph: GraphDetails) -> Decision:
    from cesf_nb.graphs.force_layout import lay_out_graph

    n_nodes = len(graph.nodes)
    labels = [None] * n_nodes if arguments["colors"] is None else labels_to_list(arguments["colors"], n_nodes)
    _, clusters = np.unique([str(label) for label in labels], return_inverse=True)
    points, tool = lay_out_graph(clusters, *_weighted_edges(arguments, graph), arguments["boxes"], _seed(arguments))
    reason = "" if graph.lacks_layout else ", as its own positions look random"
    return Decision("pos", points, f"laid the graph out by {tool}{reason}")


def _given_boxes(arguments: Arguments) -> Array:
    """A width and a height for each row. They are NaN where they are left to the name."""
    boxes: Any = arguments["boxes"]
    if boxes is None or (isinstance(boxes, str) and boxes == "names"):
        boxes = (np.nan, np.nan)
    return parse_box_sizes(boxes, None, len(arguments["points"]))


def _font_sizes(arguments: Arguments, graph: GraphDetails | None) -> Array:
    """Those of the graph, or one for all. It is empty if only the caller's boxes tell how large the names are."""
    if graph and (arguments["_has_own_boxes"] or np.isnan(_given_boxes(arguments)).all()) and len(graph.font_sizes):
        return graph.font_sizes
    n_rows = len(arguments["points"]) if np.isnan(_given_boxes(arguments)).all() else 0
    return np.full(n_rows, DEFAULT_FONT_SIZE)


def _boxes_for_new_layout(arguments: Arguments) -> Array:
    """Each name gets the room that it needs at its font size, unless the caller gave a box."""
    from cesf_nb.drawing.captions import natural_boxes

    n_rows = len(arguments["points"])
    font_sizes = arguments["_font_sizes"] if len(arguments["_font_sizes"]) else np.full(n_rows, DEFAULT_FONT_SIZE)
    natural = natural_boxes(arguments["names"] or [""] * n_rows, font_sizes)
    given = _given_boxes(arguments)
    sizes = natural if arguments["_has_own_boxes"] else np.where(np.isnan(given), natural, given)
    checked = make_box_sizes(sizes, None, make_node_rows(arguments["points"], None, ())[0], ())
    return checked if len(checked) else sizes


def _boxes_for_given_layout(arguments: Arguments) -> Array:
    """Boxes shrink where corridors may need the room. Those that are not given fit the names at one scale."""
    from cesf_nb.graphs.box_spacing import shrink_crowded_boxes

    boxes = _given_boxes(arguments)
    if np.isnan(boxes).all() and arguments["names"]:
        rows, _ = make_node_rows(arguments["points"], None, ())
        return sizes_for_names(rows, arguments["names"], arguments["_font_sizes"])
    return boxes if arguments["colors"] is None else shrink_crowded_boxes(arguments["points"], boxes)
