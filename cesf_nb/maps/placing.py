"""Coordinates for a weave. Any will do that keep the order on each edge, and each junction between its ends.

On an edge, the strands that share the colour of the end that they are next to are *at home*, and are pulled taut. The
others form one *bundle* of narrow corridors, which lies about where the Voronoi cells of the terminals meet.
"""

from typing import NamedTuple

import numpy as np
import shapely

from cesf_nb.geometry.records import Array
from cesf_nb.maps.ground import Ground
from cesf_nb.maps.scaled import counted, pairs, places
from cesf_nb.maps.tightening import Windows, tighten
from cesf_nb.maps.weave import Weave

_FULLEST = 0.6  # the share of an edge between anchors that a bundle may take
_ANCHOR_ROOM, _POST_ROOM = 0.5, 0.02  # what it leaves to each end at least, in corridors
_LEEWAY, _WIDE_LEEWAY = 0.1, 0.3  # how far it may slide to run smoothly; the second is between ends of one colour
_SMOOTHING, _SMOOTHING_WORK = (12, 80), 400_000  # the least and most steps, and steps times edges
_AT_HOME = 0.2  # the least distance between strands at home, in corridors
_TOUCHING = 1e-3  # of that distance: a strand that is nearer to a corner of the shore is bent round it
_FURTHEST = 1e4  # corridors from an anchor: strands that went further round it would be too nearly parallel
_LEAST_SINE = 0.25  # of the angle at which a bundle is taken to cross an edge
_SOFT = 0.001  # of an edge: nearer neighbours pull no harder
_FAN = 0.25  # edges that are nearer than this share of their length are crossed alike


class _Bundles(NamedTuple):
    """By edge. Places are shares of its length."""

    before: Array  # the number of passes at home at the tail
    sizes: Array
    middles: Array
    widths: Array  # of one corridor


def _is_bare(weave: Weave) -> Array:
    """By edge: whether no border crosses it."""
    gaps = weave.edges.firsts + np.arange(len(weave.edges.tails))
    return ~np.logical_or.reduceat(weave.sides[:, 0] != weave.sides[:, 1], gaps)


def _at_home(weave: Weave) -> tuple[Array, Array]:
    """The number of passes at home at the tail of each edge, and at its head."""
    edges = weave.edges
    count = len(weave.edges.tails)
    crossed = np.flatnonzero(weave.sides[:, 0] != weave.sides[:, 1])
    gaps = edges.firsts + np.arange(count)
    crossed = np.r_[-1, crossed, len(weave.sides)]
    before = np.minimum(crossed[np.searchsorted(crossed, gaps)] - gaps, edges.passes)
    after = gaps + edges.passes - crossed[np.searchsorted(crossed, gaps + edges.passes, side="right") - 1]
    is_home = weave.owners >= 0
    before *= is_home[edges.tails] | _is_bare(weave)
    return before, np.minimum(after * is_home[edges.heads], edges.passes - before)


def _windows(weave: Weave, ground: Ground, z: Array, corridor: float) -> tuple[Array, Array]:
    """Where on each edge its bundle belongs, and how far from there it may be."""
    tails = weave.edges.tails
    heads = weave.edges.heads
    anchors = ground.anchors
    is_home = weave.owners >= 0
    a = z[weave.owners[tails]]
    b = z[weave.owners[heads]]
    spans = z[heads] - z[tails]
    lead = (((a + b) / 2 - z[tails]) * (b - a).conj()).real
    lag = (spans * (b - a).conj()).real
    is_free = np.minimum(tails, heads) >= anchors
    is_alike = weave.colors[tails] == weave.colors[heads]
    bisects = (np.maximum(tails, heads) < anchors) | is_home[tails] & is_home[heads] & ~is_alike
    outermost = np.minimum(_FURTHEST * corridor / np.abs(spans), 1)
    ideal = np.where(is_free, 0.5, np.where(tails < anchors, outermost, 1 - outermost))
    np.divide(lead, lag, out=ideal, where=bisects & (lag > 0))
    leeway = np.minimum(np.where(is_free & ~bisects, 1, _LEEWAY), 2 * corridor / np.abs(spans))
    return np.clip(ideal, 0, 1), np.where(is_alike, np.maximum(leeway, _WIDE_LEEWAY), leeway)


