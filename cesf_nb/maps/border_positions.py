"""Coordinates for the places where borders and trees cross the edges of a map's mesh.

Any will do that keep the order on each edge, and each junction between its neighbours. The strands that share the
colour of the end of the edge that they are next to are *at home*, and are pulled taut. The others form one *bundle* of
narrow corridors, which lies about where the Voronoi cells of the sites meet. A position on an edge is a *share* of its
length.
"""

from typing import NamedTuple

import numpy as np
import shapely

from cesf_nb.geometry.records import Array
from cesf_nb.maps.array_helpers import dot_products, ragged_indices, to_complex
from cesf_nb.maps.crossing_order import CrossingOrder
from cesf_nb.maps.land_mesh import LandMesh
from cesf_nb.maps.shapely_geometry import to_points
from cesf_nb.maps.strand_tightening import Windows, tighten_strands

# The room that a bundle takes
_MAX_FILL_BETWEEN_SITES = 0.6  # as a share of an edge between two sites
_MAX_FILL = 0.98  # as a share of any other edge
_SITE_MARGIN = 0.5  # what it leaves to a site at least, in corridor widths
_VERTEX_MARGIN = 0.02  # what it leaves to any other vertex
_MAX_DISTANCE_FROM_SITE = 1e4  # in corridor widths. Strands that went further round it would be too nearly parallel.

# A box is land of its own colour, so a bundle leaves it next to nothing. These are in corridor widths too.
_BOX_MARGIN = 0.12
_HOME_WIDTH_AT_BOX = 0.21  # for each strand that is at home there

# How far a bundle may slide from where it belongs, so as to run smoothly
_MAX_SLIDE = 0.1  # as a share of the edge
_MAX_SLIDE_IN_CORRIDORS = 2
_SLIDE_WITHIN_COLOR = 0.3  # as a share of an edge whose ends have one colour

# The smoothing
_MIN_SMOOTHING_STEPS = 12
_MAX_SMOOTHING_STEPS = 80
_SMOOTHING_WORK = 400_000  # steps times edges
_SMOOTHING_RATE = 0.7
_SOFTENING = 0.001  # Neighbours that are nearer than this share of an edge pull no harder.
_MIN_TOTAL_WEIGHT = 1e-9  # for an edge without neighbours
_MIN_CROSSING_SINE = 0.25  # of the angle at which a bundle is taken to cross an edge
_MIN_CROSSING_SINE_AT_BOXES = 0.04  # A bundle between two long boxes runs almost along the diagonal of their gap.
_FAN_DISTANCE = 0.25  # Edges that are nearer than this share of their length are crossed at about one angle.
_FAN_SOFTENING = 0.02

# Strands at home
_HOME_SPACING = 0.2  # the least distance between two, in corridor widths
_TOUCHING_SHARE = 1e-3  # A strand that is nearer to a corner of the shore than this share of that is bent round it.
_MIN_WINDOW = 1e-3  # the least room for a strand to slide in, as a share of that distance too


class _Bundles(NamedTuple):
    """Each array has an entry for each edge."""

    n_before: Array
    """The number of passes that are at home at the tail."""
    sizes: Array
    """The number of passes in the bundle."""
    middles: Array
    widths: Array
    """The width of one corridor, as a share."""
    home_widths: Array
    """Two rows: the room for a pass that is at home at the tail, and at the head, in corridor widths."""


class _Neighbours(NamedTuple):
    """The pairs of edges that borders lead from and to, in both orders, and the number of those borders."""

    sources: Array
    targets: Array
    weights: Array


def place_crossings(order: CrossingOrder, land_mesh: LandMesh, corridor: float) -> tuple[Array, Array]:
    """Return the coordinates of the order's points, and of its gaps. Corridors are `corridor` wide if there is room."""
    z = to_complex(land_mesh.mesh.vertices)
    n_sites = land_mesh.n_sites
    bundles = _place_bundles(order, z, land_mesh, corridor)
    gap_shares = _gap_shares(order, z, n_sites, bundles)
    points = _place_trees(order, z, n_sites, bundles, gap_shares)

    starts, spans = _edge_vectors(order, z)
    gap_edges, _ = ragged_indices(order.edges.n_passes + 1)
    return points, starts[gap_edges] + gap_shares * spans[gap_edges]


def _edge_vectors(order: CrossingOrder, z: Array) -> tuple[Array, Array]:
    """The tail of each edge, and the vector from there to its head."""
    starts = z[order.edges.tails]
    return starts, z[order.edges.heads] - starts


