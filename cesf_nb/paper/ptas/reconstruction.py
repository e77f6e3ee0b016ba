"""From the states that the dynamic program chose to a forest over the original terminals (Lemmas 3 and 10).

The paper joins each original terminal to the forest of the perturbed ones. Here a terminal never leaves its leaf, so
each leaf's trees are simply drawn again round the original one.
"""

import numpy as np

from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import NODE, SEGMENT, Array
from cesf_nb.jit import inner
from cesf_nb.paper.ptas.base_case import choose_owner, solve_leaf
from cesf_nb.paper.ptas.leaf_states import color_to_join, lay_chosen_passes
from cesf_nb.paper.ptas.partitions import Blocks, decode_partition
from cesf_nb.paper.ptas.portals import STRAND_SPACING, Portals
from cesf_nb.paper.ptas.quadtree import Quadtree, is_leaf
from cesf_nb.paper.ptas.ring_steiner import LeafTrees, add_edge, add_point
from cesf_nb.paper.ptas.state_table import StateTable

_MAX_NODES_PER_PASS = 7
"""The pass itself, and up to three junctions and bends in each of its two leaves."""
_MIN_LEAF_SPACING = 1e-13
"""The least space between strands in a leaf, as a share of its coordinates."""
_MIN_WRAP_RADIUS = 1e-300
"""A radius of 0 would mean that nothing is drawn."""
_MAX_RISE_IN_SPACINGS = 100
_RISE_EXPONENT = 1.25
"""An edge along a side bends into the leaf by this power of its length. Being over 1, it keeps nested edges apart."""

# The unit vector into a leaf from its south, east, north and west side.
_INWARD_X = (0.0, -1.0, 0.0, 1.0)
_INWARD_Y = (1.0, 0.0, -1.0, 0.0)


@inner
def reconstruct_forest(
    tree: Quadtree, portals: Portals, table: StateTable, trees: LeafTrees, blocks: Blocks, terminals: Array
) -> tuple[Array, Array]:
    """The nodes and segments for the chosen passes of all facets and the chosen partitions of all leaves."""
    # The terminals come first among the nodes, then the passes, and then what each leaf adds.
    node_count = len(terminals)
    for facet in range(len(tree.facets)):
        choices = portals.choices[facet]
        choices["first_node"] = node_count
        node_count += portals.sequences[choices["first"] + choices["chosen"]]["count"]

    nodes = np.zeros(_MAX_NODES_PER_PASS * node_count, NODE)
    segments = np.empty(_MAX_NODES_PER_PASS * node_count, SEGMENT)
    segment_count = 0
    for i in range(len(terminals)):
        nodes[i] = terminals[i]

    for index in range(len(tree.cells)):
        if not is_leaf(tree.cells[index]):
            continue
        pass_count = _draw_leaf(tree, portals, table, trees, blocks, terminals, index)

        for i in range(trees.sizes[0]["points"]):
            if i == pass_count:  # the terminal, if there is one, has its node already
                continue
            point = trees.points[i]
            if i > pass_count:
                point["node"] = node_count
                node_count += 1
            node = nodes[point["node"]]
            node["x"], node["y"] = point["x"], point["y"]
            node["color"] = point["color"]

        for i in range(trees.sizes[0]["edges"]):
            u, v = trees.points[trees.edges[i]["u"]], trees.points[trees.edges[i]["v"]]
            segment = segments[segment_count]
            segment["u"], segment["v"] = u["node"], v["node"]
            segment["color"] = u["color"]
            segment_count += 1
    return nodes[:node_count], segments[:segment_count]


@inner
def _draw_leaf(
    tree: Quadtree, portals: Portals, table: StateTable, trees: LeafTrees, blocks: Blocks, terminals: Array, index: int
) -> int:
    """Draw the chosen state of the leaf `index` into `trees`. Returns its number of passes."""
    leaf = tree.cells[index]
    pass_count = lay_chosen_passes(tree, portals, trees, leaf, table.spare_states[0])

    width, height = leaf["right"] - leaf["left"], leaf["top"] - leaf["bottom"]
    spacing = max(STRAND_SPACING * max(width, height), _MIN_LEAF_SPACING * max(abs(leaf["left"]), abs(leaf["top"])))
    room = min(width, height)

    color = color_to_join(tree, terminals, leaf)
    if color >= 0:
        terminal = tree.members[leaf["first_member"]]
        x, y = terminals[terminal]["x"], terminals[terminal]["y"]
        point = trees.points[pass_count]
        point["x"], point["y"] = x, y
        point["color"] = color
        point["side"] = -1
        point["node"] = terminal
        room = min(room, x - leaf["left"], leaf["right"] - x, y - leaf["bottom"], leaf["top"] - y)

    # Wraps round the terminal and bends off the sides each take at most a quarter of the room between the two.
    max_offset = room / 4
    wrap_radius = max(min(spacing, max_offset), _MIN_WRAP_RADIUS)
    max_rise = min(_MAX_RISE_IN_SPACINGS * spacing, max_offset)

    opens = table.cells[index]["opens"]
    closes = table.cells[index]["closes"]
    decode_partition(blocks, opens, closes, pass_count, 0)
    owner, _ = choose_owner(trees, blocks.labels, pass_count, opens & closes, color)
    solve_leaf(trees, blocks.labels, pass_count, owner, wrap_radius)
    _bend_off_sides(trees, max(width, height), max_rise)
    return pass_count


@inner
def _bend_off_sides(trees: LeafTrees, leaf_size: float, max_rise: float) -> None:
    """Bend the edges that run along a side of the leaf into it, at their middle."""
    for i in range(trees.sizes[0]["edges"]):
        edge = trees.edges[i]
        u, v = trees.points[edge["u"]], trees.points[edge["v"]]
        side = u["side"]
        if side >= 0 and side == v["side"]:
            rise = max_rise * (distance(u, v) / leaf_size) ** _RISE_EXPONENT
            x = (u["x"] + v["x"]) / 2 + rise * _INWARD_X[side]
            y = (u["y"] + v["y"]) / 2 + rise * _INWARD_Y[side]
            bend = add_point(trees, x, y, u["color"])
            add_edge(trees, bend, edge["v"])
            edge["v"] = bend
