r"""Pulling a path taut again after a short *stretch* of it has changed. In a bundle, most of a path lies far from that.

The funnel runs over the stretch and a margin of some bends on both sides. If the new way leaves both ends of that range
as the old one did, the path is taut there too, and so everywhere. Otherwise the margin grows.

                              _t_
                           _-'   '-_
      ...--o------o------P'- - - - - 'Q------o------o--...       The stretch from P to Q is led round t.
           |    margin    |           |    margin    |
"""

from typing import NamedTuple

from cesf_nb.geometry.plane import distance
from cesf_nb.jit import inner, widen
from cesf_nb.layout.darts import next_in_path, path_of
from cesf_nb.layout.funnel import find_bends, length_of_bends, read_windows, store_bends
from cesf_nb.layout.journal import edit_path
from cesf_nb.layout.planar_map import Layout
from cesf_nb.layout.relax import enqueue

_FIRST_MARGIN = 2  # in bends
_MARGIN_GROWTH = 3


class _Margin(NamedTuple):
    link: int  # the last one, heading away from the stretch
    passes: int  # between the stretch's link and that one
    length: float
    last_bend: int  # before the margin's end; -1 if that is the end of the path


@inner
def _walk_margin(layout: Layout, link: int, bends: int) -> _Margin:
    """Walk from a link to the next bend, where the margin begins, and on for so many more `bends`."""
    passes = 0
    length = 0.0
    last_bend = -1
    bend = widen(layout.darts[link]["bend"])
    after = next_in_path(layout, link)
    while after >= 0:
        next_bend = widen(layout.darts[after]["bend"])
        if next_bend != bend:
            if bends == 0:
                return _Margin(link, passes, length, last_bend)
            bends -= 1
            length += distance(layout.nodes[bend], layout.nodes[next_bend])
            last_bend = bend
            bend = next_bend
        link = after
        passes += 1
        after = next_in_path(layout, link)
    return _Margin(link, passes, length, -1)


@inner
def retighten(layout: Layout, first: int, last: int, passes: int, old_length: float) -> tuple[int, int]:
    """Like `tighten` and `enqueue_ends`, for a path that was taut until the stretch between two links changed.

    `first` leads into the stretch, and `last` out of it after so many `passes`. The bend behind `first` and the one
    ahead of `last` must be the old ones, and `old_length` that of the old way between them.
    Returns the first link and the passes of the whole range, for the caller to `straighten`.
    """
    bends = _FIRST_MARGIN
    while True:
        behind = _walk_margin(layout, widen(layout.darts[first]["twin"]), bends)
        ahead = _walk_margin(layout, widen(last), bends)
        link = widen(layout.darts[behind.link]["twin"])
        all_passes = behind.passes + passes + ahead.passes

        window_count = read_windows(layout, link, all_passes, 0)
        start = layout.darts[behind.link]["bend"]
        end = layout.darts[ahead.link]["bend"]
        count = find_bends(layout, 0, window_count, start, end, 0)
        fits_behind = behind.last_bend < 0 or layout.bends[1]["node"] == behind.last_bend
        fits_ahead = ahead.last_bend < 0 or layout.bends[count - 2]["node"] == ahead.last_bend
        if fits_behind and fits_ahead:
            break
        bends *= _MARGIN_GROWTH

    growth = length_of_bends(layout, count) - (behind.length + old_length + ahead.length)
    edit_path(layout, path_of(layout, link))["length"] += growth
    layout.totals[0]["length"] += growth
    store_bends(layout, link, all_passes)

    # Only an end of the path that lies in the range may have a better place now.
    if behind.last_bend < 0:
        enqueue(layout, start)
    if ahead.last_bend < 0:
        enqueue(layout, end)
    return link, all_passes