def _has_no_border(order: CrossingOrder) -> Array:
    """For each edge, whether no border crosses it."""
    return ~np.logical_or.reduceat(order.has_border, order.edges.first_gap)


def _count_at_home(order: CrossingOrder) -> tuple[Array, Array]:
    """The number of passes that are at home at the tail of each edge, and at its head."""
    edges = order.edges
    first_gap = edges.first_gap
    last_gap = first_gap + edges.n_passes
    borders = np.r_[-1, np.flatnonzero(order.has_border), len(order.gap_colors)]
    first_border = borders[np.searchsorted(borders, first_gap)]
    last_border = borders[np.searchsorted(borders, last_gap, side="right") - 1]

    has_owner = order.owners >= 0  # No strand is at home at a vertex in a corridor.
    n_before = np.minimum(first_border - first_gap, edges.n_passes)
    n_before = np.where(has_owner[edges.tails] | _has_no_border(order), n_before, 0)
    n_after = np.where(has_owner[edges.heads], last_gap - last_border, 0)
    return n_before, np.minimum(n_after, edges.n_passes - n_before)


def _ideal_middles(order: CrossingOrder, z: Array, n_sites: int, corridor: float) -> tuple[Array, Array]:
    """Where on each edge its bundle belongs, and how far from there it may slide."""
    tails = order.edges.tails
    heads = order.edges.heads
    starts, spans = _edge_vectors(order, z)
    lengths = np.abs(spans)
    joins_sites = np.maximum(tails, heads) < n_sites
    has_no_site = np.minimum(tails, heads) >= n_sites
    is_one_color = order.colors[tails] == order.colors[heads]
    has_owners = (order.owners[tails] >= 0) & (order.owners[heads] >= 0)

    # On an edge with a site at only one end, the bundle keeps as far from that site as it may.
    furthest = np.minimum(_MAX_DISTANCE_FROM_SITE * corridor / lengths, 1)
    ideal = np.where(tails < n_sites, furthest, 1 - furthest)
    ideal[has_no_site] = 0.5

    # Between the land of two sites, it belongs on their bisector.
    parts_sites = joins_sites | (has_owners & ~is_one_color)
    a = z[order.owners[tails]]
    b = z[order.owners[heads]]
    to_bisector = dot_products((a + b) / 2 - starts, b - a)
    to_head = dot_products(spans, b - a)
    np.divide(to_bisector, to_head, out=ideal, where=parts_sites & (to_head > 0))

    slide = np.where(has_no_site & ~parts_sites, 1, _MAX_SLIDE)
    slide = np.minimum(slide, _MAX_SLIDE_IN_CORRIDORS * corridor / lengths)
    slide = np.where(is_one_color, np.maximum(slide, _SLIDE_WITHIN_COLOR), slide)
    return np.clip(ideal, 0, 1), slide


def _neighbouring_edges(order: CrossingOrder) -> _Neighbours:
    n_edges = len(order.edges.tails)
    gap_edges = np.repeat(np.arange(n_edges), order.edges.n_passes + 1)
    forks = order.forks
    links = gap_edges[np.r_[order.border_links, forks[:, [0, 1]], forks[:, [1, 2]], forks[:, [0, 2]]]]
    keys, weights = np.unique(links[:, 0] * n_edges + links[:, 1], return_counts=True)
    one, other = np.divmod(keys, n_edges)
    return _Neighbours(np.r_[one, other], np.r_[other, one], np.tile(weights, 2))


