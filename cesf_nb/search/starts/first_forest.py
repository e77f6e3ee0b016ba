"""The first valid forest: the shortest of greedy, lanes and a spiral. Among walls, levels are the last resort."""

from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.records import Array, Nodes, Record, Segments
from cesf_nb.jit import driver, inner, kernel
from cesf_nb.layout.answer import MUST_CROSS, NOT_JOINED, SOLVED, TOO_LARGE, TOO_SLOW, Answer, answer_without_segments
from cesf_nb.layout.funnel import turn_of
from cesf_nb.layout.planar_map import Layout, empty_layout, length_of
from cesf_nb.monitor import Monitor
from cesf_nb.search import tuning
from cesf_nb.search.budget import new_budget, work_budget
from cesf_nb.search.levels import solve_by_levels
from cesf_nb.search.obstacles.pin_routing import crossing_pins
from cesf_nb.search.ranking import Ranking, not_ranked, rank_terminals
from cesf_nb.search.routing.connected_parts import unjoined_pair
from cesf_nb.search.search_input import SearchInput, color_count
from cesf_nb.search.starts.greedy import greedy_forest, is_too_large
from cesf_nb.search.starts.guide_selection import best_lanes
from cesf_nb.search.starts.spiral import spiral_forest, usual_pitch
from cesf_nb.search.starts.spiral_criteria import fits_the_shape, is_evenly_mixed, spiral_applies
from cesf_nb.terrain.wall_mesh import find_pinned


class Start(NamedTuple):
    layout: Layout  # unfinished, unless the status is SOLVED
    status: int
    mixing: float  # from 0, where the greedy forest is about as long as the spanning trees, to 1 where colours mix
    ranking: Ranking  # if one was needed on the way, and else `not_ranked`
    is_spiral: bool


