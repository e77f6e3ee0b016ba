"""The paper's constructions and its anchored variant, as methods of `solve` and as solvers for jitted code."""

from typing import Any

import numpy as np

from cesf_nb.geometry.plane import forest_length
from cesf_nb.geometry.records import SEGMENT, Array, Nodes
from cesf_nb.geometry.spanning import neighbor_pairs, spanning_trees
from cesf_nb.geometry.sweep import contacts
from cesf_nb.jit import driver, entry, stage
from cesf_nb.mesh.draft import finish
from cesf_nb.mesh.embed import embed
from cesf_nb.mesh.itinerary import mesh_around
from cesf_nb.mesh.layout import Layout
from cesf_nb.mesh.relax import relax_all
from cesf_nb.mesh.trace import TOLERANCE, room_to_relax, trace
from cesf_nb.paper.anchoring import anchor_gap, anchor_junctions
from cesf_nb.paper.curve import thread_paths, wrapped_paths
from cesf_nb.paper.halves import halved, nested_shells
from cesf_nb.paper.hilbert import low_stretch_curve
from cesf_nb.paper.shell import count_colors, shells, shortest_first
from cesf_nb.paper.strays import without_stray_nodes
from cesf_nb.solvers.answer import SOLVED, TOO_CLOSE, TOO_LARGE, Answer, Result, conclude
from cesf_nb.solvers.auto import solve_auto
from cesf_nb.solvers.jitted import checked, checked_effort
from cesf_nb.solvers.proving import bound_for, quick_trees


@driver
def _bare(terminals: Array, status: int) -> Answer:
    return Answer(terminals, np.empty(0, SEGMENT), 0.0, status)


@driver
def _drawn(terminals: Array, layout: Layout, eps: float, watch: Any) -> Answer:
    """A taut layout with coordinates, and the cheapest bound that proves `eps`, or else the tightest."""
    if watch is not None:
        watch.starting(0.8)
    nodes, segments, valid = embed(layout)
    if not valid:
        return _bare(terminals, TOO_CLOSE)
    return Answer(nodes, segments, bound_for(terminals, forest_length(nodes, segments), eps, watch), SOLVED)


@driver
def _finished(terminals: Array, draft: tuple[Layout, Array, bool], eps: float, watch: Any) -> Answer:
    layout, places, fits = draft
    if not fits:
        return _bare(terminals, TOO_LARGE)
    if watch is not None:
        watch.starting(0.5)
    finish(layout, places)
    relax_all(layout, TOLERANCE)
    return _drawn(terminals, layout, eps, watch)


@stage
def by_shells(terminals: Nodes, eps: float, polish: bool, watch: Any) -> Answer:
    trees = quick_trees(terminals, watch)
    nodes, segments = trees.nodes, trees.segments
    if watch is not None:
        watch.report["separate_length"] = watch.unscaled(forest_length(nodes, segments))
        watch.starting(0.3)
    draft = shells(terminals, nodes, segments, shortest_first(nodes, segments), not polish)
    return _finished(terminals, draft, eps, watch)


@stage
def by_halves(terminals: Nodes, eps: float, polish: bool, effort: float, seed: int, watch: Any) -> Answer:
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
def by_curve(terminals: Nodes, eps: float, polish: bool, seed: int, watch: Any) -> Answer:
    if len(terminals) == 0:
        return _bare(terminals, SOLVED)
    nodes, segments, simple = low_stretch_curve(terminals, seed)
    if not simple:
        return _bare(terminals, TOO_CLOSE)
    if watch is not None:
        watch.report["curve_length"] = watch.unscaled(forest_length(nodes, segments))
        watch.starting(0.2)
    layout, places, fits = wrapped_paths(terminals, nodes, segments, not polish)
    if not fits:
        return _bare(terminals, TOO_LARGE)
    finish(layout, places)
    thread_paths(layout)
    if polish:
        relax_all(layout, TOLERANCE)
    return _drawn(terminals, layout, eps, watch)


@stage
def anchor(terminals: Nodes, free: Answer) -> Answer:
    """An answer whose trees bend and branch only at terminals. The bound for free trees holds for it too."""
    if free.status != SOLVED:
        return free
    mesh = mesh_around(terminals, free.nodes)
    layout, fits = trace(mesh, free.nodes, free.segments, room_to_relax(terminals, free.nodes))
    if not fits:
        return _bare(terminals, TOO_LARGE)
    relax_all(layout, TOLERANCE)
    gap = anchor_gap(terminals)
    held = anchor_junctions(layout, gap)
    nodes, segments, valid = embed(layout)
    if not (held and valid):
        return _bare(terminals, TOO_CLOSE)
    nodes, segments = without_stray_nodes(terminals, nodes, segments, gap)
    spanning = spanning_trees(len(terminals), neighbor_pairs(terminals))
    if forest_length(terminals, spanning) < forest_length(nodes, segments) and not len(contacts(terminals, spanning)):
        return Answer(terminals, spanning, free.lower_bound, SOLVED)
    return Answer(nodes, segments, free.lower_bound, SOLVED)


@entry
def solve_shell(arrays: Nodes, eps: float, polish: bool = True) -> Result:
    """Each colour's own Steiner tree, rerouted along shells round the shorter ones: at most k times their sum.

    `arrays`, `eps` and the result are as for `solve_kcesf`, but nothing is searched: `eps` only decides `certified`.
    Without `polish`, the shells keep to the trees instead of being pulled taut.
    """
    rows, problem = checked(arrays, float(eps), len(arrays))
    return conclude(rows, problem, by_shells(problem.terminals, float(eps), bool(polish), None), float(eps))


@entry
def solve_halves(arrays: Nodes, eps: float, polish: bool = True, effort: float = 1.0, seed: int = 0) -> Result:
    """For even k, nested shells round a two-colour forest from `solve_2cesf`: at most k - 1 times that forest."""
    rows, problem = checked(arrays, float(eps), len(arrays))
    answer = by_halves(problem.terminals, float(eps), bool(polish), checked_effort(effort), seed, None)
    return conclude(rows, problem, answer, float(eps))


@entry
def solve_curve(arrays: Nodes, eps: float, polish: bool = True, seed: int = 0) -> Result:
    """One path for each colour, wrapped round a random low-stretch curve, and no longer than its stretch of that."""
    rows, problem = checked(arrays, float(eps), len(arrays))
    return conclude(rows, problem, by_curve(problem.terminals, float(eps), bool(polish), seed, None), float(eps))


@entry
def solve_anchored(arrays: Nodes, eps: float, effort: float = 1.0, seed: int = 0) -> Result:
    """`solve_kcesf`, with trees that bend and branch only at input points."""
    rows, problem = checked(arrays, float(eps), len(arrays))
    free = solve_auto(problem.terminals, float(eps), checked_effort(effort), seed, None)
    return conclude(rows, problem, anchor(problem.terminals, free), float(eps))