def _neighbours(weave: Weave) -> tuple[Array, Array, Array]:
    """The pairs of edges that borders lead from and to, and the number of those borders."""
    count = len(weave.edges.tails)
    of = np.repeat(np.arange(count), weave.edges.passes + 1)
    links = of[np.r_[weave.borders, weave.forks[:, :2], weave.forks[:, 1:], weave.forks[:, ::2]]]
    keys, weights = np.unique(links[:, 0] * count + links[:, 1], return_counts=True)
    one, other = np.divmod(keys, count)
    return np.r_[one, other], np.r_[other, one], np.tile(weights, 2)


def _bundles(weave: Weave, ground: Ground, z: Array, corridor: float) -> _Bundles:
    anchors = ground.anchors
    edges = weave.edges
    (before, after) = _at_home(weave)
    (ideal, leeway) = _windows(weave, ground, z, corridor)
    starts = z[edges.tails]
    spans = z[edges.heads] - z[edges.tails]
    count = len(edges.tails)
    sizes = edges.passes - before - after
    (froms, tos, weights) = _neighbours(weave)
    lengths = np.abs(spans)
    first, last = (np.where(ends < anchors, _ANCHOR_ROOM, _POST_ROOM) for ends in (edges.tails, edges.heads))
    fullest = np.where(first + last == 2 * _ANCHOR_ROOM, _FULLEST, 0.98) / np.maximum(edges.passes + first + last, 1)
    middles = ideal
    sines = np.ones(count)
    for _ in range(np.clip(_SMOOTHING_WORK // count, *_SMOOTHING)):
        widths = np.minimum(corridor / (lengths * sines), fullest)
        low = (first + before + sizes / 2) * widths
        high = 1 - (last + after + sizes / 2) * widths
        belongs = np.clip(ideal, low, high)
        middles = np.clip(middles, np.maximum(low, belongs - leeway), np.minimum(high, belongs + leeway))
        bundles = _Bundles(before, sizes, middles, widths)
        points = starts + middles * spans
        pulls = (points[tos] - points[froms]) / spans[froms]
        reach = np.abs(pulls) + _SOFT
        across = np.abs(pulls.imag) + _SOFT
        totals = np.bincount(froms, weights / across, count) + 1e-9
        middles = middles + 0.7 * np.bincount(froms, weights * pulls.real / across, count) / totals
        leaning = np.bincount(froms, weights * across / reach, count)
        own = np.clip(leaning / np.maximum(np.bincount(froms, weights, count), 1), _LEAST_SINE, 1)
        kinship = (
            _FAN / (reach + 0.02)
        ) ** 2  # in a dense fan of edges, a kink would widen itself if each went by its own
        sines = (own + np.bincount(froms, kinship * sines[tos], count)) / (1 + np.bincount(froms, kinship, count))
    return bundles


def _gap_shares(weave: Weave, ground: Ground, z: Array, bundles: _Bundles) -> Array:
    """How far along its edge each gap lies. Where no end is at home, a strand of the nearest colour takes the room."""
    edges = weave.edges
    (of, ranks) = counted(weave.edges.passes + 1)
    shares = (bundles.middles - (bundles.before + bundles.sizes / 2) * bundles.widths)[of] + ranks * bundles.widths[of]
    is_waste = np.maximum(weave.owners[edges.tails], weave.owners[edges.heads]) < 0
    waste = np.flatnonzero(is_waste & (bundles.sizes > 0))
    if not len(waste):
        return shares
    anchors = shapely.STRtree(shapely.points(pairs(z[: ground.anchors])))
    nearest = anchors.nearest(shapely.points(pairs((z[edges.tails[waste]] + z[edges.heads[waste]]) / 2)))
    wanted = np.full(len(is_waste), -1)
    widest = np.full(len(is_waste), -1)
    wanted[waste] = weave.colors[nearest]
    gaps = np.flatnonzero(is_waste[of] & (weave.sides[:, 1] == wanted[of]) & (ranks < edges.passes[of]))
    widest[of[gaps]] = ranks[gaps]
    gaps = np.flatnonzero(widest[of] >= 0)
    of = of[gaps]
    ranks = ranks[gaps]
    early, late = ((steps + _POST_ROOM) * bundles.widths[of] for steps in (ranks, edges.passes[of] - ranks))
    shares[gaps] = np.where(ranks <= widest[of], early, 1 - late)
    return shares


def _strand_points(weave: Weave, z: Array, anchors: int, bundles: _Bundles, gaps: Array) -> Array:
    """The places of the vertices, passes and junctions."""
    edges = weave.edges
    (of, ranks) = counted(weave.edges.passes)
    starts = z[edges.tails]
    spans = z[edges.heads] - z[edges.tails]
    shares = (gaps[:-1] / 2 + gaps[1:] / 2)[np.arange(len(of)) + of]
    home = np.flatnonzero((ranks < bundles.before[of]) | (ranks >= (bundles.before + bundles.sizes)[of]))
    at = of[home]
    is_early = ranks[home] < bundles.before[of[home]]
    step = _AT_HOME * bundles.widths[at]
    is_bare = _is_bare(weave)[at]
    low = np.where(is_early | is_bare, (ranks[home] + 1) * step, shares[home])
    high = np.where(is_early & ~is_bare, shares[home], 1 - (edges.passes[at] - ranks[home]) * step)
    taut = np.clip(weave.taut[home] * (1 - (edges.passes[at] + 1) * step) + (ranks[home] + 1) * step, low, high)
    shares[home], lower = taut, np.flatnonzero(np.diff(at) == 0)
    between = (taut[lower] + taut[lower + 1]) / 2
    high[lower] = np.minimum(high[lower], between - step[lower] / 2)
    low[lower + 1] = np.maximum(low[lower + 1], between + step[lower] / 2)

    # A strand that passes the shore without touching it may stay as near as it was, and so stay straight.
    before = weave.taut[home]
    after = 1 - weave.taut[home]
    is_first = (ranks[home] == 0) & (is_early | is_bare) & (edges.tails[at] >= anchors)
    is_last = (ranks[home] == edges.passes[at] - 1) & (~is_early | is_bare) & (edges.heads[at] >= anchors)
    low = np.where(is_first & (before > _TOUCHING * step), np.minimum(low, before / 2), low)
    high = np.where(is_last & (after > _TOUCHING * step), np.maximum(high, 1 - after / 2), high)

    points = np.r_[z, starts[of] + shares * spans[of], np.zeros(len(weave.colors) - len(z) - len(of))]
    windows = Windows(len(z) + home, starts[at] + low * spans[at], np.maximum(high - low, 1e-3 * step) * spans[at])
    tighten(points, weave.strands, windows, len(z) + len(of))
    return points


def placed(weave: Weave, ground: Ground, corridor: float) -> tuple[Array, Array]:
    """The places of the weave's points, and of its gaps. Corridors are `corridor` wide where there is room."""
    z = places(ground.mesh.vertices)
    edges = weave.edges
    bundles = _bundles(weave, ground, z, corridor)
    of = counted(edges.passes + 1)[0]
    gaps = _gap_shares(weave, ground, z, bundles)
    points = _strand_points(weave, z, ground.anchors, bundles, gaps)
    return points, z[edges.tails][of] + gaps * (z[edges.heads] - z[edges.tails])[of]
