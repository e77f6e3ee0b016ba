r"""Nested shells round a skeleton, as in the paper's Lemma 1 (Section 2), laid from the outside in.

A *skeleton* is a draft in which pieces of later colours are attached to earlier ones. The last colour's pieces are
taken off it and joined by a *shell*, a strand that hugs what remains. Then the same is done for the colour before.
Every shell thus follows the skeleton and not other shells, and it runs along each link at most twice.

       b       b                b       b
       |       |                |_______|
    a--+---a---+--a    =>    a------a-------a
"""

import numpy as np

from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.sorting import sorted_by
from cesf_nb.jit import borrow, inner
from cesf_nb.layout.darts import anticlockwise, clockwise, is_link, reattach
from cesf_nb.layout.draft import (
    LOOSE,
    color_of,
    connect_in_draft,
    copy_draft,
    detach_in_draft,
    draft_has_room,
    split_at,
)
from cesf_nb.layout.planar_map import DART_POOL, Layout
from cesf_nb.layout.segment_walk import MAX_LAYOUT_PASSES

_DARTS_PER_PASS = 4
_DARTS_PER_LINK = 2

MAX_SKELETON_DARTS = _DARTS_PER_PASS * MAX_LAYOUT_PASSES
"""The memory limit for a skeleton and its shells."""
_MAX_SHELL_WORK = 2_000_000_000
"""Steps along the skeleton, after which the shells are given up as too large."""


@inner
def darts_for_strand(passes: int, links: int) -> int:
    """The darts that a strand takes for so many passes, and so many links besides."""
    return _DARTS_PER_PASS * passes + _DARTS_PER_LINK * links


@inner
def next_link(layout: Layout, dart: int) -> int:
    """The next link anticlockwise round the node at which a dart starts."""
    dart = anticlockwise(layout, dart)
    while not is_link(layout, dart):
        dart = anticlockwise(layout, dart)
    return dart


@inner
def lift_off_terminal(layout: Layout, places: Array, link: int, color: int) -> None:
    """Move the skeleton just off the terminal at which `link` starts, and attach the terminal by a piece of `color`.

    The terminal ends up on the right of `link`. Each other link costs a pass for each gap that it is moved over.
    """
    x, y = places[link]["x"], places[link]["y"]
    split_at(layout, places, link, x, y)

    # Move each other link clockwise round the terminal, gap by gap, to the new node on `link`.
    other = next_link(layout, link)
    while other != link:
        while clockwise(layout, other) != link:
            gap = clockwise(layout, other)
            reattach(layout, other, split_at(layout, places, gap, x, y))
            back = layout.darts[gap]["twin"]
            other = connect_in_draft(layout, places, back, layout.darts[back]["next"], color_of(layout, other))
        reattach(layout, other, layout.darts[link]["next"])
        other = next_link(layout, link)

    twin = layout.darts[link]["twin"]
    layout.darts[link]["tag"] = ~color
    layout.darts[twin]["tag"] = ~color


@inner
def find_attachments(arrays: Layout, ranks: Array) -> Array:
    """The darts by which pieces are attached to a skeleton, those of the last colour first.

    `ranks[color]` is the turn at which a colour was added to the skeleton.
    """
    layout = borrow(arrays)
    dart_count = layout.pools[DART_POOL]["size"]
    attachments = np.empty(dart_count, np.int32)
    keys = np.empty(dart_count)
    count = 0
    for dart in range(dart_count):
        if _is_attached(layout, dart):
            attachments[count] = dart
            keys[dart] = -ranks[color_of(layout, dart)]
            count += 1
    return sorted_by(keys, attachments[:count])


@inner
def _is_attached(layout: Layout, dart: int) -> bool:
    """Whether a dart starts at a loose node at which another colour lies too."""
    if layout.darts[dart]["node"] != LOOSE:
        return False
    other = clockwise(layout, dart)
    while other != dart and color_of(layout, other) == color_of(layout, dart):
        other = clockwise(layout, other)
    return other != dart


