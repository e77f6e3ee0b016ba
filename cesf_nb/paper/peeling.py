r"""Nested shells round a skeleton, laid from the outside in.

A *skeleton* is a draft in which pieces of later colours are attached to earlier ones. The last colour's pieces are
taken off it and joined by a strand that hugs what remains; then the same is done for the colour before. Every shell
thus follows the skeleton and not other shells, and it runs along each link at most twice.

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
from cesf_nb.layout.draft import LOOSE, can_take, color_of, join, loosen, roomier, split_at
from cesf_nb.layout.itinerary import MOST_PASSES
from cesf_nb.layout.layout import DARTS, Layout

_MOST_STEPS = 2_000_000_000


@inner
def next_link(layout: Layout, link: int) -> int:
    """The next link anticlockwise round a node."""
    link = anticlockwise(layout, link)
    while not is_link(layout, link):
        link = anticlockwise(layout, link)
    return link


@inner
def lift_off(layout: Layout, places: Array, link: int, color: int) -> None:
    """Move the skeleton a hair off the terminal at which `link` starts, and hang the terminal on a piece of `color`.

    The terminal ends up on the right of `link`. Each other link costs a pass for each gap that it is moved over.
    """
    x, y = places[link]["x"], places[link]["y"]
    split_at(layout, places, link, x, y)
    other = next_link(layout, link)
    while other != link:
        while clockwise(layout, other) != link:
            gap = clockwise(layout, other)
            reattach(layout, other, split_at(layout, places, gap, x, y))
            back = layout.darts[gap]["twin"]
            other = join(layout, places, back, layout.darts[back]["next"], color_of(layout, other))
        reattach(layout, other, layout.darts[link]["next"])
        other = next_link(layout, link)
    twin = layout.darts[link]["twin"]
    layout.darts[link]["tag"] = layout.darts[twin]["tag"] = ~color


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
def attachments_of(arrays: Layout, ranks: Array) -> Array:
    """The darts by which pieces leave a skeleton whose colours were added in the order of `ranks`, last first."""
    layout = borrow(arrays)
    count = 0
    darts = np.empty(layout.pools[DARTS]["size"], np.int32)
    keys = np.empty(layout.pools[DARTS]["size"])
    for dart in range(len(darts)):
        if _is_attached(layout, dart):
            darts[count], keys[dart] = dart, -ranks[color_of(layout, dart)]
            count += 1
    return sorted_by(keys, darts[:count])


@inner
def _survey(layout: Layout, places: Array, first: int) -> tuple[int, int, int]:
    """Walk round the skeleton. Returns the shell's first piece, its number of pieces, and a bound on its passes.

    The shell joins all pieces of its colour round that tree, and leaves out the longest stretch.
    """
    dart = clockwise(layout, first)
    color = color_of(layout, first)
    start = first
    pieces = 1
    passes = 0
    stretch = 0.0
    longest = -1.0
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
            if dart == first:
                break
            dart = clockwise(layout, dart)
            pieces += 1
            stretch = 0.0
    return start, pieces, passes


@inner
def _lay_shell(layout: Layout, places: Array, tip: int, pieces: int) -> None:
    """Join the piece `tip` and those that follow it by a strand that has the skeleton on its right."""
    color = color_of(layout, tip)
    dart = loosen(layout, tip)
    while pieces > 1:
        if not is_link(layout, dart):
            join(layout, places, tip, split_at(layout, places, dart, places[dart]["x"], places[dart]["y"]), color)
            tip = layout.darts[dart]["twin"]
            dart = clockwise(layout, dart)
        elif color_of(layout, dart) != color:
            dart = layout.darts[dart]["next"]
        else:
            piece = dart
            dart = loosen(layout, dart)
            tip = join(layout, places, tip, piece, color)
            pieces -= 1


@inner
def _peel_from(arrays: Layout, places: Array, attachments: Array, done: int) -> tuple[int, int]:
    """Lay shells while there is room. Returns how many attachments are done, and the darts that the next one needs."""
    layout = borrow(arrays)
    for i in range(done, len(attachments)):
        if _is_attached(layout, attachments[i]):
            start, pieces, passes = _survey(layout, places, attachments[i])
            if not can_take(layout, 4 * passes + 2 * pieces) or layout.totals[0]["work"] > _MOST_STEPS:
                return i, 4 * passes + 2 * pieces
            _lay_shell(layout, places, start, pieces)
    return len(attachments), 0


@inner
def peel(layout: Layout, places: Array, attachments: Array) -> tuple[Layout, Array, bool]:
    """Replace all attachments, in their order, by shells. Returns the draft, and whether it keeps within the limits."""
    done = 0
    while True:
        done, needed = _peel_from(layout, places, attachments, done)
        used = layout.pools[DARTS]["used"]
        finished = done == len(attachments)
        if not finished and (used + needed > 4 * MOST_PASSES or layout.totals[0]["work"] > _MOST_STEPS):
            return layout, places, False
        spare = used // 8 + 8 * layout.totals[0]["vertices"] + 256  # for junctions to move
        if finished and can_take(layout, spare):
            return layout, places, True
        layout, places = roomier(layout, places, spare + needed + (0 if finished else 2 * used))
