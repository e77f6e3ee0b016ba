"""Colours that meet no other, and can simply have their own shortest trees."""

import math
from typing import Annotated

import numpy as np

from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Floats, Ints, Nodes, Record, Segments
from cesf_nb.geometry.sweep import CROSSING, FAULT, SAME_PLACE
from cesf_nb.jit import inner, kernel


@inner
def colors_at_fault(fault: Record, nodes: Array, segments: Array) -> tuple[int, int]:
    a = segments[fault["a"]]["u"] if fault["kind"] == CROSSING else fault["a"]
    b = fault["b"] if fault["kind"] == SAME_PLACE else segments[fault["b"]]["u"]
    return nodes[a]["color"], nodes[b]["color"]


@kernel
def lone_terminals(
    terminals: Nodes, spanning: Segments, faults: Annotated[Array, FAULT], fewest: int
) -> tuple[Nodes, int]:
    """A copy in which only the colours clear of the `contacts` of their `spanning` trees, and of at least `fewest`
    terminals, hold together. Also returns how many terminals those have. Every other gets a new colour to itself."""
    sizes = np.zeros(len(terminals), np.int32)
    lone = np.empty(len(terminals), NODE)
    colors = len(terminals) - len(spanning)
    count = 0
    for i in range(len(terminals)):
        sizes[terminals[i]["color"]] += 1
    for i in range(len(faults)):
        a, b = colors_at_fault(faults[i], terminals, spanning)
        sizes[a] = sizes[b] = 0
    for i in range(len(terminals)):
        lone[i] = terminals[i]
        if sizes[terminals[i]["color"]] >= fewest:
            count += 1
        else:
            lone[i]["color"] = colors + i - count
    return lone, count


@kernel
def savings_by_color(count: int, forest: tuple[Nodes, Segments], own: tuple[Nodes, Segments]) -> Floats:
    """How much shorter each colour's `own` tree is than its tree in a forest on `count` terminals; 0 if it has none."""
    savings = np.zeros(count)
    for i in range(len(own[1])):
        savings[own[1][i]["color"]] -= distance(own[0][own[1][i]["u"]], own[0][own[1][i]["v"]])
    costs = savings.copy()
    for i in range(len(forest[1])):
        segment = forest[1][i]
        if costs[segment["color"]] < 0:
            savings[segment["color"]] += distance(forest[0][segment["u"]], forest[0][segment["v"]])
    return savings


@kernel
def pooled(savings: Floats, leaders: Ints) -> Floats:
    """For each colour, the savings of all that have its leader."""
    sums = np.zeros(len(leaders))
    shared = np.empty(len(leaders))
    for color in range(len(leaders)):
        sums[leaders[color]] += savings[color]
    for color in range(len(leaders)):
        shared[color] = sums[leaders[color]]
    return shared


@kernel
def exchanged(
    count: int, forest: tuple[Nodes, Segments], own: tuple[Nodes, Segments], savings: Floats
) -> tuple[Nodes, Segments]:
    """The forest in which each colour with positive `savings` has its `own` tree instead."""
    room = len(forest[0]) + len(own[0])
    nodes = np.empty(room, NODE)
    segments = np.empty(room, SEGMENT)
    moved = np.empty(room, np.int32)
    for i in range(count):
        nodes[i] = forest[0][i]
        moved[i] = i
    used = count
    drawn = 0
    for is_own in (False, True):
        old_nodes, old_segments = own if is_own else forest
        for i in range(count, len(old_nodes)):
            if (savings[old_nodes[i]["color"]] > 0) == is_own:
                nodes[used] = old_nodes[i]
                moved[i] = used
                used += 1
        for i in range(len(old_segments)):
            old = old_segments[i]
            new = segments[drawn]
            if (savings[old["color"]] > 0) == is_own:
                new["u"], new["v"], new["color"] = moved[old["u"]], moved[old["v"]], old["color"]
                drawn += 1
    return nodes[:used], segments[:drawn]


@kernel
def forgo(savings: Floats, faults: Annotated[Array, FAULT], nodes: Nodes, segments: Segments) -> None:
    """Give up the savings of the colours at fault in an `exchanged` forest."""
    for i in range(len(faults)):
        a, b = colors_at_fault(faults[i], nodes, segments)
        savings[a] = savings[b] = -math.inf