@inner
def lay_shells(layout: Layout, places: Array, attachments: Array) -> tuple[Layout, Array, bool]:
    """Replace all attachments, in their order, by shells.

    Returns the draft, which may have moved to larger arrays, its places, and whether it keeps within the limits.
    """
    done = 0
    while True:
        done, needed = _lay_shells_that_fit(layout, places, attachments, done)
        used = layout.pools[DART_POOL]["used"]
        spare = _darts_for_relaxing(used, layout.totals[0]["vertices"])
        if done == len(attachments):
            if draft_has_room(layout, spare):
                return layout, places, True
        elif used + needed > MAX_SKELETON_DARTS or layout.totals[0]["work"] > _MAX_SHELL_WORK:
            return layout, places, False
        else:
            spare += needed + 2 * used  # growing threefold keeps the copies few
        layout, places = copy_draft(layout, places, spare)


@inner
def _darts_for_relaxing(used: int, vertices: int) -> int:
    """A generous guess at the spare darts that the junctions of a draft need in order to move."""
    return used // 8 + 8 * vertices + 256


@inner
def _lay_shells_that_fit(arrays: Layout, places: Array, attachments: Array, done: int) -> tuple[int, int]:
    """Lay the shells of `attachments[done:]` while there is room.

    Returns how many attachments are then done, and how many darts the next one needs.
    """
    layout = borrow(arrays)
    for i in range(done, len(attachments)):
        if _is_attached(layout, attachments[i]):
            start, pieces, passes = _plan_shell(layout, places, attachments[i])
            needed = darts_for_strand(passes, pieces)
            if not draft_has_room(layout, needed) or layout.totals[0]["work"] > _MAX_SHELL_WORK:
                return i, needed
            _lay_shell(layout, places, start, pieces)
    return len(attachments), 0


@inner
def _plan_shell(layout: Layout, places: Array, attachment: int) -> tuple[int, int, int]:
    """Walk round the tree to which a piece is attached, to plan the shell that joins all pieces of its colour there.

    The shell leaves out the longest stretch between two pieces. Returns its first piece, its number of pieces, and an
    upper bound on its passes.
    """
    color = color_of(layout, attachment)
    start = attachment
    pieces = 1
    passes = 0
    stretch = 0.0
    longest = -1.0

    dart = clockwise(layout, attachment)
    while True:
        layout.totals[0]["work"] += 1
        if not is_link(layout, dart):
            dart = clockwise(layout, dart)
            passes += 1
        elif color_of(layout, dart) != color:
            stretch += distance(places[dart], places[layout.darts[dart]["next"]])
            dart = layout.darts[dart]["next"]
        else:
            if stretch > longest:
                start = dart
                longest = stretch
            if dart == attachment:
                break
            dart = clockwise(layout, dart)
            pieces += 1
            stretch = 0.0
    return start, pieces, passes


@inner
def _lay_shell(layout: Layout, places: Array, start: int, pieces: int) -> None:
    """Join so many pieces, from `start` on, by a strand that has the skeleton on its right."""
    color = color_of(layout, start)
    tip = start
    dart = detach_in_draft(layout, start)
    while pieces > 1:
        if not is_link(layout, dart):  # cross a mesh edge
            crossing = split_at(layout, places, dart, places[dart]["x"], places[dart]["y"])
            connect_in_draft(layout, places, tip, crossing, color)
            tip = layout.darts[dart]["twin"]
            dart = clockwise(layout, dart)
        elif color_of(layout, dart) != color:  # follow the skeleton
            dart = layout.darts[dart]["next"]
        else:  # take the next piece off the skeleton
            piece = dart
            dart = detach_in_draft(layout, piece)
            tip = connect_in_draft(layout, places, tip, piece, color)
            pieces -= 1
