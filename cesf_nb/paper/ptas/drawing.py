"""The way back: from the states that the program chose to a forest over the original terminals."""

import numpy as np

from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Record
from cesf_nb.jit import inner
from cesf_nb.paper.ptas.base import lay_passes, wanted_color
from cesf_nb.paper.ptas.leaves import best_owner, draw_leaf
from cesf_nb.paper.ptas.partitions import Blocks, decode
from cesf_nb.paper.ptas.portals import GAP, Portals
from cesf_nb.paper.ptas.quadtree import EAST, NORTH, SOUTH, WEST, Quadtree
from cesf_nb.paper.ptas.steiner import LeafTrees, add_spot, add_stroke
from cesf_nb.paper.ptas.table import Table


@inner
def _lift_off_walls(local: LeafTrees, leaf: Record, room: float) -> None:
    """Bend strokes that run along a side into the leaf. Longer ones rise more steeply, so nested ones stay apart."""
    size = max(leaf["right"] - leaf["left"], leaf["top"] - leaf["bottom"])
    for i in range(local.used[0]["strokes"]):
        stroke = local.strokes[i]
        u, v = local.spots[stroke["u"]], local.spots[stroke["v"]]
        side = u["side"]
        if side >= 0 and side == v["side"]:
            rise = room * (distance(u, v) / size) ** 1.25
            x = (u["x"] + v["x"]) / 2 + rise * (int(side == WEST) - int(side == EAST))
            y = (u["y"] + v["y"]) / 2 + rise * (int(side == SOUTH) - int(side == NORTH))
            bend = add_spot(local, x, y, u["color"])
            add_stroke(local, bend, stroke["v"])
            stroke["v"] = bend


@inner
def draw_forest(
    tree: Quadtree, portals: Portals, table: Table, local: LeafTrees, blocks: Blocks, terminals: Array
) -> tuple[Array, Array]:
    """Draw each leaf's chosen state round its original terminal, not the perturbed one."""
    count = len(terminals)
    size = 0
    for wall in range(len(tree.walls)):
        menu = portals.menus[wall]
        menu["node"] = count
        count += portals.sequences[menu["first"] + menu["choice"]]["count"]
    nodes, segments = np.zeros(7 * count, NODE), np.empty(7 * count, SEGMENT)  # a pass brings up to 3 spots a leaf
    for i in range(len(terminals)):
        nodes[i] = terminals[i]
    for index in range(len(tree.cells)):
        leaf = tree.cells[index]
        shelf = table.shelves[index]
        if leaf["high"] >= 0:
            continue
        passes = lay_passes(tree, portals, local, leaf, table.spare[0])
        color = wanted_color(tree, terminals, leaf)
        width = leaf["right"] - leaf["left"]
        height = leaf["top"] - leaf["bottom"]
        gap = max(GAP * max(width, height), 1e-13 * max(abs(leaf["left"]), abs(leaf["top"])))
        room = min(width, height) / 4
        if color >= 0:
            spot = local.spots[passes]
            terminal = tree.members[leaf["start"]]
            x, y = terminals[terminal]["x"], terminals[terminal]["y"]
            spot["x"] = x
            spot["y"] = y
            spot["color"] = color
            spot["side"] = -1
            spot["node"] = terminal
            room = min(room, min(x - leaf["left"], leaf["right"] - x, y - leaf["bottom"], leaf["top"] - y) / 4)
        decode(blocks, shelf["opens"], shelf["closes"], passes, 0)
        owner, _ = best_owner(local, blocks.labels, passes, shelf["opens"] & shelf["closes"], color)
        draw_leaf(local, blocks.labels, passes, owner, max(min(gap, room), 1e-300))
        _lift_off_walls(local, leaf, min(100 * gap, room))
        for i in range(local.used[0]["spots"]):
            spot = local.spots[i]
            if i > passes:
                spot["node"] = count
                count += 1
            if i != passes:
                node = nodes[spot["node"]]
                node["x"], node["y"], node["color"] = spot["x"], spot["y"], spot["color"]
        for i in range(local.used[0]["strokes"]):
            u = local.spots[local.strokes[i]["u"]]
            v = local.spots[local.strokes[i]["v"]]
            segment = segments[size]
            segment["u"], segment["v"], segment["color"] = u["node"], v["node"], u["color"]
            size += 1
    return nodes[:count], segments[:size]
