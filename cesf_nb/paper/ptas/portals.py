"""Portals, and for each facet the sequences of passes that may go through it: its *choices*.

*Regular* portals are those of the paper's Lemma 4: so many to a cut, evenly spaced. Their sequences are limited by the
portal-crossing reduction of Lemma 5. A known forest adds a portal wherever it crosses a facet, and choice 0 of every
facet is then the sequence of the first known forest.
"""

from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.records import Array, Record
from cesf_nb.geometry.rng import new_rng, random_below, uniform
from cesf_nb.jit import borrow, inner
from cesf_nb.paper.ptas.known_passes import FACET_PASS
from cesf_nb.paper.ptas.quadtree import Quadtree, cut_ends, is_leaf

STRAND_SPACING = 1e-6
"""The space between strands that would touch, as a share of their facet or leaf."""
_MIN_PASS_SPACING = 1e-14
"""The least such space, as a share of the coordinates."""
PORTAL_OFFSET = 7 / 15
"""Where a regular portal lies in its share of a cut: near the middle, but where no halving ever puts a corner."""
_SAME_PORTAL_DISTANCE = 1 / 8
"""Passes that are nearer to each other than this share of their facet count as using one portal."""
_MAX_REGULAR_SEQUENCES = 1 << 18
"""On all facets together."""
_MAX_SEQUENCE_LENGTH = 20

# The chance that a mutation drops a pass, and the chance that it then also adds one.
_DROP_PASS_CHANCE = 0.6
_ALSO_ADD_PASS_CHANCE = 0.2

FACET_CHOICES = np.dtype(
    [
        ("first", "i4"),  # the facet's choices are `sequences[first : first + count]`
        ("count", "i4"),
        ("bits", "i4"),  # how many bits it takes to number them
        ("chosen", "i4"),  # the one that is being tried, and in the end the one that the forest takes
        ("first_node", "i4"),  # the node of its first pass in that forest
    ],
    align=True,
)
PASS_SEQUENCE = np.dtype([("first", "i4"), ("count", "i4")], align=True)
"""The sequence `passes[first : first + count]`, in ascending order along its facet."""


class Portals(NamedTuple):
    choices: Array  # one FACET_CHOICES for each facet
    sequences: Array
    passes: Array