@driver
def first_forest(given: SearchInput, effort: float, goal: float, seed: int, monitor: Monitor | None) -> Start:
    """The shortest of the greedy forest, a spiral and the lanes. Each is made only if it has a chance."""
    count = len(given.terminals)
    vertices = len(given.mesh.vertices)
    lanes_apply = not _has_pinned(given.mesh)  # a lane passes on both sides of a terminal
    tries_spiral = spiral_applies(given.mesh, given.walls)
    spiral, has_spiral = empty_layout(0, 0, 0), False
    if tries_spiral and count >= tuning.SURE_SPIRAL_SIZE and is_evenly_mixed(given.mesh):
        spiral, has_spiral = _first_spiral(given.mesh, monitor)
        if has_spiral and fits_the_shape(given.mesh, spiral):
            if monitor is not None:
                monitor.note_forest(spiral)
            return Start(spiral, SOLVED, 1.0, not_ranked(given), True)
        tries_spiral = False

    # Without any work, greedy ends at once as TOO_SLOW. Its length is that of what it has joined.
    is_hopeless = lanes_apply and count > tuning.MIN_TANGLED_SIZE and is_tangled(given.terminals, given.trees)
    greedy_work = 0.0 if is_hopeless else tuning.GREEDY_WORK * vertices + tuning.BASE_GREEDY_WORK
    best = _try_greedy(given, greedy_work, not_ranked(given), monitor)
    greedy_length = length_of(best.layout)
    if best.status == SOLVED and greedy_length <= max(goal, tuning.POOR_GREEDY_RATIO * given.spanning_length):
        return best
    had_greedy = best.status == SOLVED

    if tries_spiral:
        spiral, has_spiral = _first_spiral(given.mesh, monitor)
    best = _with_rival(best, spiral, has_spiral, best.ranking, True, monitor)

    if lanes_apply:
        ranking = rank_terminals(given, 0)
        guides = min(count // tuning.TERMINALS_PER_GUIDE, tuning.MAX_GUIDES)
        layout, is_whole = best_lanes(ranking, count, guides, 0, monitor)
        best = _with_rival(best, layout, is_whole, ranking, False, monitor)
        poor_length = tuning.POOR_LANES_RATIO * max(given.spanning_length, greedy_length)
        is_poor = best.status != SOLVED or (not is_hopeless and length_of(best.layout) > poor_length)
        if is_poor and not had_greedy:
            work = max(tuning.MAX_GREEDY_WORK * vertices, work_budget(count, effort) / 5)
            again = _try_greedy(given, work, ranking, monitor)
            if best.status != SOLVED or (again.status == SOLVED and length_of(again.layout) <= length_of(best.layout)):
                best = again

    if best.status != TOO_SLOW or len(given.walls) == 0:
        return best
    if len(crossing_pins(given.mesh)):
        return Start(best.layout, MUST_CROSS, 1.0, best.ranking, False)
    layout, status = _try_levels(given, seed, monitor)
    return Start(layout, status, 1.0, best.ranking, False)


@driver
def warmth_for(given: SearchInput, start: Start) -> float:
    """How hot the runs of a search should be. A forest of colours that hardly mix is nearly right.

    So is one of colours that suit a spiral, whether it comes from that spiral or from the levels.
    """
    if color_count(given) == 1:
        return tuning.ONE_COLOR_WARMTH
    if start.is_spiral:
        return tuning.SPIRAL_WARMTH
    return tuning.MIN_WARMTH + (1 - tuning.MIN_WARMTH) * start.mixing


@driver
def refusal(given: SearchInput, start: Start) -> Answer:
    """The answer for a start that failed. It names two terminals that stayed apart, if that is the reason."""
    if start.status == MUST_CROSS:
        return answer_without_segments(crossing_pins(given.mesh), MUST_CROSS)
    if start.status == NOT_JOINED:
        return answer_without_segments(unjoined_pair(start.layout), NOT_JOINED)
    return answer_without_segments(given.terminals, start.status)


@driver
def _try_greedy(given: SearchInput, work: float, ranking: Ranking, monitor: Monitor | None) -> Start:
    layout, is_whole = greedy_forest(given.mesh, given.pairs, 0.0, 0, work, monitor)
    if not is_whole:
        return Start(layout, TOO_LARGE if is_too_large(layout) else TOO_SLOW, 1.0, ranking, False)
    if monitor is not None:
        monitor.note_forest(layout)
    return Start(layout, SOLVED, _mixing(given, layout), ranking, False)


@driver
def _first_spiral(mesh: Mesh, monitor: Monitor | None) -> tuple[Layout, bool]:
    return spiral_forest(mesh, np.empty(0, np.int32), usual_pitch(mesh), 0, monitor)


@driver
def _with_rival(
    best: Start, layout: Layout, is_whole: bool, ranking: Ranking, is_spiral: bool, monitor: Monitor | None
) -> Start:
    """The start with another layout in its place, if that is whole and shorter."""
    if monitor is not None and is_whole:
        monitor.note_forest(layout)
    if is_whole and (best.status != SOLVED or length_of(layout) < length_of(best.layout)):
        return Start(layout, SOLVED, best.mixing, ranking, is_spiral)
    return Start(best.layout, best.status, best.mixing, ranking, best.is_spiral)


@driver
def _try_levels(given: SearchInput, seed: int, monitor: Monitor | None) -> tuple[Layout, int]:
    """Levels join the pinned terminals first, and push strands aside where greedy is shut in. Returns a status too."""
    budget = new_budget(work_budget(len(given.terminals), 1.0), monitor)
    layout, is_whole = solve_by_levels(rank_terminals(given, seed), 0, tuning.RESCUE_SHARE, budget, seed, monitor)
    if is_whole:
        if monitor is not None:
            monitor.note_forest(layout)
        return layout, SOLVED
    if is_too_large(layout):
        return layout, TOO_LARGE
    return layout, NOT_JOINED if len(unjoined_pair(layout)) else TOO_SLOW


@driver
def _mixing(given: SearchInput, greedy: Layout) -> float:
    excess = length_of(greedy) - tuning.UNMIXED_RATIO * given.spanning_length
    full_excess = tuning.MIXING_RANGE * given.spanning_length + 1e-300  # never 0
    return min(max(excess / full_excess, 0.0), 1.0)


@kernel
def _has_pinned(mesh: Mesh) -> bool:
    """Whether any terminal lies at a wall or in a box."""
    is_pinned = find_pinned(mesh)
    found = False
    for vertex in range(len(is_pinned)):
        found |= is_pinned[vertex] and mesh.vertices[vertex]["color"] >= 0
    return found


@inner
def _straddles(nodes: Array, line: Record, segment: Record) -> bool:
    """Whether the ends of a segment lie on opposite sides of another's line."""
    a, b = nodes[line["u"]], nodes[line["v"]]
    return turn_of(a, b, nodes[segment["u"]]) * turn_of(a, b, nodes[segment["v"]]) < 0


@kernel
def is_tangled(terminals: Nodes, trees: Segments) -> bool:
    """Whether the longest edges of the spanning trees cross each other so often that greedy is not worth a try."""
    colors = len(terminals) - len(trees)
    if tuning.SPARSE_TREE * colors > len(terminals):
        return False
    longest = trees[-tuning.LONGEST_EDGES :]
    crossings = 0
    for i in range(len(longest)):
        for j in range(i):
            if _straddles(terminals, longest[i], longest[j]) and _straddles(terminals, longest[j], longest[i]):
                crossings += 2  # one for each edge
    return crossings > tuning.TANGLED_CROSSINGS * len(longest)