def _place_bundles(order: CrossingOrder, z: Array, land_mesh: LandMesh, corridor: float) -> _Bundles:
    """Put each bundle where it belongs, and then smooth the lines that they form within the room that each has."""
    edges = order.edges
    starts, spans = _edge_vectors(order, z)
    lengths = np.abs(spans)
    n_before, n_after = _count_at_home(order)
    sizes = edges.n_passes - n_before - n_after
    ideal, slide = _ideal_middles(order, z, land_mesh.n_sites, corridor)
    neighbours = _neighbouring_edges(order)

    ends = np.stack([edges.tails, edges.heads])
    is_terminal = ends < len(land_mesh.terminals)
    is_on_box = ~is_terminal & (ends < land_mesh.n_sites)
    home_widths = np.where(is_on_box, _HOME_WIDTH_AT_BOX, 1)
    margins = np.select([is_terminal, is_on_box], [_SITE_MARGIN, _BOX_MARGIN], _VERTEX_MARGIN)
    tail_room, head_room = margins + home_widths * [n_before, n_after]
    max_fill = np.where(is_terminal.all(axis=0), _MAX_FILL_BETWEEN_SITES, _MAX_FILL)
    max_widths = max_fill / np.maximum(sizes + tail_room + head_room, 1)

    middles = ideal
    sines = np.ones(len(lengths))
    for _ in range(np.clip(_SMOOTHING_WORK // len(lengths), _MIN_SMOOTHING_STEPS, _MAX_SMOOTHING_STEPS)):
        widths = np.minimum(corridor / (lengths * sines), max_widths)
        low = (tail_room + sizes / 2) * widths
        high = 1 - (head_room + sizes / 2) * widths
        target = np.clip(ideal, low, high)
        middles = np.clip(middles, np.maximum(low, target - slide), np.minimum(high, target + slide))
        bundles = _Bundles(n_before, sizes, middles, widths, home_widths)

        # The way to each neighbour, with the real part along the edge and the imaginary part across it
        points = starts + middles * spans
        offsets = (points[neighbours.targets] - points[neighbours.sources]) / spans[neighbours.sources]
        middles = middles + _smoothing_moves(neighbours, offsets, len(lengths))
        sines = _crossing_sines(neighbours, offsets, sines, is_on_box[0] & is_on_box[1])
    return bundles


def _smoothing_moves(neighbours: _Neighbours, offsets: Array, n_edges: int) -> Array:
    """How far to move each bundle along its edge, towards the straight line between its neighbours."""
    sources, _, weights = neighbours
    across = np.abs(offsets.imag) + _SOFTENING
    total_weights = np.bincount(sources, weights / across, n_edges) + _MIN_TOTAL_WEIGHT
    return _SMOOTHING_RATE * np.bincount(sources, weights * offsets.real / across, n_edges) / total_weights


def _crossing_sines(neighbours: _Neighbours, offsets: Array, old_sines: Array, joins_boxes: Array) -> Array:
    """The sine of the angle at which each bundle crosses its edge. A slanting one needs more of the edge."""
    sources, targets, weights = neighbours
    n_edges = len(old_sines)
    distances = np.abs(offsets) + _SOFTENING
    across = np.abs(offsets.imag) + _SOFTENING
    total_weights = np.maximum(np.bincount(sources, weights, n_edges), 1)
    sines = np.bincount(sources, weights * across / distances, n_edges) / total_weights
    sines = np.clip(sines, np.where(joins_boxes, _MIN_CROSSING_SINE_AT_BOXES, _MIN_CROSSING_SINE), 1)

    # In a dense fan of edges a kink would widen itself if each edge went by its own angle, so near ones are averaged.
    nearness = (_FAN_DISTANCE / (distances + _FAN_SOFTENING)) ** 2
    near_sines = np.bincount(sources, nearness * old_sines[targets], n_edges)
    averaged = (sines + near_sines) / (1 + np.bincount(sources, nearness, n_edges))
    return np.where(joins_boxes, np.minimum(sines, averaged), averaged)


def _gap_shares(order: CrossingOrder, z: Array, n_sites: int, bundles: _Bundles) -> Array:
    """How far along its edge each gap lies."""
    edges = order.edges
    gap_edges, ranks = ragged_indices(edges.n_passes + 1)
    sizes = bundles.sizes[gap_edges]
    from_bundle = ranks - bundles.n_before[gap_edges]
    in_bundle = np.clip(from_bundle, 0, sizes)
    home_widths = np.where(from_bundle < 0, *bundles.home_widths[:, gap_edges])
    offsets = in_bundle - sizes / 2 + (from_bundle - in_bundle) * home_widths
    shares = bundles.middles[gap_edges] + offsets * bundles.widths[gap_edges]

    # On an edge with both ends in corridors, one strand takes all the spare room, and the others move to the ends.
    wide_ranks = _wide_strands(order, z, n_sites, bundles)
    gaps = np.flatnonzero(wide_ranks[gap_edges] >= 0)
    edge = gap_edges[gaps]
    from_tail = (ranks[gaps] + _VERTEX_MARGIN) * bundles.widths[edge]
    from_head = (edges.n_passes[edge] - ranks[gaps] + _VERTEX_MARGIN) * bundles.widths[edge]
    shares[gaps] = np.where(ranks[gaps] <= wide_ranks[edge], from_tail, 1 - from_head)
    return shares


def _wide_strands(order: CrossingOrder, z: Array, n_sites: int, bundles: _Bundles) -> Array:
    """For each edge with both ends in corridors, the rank of a pass in the colour of the nearest site. Else -1."""
    edges = order.edges
    wide_ranks = np.full(len(edges.tails), -1)
    is_unowned = np.maximum(order.owners[edges.tails], order.owners[edges.heads]) < 0
    unowned = np.flatnonzero(is_unowned & (bundles.sizes > 0))
    if not len(unowned):
        return wide_ranks

    midpoints = (z[edges.tails[unowned]] + z[edges.heads[unowned]]) / 2
    nearest_sites = shapely.STRtree(to_points(z[:n_sites])).nearest(to_points(midpoints))
    wanted_colors = np.full(len(edges.tails), -1)
    wanted_colors[unowned] = order.colors[nearest_sites]

    gap_edges, ranks = ragged_indices(edges.n_passes + 1)
    is_before_pass = ranks < edges.n_passes[gap_edges]
    is_wanted = is_unowned[gap_edges] & is_before_pass & (order.gap_colors[:, 1] == wanted_colors[gap_edges])
    wide_ranks[gap_edges[is_wanted]] = ranks[is_wanted]
    return wide_ranks


def _place_trees(order: CrossingOrder, z: Array, n_sites: int, bundles: _Bundles, gap_shares: Array) -> Array:
    """Return the coordinates of the vertices, passes and junctions."""
    pass_edges, ranks = ragged_indices(order.edges.n_passes)
    n_passes = len(pass_edges)
    gaps_before = np.arange(n_passes) + pass_edges
    shares = gap_shares[gaps_before] / 2 + gap_shares[gaps_before + 1] / 2

    bundle_starts = bundles.n_before[pass_edges]
    at_home = np.flatnonzero((ranks < bundle_starts) | (ranks >= bundle_starts + bundles.sizes[pass_edges]))
    edge = pass_edges[at_home]
    home_shares, low, sizes = _home_windows(order, n_sites, bundles, at_home, edge, ranks[at_home], shares[at_home])
    shares[at_home] = home_shares

    starts, spans = _edge_vectors(order, z)
    first_junction = len(z) + n_passes
    junctions = np.zeros(len(order.colors) - first_junction)
    points = np.r_[z, starts[pass_edges] + shares * spans[pass_edges], junctions]
    windows = Windows(len(z) + at_home, starts[edge] + low * spans[edge], sizes * spans[edge])
    tighten_strands(points, order.tree_links, windows, first_junction)
    return points


def _home_windows(
    order: CrossingOrder, n_sites: int, bundles: _Bundles, passes: Array, edge: Array, ranks: Array, limits: Array
) -> tuple[Array, Array, Array]:
    """For `passes` that are at home, return their shares, and the starts and sizes of the windows that they slide in.

    Each has its `edge` and its rank on it. At its limit, it would lie right beside the bundle.
    """
    edges = order.edges
    n_passes = edges.n_passes[edge]
    spacing = _HOME_SPACING * bundles.widths[edge]
    has_no_border = _has_no_border(order)[edge]
    is_before_bundle = ranks < bundles.n_before[edge]
    reaches_tail = is_before_bundle | has_no_border
    reaches_head = ~is_before_bundle | has_no_border
    low = np.where(reaches_tail, (ranks + 1) * spacing, limits)
    high = np.where(reaches_head, 1 - (n_passes - ranks) * spacing, limits)

    # They start about where the given forest has them, and neighbours on one edge part the room between them.
    original = order.original_shares[passes]
    shares = np.clip(original * (1 - (n_passes + 1) * spacing) + (ranks + 1) * spacing, low, high)
    lower = np.flatnonzero(np.diff(edge) == 0)
    between = (shares[lower] + shares[lower + 1]) / 2
    high[lower] = np.minimum(high[lower], between - spacing[lower] / 2)
    low[lower + 1] = np.maximum(low[lower + 1], between + spacing[lower] / 2)

    # A strand that passes the shore without touching it may stay as near as it was, and so stay straight.
    to_head = 1 - original
    passes_tail = (ranks == 0) & reaches_tail & (edges.tails[edge] >= n_sites)
    passes_head = (ranks == n_passes - 1) & reaches_head & (edges.heads[edge] >= n_sites)
    low = np.where(passes_tail & (original > _TOUCHING_SHARE * spacing), np.minimum(low, original / 2), low)
    high = np.where(passes_head & (to_head > _TOUCHING_SHARE * spacing), np.maximum(high, 1 - to_head / 2), high)
    return shares, low, np.maximum(high - low, _MIN_WINDOW * spacing)
