"""The drivers of the paper's constructions, and of its anchored variant."""

import math

from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import Array, Nodes
from cesf_nb.geometry.sorting import count_colors, identity
from cesf_nb.geometry.spanning_trees import neighbor_pairs, spanning_trees
from cesf_nb.geometry.sweep import contacts
from cesf_nb.jit import driver, stage
from cesf_nb.layout.answer import SOLVED, TOO_CLOSE, TOO_LARGE, Answer, bare, embedded
from cesf_nb.layout.draft import finish
from cesf_nb.layout.embed import embed
from cesf_nb.layout.itinerary import mesh_around
from cesf_nb.layout.layout import Layout
from cesf_nb.layout.relax import relax_all
from cesf_nb.layout.trace import TOLERANCE, room_to_relax, trace
from cesf_nb.paper.anchoring import anchor_gap, anchor_junctions
from cesf_nb.paper.curve import curve_as_guide
from cesf_nb.paper.halves import halved, nested_shells
from cesf_nb.paper.hilbert import low_stretch_curve
from cesf_nb.paper.idle_nodes import without_idle_nodes
from cesf_nb.paper.shell import shells, shortest_first
from cesf_nb.search.auto import solve_auto
from cesf_nb.search.bound_stage import bound_for, quick_trees
from cesf_nb.search.starts.lanes import in_lanes
from cesf_nb.watch import Watch


@driver
def _drawn(terminals: Array, layout: Layout, eps: float, watch: Watch | None) -> Answer:
    """A taut layout with coordinates, and the cheapest bound that proves `eps`, or else the tightest."""
    if watch is not None:
        watch.starting(0.8)
    nodes, segments, _, status = embedded(layout, 0.0)
    bound = bound_for(terminals, forest_length(nodes, segments), eps, watch) if status == SOLVED else 0.0
    return Answer(nodes, segments, bound, status)


@driver
def _finished(terminals: Array, draft: tuple[Layout, Array, bool], eps: float, watch: Watch | None) -> Answer:
    layout, places, fits = draft
    if not fits:
        return bare(terminals, TOO_LARGE)
    if watch is not None:
        watch.starting(0.5)
    finish(layout, places)
    relax_all(layout, TOLERANCE)
    return _drawn(terminals, layout, eps, watch)


@stage
def by_shells(terminals: Nodes, eps: float, polish: bool, watch: Watch | None) -> Answer:
    trees = quick_trees(terminals, watch)
    nodes = trees.nodes
    segments = trees.segments
    if watch is not None:
        watch.report["separate_length"] = watch.unscaled(forest_length(nodes, segments))
        watch.starting(0.3)
    draft = shells(terminals, nodes, segments, shortest_first(nodes, segments), not polish)
    return _finished(terminals, draft, eps, watch)


@stage
def by_halves(terminals: Nodes, eps: float, polish: bool, effort: float, seed: int, watch: Watch | None) -> Answer:
    colors = count_colors(terminals)
    if colors % 2:
        raise ValueError("the method 'halves' needs an even number of colors, but there are", colors)
    two = solve_auto(halved(terminals), eps / max(colors - 1, 1), effort, seed, watch)
    if watch is not None:
        watch.report["two_color_length"] = watch.unscaled(forest_length(two.nodes, two.segments))
    if colors <= 2 or two.status != SOLVED:
        return two
    return _finished(terminals, nested_shells(terminals, two.nodes, two.segments, not polish), eps, watch)


@stage
def by_curve(terminals: Nodes, eps: float, polish: bool, seed: int, watch: Watch | None) -> Answer:
    if len(terminals) == 0:
        return bare(terminals, SOLVED)
    nodes, segments, simple = low_stretch_curve(terminals, seed)
    if not simple:
        return bare(terminals, TOO_CLOSE)
    if watch is not None:
        watch.report["curve_length"] = watch.unscaled(forest_length(nodes, segments))
        watch.starting(0.2)
    layout, order, fits = curve_as_guide(terminals, nodes, segments, not polish)
    if fits:
        layout, fits = in_lanes(layout, order, identity(count_colors(terminals)), watch)
    if not fits:
        return bare(terminals, TOO_LARGE)
    relax_all(layout, TOLERANCE if polish else math.inf)
    return _drawn(terminals, layout, eps, watch)


@stage
def anchor(terminals: Nodes, free: Answer) -> Answer:
    """An answer whose trees bend and branch only at terminals. The bound for free trees holds for it too."""
    if free.status != SOLVED:
        return free
    mesh = mesh_around(terminals, free.nodes)
    layout, fits = trace(mesh, free.nodes, free.segments, room_to_relax(len(terminals), free.nodes))
    if not fits:
        return bare(terminals, TOO_LARGE)
    relax_all(layout, TOLERANCE)
    gap = anchor_gap(terminals)
    held = anchor_junctions(layout, gap)
    nodes, segments, valid = embed(layout)
    if not (held and valid):
        return bare(terminals, TOO_CLOSE)
    nodes, segments = without_idle_nodes(terminals, nodes, segments, gap)
    spanning = spanning_trees(len(terminals), neighbor_pairs(terminals))
    if forest_length(terminals, spanning) < forest_length(nodes, segments) and not len(contacts(terminals, spanning)):
        return Answer(terminals, spanning, free.lower_bound, SOLVED)
    return Answer(nodes, segments, free.lower_bound, SOLVED)