@inner
def place_portals(
    tree: Quadtree, known_passes: Array, forest_count: int, colors: int, plan: Record
) -> tuple[Portals, bool]:
    """The choices of all facets for a `RUN_PLAN` and the passes of so many known forests.

    Also returns whether they are complete, in that no sequence through the regular portals had to be left out.
    """
    facet_count = len(tree.facets)
    max_regular = 1
    if plan["portals"]:
        max_regular = max(min(plan["beam_width"], _MAX_REGULAR_SEQUENCES // (facet_count + 1)), 1)
    max_length = min(plan["portals"] * plan["passes"], _MAX_SEQUENCE_LENGTH) + 1

    # A facet has a sequence for each known forest, a mutation with at most one more pass, and the regular sequences.
    max_sequences = facet_count * (forest_count + 1 + max_regular) + 1
    max_passes = 2 * len(known_passes) + facet_count * (1 + max_regular * max_length) + max_length
    portals = Portals(
        np.zeros(facet_count, FACET_CHOICES), np.empty(max_sequences, PASS_SEQUENCE), np.empty(max_passes, FACET_PASS)
    )
    rng = new_rng(plan["seed"] + 1)
    is_complete = _list_choices(portals, tree, known_passes, forest_count, colors, plan, max_regular, rng)
    return portals, is_complete


@inner
def _list_choices(
    arrays: Portals,
    tree: Quadtree,
    known_passes: Array,
    forest_count: int,
    colors: int,
    plan: Record,
    max_regular: int,
    rng: Array,
) -> bool:
    """Fill in the choices, facet by facet. Returns False if a facet has more than `max_regular` regular sequences."""
    portals = borrow(arrays)
    cells = tree.cells
    facets = tree.facets
    portals.sequences[0]["first"] = 0
    sequence_count = 0
    next_known = 0
    is_complete = True

    for cell_index in range(len(cells)):
        cell = cells[cell_index]
        if is_leaf(cell):
            continue
        for index in range(cell["first"], cell["last"]):
            facet = facets[index]
            choices = portals.choices[index]
            choices["first"] = sequence_count

            for source in range(forest_count):
                count = _copy_known_passes(portals, choices, known_passes, next_known, index, source)
                _append_if_new(portals, facet, choices, count)
                next_known += count
            if forest_count > 0 and uniform(rng) < plan["mutation_rate"]:
                _add_mutation(portals, facet, choices, colors, rng)
            if plan["portals"] > 0 or forest_count == 0:
                is_complete &= _add_regular_sequences(portals, facet, choices, cell, colors, plan, max_regular)
            sequence_count += choices["count"]
    return is_complete


@inner
def _first_free_pass(portals: Portals, choices: Record) -> int:
    """Where the next sequence is put together, while `choices` are those of the facet that is being filled in."""
    return portals.sequences[choices["first"] + choices["count"]]["first"]


@inner
def _copy_known_passes(
    portals: Portals, choices: Record, known_passes: Array, start: int, facet: int, source: int
) -> int:
    """Copy one forest's passes through one facet, which begin at `start`, to the free passes. Returns their number."""
    free = _first_free_pass(portals, choices)
    end = start
    while end < len(known_passes) and known_passes[end]["facet"] == facet and known_passes[end]["source"] == source:
        portals.passes[free + end - start] = known_passes[end]
        end += 1
    return end - start


@inner
def _append_sequence(portals: Portals, facet: Record, choices: Record, count: int) -> None:
    """Make the first `count` free passes a choice, and move them a little apart and away from the facet's ends."""
    passes = portals.passes
    first = _first_free_pass(portals, choices)
    length = facet["end"] - facet["start"]
    spacing = max(STRAND_SPACING * length, _MIN_PASS_SPACING * abs(facet["end"]))
    spacing = min(spacing, length / (count + 2))

    low = facet["start"]
    for i in range(first, first + count):
        low = max(passes[i]["at"], low + spacing)
        passes[i]["at"] = low
    high = facet["end"]
    for i in range(first + count - 1, first - 1, -1):
        high = min(passes[i]["at"], high - spacing)
        passes[i]["at"] = high

    sequence = choices["first"] + choices["count"]
    portals.sequences[sequence]["count"] = count
    portals.sequences[sequence + 1]["first"] = first + count
    choices["count"] += 1


@inner
def _append_if_new(portals: Portals, facet: Record, choices: Record, count: int) -> None:
    """Like `_append_sequence`, unless the facet has a choice with the same colours at nearly the same places."""
    free = _first_free_pass(portals, choices)
    max_offset = _SAME_PORTAL_DISTANCE * (facet["end"] - facet["start"])
    for index in range(choices["first"], choices["first"] + choices["count"]):
        sequence = portals.sequences[index]
        if sequence["count"] != count:
            continue
        is_alike = True
        for i in range(count):
            old = portals.passes[sequence["first"] + i]
            new = portals.passes[free + i]
            is_alike &= old["color"] == new["color"] and abs(old["at"] - new["at"]) <= max_offset
        if is_alike:
            return
    _append_sequence(portals, facet, choices, count)


@inner
def _add_mutation(portals: Portals, facet: Record, choices: Record, colors: int, rng: Array) -> None:
    """Add a random change of choice 0: with a pass taken out, a pass put in, or both."""
    passes = portals.passes
    original = portals.sequences[choices["first"]]
    dropped = random_below(rng, original["count"]) if uniform(rng) < _DROP_PASS_CHANCE else -1
    must_add = dropped < 0 or original["count"] == 0 or uniform(rng) < _ALSO_ADD_PASS_CHANCE
    added_at = facet["start"] + uniform(rng) * (facet["end"] - facet["start"])

    free = _first_free_pass(portals, choices)
    count = 0
    for i in range(original["count"] + 1):
        is_at_end = i == original["count"]
        if must_add and (is_at_end or added_at < passes[original["first"] + i]["at"]):
            passes[free + count]["at"] = added_at
            passes[free + count]["color"] = random_below(rng, colors)
            must_add = False
            count += 1
        if not is_at_end and i != dropped:
            passes[free + count] = passes[original["first"] + i]
            count += 1
    _append_if_new(portals, facet, choices, count)


@inner
def _add_regular_sequences(
    portals: Portals, facet: Record, choices: Record, cell: Record, colors: int, plan: Record, max_regular: int
) -> bool:
    """Add the reduced sequences through those regular portals of a cell's cut that lie on a facet, shortest first.

    Returns False if there are more than `max_regular`, or if they grow too long.
    """
    passes = portals.passes
    portal_count = plan["portals"]
    start, end = cut_ends(cell)
    lowest_portal = max(int((facet["start"] - start) / (end - start) * portal_count) - 1, 0)
    max_choices = choices["count"] + max_regular

    # Breadth first from the empty sequence: each is the prefix of others that have one more pass at their end.
    prefix = choices["count"]
    _append_sequence(portals, facet, choices, 0)
    while prefix < choices["count"]:
        first = portals.sequences[choices["first"] + prefix]["first"]
        size = portals.sequences[choices["first"] + prefix]["count"]
        first_portal = passes[first + size - 1]["source"] if size > 0 else lowest_portal

        for portal in range(first_portal, portal_count):
            at = start + (end - start) * (portal + PORTAL_OFFSET) / portal_count
            if at >= facet["end"]:
                break
            if at < facet["start"]:
                continue
            for color in range(colors):
                free = _first_free_pass(portals, choices)
                for i in range(size):
                    passes[free + i] = passes[first + i]
                passes[free + size]["at"] = at
                passes[free + size]["color"] = color
                passes[free + size]["source"] = portal
                if is_reduced(passes, free, free + size, plan["passes"]):
                    if choices["count"] >= max_choices or size == _MAX_SEQUENCE_LENGTH:
                        return False
                    _append_sequence(portals, facet, choices, size + 1)
        prefix += 1
    return True


@inner
def is_reduced(passes: Array, first: int, last: int, max_passes: int) -> bool:
    """Whether the pass `last` may follow those from `first` on, with at most `max_passes` in a portal.

    This is the portal-crossing reduction. In one portal, two neighbours of one colour can be merged, and four that
    alternate in two colours can be cut to two, at no cost. So a shortest forest needs neither, and two colours need at
    most three passes.
    """
    in_portal = 1
    while last - in_portal >= first and passes[last - in_portal]["source"] == passes[last]["source"]:
        in_portal += 1

    if in_portal > max_passes:
        return False
    if in_portal >= 2 and _same_color(passes, last, last - 1):
        return False
    alternates = in_portal >= 4 and _same_color(passes, last, last - 2) and _same_color(passes, last - 1, last - 3)
    return not alternates


@inner
def _same_color(passes: Array, i: int, j: int) -> bool:
    return passes[i]["color"] == passes[j]["color"]
